"""Named designs, kept in the results file beside the one that is shown."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from pathlib import Path

from qgis.core import QgsFeature, QgsVectorLayer

from ...engine.catalog import storage
from ...engine.errors import IrrigationError
from ...engine.language import tr
from ...processing_provider.geopackage import drop
from . import geopackage, store
from .controller import Controller
from .jobs import freshened, updating
from .results import replace_design
from .runner import Steps
from .state import State, parse_state, state_text

_INDEX = "irrigation_alternatives"
# What belongs to a design, as against the project.
_OWN = (
    "system", "scope", "well", "chosen", "site", "settings", "made_with", "figures", "rules",
    "warnings",
)  # fmt: skip


@dataclass(frozen=True)
class Alternative:
    """Its state holds its name, settings and figures."""

    path: Path
    number: int
    state: State

    def table(self, role: str) -> str:
        return f"alternative_{self.number}_{role}"


def listed(controller: Controller) -> list[Alternative]:
    path = _file(controller)
    if _INDEX not in geopackage.tables(path):
        return []
    rows = geopackage.open_table(path, _INDEX).getFeatures()
    return [Alternative(path, row["number"], parse_state(row["settings"])) for row in rows]


def _file(controller: Controller) -> Path:
    return store.file_of(store.network()[0]) if store.network() else controller.results_file()


def keep(controller: Controller, name: str) -> None:
    """Store the design as it stands. One of the same name is replaced."""
    controller.runner.start(_keep(controller, name))


def _keep(controller: Controller, name: str) -> Steps:
    yield from freshened(controller)
    controller.history.save()
    path, earlier = _file(controller), listed(controller)
    held = geopackage.tables(path)
    number = next(n for n in itertools.count(1) if f"alternative_{n}_nodes" not in held)
    kept = Alternative(path, number, replace(controller.state, name=name, steps=[], reaches={}))
    for role, layer in zip(store.NETWORK, store.network()):
        geopackage.write_table(path, kept.table(role), store.without_key(layer))
    replaced = [each for each in earlier if each.state.name == name]
    _list_anew(path, [*(each for each in earlier if each not in replaced), kept], replaced)
    controller.state.name, controller.state.pristine = name, store.fingerprint(store.network())
    controller.save()
    controller.changed.emit()


def delete(controller: Controller, gone: Alternative) -> None:
    rest = [each for each in listed(controller) if each.number != gone.number]
    _list_anew(gone.path, rest, [gone])
    if controller.state.name == gone.state.name:
        controller.state.name = controller.state.pristine = ""  # it is now the only copy
    controller.save()
    controller.changed.emit()


def _list_anew(path: Path, kept: list[Alternative], gone: list[Alternative]) -> None:
    fields = "field=number:integer&field=name:string(0)&field=settings:string(0)"
    index = QgsVectorLayer(f"None?{fields}", _INDEX, "memory")
    for each in kept:
        row = QgsFeature(index.fields())
        # After a space, since GDAL may turn bare JSON into an object.
        row.setAttributes([each.number, each.state.name, f" {state_text(each.state)}"])
        index.dataProvider().addFeature(row)
    geopackage.write_table(path, _INDEX, index)
    for each, role in itertools.product(gone, store.NETWORK):
        drop(path, each.table(role))


def show(controller: Controller, chosen: Alternative) -> None:
    """Make it the design, with the settings that it had."""
    controller.runner.start(_show(controller, chosen))


def _show(controller: Controller, chosen: Alternative) -> Steps:
    layers = {}
    for role in store.NETWORK:
        table = geopackage.open_table(chosen.path, chosen.table(role))
        if not table.isValid():
            raise IrrigationError(
                tr("The table '{0}' is missing from '{1}'.", chosen.table(role), chosen.path)
            )
        layers[f"OUTPUT_{role.upper()}"] = store.without_key(table)
    if not replace_design(controller, chosen.path, chosen.state.designed, layers, is_wary=True):
        return
    state = controller.state
    for name in _OWN:
        setattr(state, name, getattr(chosen.state, name))
    state.equipment = storage.merged(state.equipment, chosen.state.equipment)
    state.searched, state.stale, state.name = {}, True, chosen.state.name
    controller.save()
    controller.loaded.emit()
    controller.changed.emit()
    yield from updating(controller)
    controller.designed.emit()
