"""Networks that people bring: drawn, tabled and imported."""

from pathlib import Path

import pytest
from osgeo import ogr

from support import oracle
from support.data import data_file
from support.layers import (
    at,
    column,
    dem,
    layer,
    network_of,
    point,
    refusal,
    rows,
    run,
    sketch_layers,
)
from support.networks import AGROS, lateral, random_network


def pressures(results):
    return {row["node_id"]: row["press_m"] for row in rows(results["OUTPUT_NODES"])}


def test_a_rough_drawing_with_parts_and_z_keeps_the_users_fields(tmp_path):
    sprinklers = [(20, 15), (20, 30), (40, 15), (40, 30)]
    nodes = [(f"MultiPoint({at((0, 0))})", {"head_m": 40, "owner": "Ana"})]
    nodes.append((f"MultiPoint({at(*sprinklers)})", {"model": AGROS}))
    laterals = f"({at((20, 30.04, 0), (20.02, -0.05, 0))}),({at((40, 0.06, 0), (40, 30, 0))})"
    pipes = [
        (f"MultiLineStringZ(({at((40, 0, 0), (0.03, 0, 0))}))", {"diam_mm": 50, "laid": "1998"}),
        (f"MultiLineStringZ({laterals})", {"product": "PVC 32 PN10"}),
    ]
    results = run(
        "hydraulics",
        NODES=layer("MultiPoint", nodes),
        PIPES=layer("MultiLineStringZ", pipes),
        DEM=dem(tmp_path / "dem.tif", lambda x, y: 100 - 0.05 * y),
    )
    written = rows(results["OUTPUT_PIPES"])
    theirs, _ = oracle.solve_rows(
        rows(results["OUTPUT_NODES"]), [{**pipe, "hw_c": 150} for pipe in written]
    )
    assert pressures(results) == pytest.approx(
        {n: theirs[n] for n in pressures(results)}, abs=0.002
    )
    assert [pipe["laid"] for pipe in written] == ["1998"] * 2 + [None] * 4
    assert column(results["OUTPUT_NODES"], "owner", kind="tank") == ["Ana"]


def test_faults_name_the_feature_and_its_place():
    sketch = lateral(3, 12, 40, 0, 40)
    sketch.pipes[1]["diam_mm"] = None
    assert "pipe L1 from (500012.0, 5320000.0)" in refusal("hydraulics", **sketch_layers(sketch))
    del sketch.pipes[1]
    assert "Not connected" in refusal("hydraulics", **sketch_layers(sketch))


@pytest.mark.parametrize("name", ["Balerma.inp", "epanet_leaks.inp"])
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "memory"])
def test_an_imported_file_solves_and_exports_as_epanet_solves_it(name, suffix, tmp_path):
    path = data_file(f"networks/{name}")
    files = {f"OUTPUT_{each}": str(tmp_path / f"{each}.{suffix}") for each in ("NODES", "PIPES")}
    network = network_of(
        run("importepanet", INP=str(path), **({} if suffix == "memory" else files))
    )
    run("exportepanet", **network, OUTPUT_INP=str(tmp_path / "out.inp"))
    solved = rows(run("hydraulics", **network)["OUTPUT_NODES"])
    theirs, exported = oracle.solve_file(path)[0], oracle.solve_file(tmp_path / "out.inp")[0]
    for node in solved:
        assert node["press_m"] == pytest.approx(theirs[node["node_id"]], abs=0.01)
        assert exported[node["node_id"]] == pytest.approx(theirs[node["node_id"]], abs=0.01)


def test_pumps_and_valves_survive_as_layers(tmp_path):
    from irrigation_designer import engine

    sketch = random_network(3, ("pump", "boosters", "regulators"))
    engine.write_epanet(sketch.network(), tmp_path / "given.inp")
    network = network_of(run("importepanet", INP=str(tmp_path / "given.inp"), CRS="EPSG:32633"))
    ours, (theirs, _) = (
        pressures(run("hydraulics", **network)),
        oracle.solve_file(tmp_path / "given.inp"),
    )
    names = [node["node_id"] for node in sketch.nodes if node["kind"] == "sprinkler"]
    assert [ours[n] for n in names] == pytest.approx([theirs[n] for n in names], abs=0.01)


def test_a_table_of_reaches_gives_the_reference_lateral(tmp_path):
    table = tmp_path / "reaches.csv"
    table.write_text(f"count;Length (m);slope %;diameter mm;model\n20;12;3;55,4;{AGROS}\n")
    drawn = run("tablenetwork", TABLE=str(table), ORIGIN=point(0, 0), SOURCE_HEAD=40.6)
    solved = run("hydraulics", **network_of(drawn))
    assert solved["INLET_FLOW"] == pytest.approx(28.449, abs=0.002)
    assert pressures(solved)["S20"] == pytest.approx(32.371, abs=0.002)


@pytest.mark.parametrize("sides", [("left",), ("right",), ("left", "right")], ids="+".join)
def test_laterals_lie_on_their_side_of_the_mainline(sides, tmp_path):
    lines = [
        "part,lateral,count,length_m,diam_mm,discharge_m3h",
        "main,,1,50,80,",
        "manifold,,2,18,60,",
    ]
    lines += [f"{side},{number},4,12,32,1" for side in sides for number in (1, 2, 3)]
    (tmp_path / "t.csv").write_text("\n".join(lines))
    drawn = run(
        "tablenetwork",
        TABLE=str(tmp_path / "t.csv"),
        ORIGIN=point(0, 0),
        AZIMUTH=90,
        SOURCE_HEAD=30,
    )
    box = drawn["OUTPUT_NODES"].extent()
    expected = (86, 48 * ("left" in sides), -48 * ("right" in sides))
    found = (box.xMaximum() - 500_000, box.yMaximum() - 5_320_000, box.yMinimum() - 5_320_000)
    assert found == pytest.approx(expected, abs=0.01)
    assert run("hydraulics", **network_of(drawn))["INLET_FLOW"] == pytest.approx(12 * len(sides))


def test_curves_are_written_and_plotted(tmp_path):
    sketch = lateral(8, 12, 900, 0, 30, {"emit_k": 0.25, "emit_x": 0.47}, role="lateral")
    results = run("curves", **sketch_layers(sketch), OUTPUT_REPORT=str(tmp_path / "r.html"))
    (curve,) = rows(results["OUTPUT_CURVES"])
    assert (results["NETWORK_K"], results["NETWORK_X"]) == pytest.approx((2, 0.47), rel=1e-4)
    assert (curve["k"], curve["x"]) == pytest.approx((2, 0.47), rel=1e-4)
    assert "Operating" in Path(results["OUTPUT_REPORT"]).read_text("utf-8")


def test_sizing_from_a_pipe_list_and_with_too_little_head(tmp_path):
    (tmp_path / "pipes.csv").write_text("name,diam_mm,price\nThin,30,1\nFat,80,5\n")
    network = sketch_layers(lateral(10, 12, 50, 0, 40))
    options = {"PIPE_LIST": str(tmp_path / "pipes.csv"), "MIN_PRESSURE": 33}
    sized = run("sizepipes", **network, **options, SIZING="labye")
    assert set(column(sized["OUTPUT_PIPES"], "product")) == {"Thin", "Fat"}
    assert "A head of 33." in refusal("sizepipes", **network, **options, SOURCE_HEAD=30)


def test_usuku_files_with_renamed_fields():
    nodes = [
        (f"Point({at((0, 0))})", {"id": 1, "Type": "Tank", "Cota": 100.0, "H": 30.0}),
        (
            f"Point({at((100, 0))})",
            {"id": 2, "Type": "Rain", "Cota": 98.0, "k_d": 7.58e-5, "AngF": 0, "AngT": 90},
        ),
    ]
    links = [
        (f"LineString({at((0, 0), (100, 0))})", {"id": 1, "L": 100.0, "Diameter": '1"', "C": 150})
    ]
    imported = run(
        "importusuku",
        NODES=layer("Point", nodes),
        PIPES=layer("LineString", links),
        ELEVATION_FIELD="Cota",
    )
    (sprinkler,) = rows(run("hydraulics", **network_of(imported))["OUTPUT_NODES"], kind="sprinkler")
    flow = 7.58e-5 * sprinkler["press_m"] ** 0.5
    loss = 10.667 * 100 * (flow / 150) ** 1.852 / 0.02504**4.871
    assert sprinkler["press_m"] == pytest.approx(32 - loss, abs=1e-3)
    assert (sprinkler["arc_from"], sprinkler["arc_to"]) == pytest.approx((0, 90), abs=0.01)


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_spreadsheet_with_a_title_reads_as_the_text_does(suffix, tmp_path):
    book = ogr.GetDriverByName(suffix.upper()).CreateDataSource(str(tmp_path / f"t.{suffix}"))
    sheet = book.CreateLayer("Reaches", geom_type=ogr.wkbNone)
    for number in (1, 2, 3):
        sheet.CreateField(ogr.FieldDefn(f"Field{number}", ogr.OFTString))
    for cells in (
        ["North block"],
        ["Length (ft)", "Diameter (in)", "Flow (gpm)"],
        ["100", "2", "44"],
    ):
        feature = ogr.Feature(sheet.GetLayerDefn())
        for index, cell in enumerate(cells):
            feature.SetField(index, cell)
        sheet.CreateFeature(feature)
    del feature, sheet, book
    drawn = run("tablenetwork", TABLE=str(tmp_path / f"t.{suffix}"), ORIGIN=point(0, 0))
    (pipe,) = rows(drawn["OUTPUT_PIPES"])
    assert (pipe["length_m"], pipe["diam_mm"]) == pytest.approx((30.48, 50.8))
    assert column(drawn["OUTPUT_NODES"], "demand_m3h")[1] == pytest.approx(9.9935, abs=1e-4)
