"""No run changes an input or another layer, and its outputs appear all together or not at all."""

import resource
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsRasterLayer

from irrigation_designer.processing_provider.algorithms import ALGORITHMS
from support.layers import Feedback, algorithm, cells, layer, opened, refusal, rows, run

EVERY = pytest.mark.parametrize("name", [each.key for each in ALGORITHMS])
LAYERS = ("sink", "rasterDestination")
HOLD = """
import sqlite3, sys
held = sqlite3.connect(sys.argv[1], isolation_level=None)
held.execute(sys.argv[2])
print(flush=True)
sys.stdin.read()
"""


def outputs(name, folder, kinds=None):
    """A file for each."""
    return {
        each.name(): str(folder / f"{each.name()}.{each.defaultFileExtension()}".rstrip("."))
        for each in algorithm(name).destinationParameterDefinitions()
        if kinds is None or each.type() in kinds
    }


def state(folder):
    """Each file's bytes. SQLite's own come and go as a file is opened."""
    found = (each for each in Path(folder).rglob("*") if not each.name.endswith(("-wal", "-shm")))
    return {str(each): each.is_file() and each.read_bytes() for each in found}


def stamps(folder):
    """A file that was written again alike is another file still."""
    return {name: (data, data and Path(name).stat().st_ino) for name, data in state(folder).items()}


def home_of(inputs):
    return Path(inputs["terrain"]["DEM"]).parent


def shared_copy(inputs, tmp_path):
    return shutil.copy(home_of(inputs) / "farm.gpkg", tmp_path)


@contextmanager
def disk_with_room_for(size):
    earlier = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, earlier[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, earlier)


@contextmanager
def held_by_another_program(path, statement):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLD, str(path), statement], **pipes) as other:
        other.stdout.readline()
        gdal.SetConfigOption("SQLITE_BUSY_TIMEOUT", "50")
        yield
        gdal.SetConfigOption("SQLITE_BUSY_TIMEOUT", None)


@pytest.fixture(params=[False, True], ids=["GDAL returns None", "GDAL raises"])
def either_gdal(request):
    earlier = gdal.GetUseExceptions()
    gdal.UseExceptions() if request.param else gdal.DontUseExceptions()
    yield
    gdal.UseExceptions() if earlier else gdal.DontUseExceptions()


@EVERY
def test_no_output_takes_the_place_of_an_input(name, inputs, tmp_path, either_gdal):
    given, before = inputs[name], state(home_of(inputs))
    files = [each for each in map(str, given.values()) if Path(each.split("|")[0]).is_file()]
    for output in outputs(name, tmp_path):
        kind = algorithm(name).parameterDefinition(output).type()
        for file in files:
            path, _, table = file.partition("|layername=")
            table = table or Path(path).stem
            if kind in LAYERS and path.endswith(".gpkg"):
                path = f"{path}|layername={table}" if kind == "sink" else f"GPKG:{path}:{table}"
            elif kind == "sink" and path.endswith((".tif", ".inp")):
                continue  # no format of layers ends so, and .gpkg is added
            assert output in refusal(name, **given, **{output: path}), path
    assert state(home_of(inputs)) == before


@EVERY
def test_a_run_that_fails_leaves_every_file_as_it_was(name, inputs, tmp_path):
    files, before = outputs(name, tmp_path), state(home_of(inputs))
    results = run(name, **inputs[name], **files)
    assert all(Path(results[each]).exists() for each in files if results.get(each))
    earlier = stamps(tmp_path)
    assert not [each for each in earlier if "/." in each.removeprefix(str(tmp_path))]

    feedback = Feedback()
    feedback.progressChanged.connect(lambda done: done >= 90 and feedback.cancel())
    assert "Cancelled" in refusal(name, feedback=feedback, **inputs[name], **files)
    assert stamps(tmp_path) == earlier

    largest = max(len(data or "") for data, _ in earlier.values())
    with disk_with_room_for(largest * 3 // 4):
        message = refusal(name, **inputs[name], **files)
    assert "cannot be written" in message
    assert stamps(tmp_path) == earlier
    assert state(home_of(inputs)) == before


@EVERY
def test_layers_join_those_of_a_geopackage(name, inputs, tmp_path):
    farm = shared_copy(inputs, tmp_path)
    names = list(outputs(name, tmp_path, LAYERS))
    for _ in range(2 * bool(names)):
        results = run(name, **inputs[name], **dict.fromkeys(names, farm))
    made = {each: results[each] for each in names if results.get(each)}
    assert len(set(made.values())) == len(made)
    for source in made.values():
        assert (QgsRasterLayer if source.startswith("GPKG:") else opened)(source).isValid()
    assert [len(rows(f"{farm}|layername={each}")) for each in ("wells", "fields")] == [1, 1]
    dataset = gdal.OpenEx(farm)
    assert dataset.ExecuteSQL("SELECT * FROM gpkg_contents").GetFeatureCount() == 2 + len(made)


def test_pipes_may_go_beside_the_parcels_that_are_read(inputs, tmp_path, either_gdal):
    farm = shared_copy(inputs, tmp_path)
    job = {**inputs["design"], "PARCELS": f"{farm}|layername=fields"}
    plain = run("design", **job)
    shared = run("design", **job, OUTPUT_PIPES=farm, OUTPUT_RATE=farm)
    assert len(rows(shared["OUTPUT_PIPES"])) == len(rows(plain["OUTPUT_PIPES"]))
    assert cells(shared["OUTPUT_RATE"]) == pytest.approx(cells(plain["OUTPUT_RATE"]), nan_ok=True)
    assert [len(rows(f"{farm}|layername={each}")) for each in ("wells", "fields")] == [1, 1]


def test_nodes_and_pipes_share_a_new_geopackage(inputs, tmp_path):
    both = dict.fromkeys(("OUTPUT_NODES", "OUTPUT_PIPES"), str(tmp_path / "new.gpkg"))
    results = run("tablenetwork", **inputs["tablenetwork"], **both)
    assert [len(rows(results[each])) for each in both] == [2, 1]
    both = dict.fromkeys(both, str(tmp_path / "new.geojson"))
    assert "both be written" in refusal("tablenetwork", **inputs["tablenetwork"], **both)


@pytest.mark.parametrize("statement", ["BEGIN EXCLUSIVE", "BEGIN IMMEDIATE"])
def test_a_locked_geopackage_stops_all_outputs(statement, inputs, tmp_path, either_gdal):
    files = {
        "OUTPUT_NODES": str(tmp_path / "n.shp"),
        "OUTPUT_PIPES": f"ogr:dbname='{tmp_path / 'p.gpkg'}' table=\"pipes\" (geom)",
    }
    run("design", **inputs["design"], **files)
    earlier = stamps(tmp_path)
    with held_by_another_program(tmp_path / "p.gpkg", statement):
        message = refusal("design", **{**inputs["design"], "SPACING": 10}, **files)
    assert "p.gpkg' cannot be written" in message
    assert stamps(tmp_path) == earlier


def test_a_full_disk_leaves_a_shared_geopackage_whole(inputs, tmp_path, either_gdal):
    farm = shared_copy(inputs, tmp_path)
    files = dict.fromkeys(("OUTPUT_NODES", "OUTPUT_PIPES", "OUTPUT_POINTS"), farm)
    first = run("design", **inputs["design"], **files)
    earlier = [rows(first[each]) for each in files]
    with disk_with_room_for(Path(farm).stat().st_size), pytest.raises(QgsProcessingException):
        run("design", **{**inputs["design"], "SPACING": 10, "CELL_SIZE": 1.1}, **files)
    assert [rows(first[each]) for each in files] == earlier


@pytest.mark.parametrize(
    "name, output, file",
    [("design", "OUTPUT_RATE", "rate.png"), ("terrain", "OUTPUT_SLOPE", "slope.jpg")],
)
def test_a_picture_cannot_hold_a_raster(name, output, file, inputs, tmp_path, either_gdal):
    assert "End it in .tif" in refusal(name, **inputs[name], **{output: str(tmp_path / file)})
    assert not state(tmp_path)


@pytest.mark.parametrize("zone", [3e9, 1e19])
def test_a_zone_that_no_field_can_hold_is_refused_on_reading(zone, inputs, tmp_path):
    nodes = opened(inputs["report"]["NODES"])
    features = [
        (each.geometry().asWkt(), {**row, "zone": zone})
        for each, row in zip(nodes.getFeatures(), rows(nodes))
    ]
    given = {**inputs["report"], "NODES": layer("Point", features)}
    assert "field zone" in refusal("hydraulics", **given, OUTPUT_NODES=str(tmp_path / "n.gpkg"))
    assert not state(tmp_path)
