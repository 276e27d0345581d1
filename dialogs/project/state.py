"""What the panel keeps in the QGIS project."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from qgis.core import QgsProject

from ...engine.errors import IrrigationError
from ...engine.language import tr

FORMAT_VERSION = 2
ENTRY = ("irrigation_designer", "panel")


@dataclass
class State:
    """Values are metric, under the names of the algorithms' parameters and outputs."""

    units: str = "metric"
    system: str = "sprinkler"
    scope: str = "system"  # the parameter SCOPE, for sprinklers and drip alike
    auto_update: bool = False
    well: bool = False  # the pump stands in one, so that it needs a water level
    chosen: list[int] = field(default_factory=list)  # ids in PARCELS; none for all
    title: str = ""  # of the sheets
    paper: str = "A3"
    file: str = ""  # the GeoPackage, relative to the project where the project's paths are
    site: dict[str, Any] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)  # for each system
    equipment: dict[str, Any] = field(default_factory=dict)  # a catalogue document
    steps: list[Any] = field(default_factory=list)
    reaches: dict[str, Any] = field(default_factory=dict)
    designed: str = ""  # what the layers hold: "sprinkler", "drip" or "table"
    made_with: dict[str, Any] = field(default_factory=dict)  # the design's parameters
    name: str = ""  # of the alternative that the layers hold, until they are edited
    searched: dict[str, Any] = field(default_factory=dict)  # the candidates' parameters
    figures: dict[str, Any] = field(default_factory=dict)
    rules: list[Any] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    stale: bool = False
    pristine: str = ""  # the layers' fingerprint before any edit


def read_state() -> State:
    text, _ = QgsProject.instance().readEntry(*ENTRY)
    return parse_state(text) if text else State()


def parse_state(text: str) -> State:
    damaged = IrrigationError(
        tr("The panel's settings in this project are damaged. They are left as they are.")
    )
    try:
        stored = json.loads(text)
        is_newer = stored["version"] > FORMAT_VERSION
    except (ValueError, TypeError, KeyError) as error:
        raise damaged from error
    if is_newer:
        raise IrrigationError(
            tr(
                "The panel's settings in this project are from a newer release, and are left as "
                "they are. Update Irrigation Designer."
            )
        )
    if stored["version"] < 2:
        stored["scope"] = "network"  # the only kind of design that there was
    usual = State()
    values = {each.name: stored[each.name] for each in fields(State) if each.name in stored}
    if any(type(value) is not type(getattr(usual, name)) for name, value in values.items()):
        raise damaged
    return State(**values)


def state_text(state: State) -> str:
    return json.dumps({"version": FORMAT_VERSION, **asdict(state)})


def write_state(state: State) -> None:
    text = state_text(state)
    if text != QgsProject.instance().readEntry(*ENTRY)[0]:
        QgsProject.instance().writeEntry(*ENTRY, text)
