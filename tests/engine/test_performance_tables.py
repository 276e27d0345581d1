"""Makers' performance tables become nozzle families. The figures are made up."""

import numpy as np
import pytest

from irrigation_designer.engine import IrrigationError
from irrigation_designer.engine.catalog import load_catalog
from irrigation_designer.engine.catalog.nozzles import doubts, fit_nozzle
from irrigation_designer.engine.formats.performance import MissingUnitsError, read_performance
from irrigation_designer.engine.formats.tables import Sheet

HEADER = "Nozzle|Pressure (m)|Flow (m³/h)|Radius (m)\n"
# Red: Q = 0.25 √H and R = 5 H^0.25. Blue: Q = 0.5 √H and R = 6 H^0.25.
LAYOUTS = {
    "named once": HEADER + "Red|16|1|10\n|81|2.25|15\nBlue|16|2|12\n|81|4.5|18",
    "named above": HEADER + "Red\n|16|1|10\n|81|2.25|15\n\nBlue\n|16|2|12\n|81|4.5|18",
    "by pressure": HEADER + "Red|16|1|10\nBlue||2|12\nRed|81|2.25|15\nBlue||4.5|18",
    "with a blank": HEADER + "Red|9|-|-\n|16|1|10\n|81|2.25|15\nBlue|81|4.5|18\n|16|2|12",
    "units beneath": "Performance\nNozzle|Pressure||Diameter|Flow|Flow\n|m|bar|m|L/h|L/min\n"
    "Red|16|1,6|20|1000|16,7\n|81|7,9|30|2250|37,5\nBlue|16|1,6|24|2000|33,3\n|81|7,9|36|4500|75",
    "nozzles across": "|Red||Blue|\nPressure (m)|Flow (m3/h)|Radius (m)|Flow (m3/h)|Radius (m)\n"
    "16|1|10|2|12\n81|2.25|15|4.5|18",
    "pressures across": "Nozzle|16 m||81 m|\n|Flow|Radius|Flow|Radius\n|m3/h|m|m3/h|m\n"
    "Red|1|10|2.25|15\nBlue|2|12|4.5|18",
    "two rows to a nozzle": "Nozzle|Pressure (m)|16|81\nRed|Flow (m3/h)|1|2.25\n|Radius (m)|10|15\n"
    "Blue|Flow (m3/h)|2|4.5\n|Radius (m)|12|18",
    "two rows to a pressure": "Pressure (m)||Red|Blue\n\n16|m3/h|1|2\n|Radius (m)|10|12\n"
    "81|m3/h|2.25|4.5\n|Radius (m)|15|18",
}


def fitted(text, **units):
    readings, _ = read_performance(Sheet.of_text("T", text.replace("|", "\t")), units)
    return [fit_nozzle(each) for each in readings]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_family(layout):
    red, blue = nozzles = fitted(LAYOUTS[layout])
    entry = red.entry("Rotor", "triangular")
    assert entry.pop("note").startswith("Estimated profile.")
    assert entry == {
        "name": "Rotor (Red)", "k": 0.25, "x": 0.5, "nominal_m": 48.5, "min_m": 16, "max_m": 81,
        "estimate": {"shape": "triangular", "radius_a": 5, "radius_b": 0.25},
    }  # fmt: skip
    assert (blue.readings.name, blue.flow.factor) == ("Blue", pytest.approx(0.5))
    assert blue.radius.factor == pytest.approx(6)
    assert doubts(nozzles) == []


def test_the_entry_is_an_ordinary_sprinkler_that_throws_as_the_table_says():
    entries = [each.entry("Rotor", "triangular") for each in fitted(LAYOUTS["named once"])]
    model = load_catalog().overlaid({"sprinklers": entries}, "C").sprinklers["Rotor (Blue)"]
    assert model.coefficient * 36**model.exponent * 3600 == pytest.approx(3)
    assert model.profile.estimated
    assert model.profile.throw(81) == pytest.approx(18)


@pytest.mark.parametrize(
    ("header", "head", "flow", "radius"),
    [
        ("Pressure (bar)|Flow (L/h)|Radius (m)", 20.3943, 0.003, 10),
        ("Pressure kPa|Discharge l/min|Wetted diameter m", 0.203943, 0.18, 5),
        ("PSI|GPM|Radius ft.", 1.40614, 0.681374, 3.048),
        ("Presión (bar)|Caudal (m³/h)|Diámetro (m)", 20.3943, 3, 5),
    ],
)
def test_units(header, head, flow, radius):
    (nozzle,) = fitted(f"{header}\n2|3|10\n8|6|12")
    table = nozzle.readings
    found = (table.pressures[0], table.flows[0], table.radii[0])
    assert found == pytest.approx((head, flow, radius), rel=1e-5)
    assert nozzle.entry("Rotor", "triangular")["name"] == "Rotor"


def test_a_missing_unit_is_asked_for_and_a_stated_one_is_not_overruled():
    text = "Nozzle (mm)|Pressure|Flow|Radius (m)\n3.0|2 bar|500|10\n|3|600|11"
    with pytest.raises(MissingUnitsError) as raised:
        fitted(text)
    assert raised.value.quantities == ("pressure", "flow")
    (nozzle,) = fitted(text, pressure="bar", flow="L/h", radius="ft")
    assert nozzle.readings.name == "3.0 mm"
    assert np.r_[nozzle.readings.flows, nozzle.readings.radii] == pytest.approx([0.5, 0.6, 10, 11])


def test_text_copied_from_a_pdf_has_only_spaces():
    gold, red = fitted(
        "Nozzle Pressure (m) Flow (m3/h) Radius (m)\nGold 18 16 1 10\n81 2.25 15\n"
        "#20 16 2 12\n81 4.5 18"
    )
    assert (gold.readings.name, red.readings.name) == ("Gold 18", "#20")
    assert (gold.flow.factor, red.radius.factor) == pytest.approx((0.25, 6))


def test_the_worst_misfit():
    # Evenly spaced logarithms: the middle is 1.331 = 1.1³ too high, so the fit rises by 1.1.
    (nozzle,) = fitted(HEADER + "A|16|1|10\n|32|1.882318|10\n|64|2|10")
    assert (nozzle.flow.factor, nozzle.flow.exponent) == pytest.approx((0.275, 0.5))
    assert nozzle.flow.misfit == pytest.approx(1 - 1.1 / 1.331, rel=1e-5)
    assert nozzle.flow.misfit_pressure == 32
    assert doubts([nozzle]) == ["A: The fit misses by over 5 %. Look for a mistyped figure."]


def test_a_falling_radius_becomes_a_constant_and_says_so():
    (nozzle,) = fitted(HEADER + "A|16|1|12.1\n|64|2|10")
    assert (nozzle.radius.factor, nozzle.radius.exponent) == pytest.approx((11, 0))
    assert "taken as constant" in doubts([nozzle])[-1]


def test_litres_headed_as_cubic_metres_are_doubted():
    assert "Check the units" in doubts(fitted(HEADER + "A|16|500|10\n|64|1000|12"))[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Nozzle|Pressure (m)|Flow (m3/h)\nA|16|1", "no column for: radius or diameter"),
        ("Pressure (m)|Flow (m3/h)|Diameter (mm)\n16|1|3\n25|2|3", "unit 'mm' is not known"),
        (HEADER + "|16|1|10\nA|25|1.2|11", "row 2: it names no nozzle"),
        (HEADER + "A|16|1|10\n|25|1.2|11\n|20|2|12", "row 4: the pressures begin again"),
        (HEADER + "A|16|1|10\n|25|1.2|11\nA|16|2|12", "row 4: .* other figures .* row 2"),
        (HEADER + "A|16|1|10\n|25|1.2|11\nB||2|12\n|30|3|13", "row 4: it has no pressure"),
        (HEADER + "A|16|1|10\n|25||11", "row 3: it has no flow"),
        (HEADER + "A|16|1|10\n|25|0|11", "row 3: every figure must be above zero"),
        (HEADER + "A|16|1|10\nB|16|2|11", "row 2: this nozzle has one pressure"),
        (HEADER + "A|16|1|\n|25|2|", "has no radius"),
        (HEADER + "A|16|2|10\n|64|1|11", "power -0.50"),
        (LAYOUTS["nozzles across"].replace("4.5", "x"), "row 4: .*'x' is not a number"),
        (LAYOUTS["nozzles across"].replace("|Red||Blue|", "||Red||Blue"), "row 2: put the"),
        (LAYOUTS["nozzles across"].replace("2.25", "2|25"), "row 4: it has more figures"),
        (LAYOUTS["two rows to a nozzle"].replace("Blue", ""), "row 4: each nozzle"),
        (LAYOUTS["two rows to a nozzle"].replace("Pressure (m)", ""), "no unit for: pressure"),
    ],
)
def test_faults_name_their_row(text, message):
    with pytest.raises(IrrigationError, match=message):
        fitted(text)
