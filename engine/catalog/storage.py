"""Catalogue documents: reading, writing, merging, and picking out what a design uses."""

from __future__ import annotations

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..drafts import write_text, writing
from ..language import tr
from ..limits import read_bytes
from . import FORMAT_VERSION, SECTIONS, load_catalog

Document = dict[str, Any]

BUILT_IN = Path(__file__).with_name("built_in.json")
# No layer names these, so any may be in use.
_CHOSEN_BY_FLOW = ("regulators", "valves", "devices")


def read_document(path: Path) -> Document:
    """A checked catalogue file; an empty catalogue if there is no file."""
    if not path.exists():
        return merged()
    load_catalog(path)
    return json.loads(read_bytes(path))


def write_document(path: Path, document: Document) -> None:
    """Write it whole or not at all, and never over a file that is damaged or newer."""
    load_catalog().overlaid(document, tr("Catalogue"))
    read_document(path)
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, json.dumps(merged(document), ensure_ascii=False, indent=1))


def merged(*documents: Document) -> Document:
    """One document, in which a later entry replaces an earlier one of the same name."""
    result: Document = {"version": FORMAT_VERSION}
    for key in ("note", "currency"):
        result.update((key, each[key]) for each in documents if key in each)
    for section in SECTIONS:
        entries = {entry["name"]: entry for each in documents for entry in each.get(section, [])}
        if entries:
            result[section] = list(entries.values())
    return result


def used_part(document: Document, names: Iterable[str]) -> Document:
    """The entries of these names or pipe series, with the members of their pump stations."""
    wanted, pumps = set(names), document.get("pumps", [])
    for _ in pumps:  # stations nest no deeper than there are pumps
        wanted |= {
            member
            for pump in pumps
            if pump["name"] in wanted
            for member in (*pump.get("series", ()), *pump.get("parallel", ()))
            if isinstance(member, str)
        }

    def is_used(section: str, entry: Document) -> bool:
        in_series = section == "pipes" and entry.get("series", "custom") in wanted
        return in_series or section in _CHOSEN_BY_FLOW or entry["name"] in wanted

    return merged(
        {
            name: [each for each in document.get(name, []) if is_used(name, each)]
            for name in SECTIONS
        },
        {key: document[key] for key in document.keys() & {"currency"}},
    )


def differing(one: Document, other: Document) -> list[str]:
    """The names that both documents hold, with different figures."""
    return [
        entry["name"]
        for section in SECTIONS
        for entry in one.get(section, [])
        for rival in other.get(section, [])
        if rival["name"] == entry["name"] and rival != entry
    ]
