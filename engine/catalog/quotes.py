"""A supplier's prices, matched to the catalogue's entries and put onto them."""

from __future__ import annotations

import copy
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum

from ..errors import IrrigationError, some
from ..language import tr
from . import BUILT_IN_CURRENCY, SECTIONS, Catalog, load_catalog, storage
from .storage import Document

Place = tuple[str, str]  # an entry's section and name

_LENGTH_KINDS = ("cable", "column")
_NEAR = 0.45  # the share of letter triples that two names have in common
_DOLLAR_SIGNED = ("MXN", "ARS", "CLP", "COP", "UYU", "DOP", "CUP", "BRL", "NIO")


class Basis(Enum):
    """What a price buys."""

    PIECE = "piece"
    METRE = "metre"


@dataclass(frozen=True)
class Quote:
    """A row of a price list."""

    name: str
    where: str
    price: float
    basis: Basis | None = None  # None where the list does not say
    fault: str = ""


@dataclass(frozen=True)
class PriceList:
    """Its currency is a code, a sign that several currencies share, or empty."""

    quotes: list[Quote]
    currency: str
    notes: list[str]


@dataclass(frozen=True)
class Match:
    """What becomes of a quote. It is applied unless it has a fault."""

    quote: Quote
    place: Place | None = None
    price: float = math.nan  # for a piece or a metre, as the entry counts
    basis: Basis | None = None
    fault: str = ""
    near: tuple[Place, ...] = ()
    lacks_length: bool = False  # it waits to be told the length that its price buys


def stands_for(mark: str, code: str) -> bool:
    """Whether a list's mark of currency may mean this code.

    >>> stands_for("$", "CAD"), stands_for("$", "EUR"), stands_for("", "EUR")
    (True, False, True)
    """
    if mark.endswith("$"):
        return len(code) == 3 and (code.endswith("D") or code in _DOLLAR_SIGNED)
    return mark in ("", code) or (mark == "¥" and code in ("JPY", "CNY"))


class Matcher:
    """Finds quotes' entries among the user's and the built-in ones."""

    def __init__(self, document: Document) -> None:
        self._entries = _entries(document)
        self._places: dict[str, list[Place]] = {}
        self._holders: dict[str, list[Place]] = {}
        self._sizes = {place: len(_triples(place[1])) for place in self._entries}
        for place in self._entries:
            self._places.setdefault(_plain(place[1]), []).append(place)
            for triple in _triples(place[1]):
                self._holders.setdefault(triple, []).append(place)

    def match(
        self,
        quotes: Sequence[Quote],
        length: float | None = None,
        chosen: Mapping[int, Place] | None = None,
    ) -> list[Match]:
        """`length` [m] is what a pipe's price buys where the list does not say.

        `chosen` holds, by a quote's index, the entry that the user took for it.
        """
        matches = [
            self._match(quote, length, (chosen or {}).get(index))
            for index, quote in enumerate(quotes)
        ]
        prices: dict[Place | None, set[float]] = {}
        for each in matches:
            if not each.fault:
                prices.setdefault(each.place, set()).add(each.price)
        twice = tr("The list has two prices for it. Delete one.")
        return [
            replace(each, fault=twice) if not each.fault and len(prices[each.place]) > 1 else each
            for each in matches
        ]

    def _match(self, quote: Quote, length: float | None, chosen: Place | None) -> Match:
        named = self._places.get(_plain(quote.name), [])
        named = [each for each in named if each[1] == quote.name] or named
        near = () if len(named) == 1 else tuple(named or self._near(quote.name))
        if len(named) != 1 and chosen not in near:
            fault = (
                tr("Several entries have this name.") if named else tr("No entry has this name.")
            )
            return Match(quote, fault=fault, near=near)
        place = chosen if chosen in near else named[0]
        is_length = place[0] in ("pipes", "drippers")
        is_length |= self._entries[place].get("kind") in _LENGTH_KINDS
        basis = Basis.METRE if is_length else Basis.PIECE
        match = Match(quote, place, quote.price, basis, quote.fault, near)
        if quote.fault or quote.basis is basis or not (quote.basis or is_length):
            return match
        if quote.basis is Basis.METRE:
            fault = tr("Its price is for a length, but it is counted in pieces.")
        elif quote.basis is Basis.PIECE:
            fault = tr("Its price is for a piece. Give the length as its unit, as in 6 m.")
        elif length is None:
            fault = tr("The list does not say if its price is for a metre or a foot.")
        else:
            return replace(match, price=quote.price / length)
        return replace(match, price=math.nan, fault=fault, lacks_length=quote.basis is None)

    def _near(self, name: str) -> list[Place]:
        triples = _triples(name)
        shared = Counter(place for each in triples for place in self._holders.get(each, ()))
        scores = [
            (2 * n / (len(triples) + self._sizes[place]), place) for place, n in shared.items()
        ]
        return [place for score, place in sorted(scores, reverse=True)[:5] if score >= _NEAR]


def priced(document: Document, matches: Sequence[Match], stated: str, currency: str) -> Document:
    """With the prices on its entries, or on copies of built-in ones.

    `stated` is the list's own mark of currency, and `currency` the code that the user gave it.
    """
    if not re.fullmatch("[A-Z]{3}", currency):
        raise IrrigationError(tr("Give the list's currency as three letters, such as USD."))
    if not stands_for(stated, currency):
        raise IrrigationError(
            tr("The list is in {0}, not {1}. Prices are not converted.", stated, currency)
        )
    prices = {each.place: each.price for each in matches if each.place and not each.fault}
    ours = document.get("currency", BUILT_IN_CURRENCY).upper()
    others = [
        entry["name"]
        for section in SECTIONS
        for entry in document.get(section, [])
        if entry.get("price") and (section, entry["name"]) not in prices
    ]
    if others and ours != currency:
        raise IrrigationError(
            tr(
                "The list is in {0}, but these prices of yours are in {1}: {2}. One catalogue has "
                "one currency, so convert them first.",
                currency,
                ours,
                some(others),
            )
        )
    entries = _entries(document)
    changes: Document = {"currency": currency} if ours != currency else {}
    for place, price in prices.items():
        entry = {**copy.deepcopy(entries[place]), "price": float(f"{price:.10g}")}
        changes.setdefault(place[0], []).append(entry)
    return storage.merged(document, changes)


def mixed_series(catalog: Catalog) -> list[str]:
    """A warning, if the sizing would weigh the user's pipe prices against built-in ones."""
    own = {each.series for each in catalog.pipes.values() if catalog.is_own("pipes", each.name)}
    mixed = {
        each.series
        for each in catalog.pipes.values()
        if each.series in own and not catalog.is_own("pipes", each.name)
    }
    warning = tr(
        "Other pipes of the series {0} keep built-in prices, in euros with laying. The sizing "
        "weighs them against yours, so price every size that it may choose.",
        ", ".join(sorted(mixed)),
    )
    return [warning] * bool(mixed)


def price_gaps(catalog: Catalog, used: Iterable[str]) -> tuple[list[str], list[str]]:
    """The user's and the used entries with no price; and the used ones with a built-in price."""
    # A valve's product is its entry's name, perhaps with words about its pilot after a comma.
    used = set(used)
    used |= {name.rpartition(",")[0] for name in used if not _is_known(catalog, name)}
    unpriced, indicative = [], []
    for section in SECTIONS:
        for name, product in getattr(catalog, section).items():
            is_own = catalog.is_own(section, name)
            if not product.price > 0 and (is_own or name in used):
                unpriced.append(name)
            elif name in used and not is_own:
                indicative.append(name)
    return unpriced, indicative


def _is_known(catalog: Catalog, name: str) -> bool:
    return any(name in getattr(catalog, section) for section in SECTIONS)


def _entries(document: Document) -> dict[Place, Document]:
    load_catalog().overlaid(document, tr("Catalogue"))
    whole = storage.merged(storage.read_document(storage.BUILT_IN), document)
    return {
        (section, each["name"]): each for section in SECTIONS for each in whole.get(section, [])
    }


def _plain(name: str) -> str:
    """Case and the kind of space do not count. Marks do: 1/2 is not 12."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def _triples(name: str) -> set[str]:
    words = re.findall(r"[^\W\d_]+|\d+", name.casefold())
    text = f" {' '.join(words)} "
    return {text[start : start + 3] for start in range(len(text) - 2)}
