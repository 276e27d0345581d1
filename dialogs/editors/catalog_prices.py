"""A price list, matched to the catalogue before any price is applied; and what lacks a price."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QComboBox, QLabel, QTabWidget

from ...engine.catalog import BUILT_IN_CURRENCY, load_catalog, quotes, storage
from ...engine.catalog.quotes import Basis, Match, Matcher, Place, PriceList
from ...engine.formats.price_list import read_prices
from ...engine.formats.tables import Sheet
from ...engine.language import tr
from ...engine.units import FOOT
from ..project import store
from ..widgets.fields import ChoiceField, TextField
from ..widgets.measures import measure
from ..widgets.parts import button, column, holder, narrow, paragraph, row
from .catalog_columns import SECTIONS
from .catalog_intake import Intake, Listing

_NAMING_FIELDS = ("model", "product", "fitting", "booster", "drip_model")
_NO_LIST = PriceList([], "", [])


def _names_in_the_design() -> set[str]:
    layers = [store.layer(role) for role in ("nodes", "pipes", "devices")]
    return {
        value
        for layer in layers
        if layer is not None and layer.isValid()
        for index in map(layer.fields().lookupField, _NAMING_FIELDS)
        if index >= 0
        for value in layer.uniqueValues(index)
        if isinstance(value, str)
    }


class PricesDialog(Intake):
    def __init__(self, editor: Any) -> None:
        super().__init__(editor, tr("Prices"))
        self._list = _NO_LIST
        self._chosen: dict[int, Place] = {}
        self._order: list[int] = []  # the quote on each row, which stays as entries are chosen
        self.matches: list[Match] = []
        self.currency = TextField()
        self.currency.editor.setMaxLength(3)
        self.currency.setMaximumWidth(70)
        self.length = ChoiceField([(None, tr("Choose…")), (1.0, tr("metre")), (FOOT, tr("foot"))])
        self._question = holder(row(QLabel(tr("Pipe prices with no unit are per")), self.length))
        self.listing = Listing([tr("In the list"), tr("Entry"), tr("Price"), tr("Outcome")])
        self.near = narrow(QComboBox())
        self.near.setMinimumContentsLength(40)
        self.gaps, self.summary = Listing([tr("Entry"), tr("Price")]), paragraph()
        self.apply_button = button(tr("Apply the prices"), self._apply)
        self.tabs = QTabWidget()
        self._lay_out()
        self.take(None)
        self.length.changed.connect(self.refresh)
        self.currency.changed.connect(self.refresh)
        self.listing.currentCellChanged.connect(self._offer_near)
        self.near.activated.connect(self._choose)

    def _lay_out(self) -> None:
        guide = paragraph(
            tr(
                "The list needs the columns Name and Price, and may have a Unit such as each, m "
                "or ft. A built-in entry that gets a price is copied into your catalogue."
            )
        )
        money = (QLabel(tr("Currency of the list")), self.currency)
        source = row(self.paste_button, self.load_button, self._question, None, *money)
        picker = row(QLabel(tr("Use the selected row for")), self.near, None)
        self.tabs.addTab(holder(column(self.listing, picker), 4), tr("Price list"))
        self.tabs.addTab(self.gaps, "")
        page = column(guide, source, self.tabs, self.summary)
        self.arrange(page, self.apply_button, size=(980, 560))

    def take(self, sheet: Sheet | None) -> None:
        self._list, self._chosen, self._order = _NO_LIST, {}, []
        self.listing.show_rows([])
        self.length.set_value(None)
        self._question.hide()
        ours = (self.editor.currency.value() or BUILT_IN_CURRENCY).upper()
        listed = read_prices(sheet) if sheet else _NO_LIST
        stated = listed.currency if listed.currency.isalpha() else ""
        self.currency.set_value(ours if quotes.stands_for(listed.currency, ours) else stated)
        self._list = listed
        self.tabs.setCurrentIndex(0)
        self.refresh()

    def refresh(self) -> None:
        """Against the editor's tables as they now stand."""
        self.notice.say()
        self.apply_button.setEnabled(False)
        with self.notice.catching():
            document = self._match()
            self._show_matches()
            self._show_gaps(document)
            notes = list(self._list.notes)
            if applied := [each for each in self.matches if not each.fault]:
                document = self._priced(document)
                self._show_gaps(document)
                if not self._list.currency:
                    notes.append(tr("The list names no currency. Check the one shown above."))
                notes += quotes.mixed_series(load_catalog().overlaid(document, tr("Catalogue")))
            self.notice.warn("\n".join(notes))
            self.apply_button.setEnabled(bool(applied))

    def _match(self) -> storage.Document:
        document = self.editor.document()
        self.matches = Matcher(document).match(self._list.quotes, self.length.value(), self._chosen)
        return document

    def _priced(self, document: storage.Document) -> storage.Document:
        currency = (self.currency.value() or "").upper()
        return quotes.priced(document, self.matches, self._list.currency, currency)

    def _show_matches(self) -> None:
        matches = self.matches
        if any(each.lacks_length for each in matches):
            self._question.show()
        self._order = self._order or sorted(
            range(len(matches)),
            key=lambda index: (
                not (matches[index].place or matches[index].near),
                not matches[index].fault,
            ),
        )
        self.listing.show_rows([self._cells(matches[index]) for index in self._order])
        left = sum(bool(each.fault) for each in matches)
        summary = tr("Prices to apply: {0}. Rows left out: {1}.", len(matches) - left, left)
        self.summary.setText(summary if matches else "")
        self._offer_near()

    def _cells(self, match: Match) -> list[str]:
        outcome, price = match.fault or tr("To apply"), ""
        if not match.fault:
            is_length = match.basis is Basis.METRE
            price = measure("per metre" if is_length else "", self.units).text(match.price, 2)
        elif match.near and not match.place:
            outcome += " " + tr("Near: {0}", "; ".join(name for _, name in match.near[:3]))
        return [match.quote.name, match.place[1] if match.place else "", price, outcome]

    def _selected(self) -> int | None:
        number = self.listing.currentRow()
        return self._order[number] if 0 <= number < len(self._order) else None

    def _offer_near(self, *_: Any) -> None:
        index = self._selected()
        near = () if index is None else self.matches[index].near
        self.near.clear()
        self.near.setEnabled(bool(near))
        if index is not None and near:
            names = [f"{name} ({tr(SECTIONS[section][0])})" for section, name in near]
            self.near.addItems([tr("No entry"), *names])
            place = self.matches[index].place
            self.near.setCurrentIndex(near.index(place) + 1 if place in near else 0)

    def _choose(self, number: int) -> None:
        if (index := self._selected()) is not None:
            self._chosen.pop(index, None)
            if number > 0:
                self._chosen[index] = self.matches[index].near[number - 1]
            self.refresh()

    def _show_gaps(self, document: storage.Document) -> None:
        whole = storage.merged(self.controller.state.equipment, document)
        catalog = load_catalog().overlaid(whole, tr("Catalogue"))
        unpriced, indicative = quotes.price_gaps(catalog, _names_in_the_design())
        rows = [[name, tr("No price")] for name in unpriced]
        rows += [
            [name, tr("In the design, at an indicative price in euros")] for name in indicative
        ]
        self.gaps.show_rows(rows)
        self.tabs.setTabText(1, tr("Without a price of yours ({0})", len(rows)))

    def _apply(self) -> None:
        with self.notice.catching():
            document = self._priced(self._match())
            left = sum(bool(each.fault) for each in self.matches)
            self.editor.show_changed(
                document,
                tr(
                    "Prices applied: {0}. Rows left out: {1}. Press Save to keep them.",
                    len(self.matches) - left,
                    left,
                ),
            )
            self.accept()
