"""Suppliers' price lists, and what they do to a catalogue."""

import pytest

from irrigation_designer.engine import IrrigationError
from irrigation_designer.engine.catalog import load_catalog, quotes
from irrigation_designer.engine.formats.price_list import read_prices
from irrigation_designer.engine.formats.tables import Sheet

MINE = {"sprinklers": [{"name": "Mine", "k": 0.25, "x": 0.5, "nominal_m": 30}]}


def listed(text):
    return read_prices(Sheet.of_text("L", text.replace("|", "\t")))


def matched(text, document=MINE, **options):
    return quotes.Matcher(document).match(listed(text).quotes, **options)


def catalog_of(document):
    return load_catalog().overlaid(document, "C")


@pytest.mark.parametrize(
    ("text", "per_metre"),
    [
        ("Name|Price per m\nPVC 50 PN6|3,5", 3.5),
        ("Name|Price ($/ft)\nPVC 50 PN6|3.0480", 10),
        ("Name|Price\nPVC 50 PN6|$3.0480/ft", 10),
        ("Description|Unit|Unit price\nPVC 50 PN6|LF|0.762", 2.5),
        ("Item|Price|Per\nPVC 50 PN6|21|6 m", 3.5),
        ("Name|Price|Unit\nPVC 50 PN6|76.20|100 ft", 2.5),
        ("Name|Price/ft|Unit\nPVC 50 PN6|0.762|ft", 2.5),
    ],
)
def test_a_pipe_is_priced_by_the_metre(text, per_metre):
    (match,) = matched(text)
    assert (match.fault, match.price) == ("", pytest.approx(per_metre))


def test_a_length_that_the_list_leaves_out_is_asked_for():
    text = "Name|Price\nPVC 50 PN6|0.762\nMine|12"
    pipe, sprinkler = matched(text)
    assert pipe.lacks_length and pipe.fault and not sprinkler.fault
    assert [each.price for each in matched(text, length=0.3048)] == pytest.approx([2.5, 12])


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("Name|Price each\nPVC 50 PN6|21", "for a piece"),
        ("Name|Price|Unit\nPVC 50 PN6|21|roll", "'roll' is not known"),
        ("Name|Price/m|Unit\nPVC 50 PN6|21|ft", "not for its unit"),
        ("Name|Price/m\nMine|21", "counted in pieces"),
        ("Name|Price\nMine|on request\nOther|1", "no price"),
        ("Name|Price\nMine|0", "no price"),
        ("Name|Price\nMine|-3", "no price"),
        ("Name|Price\nMine|3\nMINE|4", "two prices"),
    ],
)
def test_a_doubtful_row_is_left_out(text, reason):
    matches = matched(text, length=1.0)
    assert reason in matches[0].fault
    assert quotes.priced(MINE, matches, "", "EUR")["sprinklers"] == MINE["sprinklers"]


def test_prices_go_onto_own_entries_and_copies_and_never_onto_near_names():
    text = "Name|Price\nmine|12\nValve  DN40|80\nValve DN 50|99\nGarden gnome|5"
    matches = matched(text)
    assert matches[2].near[0] == ("valves", "Valve DN50")
    assert matches[3].near == ()
    catalog = catalog_of(quotes.priced(MINE, matches, "", "EUR"))
    assert catalog.sprinklers["Mine"].price == 12
    valve, built_in = catalog.valves["Valve DN40"], load_catalog().valves["Valve DN40"]
    assert (valve.price, valve.resistance) == (80, built_in.resistance)
    assert not catalog.is_own("valves", "Valve DN50")
    assert "price" not in MINE["sprinklers"][0]
    chosen = matched(text, chosen={2: ("valves", "Valve DN50")})
    assert catalog_of(quotes.priced(MINE, chosen, "", "EUR")).valves["Valve DN50"].price == 99


@pytest.mark.parametrize(
    ("text", "currency"),
    [
        ("Name|Price\nA|2", ""),
        ("Name|Price (usd)\nA|$2", "USD"),
        ("Name|Price\nA|2,50 €", "EUR"),
        ("Name|Price\nA|$2", "$"),
        ("Prices in GBP\nName|Price\nA|2", "GBP"),
        ("Name|Price|Currency\nA|2|kes", "KES"),
    ],
)
def test_the_currency_is_read(text, currency):
    assert listed(text).currency == currency


def test_currencies_are_never_mixed():
    with pytest.raises(IrrigationError, match=r"prices in \$, EUR"):
        listed("Name|Price\nA|$2\nB|€3")
    matches = matched("Name|Price\nValve DN40|80")
    with pytest.raises(IrrigationError, match=r"in \$, not EUR"):
        quotes.priced(MINE, matches, "$", "EUR")
    assert quotes.priced(MINE, matches, "$", "CAD")["currency"] == "CAD"
    in_euros = {"sprinklers": [{**MINE["sprinklers"][0], "price": 9}]}
    with pytest.raises(IrrigationError, match="in CAD, but these prices of yours are in EUR: Mine"):
        quotes.priced(in_euros, matches, "$", "CAD")


def test_what_lacks_a_price():
    catalog = catalog_of(quotes.priced(MINE, matched("Name|Price/m\nPVC 50 PN6|3"), "", "EUR"))
    used = ("PVC 50 PN6", "PVC 63 PN6", "Valve DN40, pressure-regulating", "Elbow 90, long radius")
    assert quotes.price_gaps(catalog, used) == (
        ["Mine", "Elbow 90, long radius"],
        ["PVC 63 PN6", "Valve DN40"],
    )
    assert "series pvc keep" in quotes.mixed_series(catalog)[0]
