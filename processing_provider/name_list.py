"""The widget for a catalogue's name: a list to choose from, and room to type any other.

QGIS's own `value_hints` allow nothing but the list, and 3.22 takes a widget for one parameter only
through this class of Processing. The dialogs import this module by name, so a run without windows
never loads it.
"""

from __future__ import annotations

from typing import Any

from processing.gui.wrappers import DIALOG_MODELER, WidgetWrapper
from qgis.core import QgsApplication, QgsProcessingModelChildParameterSource
from qgis.gui import QgsGui
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QCompleter, QLineEdit

from ..engine.language import tr
from .features import plain

_LETTERS = 18  # that set the least width, which the longest name would make too great


class NameList(WidgetWrapper):
    """In a model it is QGIS's own widget, which also takes inputs and expressions."""

    def createWidget(self, names: list[str]) -> Any:
        if self.dialogType == DIALOG_MODELER:
            return self._for_a_model(names)
        box = QComboBox()
        box.setEditable(True)
        box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setMinimumContentsLength(_LETTERS)
        box.addItems(names)
        box.setCurrentIndex(-1)
        box.setCompleter(_Suggestions(names, box))
        box.setToolTip(self.parameterDefinition().toolTip())
        box.editTextChanged.connect(self._tell_of_change)
        return box

    def _tell_of_change(self) -> None:
        self.widgetValueHasChanged.emit(self)

    def _for_a_model(self, names: list[str]) -> Any:
        dialog, definition = self.dialog, self.parameterDefinition()
        widget = QgsGui.processingGuiRegistry().createModelerParameterWidget(
            dialog.model, dialog.childId, definition, dialog.context
        )
        if definition.type() == "string":  # a choice has its list already
            line = next(each for each in widget.findChildren(QLineEdit) if type(each) is QLineEdit)
            # Held here, since Python would collect it along with its handle on QGIS's line.
            self._suggestions = _Suggestions(names, widget)
            line.setCompleter(self._suggestions)
            icon = QgsApplication.getThemeIcon("/mActionArrowDown.svg")
            arrow = line.addAction(icon, QLineEdit.ActionPosition.TrailingPosition)
            arrow.setToolTip(tr("Choose from the built-in catalogue"))
            arrow.triggered.connect(self._suggestions.show_all)
        return widget

    def setValue(self, value: Any) -> None:
        if self.dialogType != DIALOG_MODELER:
            text = "" if plain(value) is None else str(value)
            if self.parameterDefinition().type() == "enum" and text.isdecimal():
                text = self.widget.itemText(int(text)) or text  # a batch file holds a position
            self.widget.setCurrentIndex(self.widget.findText(text))
            self.widget.setEditText(text)
        elif isinstance(value, (list, QgsProcessingModelChildParameterSource)):
            self.widget.setWidgetValue(value)
        else:
            self.widget.setWidgetValue(
                QgsProcessingModelChildParameterSource.fromStaticValue(value)
            )

    def value(self) -> Any:
        if self.dialogType == DIALOG_MODELER:
            return self.widget.value()
        return self.widget.currentText().strip() or None


class _Suggestions(QCompleter):
    """It only suggests: a name that is the start of a listed one must stay as it is typed."""

    def __init__(self, names: list[str], parent: Any) -> None:
        super().__init__(names, parent)
        self.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.setFilterMode(Qt.MatchFlag.MatchContains)

    def show_all(self) -> None:
        self.widget().setFocus()
        self.setCompletionPrefix("")
        self.complete()
