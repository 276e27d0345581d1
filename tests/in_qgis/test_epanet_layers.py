"""EPANET's files by way of layers."""

import numpy as np
import pytest

from support import oracle
from support.data import data_file, hoal_site
from support.inp_files import FOLDER, PRESSURES
from support.layers import layer, network_of, opened, refusal, rows, run
from support.networks import write_catalog


def pressures(network):
    solved = rows(run("hydraulics", **network)["OUTPUT_NODES"])
    return {row["node_id"]: row["press_m"] for row in solved}


def places(results):
    features = opened(results["OUTPUT_NODES"]).getFeatures()
    points = {each["node_id"]: each.geometry().vertexAt(0) for each in features}
    return {name: (point.x(), point.y()) for name, point in points.items()}


@pytest.mark.parametrize("name", PRESSURES)
def test_import_and_export_give_epanets_pressures(name, tmp_path):
    network = network_of(run("importepanet", INP=str(FOLDER / f"{name}.inp")))
    run("exportepanet", **network, OUTPUT_INP=str(tmp_path / "out.inp"))
    for found in (pressures(network), oracle.solve_file(tmp_path / "out.inp")[0]):
        assert (found["A"], found["B"]) == pytest.approx(PRESSURES[name], abs=0.006)


def test_emitters_in_kilopascals_say_which_epanet_is_followed():
    warnings = run("importepanet", INP=str(FOLDER / "emitter-kpa.inp"))["warnings"]
    assert "as EPANET 2.3 does. EPANET 2.2 takes them per kPa" in warnings


def test_degrees_are_known_by_the_pipes_lengths():
    results = run("importepanet", INP=str(FOLDER / "degrees.inp"))
    assert places(results)["B"] == pytest.approx((15.0027, 48.00135), abs=1e-8)
    assert opened(results["OUTPUT_NODES"]).crs().authid() == "EPSG:4326"
    assert "WGS 84" in results["warnings"]
    assert pressures(network_of(results))["B"] == pytest.approx(44.11, abs=0.006)
    assert "degrees" in refusal("importepanet", INP=str(FOLDER / "degrees.inp"), CRS="EPSG:32633")


@pytest.mark.parametrize(
    ("crs", "dropped"), [("EPSG:4326", ""), (None, ""), ("EPSG:4326", "R 15.0000 48.0000")]
)
def test_a_node_without_coordinates_is_drawn_beside_its_neighbour(crs, dropped, tmp_path):
    text = (FOLDER / "degrees-one-missing.inp").read_text()
    (tmp_path / "given.inp").write_text(text.replace(dropped, ""))
    found = places(run("importepanet", INP=str(tmp_path / "given.inp"), CRS=crs))
    assert found["A"] == pytest.approx((15.0027, 48), abs=1e-8)
    assert 1 < 111_200 * np.hypot(*np.subtract(found["B"], found["A"])) < 150


@pytest.mark.parametrize(
    "text",
    [
        # A well's inflow is pumped toward the only tank.
        "[JUNCTIONS]\nA 0 -9\nB 5 2\n[RESERVOIRS]\nR 30\n[PIPES]\n1 B R 300 50 130\n"
        "[PUMPS]\nP A B HEAD C\n[CURVES]\nC 10 20\n",
        # Its reducing valve stands open toward it.
        "[JUNCTIONS]\nA 0 -9\nB 5 2\n[RESERVOIRS]\nR 30\n[PIPES]\n1 B R 300 50 130\n"
        "[VALVES]\nV A B 50 PRV 60 0\n",
        # The junction of one system is drawn on the pipe of another.
        "[JUNCTIONS]\nA 0 9\nB 5 2\n[RESERVOIRS]\nR 30\nS 90\n[PIPES]\n1 R A 300 50 130\n"
        "2 S B 300 50 130\n[COORDINATES]\nR 0 0\nA 100 0\nS 50 50\nB 50 0\n",
        # No link reaches one reservoir.
        "[JUNCTIONS]\nA 0 9\nB 5 2\n[RESERVOIRS]\nS 90\nR 30\n[PIPES]\n1 R A 300 50 130\n"
        "2 A B 300 50 130\n",
        # Cold water in laminar, transitional and turbulent flow.
        "[JUNCTIONS]\nA 0 0.012\nB 5 0.05\n[RESERVOIRS]\nR 90\n[PIPES]\n1 R A 900 6 0.1\n"
        "2 R B 900 7 0.1\n[OPTIONS]\nHEADLOSS D-W\nVISCOSITY 1.4\n",
    ],
)
def test_layers_keep_what_geometry_alone_would_lose(text, tmp_path):
    (tmp_path / "given.inp").write_text(text + "[OPTIONS]\nUNITS CMH\n")
    ours = pressures(network_of(run("importepanet", INP=str(tmp_path / "given.inp"))))
    theirs = oracle.solve_file(tmp_path / "given.inp")[0]
    assert (ours["A"], ours["B"]) == pytest.approx((theirs["A"], theirs["B"]), abs=0.01)


def test_a_design_whose_pump_runs_left_of_its_top(tmp_path):
    pump = {"name": "Humped", "points": [[200, 60], [400, 75], [800, 40]]}
    design = run(
        "design",
        DEM=str(data_file("sites/hoal/dem_10m.tif")),
        PARCELS=layer("MultiPolygon", [hoal_site(84)[1].wkt], "EPSG:3035"),
        SOURCE="4703025,2795900 [EPSG:3035]",
        SPACING=15,
        LATERAL_SPACING=15,
        REGULATORS="none",
        CATALOG=write_catalog(tmp_path, {"pumps": [pump]}),
        SOURCE_KIND="pump",
        SOURCE_MODEL="Humped",
    )
    exported = run("exportepanet", **network_of(design), OUTPUT_INP=str(tmp_path / "out.inp"))
    ours = {row["node_id"]: row["press_m"] for row in rows(design["OUTPUT_NODES"])}
    theirs = oracle.solve_file(tmp_path / "out.inp")[0]
    assert {name: theirs[name] for name in ours} == pytest.approx(ours, abs=0.01)
    assert "where its curve still rises" in exported["warnings"]
