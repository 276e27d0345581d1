"""The editor of the user's catalogue."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QLabel, QMessageBox, QSplitter, QTabWidget

from ...engine.catalog import BUILT_IN_CURRENCY, load_catalog, storage
from ...engine.errors import IrrigationError, some
from ...engine.language import tr
from ..project import equipment
from ..project.controller import Controller
from ..widgets.fields import TextField
from ..widgets.parts import button, delay, holder, narrow, row
from ..widgets.sheet import Row, Sheet
from .catalog_columns import SECTIONS, WITH_POINTS, as_entry, as_row
from .catalog_details import Details
from .catalog_performance import PerformanceDialog
from .catalog_prices import PricesDialog
from .catalog_units import Coefficients
from .dialog import Dialog

_FILES = "JSON (*.json)"
_KEPT = ("price", "riser_m", "angle_deg", "velocity_coefficient", "k1", "k2")


class Section(QSplitter):
    """One kind of equipment: its table, and under it the current row's measurements."""

    edited = pyqtSignal()
    moved = pyqtSignal()

    def __init__(self, name: str, units: str) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self.name, self._coefficients = name, Coefficients(name, units)
        self.sheet = Sheet(self._coefficients.columns(SECTIONS[name][1]), units)
        self._built_in = storage.read_document(storage.BUILT_IN).get(name, [])
        self.is_in_built_in_currency = True
        self.copier = narrow(QComboBox())
        self.copier.setMinimumContentsLength(30)
        self.copier.addItems([tr("Copy a built-in one…"), *(e["name"] for e in self._built_in)])
        self.copier.activated.connect(self._copy_built_in)
        self.sheet.buttons.addWidget(self.copier)
        self.copier.setVisible(bool(self._built_in))
        self.addWidget(holder(row(self.sheet), 4))
        self.details: Any = Details(name, units) if name in WITH_POINTS else None
        self._shown: Any = None  # the hidden part of the row that the details belong to
        self._fault = ""  # of measurements that could not be read
        if self.details is not None:
            self.addWidget(self.details)
            self.setSizes([200, 340])
            self.details.changed.connect(self._take_details)
        self.sheet.changed.connect(self._show_details)
        self.sheet.changed.connect(self.edited)
        self.sheet.table.currentCellChanged.connect(self._show_details)

    def _copy_built_in(self, index: int) -> None:
        self.copier.setCurrentIndex(0)
        if index > 0:
            entry = json.loads(json.dumps(self._built_in[index - 1]))
            if not self.is_in_built_in_currency:
                entry.pop("price", None)
            self.sheet.add(self._as_row(entry))

    def _as_row(self, entry: dict[str, Any]) -> Row:
        return self._coefficients.shown(as_row(entry))

    def _as_entry(self, shown: Row) -> dict[str, Any]:
        return as_entry(self._coefficients.stored(shown))

    def set_entries(self, entries: list[Any]) -> None:
        self.sheet.set_rows([self._as_row(each) for each in entries])
        self.sheet.table.setCurrentCell(0, 0)
        self._show_details()

    def entries(self) -> list[Any]:
        if self._fault:
            raise IrrigationError(self._fault)
        return list(filter(None, map(self._as_entry, self.sheet.rows())))

    def _show_details(self, *_: Any) -> None:
        number = self.sheet.table.currentRow()
        current = self.sheet.hidden[number] if 0 <= number < len(self.sheet.hidden) else None
        if self.details is not None:
            self.details.setEnabled(current is not None)
            if current is not self._shown or current is None:
                self._shown, self._fault = current, ""
                self.details.show_entry(current or {})
                self.moved.emit()

    def _take_details(self) -> None:
        self._fault = ""
        try:
            if self._shown is not None:
                self.details.write_to(self._shown)
        except IrrigationError as error:
            self._fault = str(error)
        self.edited.emit()

    def draw(self) -> None:
        """Plot the current row, whatever is wrong with the others."""
        if self.details is None:
            return
        item, entry = None, {}
        try:
            if self._shown is not None:
                entry = self._as_entry(self.sheet.row(self.sheet.table.currentRow()))
            if entry:
                is_station = "series" in entry or "parallel" in entry
                document = {self.name: self.entries() if is_station else [entry]}
                catalog = load_catalog().overlaid(document, tr("Catalogue"))
                item = getattr(catalog, self.name)[entry["name"]]
        finally:
            self.details.draw(item, entry)


class CatalogEditor(Dialog):
    """Checks and plots as one types. Nothing is written until Save."""

    def __init__(self, controller: Controller, parent: Any) -> None:
        super().__init__(controller, parent, tr("Your catalogue"))
        self._is_edited, self._saved = False, storage.merged()
        self.tabs, self._pause = QTabWidget(), delay(self, 250, self.check)
        self.sections = {name: Section(name, self.units) for name in SECTIONS}
        for name, section in self.sections.items():
            self.tabs.addTab(section, tr(SECTIONS[name][0]))
            section.edited.connect(self._edited)
            section.moved.connect(self._check_soon)
            section.sheet.refused.connect(self.notice.fail)
            for sheet in (
                (section.details.points, section.details.profile) if section.details else ()
            ):
                sheet.refused.connect(self.notice.fail)
        self.tabs.currentChanged.connect(self._check_soon)
        self.performance: Any = None
        self.prices: Any = None
        self.table_button = button(tr("Maker's table…"), self._open_performance)
        self.table_button.setToolTip(tr("Add a sprinkler's nozzles from its performance table."))
        self.prices_button = button(tr("Prices…"), self._open_prices)
        self.prices_button.setToolTip(tr("Import a price list, and see what has no price."))
        self.import_button = button(tr("Import…"), self._import)
        self.export_button = button(tr("Export…"), self._export)
        self.project_button = button(tr("Take from the project"), self._take_from_project)
        self.project_button.setEnabled(
            bool(storage.merged(controller.state.equipment).keys() & SECTIONS)
        )
        self.save_button = button(tr("Save"), self.save)
        self.currency = TextField(BUILT_IN_CURRENCY)
        self.currency.editor.setMaxLength(3)
        self.currency.editor.textEdited.connect(self._edited)
        self.currency.changed.connect(self._pass_currency)
        money = (QLabel(tr("Currency of your prices")), self.currency)
        files = (self.import_button, self.export_button, self.project_button)
        self.currency.setMaximumWidth(70)
        tables = (self.table_button, self.prices_button)
        self.arrange(self.tabs, *tables, *files, None, *money, self.save_button, size=(1040, 640))
        self._refusal = ""
        try:
            self._saved = storage.read_document(equipment.user_file())
        except IrrigationError as error:
            self._refusal = tr("{0} The file is left as it is. Mend it or move it away.", error)
            self.save_button.setEnabled(False)
        self._show(self._saved)
        self.notice.fail(self._refusal)

    def _show(self, document: storage.Document) -> None:
        for name, section in self.sections.items():
            section.set_entries(document.get(name, []))
        self.currency.set_value(document.get("currency"))

    def document(self) -> storage.Document:
        """Checked, as the algorithms will check it."""
        document = {**self._saved, **{name: each.entries() for name, each in self.sections.items()}}
        document.pop("currency", None)
        if self.currency.value():
            document["currency"] = self.currency.value().upper()
        load_catalog().overlaid(document, tr("Catalogue"))
        return storage.merged(document)

    def _pass_currency(self) -> None:
        currency = (self.currency.value() or BUILT_IN_CURRENCY).upper()
        for section in self.sections.values():
            section.is_in_built_in_currency = currency == BUILT_IN_CURRENCY

    def _edited(self, *_: Any) -> None:
        self._is_edited = True
        self._check_soon()

    def _check_soon(self, *_: Any) -> None:
        self._pause.start()

    def check(self) -> None:
        self.notice.fail(self._refusal)
        with self.notice.catching():
            self.tabs.currentWidget().draw()
            self.document()

    def save(self) -> None:
        with self.notice.catching():
            document = self.document()
            if storage.read_document(equipment.user_file()) != self._saved:
                raise IrrigationError(
                    tr(
                        "The catalogue file has changed since this editor opened it. Export your "
                        "work, open the editor again, and import it."
                    )
                )
            storage.write_document(equipment.user_file(), document)
            self._saved, self._is_edited = document, False
            self._pause.stop()
            self.check()
            self.controller.catalog_saved(
                {entry["name"] for name in SECTIONS for entry in document.get(name, [])}
            )
            self.notice.say(tr("Saved to {0}", equipment.user_file()))

    def _add(self, other: storage.Document) -> None:
        own = self.document()
        ours, theirs = (each.get("currency", BUILT_IN_CURRENCY).upper() for each in (own, other))
        if ours != theirs and own.keys() & SECTIONS:
            raise IrrigationError(
                tr(
                    "Those prices are in {0}, and yours in {1}. One catalogue has one currency, so "
                    "convert them first.",
                    theirs,
                    ours,
                )
            )
        replaced = storage.differing(own, other)
        if replaced:
            question = tr("Replace your own {0}?", ", ".join(replaced))
            if (
                QMessageBox.question(self, self.windowTitle(), question)
                != QMessageBox.StandardButton.Yes
            ):
                own, other = other, own
        self._show(storage.merged(own, other))
        self._edited()

    def _open_performance(self) -> None:
        self.performance = self.performance or PerformanceDialog(self)
        self.performance.show()
        self.performance.raise_()

    def _open_prices(self) -> None:
        self.prices = self.prices or PricesDialog(self)
        self.prices.refresh()
        self.prices.show()
        self.prices.raise_()

    def add_sprinklers(self, entries: list[dict[str, Any]]) -> bool:
        """False if the user would rather keep those that have the same names."""
        own = self.document()
        earlier = {each["name"]: each for each in own.get("sprinklers", [])}
        for entry in entries:  # a maker's table says nothing of these
            kept = earlier.get(entry["name"], {})
            entry.update({key: kept[key] for key in kept.keys() - entry.keys() if key in _KEPT})
        family = {"sprinklers": entries}
        load_catalog().overlaid(family, tr("Catalogue"))
        if replaced := storage.differing(
            storage.merged(storage.read_document(storage.BUILT_IN), own), family
        ):
            question = tr("The catalogue already has {0}. Replace?", some(replaced))
            answer = QMessageBox.question(self.performance, self.windowTitle(), question)
            if answer != QMessageBox.StandardButton.Yes:
                return False
        document, section = storage.merged(own, family), self.sections["sprinklers"]
        self.tabs.setCurrentWidget(section)
        message = tr("Sprinklers added: {0}. Press Save to keep them.", len(entries))
        self.show_changed(document, message)
        names = [each["name"] for each in document["sprinklers"]]
        section.sheet.table.setCurrentCell(names.index(entries[0]["name"]), 0)
        self._say_after_checking(message)
        return True

    def show_changed(self, document: storage.Document, message: str) -> None:
        """In place of what the tables hold, and not yet saved."""
        self._show(document)
        self._is_edited = True
        self._say_after_checking(message)

    def _say_after_checking(self, message: str) -> None:
        self._pause.stop()
        self.check()
        if not self.notice.text():
            self.notice.say(message)

    def _take_from_project(self) -> None:
        with self.notice.catching():
            self._add(self.controller.state.equipment)

    def _import(self) -> None:
        path, _ = QFileDialog.getOpenFileName(self, tr("Import a catalogue"), "", _FILES)
        if path:
            with self.notice.catching():
                self._add(storage.read_document(Path(path)))

    def _export(self) -> None:
        path, _ = QFileDialog.getSaveFileName(self, tr("Export the catalogue"), "", _FILES)
        if path:
            with self.notice.catching():
                storage.write_document(
                    Path(path if Path(path).suffix else f"{path}.json"), self.document()
                )

    def reject(self) -> None:
        if self._is_edited:
            buttons = QMessageBox.StandardButton
            answer = QMessageBox.question(
                self,
                self.windowTitle(),
                tr("Save the changes to your catalogue?"),
                buttons.Save | buttons.Discard | buttons.Cancel,
            )
            if answer == buttons.Save:
                self.save()
            if self._is_edited and answer != buttons.Discard:
                return
        self._pause.stop()
        super().reject()
