"""Input fields. Each holds one value, metric and fit for JSON; None is empty."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import Qgis, QgsMapLayerProxyModel, QgsProject
from qgis.gui import QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QLocale, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QButtonGroup,
    QCheckBox,
    QComboBox,
    QLabel,
    QLineEdit,
    QPushButton,
    QWidget,
)

from ...engine.language import tr
from .measures import measure
from .parts import holder, narrow, row


class Field(QWidget):
    """An editor, perhaps with something beside it."""

    changed = pyqtSignal()

    def __init__(self, editor: Any, signal: Any, *beside: Any) -> None:
        super().__init__()
        self.editor = editor
        self.setLayout(row(editor, *beside))
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.setFocusProxy(editor)
        signal.connect(self._announce)

    def _announce(self, *_: Any) -> None:
        self.changed.emit()

    def value(self) -> Any:
        raise NotImplementedError

    def set_value(self, value: Any) -> None:
        raise NotImplementedError


class TextField(Field):
    def __init__(self, placeholder: str = "", *beside: Any) -> None:
        editor = QLineEdit()
        editor.setPlaceholderText(placeholder)
        super().__init__(editor, editor.textChanged, *beside)

    def value(self) -> Any:
        return self.editor.text().strip() or None

    def set_value(self, value: Any) -> None:
        self.editor.setText(value or "")
        self.editor.setCursorPosition(0)


class NumberField(TextField):
    """A number with its unit. One that was set and not typed over keeps all its digits."""

    def __init__(self, quantity: str, system: str, placeholder: str = "") -> None:
        symbol = QLabel()
        super().__init__(placeholder, symbol)
        self._symbol, self._quantity, self._measure = symbol, quantity, measure(quantity, system)
        self._exact: tuple[str, float | None] = ("", None)
        self._placeholder = placeholder
        symbol.setText(self._measure.symbol)
        symbol.setMinimumWidth(symbol.fontMetrics().horizontalAdvance("mm/h") * bool(quantity))
        self.editor.setMinimumWidth(70)

    def value(self) -> Any:
        text = self.editor.text()
        return self._exact[1] if text == self._exact[0] else self._measure.read(text)

    def set_value(self, value: Any) -> None:
        self._exact = (self._measure.number(value), value)
        self.editor.setText(self._exact[0])

    def show_assumed(self, value: float | None) -> None:
        """Say what stands in for an empty field, if anything does."""
        text = self._placeholder
        if value is not None:
            text = tr("{0} assumed", QLocale().toString(float(self._measure.shown(value)), "g", 3))
        self.editor.setPlaceholderText(text)

    def set_units(self, system: str) -> None:
        value, self._measure = self.value(), measure(self._quantity, system)
        self._symbol.setText(self._measure.symbol)
        self.blockSignals(True)
        self.set_value(value)
        self.blockSignals(False)


class ChoiceField(Field):
    """Pairs of a stored value and its words."""

    def __init__(self, choices: Iterable[tuple[Any, str]]) -> None:
        editor = narrow(QComboBox())
        super().__init__(editor, editor.currentIndexChanged)
        for value, text in choices:
            editor.addItem(text, value)

    def offer(self, choices: Iterable[tuple[Any, str]]) -> None:
        """Other choices. The one that was made stays."""
        value = self.value()
        self.blockSignals(True)
        self.editor.clear()
        for each, text in choices:
            self.editor.addItem(text, each)
        self.set_value(value)
        self.blockSignals(False)

    def value(self) -> Any:
        return self.editor.currentData() or None

    def set_value(self, value: Any) -> None:
        if value is not None and self.editor.findData(value) < 0:
            # Kept, so that the algorithm names what is unknown and nothing else takes its place.
            self.editor.addItem(str(value), value)
        self.editor.setCurrentIndex(0 if value is None else self.editor.findData(value))


class ButtonsField(Field):
    """A few choices side by side, each a single click away."""

    def __init__(self, choices: Iterable[tuple[Any, str]]) -> None:
        self.buttons = {value: QPushButton(text) for value, text in choices}
        editor = holder(row(*self.buttons.values()))
        self.group = QButtonGroup(editor)
        for each in self.buttons.values():
            each.setCheckable(True)
            each.setMinimumWidth(40)
            self.group.addButton(each)
        super().__init__(editor, self.group.buttonClicked)

    def value(self) -> Any:
        return next((value for value, each in self.buttons.items() if each.isChecked()), None)

    def set_value(self, value: Any) -> None:
        self.buttons.get(value, next(iter(self.buttons.values()))).setChecked(True)
        self.changed.emit()


class FlagField(Field):
    def __init__(self) -> None:
        editor = QCheckBox()
        super().__init__(editor, editor.toggled)

    def value(self) -> Any:
        return self.editor.isChecked()

    def set_value(self, value: Any) -> None:
        self.editor.setChecked(bool(value))


class FileField(Field):
    def __init__(self, pattern: str) -> None:
        editor = QgsFileWidget()
        editor.setFilter(pattern)
        super().__init__(editor, editor.fileChanged)

    def value(self) -> Any:
        return self.editor.filePath() or None

    def set_value(self, value: Any) -> None:
        self.editor.setFilePath(value or "")


class LayerField(Field):
    """A layer of the project, by its id."""

    def __init__(self, kind: Any) -> None:
        editor = narrow(QgsMapLayerComboBox())
        flags = getattr(Qgis, "LayerFilters", None) or QgsMapLayerProxyModel.Filters  # from 3.34
        editor.setFilters(flags(kind))
        editor.setAllowEmptyLayer(True, tr("None"))
        editor.setLayer(None)
        # Not layerChanged: that also fires as layers come and go, even while a project closes.
        super().__init__(editor, editor.activated)
        self._chosen = ""
        self.is_untouched = True  # by the user, who may want it empty
        QgsProject.instance().layersRemoved.connect(self._show_chosen)
        QgsProject.instance().layersAdded.connect(self._show_chosen)

    def _announce(self, *_: Any) -> None:
        layer, self.is_untouched = self.editor.currentLayer(), False
        self._chosen = layer.id() if layer else ""
        self.changed.emit()

    def leave_out(self, layers: list[Any]) -> None:
        self.editor.setExceptedLayerList(layers)
        self._show_chosen()

    def _show_chosen(self, *_: Any) -> None:
        """The list would otherwise move on to a neighbour, which the user never chose."""
        self.editor.setLayer(QgsProject.instance().mapLayer(self._chosen))

    def value(self) -> Any:
        return self._chosen if QgsProject.instance().mapLayer(self._chosen) else None

    def set_value(self, value: Any) -> None:
        self._chosen = value or ""
        self._show_chosen()
        self.changed.emit()
