"""The design in the open project: making it, noticing edits, and bringing it up to date."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils, QgsProject
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices

from ...engine.errors import IrrigationError
from ...engine.formats.layers import NODE_FIELDS, PIPE_FIELDS
from ...engine.language import tr
from ...processing_provider import forms, styles
from ...processing_provider.basis import restate_basis
from ...processing_provider.devices import style_devices
from ...processing_provider.features import plain
from ..widgets.parts import delay
from . import equipment, geopackage, homes, queries, refresh, store
from .history import History
from .runner import TEMPORARY, Results, Runner, Steps, algorithm
from .state import State, read_state, write_state

DESIGNERS = {"sprinkler": "design", "drip": "dripdesign"}
REPLACE, KEEP, CANCEL = "replace", "keep", "cancel"
NETWORK_OUTPUTS = {"OUTPUT_NODES": TEMPORARY, "OUTPUT_PIPES": TEMPORARY}
_DERIVED = ("OUTPUT_ZONES", "OUTPUT_DEVICES")
_FOR_THE_LAYOUT = ("GUIDES", "OBSTACLES", "ROWS", "CORRIDORS", "VALVES", "PIPES")
_LAYERS = ("DEM", "PARCELS", *_FOR_THE_LAYOUT)
# A table of reaches has its own levels and no parcel, and so no need to meet.
_NOT_OF_A_TABLE = ("DEM", "PARCELS", "SCOPE", "DAILY_NEED", "GROSS_DEPTH", "HEADWORKS")
_NAMING_FIELDS = ("model", "product", "fitting", "booster", "drip_model")


class Controller(QObject):
    """`ask` chooses what becomes of edited layers that a new design would replace."""

    changed = pyqtSignal()  # figures, rules or staleness
    loaded = pyqtSignal()  # another project's state
    edited = pyqtSignal()
    designed = pyqtSignal()
    catalog_changed = pyqtSignal()
    failed = pyqtSignal(str)

    def __init__(self, parent: QObject, ask: Callable[[], str]) -> None:
        super().__init__(parent)
        self.state, self.refusal = State(), ""
        self.history, self.runner = History(self), Runner(self)
        self._ask, self._edits, self._writing = ask, 0, False
        self._committing = False
        self._file: Path | None = None
        self._project_file = ""
        self._watched: list[str] = []
        self._pause = delay(self, 30, self._update_unasked)
        self.runner.failed.connect(self.failed)
        for signal, slot in self._project_signals():
            signal.connect(slot)

    def _project_signals(self) -> list[tuple[Any, Any]]:
        project = QgsProject.instance()
        return [
            (project.readProject, self.load),
            (project.cleared, self.load),
            (project.writeProject, self._before_saving),
            (project.layersAdded, self._watch),
            (project.layersRemoved, self._layers_removed),
        ]

    def close(self) -> None:
        self._pause.stop()
        self.runner.stop()
        for signal, slot in self._project_signals():
            signal.disconnect(slot)
        for layer in store.network():
            if layer.id() in self._watched:
                layer.undoStack().indexChanged.disconnect(self._stack_moved)

    def load(self, *_: Any) -> None:
        self._pause.stop()
        self.runner.cancel()
        try:
            self.state, self.refusal = read_state(), ""
        except IrrigationError as error:
            self.state, self.refusal = State(), str(error)
        file, self._project_file = self.state.file, QgsProject.instance().fileName()
        self._file = Path(QgsProject.instance().readPath(file)) if file else None
        self._watch()
        self.failed.emit(self.refusal)
        self.loaded.emit()
        self.changed.emit()

    def save(self) -> None:
        if not self.refusal:
            # Unsaved edits may yet be discarded, and their results must not then pass as fresh.
            is_unsure = any(each.isModified() for each in store.network())
            write_state(replace(self.state, stale=self.state.stale or is_unsure))

    def _before_saving(self, *_: Any) -> None:
        if self.state == State():
            return  # a project that never used the panel gets nothing from it
        try:
            self._carry_equipment()
            if self._file is None:
                homes.bring_along()
        except IrrigationError as error:
            self.failed.emit(str(error))
        earlier, self._project_file = self._project_file, QgsProject.instance().fileName()
        if self._file is not None:
            self.choose_file(self._file)  # "Save as" changes what the path is relative to
            if earlier not in ("", self._project_file):
                self.state.pristine = ""  # another project shows this design too
        self.save()

    def _watch(self, *_: Any) -> None:
        self._watched = [each for each in self._watched if QgsProject.instance().mapLayer(each)]
        for layer in store.network():
            if layer.id() not in self._watched:
                self._watched.append(layer.id())
                layer.undoStack().indexChanged.connect(self._stack_moved)
                layer.beforeCommitChanges.connect(self._commit_begins)
                layer.afterCommitChanges.connect(self._commit_ends)

    def _layers_removed(self, removed: list[str]) -> None:
        if set(removed) & set(self._watched):
            self._watch()
            self.changed.emit()

    def _commit_begins(self, *_: Any) -> None:
        self._committing = True
        self._edits += 1  # saving renumbers the new features, which a running update names

    def _commit_ends(self) -> None:
        self._committing = False
        self.save()

    def _stack_moved(self, _: int) -> None:
        stack = self.sender()
        if not self._writing and not (self._committing and stack.count() == 0):
            self.history.follow(stack)
            self.mark_stale()

    def mark_stale(self) -> None:
        if not store.network():
            return
        self._edits += 1
        if not self.state.stale:
            self.state.stale = True
            self.save()
            self.changed.emit()
        self.edited.emit()
        self._pause.start()

    def _update_unasked(self) -> None:
        if not (self.state.auto_update and self.state.stale and store.network()):
            return
        if self.runner.busy or any(each.isEditCommandActive() for each in store.network()):
            self._pause.start()
        else:
            self.update()

    def choose_file(self, path: Path | None) -> None:
        """Where the next design goes. None leaves the choice to the panel."""
        self._file = path
        self.state.file = QgsProject.instance().writePath(str(path)) if path else ""

    def results_file(self) -> Path:
        path = self._file
        if path is None:
            return homes.usual_file()
        if not path.is_absolute():
            raise IrrigationError(tr("Give the results file with its folder."))
        return path if path.suffix.lower() == ".gpkg" else path.with_name(f"{path.name}.gpkg")

    def settings(self, system: str = "") -> dict[str, Any]:
        state = self.state
        return {
            **state.site,
            **state.settings.get(system or state.system, {}),
            "SCOPE": state.scope,
        }

    def parameters(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Settings as the algorithms take them."""
        if self.refusal:
            raise IrrigationError(self.refusal)
        values = {**settings, "CATALOG": equipment.catalog_file(self.state)}
        values["UNITS"] = self.state.units
        for name in values.keys() & _LAYERS:
            layer = QgsProject.instance().mapLayer(values.pop(name))
            if layer is not None and (name != "GUIDES" or layer.featureCount()):
                values[name] = layer.id()  # the layer itself may be gone by a job's next step
        return values

    def network_parameters(self) -> dict[str, Any]:
        """For an algorithm that takes the design as it now stands."""
        if not store.network():
            raise IrrigationError(tr("There is no design yet. Press Design first."))
        is_table = self.state.designed == "table"
        settings = self.settings("sprinkler" if is_table else self.state.designed)
        # The source's own head_m governs from here on.
        for name in ("SOURCE_HEAD", *_FOR_THE_LAYOUT, *(_NOT_OF_A_TABLE if is_table else ())):
            settings.pop(name, None)
        nodes, pipes = map(refresh.snapshot, store.network())
        for copy in (nodes, pipes):
            restate_basis(copy, settings)
        return {**self.parameters(settings), "NODES": nodes, "PIPES": pipes}

    def design(self) -> None:
        self.runner.start(self._design(self.state.system, self.settings(), is_search=True))

    def adopt(self, candidate: Any) -> None:
        names = ("spacing", "lateral_spacing", "pattern", "placement")
        chosen = {name.upper(): candidate[name] for name in names}
        settings = {**self.state.searched, **chosen, "SEARCH": "off"}
        self.runner.start(self._design("sprinkler", settings, is_search=False))

    def candidates(self) -> list[Any]:
        if not (self.state.searched and store.network()):
            return []
        table = geopackage.open_table(store.file_of(store.network()[0]), "candidates")
        return list(table.getFeatures()) if table.isValid() else []

    def _design(self, system: str, settings: dict[str, Any], *, is_search: bool) -> Steps:
        values, path = self.parameters(settings), self.results_file()
        for name, advice in (
            ("DEM", tr("Choose a DEM.")),
            ("PARCELS", tr("Choose the layer of the parcels.")),
            ("SOURCE", tr("Place the water source on the map.")),
        ):
            if name not in values:
                raise IrrigationError(advice)
        geopackage.tables(path)  # refuses a wrong file before the long work
        names = (*_DERIVED, "OUTPUT_RATE", "OUTPUT_CANDIDATES")
        outputs = {**NETWORK_OUTPUTS, **dict.fromkeys(names, TEMPORARY)}
        results = yield algorithm(DESIGNERS[system]), {**values, **outputs}
        if not self._replace(path, system, results):
            return
        if is_search:
            self.state.searched = settings if "OUTPUT_CANDIDATES" in results else {}
            if self.state.searched:
                geopackage.write_table(path, "candidates", results["OUTPUT_CANDIDATES"])
        self._conclude(results)
        self.designed.emit()

    def use_table_network(self, results: Results) -> None:
        """Make the output of `tablenetwork` the design, and solve it."""
        if self.refusal:
            raise IrrigationError(self.refusal)
        if self._replace(self.results_file(), "table", results):
            self.state.searched, self.state.figures, self.state.rules = {}, {}, []
            self.mark_stale()
            self.designed.emit()
            self.update()

    def _replace(self, path: Path, system: str, results: Results) -> bool:
        earlier = store.at_stake(path)
        is_kept_work = earlier and (
            store.fingerprint(earlier) != self.state.pristine
            or not store.shares_ground(earlier[0], results["OUTPUT_NODES"])
        )
        if is_kept_work:
            answer = self._ask()
            if answer == CANCEL:
                return False
            if answer == KEEP:
                store.keep_copies(path, earlier)
        del earlier
        self._writing = True
        try:
            for role in store.NETWORK:
                store.put_table(path, role, results[f"OUTPUT_{role.upper()}"])
        finally:
            self._writing = False
        self.state.designed, self.state.pristine = system, store.fingerprint(store.network())
        self._show_maps(results)
        return True

    def update(self) -> None:
        self.runner.start(self._update())

    def _update(self) -> Steps:
        edits, values = self._edits, self.network_parameters()
        maps = dict.fromkeys(() if self.state.designed == "table" else _DERIVED, TEMPORARY)
        results = yield queries.query(queries.Appraisal), {**values, **NETWORK_OUTPUTS, **maps}
        solved = {**values, "NODES": results["OUTPUT_NODES"], "PIPES": results["OUTPUT_PIPES"]}
        solved.pop("DEM", None)  # the solved layers carry the heights
        if self.state.designed == "drip":
            results = {**(yield algorithm("dripuniformity"), solved), **results}
        elif self.state.designed == "sprinkler":
            rated = yield algorithm("uniformity"), {**solved, "OUTPUT_RATE": TEMPORARY}
            results = {**rated, **results}
        if edits != self._edits or not store.network():
            self._pause.start()
            return  # these results are of an older drawing, so it stays marked as stale
        if self.state.designed != "table":
            self.runner.warnings += _what_is_lacking(values)
        self._write_back(results)
        self._show_maps(results)
        self._conclude(results)

    def report(self) -> None:
        self.runner.start(self._report())

    def _report(self) -> Steps:
        values = self.network_parameters()
        path = QgsProcessingUtils.generateTempFilename("report.html")
        # Without the plan sheet, `report` makes no print layout and may leave the main thread.
        yield algorithm("report"), {**values, "OUTPUT_REPORT": path}
        QDesktopServices.openUrl(QUrl.fromLocalFile(path))

    def _write_back(self, results: Results) -> None:
        layers, state = store.network(), self.state
        is_pristine = bool(state.pristine) and not any(each.isModified() for each in layers)
        is_pristine = is_pristine and store.fingerprint(layers) == state.pristine
        refresh.write_back(layers[0], results["OUTPUT_NODES"], NODE_FIELDS)
        refresh.write_back(layers[1], results["OUTPUT_PIPES"], PIPE_FIELDS)
        state.pristine = store.fingerprint(layers) if is_pristine else ""

    def _show_maps(self, results: Results) -> None:
        path = store.file_of(store.network()[0])
        store.put_derived(path, "zones", results.get("OUTPUT_ZONES"))
        store.put_derived(path, "devices", results.get("OUTPUT_DEVICES"))
        store.put_rate(path, results.get("OUTPUT_RATE"))

    def _conclude(self, results: Results) -> None:
        state = self.state
        state.figures = {
            name: value
            for name, value in results.items()
            if isinstance(value, (int, float)) and math.isfinite(value)
        }
        state.rules, state.stale = json.loads(results["RULES"]), False
        state.warnings = [*equipment.conflicts(state), *self.runner.warnings]
        self._carry_equipment()
        self.dress_layers()
        self.save()
        self.changed.emit()

    def dress_layers(self) -> None:
        """Legends in the user's units, and forms that list the catalogue."""
        catalog = equipment.catalog_in_force(self.state)
        looks: tuple[styles.Style, ...] = (
            partial(styles.nodes, units=self.state.units),
            styles.pipes,
        )
        for layer, style in zip(store.network(), looks):
            store.restyle(layer, style)
            forms.list_equipment(layer, catalog)
        for role, style in (("zones", styles.zones), ("devices", style_devices)):
            if store.layer(role) is not None and store.layer(role).isValid():
                store.restyle(store.layer(role), style)
        if store.layer("rate") is not None and store.layer("rate").isValid():
            top = max(2 * self.state.figures.get("MEAN_RATE", 0.0), 0.1)
            store.restyle(store.layer("rate"), styles.rate(top, self.state.units))

    def _carry_equipment(self) -> None:
        names = {value for value in self.settings().values() if isinstance(value, str)}
        for layer in store.network():
            for index in map(layer.fields().lookupField, _NAMING_FIELDS):
                names |= {each for each in layer.uniqueValues(index) if plain(each)}
        for rows in self.state.reaches.get("tables", {}).values():
            names |= {cell for row in rows for cell in row.values()}
        equipment.carry(self.state, names)

    def catalog_saved(self, names: set[str]) -> None:
        """The user's entries of these names now replace the project's copies."""
        self.state.equipment = {
            section: [entry for entry in entries if entry["name"] not in names]
            for section, entries in self.state.equipment.items()
            if isinstance(entries, list)
        }
        self._carry_equipment()
        self.save()
        self.dress_layers()
        self.catalog_changed.emit()
        self.mark_stale()


def _what_is_lacking(values: Mapping[str, Any]) -> list[str]:
    warnings = {
        "DEM": tr("No DEM is chosen, so nodes that were moved or added keep their old levels."),
        "PARCELS": tr(
            "No parcels are chosen, so those that the layers carry are judged, or else the area "
            "that the emitters enclose."
        ),
    }
    return [text for name, text in warnings.items() if name not in values]
