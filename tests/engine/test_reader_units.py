"""Figures within sentences follow the reader's units."""

import ast
import gettext
import math
import re

import pytest

from irrigation_designer.engine.language import tr
from irrigation_designer.engine.reader_units import US_UNITS, in_units, worded_in
from support import ROOT

SYMBOL = r"(m³/h|m²|m/s|mm/h|mm|m|ha|bar|kPa|kN)(?![\w/])"
PARTS = ("assessment", "hydraulics", "layout", "network", "sizing", "supply", "workflow")


@pytest.mark.parametrize(
    ("quantity", "written", "restated"),
    [
        ("pressure", "35 m", "49.8 psi"),
        ("gauge", "10 bar", "145 psi"),
        ("length", "1000 m", "3,280.8 ft"),
        ("short length", "0.3048 m", "12 in"),
        ("diameter", "50.8 mm", "2 in"),
        ("flow", "10 m³/h", "44.03 gpm"),
        ("velocity", "1.5 m/s", "4.92 ft/s"),
        ("wind", "4 m/s", "8.9 mph"),
        ("rate", "12.7 mm/h", "0.5 in/h"),
        ("area", "4 ha", "9.88 acres"),
        ("face", "1 m²", "10.76 ft²"),
        ("force", "10 kN", "2,248 lbf"),
        ("bearing", "100 kPa", "2,089 psf"),
    ],
)
def test_each_quantity_against_a_known_value(quantity, written, restated):
    number, symbol = written.split()
    sentence = f"About {{0:g}} {symbol}, or {{1:g}} more."
    with worded_in("us"):
        assert tr(sentence, in_units(float(number), quantity), 2) == f"About {restated}, or 2 more."
    assert tr(sentence, in_units(float(number), quantity), 2) == f"About {written}, or 2 more."


def test_a_bound_is_rounded_to_its_safe_side():
    with worded_in("us"):
        figures = [in_units(30, "pressure", side) for side in (math.floor, math.ceil)]
        assert tr("{0} m, {1} m", *figures) == "42.6 psi, 42.7 psi"
        assert tr("{0} m", in_units(math.inf, "length")) == "inf ft"


def sentences():
    """Each call of `tr` that is not raised on the spot: its text, and its values' quantities."""
    for file in (file for part in PARTS for file in (ROOT / "engine" / part).rglob("*.py")):
        nodes = list(ast.walk(ast.parse(file.read_text("utf-8"))))
        raised = {part for node in nodes if isinstance(node, ast.Raise) for part in ast.walk(node)}
        for node in nodes:
            if is_call(node, "tr") and node not in raised and hasattr(node.args[0], "value"):
                text, *values = node.args
                if isinstance(text.value, str):
                    yield (
                        text.value,
                        [
                            each.args[1].value if is_call(each, "in_units") else ""
                            for each in values
                        ],
                    )


def is_call(node, name):
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") == name


def symbols(text):
    return {int(index): unit for index, unit in re.findall(rf"\{{(\d)[^}}]*\}} {SYMBOL}", text)}


def test_every_figure_with_a_unit_is_converted_in_every_language():
    with (ROOT / "i18n" / "es.mo").open("rb") as opened:
        spanish = gettext.GNUTranslations(opened)
    count = 0
    for text, quantities in sentences():
        for index, symbol in symbols(text).items():
            assert quantities[index], f"pass value {index} through in_units: {text}"
            assert US_UNITS[quantities[index]][0] == symbol, text
            assert symbols(spanish.gettext(text)).get(index) == symbol, text
            count += 1
    assert count > 50
