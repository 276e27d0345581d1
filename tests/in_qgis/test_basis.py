"""A design's two layers are all that a later step needs."""

import json

import numpy as np
import processing
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
)
from qgis.gui import QgsGui, QgsProcessingGui

from irrigation_designer.__main__ import main
from irrigation_designer.processing_provider.base import Algorithm
from irrigation_designer.processing_provider.basis import restate_basis
from irrigation_designer.processing_provider.inputs import read_site
from support import ROOT
from support.layers import (
    EAST,
    NORTH,
    UTM,
    Feedback,
    algorithm,
    at,
    column,
    dem,
    layer,
    network_of,
    opened,
    point,
    rectangle,
    reprojected,
    rows,
    run,
    sketch_layers,
)
from support.networks import lateral, write_catalog

CATALOG = {
    "sprinklers": [
        {
            "name": "My impact",
            "points": [[0.9, 20], [1.1, 30], [1.27, 40]],
            "nominal_m": 30,
            "price": 15,
            "profile": {
                "pressures_m": [20, 40],
                "distances_m": [0, 4, 8, 12],
                "rates_mmh": [[5.9, 4.3, 2.3, 0], [7.5, 5.5, 3.0, 0]],
            },
        },
        {"name": "Unused", "k": 0.2, "x": 0.5, "nominal_m": 30},
    ],
    "valves": [{"name": "Valve DN50", "max_flow_m3h": 35, "price": 777}],
    "fittings": [{"name": "Riser tee for Small", "k": 0, "price": 33}],
}
# One name is also the built-in catalogue's, with another bore and price.
PIPE_LIST = "name,diam_mm,price,rating_m\nSmall,30,2,100\nPVC 50 PN10,44,3,100\nLarge,75,9,100\n"
FAILED = ["cycle", "intake", "uniformity"]


@pytest.fixture(scope="module")
def asked(tmp_path_factory):
    """A job that differs from the defaults wherever it can, and breaks three rules."""
    folder = tmp_path_factory.mktemp("basis")
    (folder / "pipes.csv").write_text(PIPE_LIST)
    return {
        "DEM": dem(folder / "dem.tif", lambda x, y: 100 - 0.01 * y),
        "PARCELS": rectangle(72, 96),
        "SOURCE": point(36, -20),
        "CATALOG": write_catalog(folder, CATALOG),
        "PIPE_LIST": str(folder / "pipes.csv"),
        "SPRINKLER": "My impact",
        "SPACING": 12,
        "FRICTION": "darcy-weisbach",
        "WATER_TEMPERATURE": 8,
        "TEE_LOSS": 1.5,
        "MAX_FLOW": 25,
        "MAX_VARIATION": 15,
        "WIND_SPEED": 2,
        "WIND_DIRECTION": 40,
        "AIR_LOSSES": False,
        "MIN_UNIFORMITY": 97,
        "SOIL_INTAKE": 3,
        "DAILY_NEED": 9,
        "HOURS_AVAILABLE": 2,
    }


@pytest.fixture(scope="module")
def designed(asked):
    return run("design", **asked)


def rules(results):
    def refuse(constant):
        raise ValueError(constant)

    return json.loads(results["RULES"], parse_constant=refuse)


def failed(results):
    return sorted(each["id"] for each in rules(results) if each["passed"] is False)


def rule(results, name):
    return next(each for each in rules(results) if each["id"] == name)


def pressures(results):
    return {row["node_id"]: row["press_m"] for row in rows(results["OUTPUT_NODES"])}


def assert_same_verdict(later, first):
    assert later["RULES_MET"] == first["RULES_MET"]
    assert [(each["id"], each["passed"]) for each in rules(later)] == [
        (each["id"], each["passed"]) for each in rules(first)
    ]
    for key in ("limit", "figure"):
        found, expected = (
            [each[key] for each in rules(results) if each[key] is not None]
            for results in (later, first)
        )
        assert found == pytest.approx(expected, rel=1e-4, abs=1e-9)


def assert_same_design(layers, first):
    solved = run("hydraulics", **layers)
    assert pressures(solved) == pytest.approx(pressures(first), abs=1e-4)
    assert_same_verdict(solved, first)
    package = run("report", **layers)
    assert_same_verdict(package, first)
    for name in ("COST", "PIPE_COST", "INLET_FLOW", "CYCLE_HOURS", "ZONE_COUNT"):
        assert package[name] == pytest.approx(first[name], rel=1e-5), name


def test_temporary_layers_alone_give_the_designs_pressures_cost_and_verdict(designed):
    assert failed(designed) == FAILED and designed["ZONE_COUNT"] > 1
    assert "PVC 50 PN10" in column(designed["OUTPUT_PIPES"], "product")
    assert_same_design(network_of(designed), designed)


def test_so_do_those_of_a_whole_system(asked):
    first = run("design", **{**asked, "DAILY_NEED": None, "HOURS_AVAILABLE": None}, SCOPE="system")
    assert rule(first, "cycle")["limit"] == 18 * 3600
    assert_same_design(network_of(first), first)


@pytest.mark.parametrize(
    ("suffix", "crs"), [("gpkg", UTM), ("geojson", "EPSG:4326"), ("gpkg", "EPSG:31287")]
)
def test_so_do_saved_and_reprojected_layers(designed, suffix, crs, tmp_path):
    layers = {
        name: reprojected(each, crs, str(tmp_path / f"{name}.{suffix}"))
        for name, each in network_of(designed).items()
    }
    assert_same_design(layers, designed)


def test_steps_that_write_layers_pass_it_on(designed):
    solved = run("hydraulics", **network_of(designed))
    assert_same_design(network_of(solved), designed)
    sized = run("sizepipes", **network_of(solved))
    assert set(column(sized["OUTPUT_PIPES"], "product")) <= {"Small", "PVC 50 PN10", "Large"}
    assert failed(run("hydraulics", **network_of(sized))) == FAILED


def test_the_other_steps_follow_it(designed, tmp_path):
    layers = network_of(designed)
    mapped = run("uniformity", NODES=layers["NODES"])
    assert (mapped["CU"], mapped["MEAN_RATE"]) == pytest.approx(
        (designed["CU"], designed["MEAN_RATE"]), rel=1e-5
    )
    assert run("curves", **layers)["INLET_FLOW"] == pytest.approx(designed["INLET_FLOW"])
    run("exportepanet", **layers, OUTPUT_INP=str(tmp_path / "zone.inp"))
    assert "D-W" in (tmp_path / "zone.inp").read_text()
    (tmp_path / "steps.csv").write_text("minutes\n60\n")
    followed = run("dynamic", **layers, STEPS=str(tmp_path / "steps.csv"))
    assert followed["CU"] == pytest.approx(designed["CU"], abs=0.01)


def test_only_the_entries_in_use_are_carried(designed):
    (text,) = filter(None, column(designed["OUTPUT_NODES"], "irr_basis"))
    assert "My impact" in text and "Unused" not in text


def test_a_given_parameter_overrides_it_even_at_the_usual_value(designed):
    given = {"TEE_LOSS": 0, "MAX_VARIATION": 20, "MIN_UNIFORMITY": 50, "HOURS_AVAILABLE": 24}
    solved = run("hydraulics", **network_of(designed), **given)
    assert solved["INLET_FLOW"] > designed["INLET_FLOW"] + 0.01
    assert rule(solved, "variation")["limit"] == 20
    assert not {"cycle", "uniformity"} & set(failed(solved))
    assert_same_verdict(run("hydraulics", **network_of(solved)), solved)
    lossy = run("uniformity", NODES=designed["OUTPUT_NODES"], AIR_LOSSES=True)
    assert lossy["MEAN_RATE"] < 0.95 * designed["MEAN_RATE"]


def untouched(name, dialog):
    """What the widgets of a dialog give, when the user leaves them alone."""
    values, context = {}, QgsProcessingContext()
    for definition in algorithm(name).parameterDefinitions():
        if definition.type() in ("number", "enum", "boolean"):
            kind = getattr(QgsProcessingGui.WidgetType, dialog)
            wrapper = QgsGui.processingGuiRegistry().createParameterWidgetWrapper(definition, kind)
            widget = wrapper.createWrappedWidget(context)
            values[definition.name()] = wrapper.parameterValue()
            widget.deleteLater()
    return values


def test_an_untouched_dialog_follows_it(designed):
    solved = run("hydraulics", **network_of(designed), **untouched("hydraulics", "Standard"))
    assert_same_verdict(solved, designed)
    shown = algorithm("uniformity").preprocessParameters(untouched("uniformity", "Standard"))
    mapped = run("uniformity", NODES=designed["OUTPUT_NODES"], **shown)
    assert mapped["MEAN_RATE"] == pytest.approx(designed["MEAN_RATE"], rel=1e-5)


def test_it_travels_inside_a_model(asked, designed):
    source = QgsProcessingModelChildParameterSource
    model = QgsProcessingModelAlgorithm("chain", "tests")
    steps = {
        "design": {**asked, "SEARCH": "off"},
        "hydraulics": untouched("hydraulics", "Modeler"),
    }
    for name, values in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"irrigation:{name}")
        child.setChildId(name)
        for key, value in values.items():
            child.addParameterSources(key, [source.fromStaticValue(value)])
        for key in ("NODES", "PIPES") if name == "hydraulics" else ():
            child.addParameterSources(key, [source.fromChildOutput("design", f"OUTPUT_{key}")])
        model.addChildAlgorithm(child)
    results = processing.run(model, {}, feedback=Feedback())
    assert_same_verdict(results["CHILD_RESULTS"]["hydraulics"], designed)


def test_a_drip_design_keeps_its_draw(asked):
    site = {name: asked[name] for name in ("DEM", "SOURCE")}
    scatter = {"SEED": 7, "PLUGGING": 9, "EMITTERS_PER_PLANT": 2, "MIN_UNIFORMITY": 90}
    first = run("dripdesign", **site, PARCELS=rectangle(40, 30), DAILY_NEED=4, **scatter)
    assert failed(first) == ["uniformity"]
    assert rule(first, "uniformity")["figure"] == pytest.approx(first["EU"])
    assert_same_design(network_of(first), first)
    assert run("dripuniformity", **network_of(first))["EU"] == pytest.approx(first["EU"])


def test_a_layout_hands_its_parcels_catalogue_and_flow_to_the_sizing(asked):
    names = ("DEM", "PARCELS", "SOURCE", "CATALOG", "SPRINKLER", "SPACING", "MAX_FLOW")
    laid = run("sprinklerlayout", **{name: asked[name] for name in names})
    solved = run("hydraulics", **network_of(run("sizepipes", **network_of(laid))))
    assert rule(solved, "flow")["limit"] == pytest.approx(25 / 3600)
    assert rule(solved, "uniformity")["passed"] is not None


def test_a_shapefile_cannot_hold_it_and_both_logs_say_so(asked, tmp_path):
    site = {name: asked[name] for name in ("DEM", "PARCELS", "SOURCE", "MAX_VARIATION")}
    files = {f"OUTPUT_{name}": str(tmp_path / f"{name}.shp") for name in ("NODES", "PIPES")}
    first = run("design", **site, **files, FRICTION="darcy-weisbach")
    assert "cannot hold the design's basis" in first["warnings"]
    solved = run("hydraulics", **network_of(first))
    assert "cut short" in solved["warnings"]
    assert (rule(solved, "variation")["limit"], rule(solved, "uniformity")["passed"]) == (20, None)
    assert (
        solved["INLET_FLOW"]
        == run("hydraulics", **network_of(first), FRICTION="hazen-williams")["INLET_FLOW"]
    )


def copied(source):
    return reprojected(source, UTM)


def test_the_pipes_hold_it_too_if_the_source_was_drawn_anew(designed):
    nodes = copied(designed["OUTPUT_NODES"])
    nodes.dataProvider().deleteAttributes([nodes.fields().lookupField("irr_basis")])
    nodes.updateFields()
    assert_same_verdict(run("hydraulics", NODES=nodes, PIPES=designed["OUTPUT_PIPES"]), designed)


def test_layers_that_were_moved_away_leave_their_parcels_behind(designed):
    moved = {
        name: processing.run(
            "native:translategeometry", {"INPUT": each, "DELTA_X": 900, "OUTPUT": "memory:"}
        )["OUTPUT"]
        for name, each in network_of(designed).items()
    }
    solved = run("hydraulics", **moved)
    assert "Give 'Parcels'" in solved["warnings"] and rule(solved, "uniformity")["passed"] is None
    assert pressures(solved) == pytest.approx(pressures(designed), abs=1e-4)


def test_the_panel_can_empty_what_the_design_was_given(designed):
    layers = {name: copied(each) for name, each in network_of(designed).items()}
    for copy in layers.values():
        restate_basis(copy, {"MAX_VARIATION": 30, "PIPE_LIST": "pipes.csv"})
    solved = run("hydraulics", **layers)
    assert [rule(solved, name)["passed"] for name in ("flow", "intake", "cycle")] == [None] * 3
    assert rule(solved, "variation")["limit"] == 30
    assert run("report", **layers)["PIPE_COST"] == pytest.approx(designed["PIPE_COST"])


@pytest.mark.parametrize("names_crs", [True, False])
def test_the_commands_geojson_carries_it(names_crs, tmp_path, capsys):
    header = f"ncols 20\nnrows 20\nxllcorner {EAST - 50}\nyllcorner {NORTH - 50}\ncellsize 10"
    np.savetxt(tmp_path / "dem.asc", np.full((20, 20), 100.0), header=header, comments="")
    field = json.loads(next(rectangle(60, 90).getFeatures()).geometry().asJson())
    if names_crs:
        field["crs"] = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32633"}}
    (tmp_path / "field.json").write_text(json.dumps(field))
    inputs = [str(tmp_path / name) for name in ("dem.asc", "field.json")]
    assert main([*inputs, "--source", f"{EAST},{NORTH - 20}", "--out", str(tmp_path)]) == 0
    printed = dict(line.split()[:2] for line in capsys.readouterr().out.splitlines())
    layers = {
        name: opened(str(tmp_path / f"{name.lower()}.geojson")) for name in ("NODES", "PIPES")
    }
    for name, each in layers.items():
        each.setCrs(QgsCoordinateReferenceSystem(UTM))
        layers[name] = reprojected(each, "EPSG:4326") if names_crs else each
    package = run("report", **layers)
    assert package["COST"] == pytest.approx(float(printed["COST"]), abs=0.01)
    assert rule(package, "uniformity")["figure"] == pytest.approx(float(printed["CU"]), abs=0.01)


def test_layers_without_one_keep_the_released_defaults_and_their_own_valve_field():
    sketch = lateral(4, 12, 40, 0, 35, valve="ball", irr_format=1)
    solved = run("hydraulics", **sketch_layers(sketch))
    stated = run("hydraulics", **sketch_layers(sketch), TEE_LOSS=0, FRICTION="hazen-williams")
    assert pressures(solved) == pressures(stated)
    assert (rule(solved, "variation")["limit"], rule(solved, "velocity")["limit"]) == (20, 2)
    assert solved["RULES_MET"] and rule(solved, "uniformity")["passed"] is None
    assert not any(column(solved["OUTPUT_NODES"], "irr_basis"))
    assert column(solved["OUTPUT_PIPES"], "own_valve") == ["ball"] * 4


def test_stored_layers_of_format_2_need_nothing_else():
    folder = ROOT / "tests" / "released" / "format_2"
    layers = {name.upper(): str(folder / f"{name}.geojson") for name in ("nodes", "pipes")}
    solved = run("hydraulics", **layers)
    assert pressures(solved) == pytest.approx(
        pressures({"OUTPUT_NODES": layers["NODES"]}), abs=1e-4
    )
    assert column(solved["OUTPUT_PIPES"], "valve") == column(layers["PIPES"], "valve")
    assert failed(solved) == FAILED


def test_a_stored_system_with_a_well_keeps_its_pump_devices_and_cost():
    folder = ROOT / "tests" / "released" / "format_2_pumped"
    layers = {name.upper(): str(folder / f"{name}.geojson") for name in ("nodes", "pipes")}
    results = run("report", **layers)
    assert results["RULES_MET"] and results["COST"] == pytest.approx(3889.51, abs=0.01)
    (pump,) = column(results["OUTPUT_DEVICES"], "product", kind="pump")
    assert pump == "Schneider SUB50-50S4E12 (60 Hz)"


def test_corridors_valves_and_fixed_pipes_reach_the_site(asked):
    sites = []

    class Reader(Algorithm):
        key = title = section = "reader"
        listed = algorithm("design").listed

        def work(self, job, outputs):
            sites.append(read_site(job))
            return {}

    lines = [(f"LineString({at((0, -20), (400, -20))})", {"fixed": each}) for each in (True, False)]
    given = {
        "CORRIDORS": reprojected(
            layer("LineString", [f"LineString({at((0, 200), (5000, 200))})"]), "EPSG:4326"
        ),
        "VALVES": layer("Point", [f"Point({at((10, 450))})"]),
        "PIPES": layer("LineString", lines),
    }
    processing.run(Reader().create(), {**asked, **given}, feedback=Feedback())
    (site,) = sites
    places = np.array([site.corridors[0][-1], site.valves[0], site.fixed_pipes.paths[0][-1, :2]])
    assert places - (EAST, NORTH) == pytest.approx(
        np.array([(372, 200), (10, 450), (400, -20)]), abs=0.01
    )
    assert len(site.fixed_pipes) == 1
    assert site.terrain.sample(places) == pytest.approx([98, 95.5, 100.2], abs=0.01)
