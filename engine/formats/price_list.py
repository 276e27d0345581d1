"""A supplier's list of names and prices."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from ..catalog.quotes import Basis, PriceList, Quote, stands_for
from ..errors import IrrigationError
from ..language import tr
from .tables import Column, Record, Sheet
from .tables.cells import CURRENCY, Grid, amount, is_filled
from .tables.header import Header, Heading, key, read_heading
from .tables.measures import METRES, PRICES_PER_METRE
from .text import parse_number

_PIECES = (
    "each", "ea", "piece", "pieces", "pc", "pcs", "unit", "item", "no", "u", "ud", "un", "unidad",
    "pieza", "stk",
)  # fmt: skip
_PER_LENGTH = {key(word): size for word, size in PRICES_PER_METRE.items()}
_SIGNS = {
    "€": "EUR", "£": "GBP", "₹": "INR", "₺": "TRY", "₪": "ILS", "₩": "KRW", "US$": "USD",
    "A$": "AUD", "AU$": "AUD", "CA$": "CAD", "NZ$": "NZD", "MX$": "MXN", "R$": "BRL",
}  # fmt: skip
_MONEY = re.compile(rf"(?<![A-Za-z]){CURRENCY}(?![A-Za-z])")


def _words_for_a_price(cell: str) -> float | None:
    """Such as "on request"."""
    return None if re.search(r"\d", cell) else math.nan


_PRICE = Column(
    "price",
    ("unit price", "net price", "precio", "precio unitario", "preco", "prix", "preis"),
    units={"": 1.0, **PRICES_PER_METRE, **dict.fromkeys(_PIECES, 1.0)},
    vague=("cost", "unit cost", "list price", "rate"),
    notation=_words_for_a_price,
)
COLUMNS = (
    Column(
        "name",
        ("product", "product name", "item name", "nombre", "producto"),
        True,
        vague=("description", "item", "article", "designation", "model", "descripcion"),
    ),
    _PRICE,
    Column("unit", ("units", "uom", "unit of measure", "price unit", "sold by", "unidad")),
    Column("currency", ("moneda", "ccy")),
)


def read_prices(sheet: Sheet) -> PriceList:
    """A row that cannot be priced is kept, with the reason."""
    sheet = replace(sheet, grids=[_with_unit_named(Header.find(g, COLUMNS)) for g in sheet.grids])
    header = sheet.header(COLUMNS)
    header = header.settled(COLUMNS, sheet.name_of(header.grid))
    heading = next((each for each in header.named.values() if each.column is _PRICE), None)
    if heading is None or "name" not in header.names:
        raise IrrigationError(
            tr("{0} needs a header row with the columns Name and Price.", sheet.name)
            + sheet.sheets_tried()
        )
    records, notes = sheet.records(COLUMNS)
    quotes = [_quote(each, heading) for each in records]
    return PriceList(quotes, _currency(sheet.name, header, heading, records), notes)


def _with_unit_named(header: Header) -> Grid:
    """Names of columns are read without "per", which alone heads a column of units."""
    rows = list(header.grid.rows)
    if header.named:
        row = rows[header.first_row - 1]
        rows[header.first_row - 1] = ["unit" if str(e).lower() == "per" else e for e in row]
    return replace(header.grid, rows=rows)


def _quote(record: Record, heading: Heading) -> Quote:
    price = record.values.get("price", math.nan)
    quote = Quote(record.values["name"], record.where, price)
    if not price > 0:
        return replace(quote, fault=tr("It has no price above zero."))
    found = amount(record.cells["price"])
    # The table reader has applied a unit in the cell, or else that of the header.
    stated = (_basis(found[1]) if found else None) or _heading_basis(heading)
    unit = record.values.get("unit", "")
    listed = _basis(unit)
    if unit and not stated and not listed:
        fault = tr("Its unit '{0}' is not known. Write each, m, ft, or a length as 100 m.", unit)
        return replace(quote, fault=fault)
    if stated and listed and stated != listed:
        return replace(quote, fault=tr("Its price is not for its unit, '{0}'. Use one.", unit))
    if stated or not listed:
        return replace(quote, basis=stated[0] if stated else None)
    return replace(quote, price=price * listed[1], basis=listed[0])


def _basis(unit: str) -> tuple[Basis, float] | None:
    """And what makes a price of that unit one for a piece or a metre."""
    if key(unit) in _PIECES:
        return Basis.PIECE, 1.0
    if key(unit) in _PER_LENGTH:
        return Basis.METRE, _PER_LENGTH[key(unit)]
    length = re.fullmatch(r"([1-9]\d{0,3}(?:[.,]\d{1,2})?) ?(m|ft)", unit.lower())
    return (Basis.METRE, 1 / parse_number(length[1]) / METRES[length[2]]) if length else None


def _heading_basis(heading: Heading) -> tuple[Basis, float] | None:
    lengths = replace(_PRICE, units=PRICES_PER_METRE)
    if (read := read_heading(heading.text, [lengths])) and read.states_unit:
        return Basis.METRE, read.size(1.0) if callable(read.size) else read.size
    return (Basis.PIECE, 1.0) if heading.states_unit else None


def _currency(name: str, header: Header, heading: Heading, records: list[Record]) -> str:
    """A code, or a sign such as $ that several share; empty if none is stated."""
    texts = [heading.text, *(str(each.cells["price"]) for each in records)]
    marks = {mark.upper() for text in texts for mark in _MONEY.findall(text)}
    marks |= {each.values["currency"].upper() for each in records if "currency" in each.values}
    if not marks:  # a title or a row of units may say it
        above = (cell for row in header.grid.rows[: header.first_row] for cell in row)
        texts = [str(cell) for cell in above if is_filled(cell)]
        marks = {mark.upper() for text in texts for mark in _MONEY.findall(text)}
    found = {_SIGNS.get(mark, mark) for mark in marks}
    found -= {sign for sign in found for code in found if code != sign and stands_for(sign, code)}
    if len(found) > 1:
        raise IrrigationError(
            tr(
                "{0} has prices in {1}. One catalogue has one currency, so convert them first.",
                name,
                ", ".join(sorted(found)),
            )
        )
    return next(iter(found), "")
