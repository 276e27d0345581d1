"""The plan as DXF and KML, read back."""

import re

import pytest
from osgeo import ogr

from support.layers import (
    EAST,
    NORTH,
    algorithm,
    dem,
    point,
    rectangle,
    refusal,
    reprojected,
    run,
    sketch_layers,
)
from support.three_blocks import three_blocks


def files(folder):
    return {"OUTPUT_DXF": str(folder / "plan.dxf"), "OUTPUT_KML": str(folder / "plan.kml")}


def entities(path):
    """Of a DXF, by its layers."""
    dataset, found = ogr.Open(path), {}
    for each in dataset.GetLayer(0):
        found.setdefault(each["Layer"], []).append((each["Text"], each.GetGeometryRef().Clone()))
    return found


def folders(path):
    dataset = ogr.Open(path)
    return {
        layer.GetName().replace("_", " "): {
            each["Name"]: (each["Description"], each.GetGeometryRef().Clone()) for each in layer
        }
        for layer in dataset
    }


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    """From layers in degrees."""
    network = sketch_layers(three_blocks(kind="hydrant", head_m=50.0))
    given = {name: reprojected(each, "EPSG:4326") for name, each in network.items()}
    outputs = files(tmp_path_factory.mktemp("exports"))
    return run("report", **given, PARCELS=rectangle(60, 40), HEADWORKS="auto", **outputs)


def test_the_dxf_is_in_metres_with_a_layer_for_each_size_and_kind(exported):
    drawn = entities(exported["OUTPUT_DXF"])
    assert sum(shape.Length() for _, shape in drawn["PVC 63 PN6"]) == pytest.approx(55, abs=0.01)
    # Six laterals of 34 m, three stubs of 2 m, and 30 m of manifold.
    assert sum(shape.Length() for _, shape in drawn["PVC 40 PN6"]) == pytest.approx(240, abs=0.01)
    valves = sorted(shape.GetX() - EAST for _, shape in drawn["Zone valve"])
    assert valves == pytest.approx([5, 15, 35], abs=0.01)
    assert drawn["Zone valve"][0][1].GetY() == pytest.approx(NORTH - 1, abs=0.01)
    assert {text for text, _ in drawn["Zone valve labels"]} == {"V3", "V5", "V7"}
    assert [text for text, _ in drawn["PVC 63 PN6 labels"]] == ["M1 Ø63"]
    assert {"Filter", "Air valve", "Parcel boundary"} <= set(drawn)
    assert len(drawn["Sprinkler"]) == 24
    with open(exported["OUTPUT_DXF"], encoding="cp1252") as file:
        assert re.search(r"\$INSUNITS\n *70\n *6\n", file.read())


def test_the_kml_is_in_degrees_with_folders_and_names(exported):
    found = folders(exported["OUTPUT_KML"])
    assert {"Headworks", "Mains", "Laterals", "Blocks"} <= set(found)
    assert list(found["Mains"]) == ["M1 PVC 63 PN6"]
    told, place = found["Zone valve"]["V7"]
    assert "Zone 1. Set to 30.0 m (2.94 bar)" in told
    # 5 m east of the zone's meridian, where a degree is 74.6 km.
    assert place.GetX() == pytest.approx(15 + 5 / 74_600, abs=1e-6)
    assert place.GetY() == pytest.approx(48.033, abs=0.001)


@pytest.mark.parametrize(("name", "folder"), [("design", "Laterals"), ("dripdesign", "Driplines")])
def test_the_designs_export_on_request_only(name, folder, tmp_path):
    site = {"DEM": dem(tmp_path / "a.tif", lambda x, y: 100, 100), "SOURCE": point(0, 0)}
    results = run(name, **site, PARCELS=rectangle(40, 30), **files(tmp_path))
    assert folders(results["OUTPUT_KML"])[folder] and entities(results["OUTPUT_DXF"])["Source"]
    for output in files(tmp_path):
        assert not algorithm(name).parameterDefinition(output).createByDefault()


def test_without_a_crs_there_is_a_dxf_and_no_kml(tmp_path):
    network = sketch_layers(three_blocks())
    for each in network.values():
        each.setCrs(type(each.crs())())
    assert "place on the globe" in refusal("report", **network, **files(tmp_path))
    assert not list(tmp_path.iterdir())
    assert "End it in .dxf" in refusal("report", **network, OUTPUT_DXF=str(tmp_path / "a.dwg"))
    drawn = entities(run("report", **network, OUTPUT_DXF=str(tmp_path / "a.dxf"))["OUTPUT_DXF"])
    assert len(drawn["Zone valve"]) == 3 and len(drawn["Regulator"]) == 1
