"""The first step: which field, on what ground."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt import sip
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ...engine.language import tr
from ..project import inputs, store
from ..project.controller import Controller
from ..project.queries import FieldFacts, query
from ..project.runner import Runner, Steps
from ..widgets.form import in_panel_words
from ..widgets.measures import measure
from ..widgets.parts import Notice, action_button, button, delay, group, page, row
from .settings import SettingsForms


class FieldStep(QWidget):
    """The selection chooses the fields, and the choice outlasts it."""

    measured = pyqtSignal()

    def __init__(self, controller: Controller, forms: SettingsForms, actions: Any) -> None:
        super().__init__()
        self._controller, self._forms = controller, forms
        self.area: float | None = None  # [m²]
        self._facts: dict[str, Any] = {}
        self._asked: Any = None
        self._watched: Any = None
        self.summary, self.runner = Notice(3), Runner(self)
        self.all_button = button(tr("All fields"), lambda: self.choose([]))
        self._pause = delay(self, 0, self._look)
        choosing = [action_button(actions[each], with_text=True) for each in ("pick", "field")]
        self.setLayout(
            page(
                tr("Load a layer of fields and a DEM. Then pick a field on the map, or draw one."),
                row(*choosing, self.all_button),
                forms.rows("PARCELS", "DEM", "units"),
                self.summary,
                group(
                    tr("Rows, corridors and obstacles"),
                    forms.rows("ROW_AZIMUTH", "ROWS", "HEADLAND", "GUIDE_AZIMUTH", "SETBACK"),
                    forms.rows("GUIDES", "CORRIDORS", "OBSTACLES", "Z_UNIT"),
                    folded=True,
                ),
                action_button(actions["sample"], with_text=True),
            )
        )
        for name in ("guide", "corridor", "obstacle"):
            forms.field(f"{name.upper()}S").layout().addWidget(action_button(actions[name]))
        self.runner.failed.connect(lambda text: self.summary.fail(in_panel_words(text)))
        forms.stored.connect(self._look_soon)
        controller.designed.connect(self._clear_selection)
        QgsProject.instance().layersAdded.connect(self._look_soon)
        QgsProject.instance().layersRemoved.connect(self._look_soon)

    def remove(self) -> None:
        QgsProject.instance().layersAdded.disconnect(self._look_soon)
        QgsProject.instance().layersRemoved.disconnect(self._look_soon)
        self._watch(None)
        self._pause.stop()
        self.runner.stop()

    def _look_soon(self, *_: Any) -> None:
        self._pause.start()

    def _layer(self, name: str) -> Any:
        return QgsProject.instance().mapLayer(self._forms.field(name).value() or "")

    def take_selection(self, *_: Any) -> None:
        layer = self._layer("PARCELS")
        if layer is not None and layer.selectedFeatureCount() and self.window().isVisible():
            self.choose(layer.selectedFeatureIds())

    def choose(self, keys: list[int]) -> None:
        with self.summary.catching():
            self._forms.store()  # a suggested layer becomes the chosen one
            self._controller.state.chosen = sorted(keys)
            self._controller.save()
            if not keys:
                self._clear_selection()
            self._forms.stored.emit()

    def _clear_selection(self) -> None:
        """Its colour would hide the design."""
        if self._layer("PARCELS") is not None:
            self._layer("PARCELS").removeSelection()

    def _look(self) -> None:
        self._suggest_layers()
        self._watch(self._layer("PARCELS"))
        state = self._controller.state
        names = ("PARCELS", "DEM", "Z_UNIT")
        settings = {name: value for name in names if (value := self._forms.field(name).value())}
        self.all_button.setEnabled(bool(state.chosen))
        if (settings, state.chosen) != self._asked:
            self._asked, self._facts, self.area = (settings, list(state.chosen)), {}, None
            self.runner.cancel()
            self._show_facts()
            if "PARCELS" in settings:
                self.runner.start(self._measure(settings))
        elif self._facts:
            self._show_facts()

    def _suggest_layers(self) -> None:
        """The project's only DEM; and its only polygons, or the only ones with a selection."""
        own = store.members()
        self._forms.field("DEM").leave_out([each for each in own if each is store.layer("rate")])
        layers = [e for e in QgsProject.instance().mapLayers().values() if e not in own]
        polygon = QgsWkbTypes.GeometryType.PolygonGeometry
        areas = [e for e in layers if isinstance(e, QgsVectorLayer) and e.geometryType() == polygon]
        rasters = [
            e for e in layers if isinstance(e, QgsRasterLayer) and e.providerType() == "gdal"
        ]
        for name, found in (
            ("PARCELS", [each for each in areas if each.selectedFeatureCount()] or areas),
            ("DEM", [each for each in rasters if each.bandCount() == 1]),
        ):
            field = self._forms.field(name)
            if field.is_untouched and not field.value() and len(found) == 1:
                field.is_untouched = False
                self._forms.suggest(name, found[0].id())

    def _watch(self, layer: Any) -> None:
        earlier, self._watched = self._watched, layer
        if layer is earlier:
            return
        if earlier is not None and not sip.isdeleted(earlier):
            earlier.selectionChanged.disconnect(self.take_selection)
            earlier.layerModified.disconnect(self._measure_again)
        if layer is not None:
            layer.selectionChanged.connect(self.take_selection)
            layer.layerModified.connect(self._measure_again)
            self.take_selection()

    def _measure_again(self) -> None:
        self._asked = None
        self._look_soon()

    def _measure(self, settings: dict[str, Any]) -> Steps:
        self._facts = yield query(FieldFacts), inputs.of_settings(self._controller, settings)
        self.area = self._facts["AREA"]
        self._show_facts()

    def _show_facts(self) -> None:
        self.measured.emit()
        layer, state = self._layer("PARCELS"), self._controller.state
        if layer is None or not self._facts:
            self.summary.say(tr("No field is chosen yet.") if layer is None else "")
            return
        area, count = (
            measure("area", state.units).text(self._facts["AREA"], 2),
            layer.featureCount(),
        )
        some = tr("{0} of {1} fields: {2}.", len(state.chosen) or count, count, area)
        words = [some if count > 1 else tr("The field has {0}.", area)]
        if "LOWEST" in self._facts:
            length = measure("length", state.units)
            low, high = self._facts["LOWEST"], self._facts["HIGHEST"]
            heights = map(length.text, (low, high, high - low))
            words.append(tr("The ground lies from {0} to {1}: a relief of {2}.", *heights))
        else:
            words.append(tr("With no DEM, the ground is taken as level."))
        is_doubtful = self.runner.warnings or "LOWEST" not in self._facts
        text = in_panel_words(" ".join([*words, *self.runner.warnings]))
        (self.summary.warn if is_doubtful else self.summary.say)(text)
