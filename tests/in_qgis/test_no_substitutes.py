"""A value that cannot be used as it stands is refused or named, and never quietly replaced."""

import math

import numpy as np
import pytest
from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProperty

from irrigation_designer.engine.formats.layers import NODE_FIELDS, PIPE_FIELDS
from irrigation_designer.processing_provider.algorithms import ALGORITHMS
from support.layers import (
    Feedback,
    algorithm,
    at,
    column,
    layer,
    network_of,
    refusal,
    rows,
    run,
)

SPRINKLER = "Agros 40 (4+2.4 mm)"
NUMBERS = [
    (each.key, definition.name())
    for each in ALGORITHMS
    for definition in algorithm(each.key).parameterDefinitions()
    if definition.type() == "number"
]


def unchecked_refusal(name, parameters):
    """As a task or a model runs it: QGIS does not look at the values first."""
    found = algorithm(name).create()
    with pytest.raises(QgsProcessingException) as caught:
        found.run(parameters, QgsProcessingContext(), Feedback(), {}, False)
    assert "Traceback" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("name", sorted({name for name, _ in NUMBERS}))
def test_every_numeric_parameter_refuses_what_is_no_number_or_out_of_range(name, inputs):
    for parameter in (parameter for key, parameter in NUMBERS if key == name):
        for value in ("4 m/s", "45,5", "east", math.nan, math.inf, True, [3], -1e12, 1e12):
            message = unchecked_refusal(name, {**inputs[name], parameter: value})
            assert parameter in message, (parameter, value, message)


def test_a_number_counts_in_any_form():
    def evenness(speed):
        return run("spacingtest", SPACING=12, CELL_SIZE=1, WIND_SPEED=speed)["CU"]

    windy = evenness(4.0)
    assert windy != pytest.approx(evenness(None), abs=0.5)
    for same in (" 4 ", np.int64(4), np.float32(4), QgsProperty.fromExpression("2 * 2")):
        assert evenness(same) == windy
    assert evenness(QgsProperty.fromExpression("NULL")) == evenness(None)
    broken = QgsProperty.fromExpression("2 *")
    assert "expression of WIND_SPEED" in refusal("spacingtest", SPACING=12, WIND_SPEED=broken)


def test_no_is_false_and_perhaps_is_refused():
    def rate(losses):
        return run("spacingtest", SPACING=12, CELL_SIZE=1, WIND_SPEED=4, AIR_LOSSES=losses)

    assert rate("no")["MEAN_RATE"] == rate(False)["MEAN_RATE"] > rate(True)["MEAN_RATE"]
    assert "AIR_LOSSES: 'perhaps'" in refusal("spacingtest", SPACING=12, AIR_LOSSES="perhaps")


@pytest.mark.parametrize(
    "name, parameter, value",
    [
        ("design", "SOURCE", "500000;5320000"),
        ("design", "SOURCE", "500000,5,5320000,5"),
        ("design", "SOURCE", "nan,5320000"),
        ("importepanet", "CRS", "EPSG:99999"),
        ("tableparcels", "TABLE_CRS", "UTM 33"),
        ("exportepanet", "ZONE", 1.5),
        ("hydraulics", "FRICTION", "manning"),
    ],
)
def test_other_kinds_of_parameter_are_refused_by_name(name, parameter, value, inputs):
    assert parameter in unchecked_refusal(name, {**inputs[name], parameter: value})


def test_a_mistyped_name_and_a_fraction_for_a_percentage_are_named():
    warnings = run("spacingtest", SPACING=12, WIND_SPED=4, pressure=30, HUMIDITY=0.6)["warnings"]
    assert "WIND_SPED is not used" in warnings and "'WIND_SPEED'" in warnings
    assert "pressure is not used. Write it in capitals" in warnings
    assert "HUMIDITY is in per cent" in warnings and "give 60" in warnings


def line(sprinkler=(), pipe=(), tank=()):
    """A tank, 100 m of pipe and a sprinkler."""
    nodes = [
        (f"Point({at((0, 0))})", {"kind": "tank", "head_m": 35.0, "elev_m": 100.0, **dict(tank)}),
        (
            f"Point({at((100, 0))})",
            {"kind": "sprinkler", "model": SPRINKLER, "elev_m": 100.0, **dict(sprinkler)},
        ),
    ]
    pipes = [(f"LineString({at((0, 0), (100, 0))})", {"diam_mm": 50.0, **dict(pipe)})]
    return {"NODES": layer("Point", nodes), "PIPES": layer("LineString", pipes)}


FIELDS = [
    pytest.param(part, field.name, id=f"{part} {field.name}")
    for part, fields in (("sprinkler", NODE_FIELDS), ("pipe", PIPE_FIELDS))
    for field in fields
    if field.column and field.type in (int, float)
]


@pytest.mark.parametrize("part, name", FIELDS)
def test_every_numeric_field_is_refused_or_named_with_its_layer_and_feature(part, name):
    where = "NODES 'point', feature 2" if part == "sprinkler" else "PIPES 'linestring', feature 1"
    values = ["12 m", "1,250", "n/a", True, math.inf, 3e9, 1e19, -9999.0]
    for value in values + [99_999_999.0] * (name not in ("zone", "valve")):
        if value is True and name in ("elev_m", "head_m"):
            continue  # the field would be boolean for the tank too
        network = line(**{part: {name: value, "irr_basis": ""}})
        feedback = Feedback()
        try:
            run("hydraulics", feedback, **network)
        except QgsProcessingException as error:
            feedback.warnings.append(str(error))
        said = " ".join(feedback.warnings)
        assert f"{where}, field {name}" in said and "Traceback" not in said, (value, said)


@pytest.mark.parametrize("value", ["30 m", math.inf, -9999.0, 99_999_999.0])
def test_a_measured_pressure_is_refused_or_named_too(value):
    feedback = Feedback()
    nodes = [
        (f"Point({at(place)})", {"kind": "sprinkler", "model": SPRINKLER, "press_m": pressure})
        for place, pressure in (((0, 0), 30.0), ((15, 0), 30.0), ((0, 15), value))
    ]
    try:
        run("uniformity", feedback, NODES=layer("Point", nodes))
    except QgsProcessingException as error:
        feedback.warnings.append(str(error))
    assert "feature 3, field press_m" in " ".join(feedback.warnings)


def test_a_sound_line_raises_no_doubt():
    assert "field" not in run("hydraulics", **line())["warnings"]


def test_a_mistyped_product_is_named_with_the_bore_that_is_used():
    solved = run("hydraulics", **line(pipe={"product": "PVC 40 PN6x", "diam_mm": 133.0}))
    assert "feature 1, field product: There is no product named 'PVC 40 PN6x'" in solved["warnings"]
    assert "Did you mean 'PVC 40 PN6'" in solved["warnings"]
    assert "Its diam_mm, 133, is used." in solved["warnings"]


def test_a_mistyped_fitting_is_named_with_the_loss_that_is_used():
    warnings = run("hydraulics", **line(pipe={"fitting": "elbo", "minor_k": 0.9}))["warnings"]
    assert "no fitting named 'elbo'" in warnings and "Its minor_k, 0.9, is used." in warnings


def test_a_product_of_a_pipe_list_is_known_but_does_not_hide_another_bore(tmp_path):
    (tmp_path / "list.csv").write_text("name,diam_mm,price_m\nA,50,2\nB,80,5\n")
    sized = run("sizepipes", **line(), PIPE_LIST=str(tmp_path / "list.csv"), SIZING="velocity")
    assert column(sized["OUTPUT_PIPES"], "product") == ["A"]
    assert "field" not in run("hydraulics", **network_of(sized))["warnings"]
    pipes = sized["OUTPUT_PIPES"]
    pipes.dataProvider().changeAttributeValues({1: {pipes.fields().lookupField("product"): "B"}})
    warnings = run("hydraulics", **network_of(sized))["warnings"]
    assert "50 is used, though the pipe list gives 'B' 80" in warnings


def test_an_emitter_law_that_the_catalogue_overrules_is_named():
    solved = run("hydraulics", **line(sprinkler={"emit_k": 0.2, "emit_x": 0.5}))
    assert "emit_k or emit_x of sprinkler" in solved["warnings"]
    assert rows(solved["OUTPUT_NODES"], kind="sprinkler")[0]["emit_k"] != 0.2


@pytest.mark.parametrize(
    "change, field",
    [
        ({"sprinkler": {"kind": "junction", "demand_m3h": 1.0}}, "model"),
        ({"sprinkler": {"head_m": 20.0}}, "head_m"),
        ({"tank": {"demand_m3h": 5.0}}, "demand_m3h"),
    ],
)
def test_a_value_that_its_kind_of_node_cannot_use_is_named(change, field):
    warnings = run("hydraulics", **line(**change))["warnings"]
    assert f"field {field}: " in warnings and "is not used" in warnings
