"""The equipment catalogue: a built-in one, with the user's laid over it."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from ..errors import IrrigationError, unknown
from ..language import tr
from ..limits import read_bytes
from . import device_entries, emitter_entries, entries
from .entries import Entry
from .equipment import DeviceProduct, Emitter, Fitting, PipeProduct, Valve
from .sources import Hydrant, Pump

FORMAT_VERSION = 2
BUILT_IN_CURRENCY = "EUR"
DEFAULT_SPRINKLER = "Agros 40 (4+2.4 mm)"

DEFAULT_DRIPPER = "UniRam AS 16012 (2.3 L/h)"
SECTIONS = (
    "sprinklers", "drippers", "pipes", "fittings", "regulators", "valves", "pumps", "hydrants",
    "devices",
)  # fmt: skip
Item = TypeVar("Item")


@dataclass(frozen=True)
class Catalog:
    """Equipment by name."""

    sprinklers: dict[str, Emitter] = field(default_factory=dict)
    drippers: dict[str, Emitter] = field(default_factory=dict)
    pipes: dict[str, PipeProduct] = field(default_factory=dict)
    fittings: dict[str, Fitting] = field(default_factory=dict)
    regulators: dict[str, Valve] = field(default_factory=dict)
    valves: dict[str, Valve] = field(default_factory=dict)
    pumps: dict[str, Pump] = field(default_factory=dict)
    hydrants: dict[str, Hydrant] = field(default_factory=dict)
    devices: dict[str, DeviceProduct] = field(default_factory=dict)
    # By section, the entries that were laid over the built-in ones, as they were written.
    own: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    currency: str = BUILT_IN_CURRENCY  # of the user's prices; the built-in ones are not converted

    def overlaid(self, document: Mapping[str, Any], where: str) -> Catalog:
        """This catalogue with a document's entries added; they replace those of the same name."""
        sections = {name: dict(getattr(self, name)) for name in SECTIONS}
        for key in document:
            if key not in (*sections, "version", "note", "currency"):
                raise IrrigationError(f"{where}: {unknown('section', key, sections)}")
        for section, parse in _PARSERS.items():
            for entry in _entries(document, section, where):
                sections[section][entry.name] = parse(entry)
        _add_pumps(sections["pumps"], _entries(document, "pumps", where))
        own = {name: [*self.own.get(name, ()), *document.get(name, ())] for name in SECTIONS}
        return Catalog(**sections, own=own, currency=_currency(document, where) or self.currency)

    def emitter(self, name: str) -> Emitter:
        """A sprinkler or a dripper."""
        return self.sprinklers.get(name) or self.drippers[name]

    def is_own(self, section: str, name: str) -> bool:
        """Whether an entry is the user's."""
        return any(entry["name"] == name for entry in self.own.get(section, ()))

    def series(self, name: str) -> list[PipeProduct]:
        """The pipe products of one series."""
        products = [product for product in self.pipes.values() if product.series == name]
        if not products:
            raise unknown(tr("pipe series"), name, sorted({p.series for p in self.pipes.values()}))
        return products


_PARSERS: dict[str, Any] = {
    "sprinklers": emitter_entries.sprinkler,
    "drippers": emitter_entries.dripper,
    "pipes": entries.pipe,
    "fittings": entries.fitting,
    "regulators": entries.valve,
    "valves": entries.valve,
    "hydrants": entries.hydrant,
    "devices": device_entries.device,
}


def find(section: Mapping[str, Item], what: str, name: str) -> Item:
    """An item by name, or an error that suggests the nearest names."""
    if name not in section:
        raise unknown(what, name, section)
    return section[name]


def load_catalog(path: str | Path | None = None, under: Catalog | None = None) -> Catalog:
    """The built-in catalogue or another, with the user's JSON file over it if one is given."""
    under = under or _built_in()
    return under.overlaid(_document(path), tr("Catalogue '{0}'", path)) if path else under


@cache
def _built_in() -> Catalog:
    document = _document(Path(__file__).with_name("built_in.json"))
    return replace(Catalog().overlaid(document, "Built-in"), own={})


def _document(path: str | Path) -> dict[str, Any]:
    try:
        document = json.loads(read_bytes(path))
    except ValueError as error:
        raise IrrigationError(tr("Catalogue '{0}' is not valid JSON: {1}.", path, error)) from error
    version = document.get("version") if isinstance(document, dict) else None
    if not isinstance(version, int):
        raise IrrigationError(
            tr("Catalogue '{0}' needs \"version\": {1} at its top.", path, FORMAT_VERSION)
        )
    if version > FORMAT_VERSION:
        raise IrrigationError(
            tr(
                "Catalogue '{0}' has format version {1}, and this release reads up to {2}. "
                "Update Irrigation Designer.",
                path,
                version,
                FORMAT_VERSION,
            )
        )
    return document


def _currency(document: Mapping[str, Any], where: str) -> str:
    currency = document.get("currency", "")
    if "currency" in document and not re.fullmatch("[A-Za-z]{3}", str(currency)):
        raise IrrigationError(
            tr("{0}: 'currency' is '{1}'. Give a code of three letters, as USD.", where, currency)
        )
    return currency.upper()


def _entries(document: Mapping[str, Any], section: str, where: str) -> list[Entry]:
    listed = document.get(section, [])
    if not isinstance(listed, list):
        raise IrrigationError(tr("{0}: '{1}' must be a list of entries.", where, section))
    found: dict[str, Entry] = {}
    for number, values in enumerate(listed, 1):
        if not isinstance(values, dict) or not values.get("name"):
            raise IrrigationError(
                tr("{0}: entry {1} of '{2}' needs a 'name'.", where, number, section)
            )
        entry = Entry(values, f"{where}, {section}, '{values['name']}'")
        if found.setdefault(entry.name, entry) is not entry:
            raise entry.fault(tr("this name is used twice. Rename one entry."))
    return list(found.values())


def _add_pumps(pumps: dict[str, Pump], listed: list[Entry]) -> None:
    """Parse pumps so that a station may name members that are listed after it."""
    waiting = {entry.name: entry for entry in listed}
    unfinished: set[str] = set()

    def resolve(name: str) -> Pump:
        if name in unfinished:
            raise waiting[name].fault(tr("a station cannot contain itself."))
        if name in waiting:
            unfinished.add(name)
            pumps[name] = entries.pump(waiting[name], resolve)
            unfinished.remove(name)
            del waiting[name]
        return find(pumps, "pump", name)

    for entry in listed:
        resolve(entry.name)
