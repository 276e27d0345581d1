"""DEMs as people have them: each works, or is refused for a stated reason."""

import tracemalloc

import numpy as np
import processing
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProject,
    QgsRasterLayer,
)
from scipy.ndimage import distance_transform_edt

from irrigation_designer.engine.terrain import Derivatives, Terrain, flow_direction
from irrigation_designer.processing_provider.algorithms import terrain
from irrigation_designer.processing_provider.dem import memory_raster
from support.data import data_file
from support.layers import (
    EAST,
    NORTH,
    UTM,
    cells,
    dem,
    layer,
    point,
    rectangle,
    refusal,
    rows,
    run,
)


def plane(x, y):
    return 100.13 + 0.03 * x + 0.01 * y


def laid_out(path, **changes):
    site = {"DEM": path, "PARCELS": rectangle(90, 120), "SOURCE": point(0, 0), **changes}
    return run("sprinklerlayout", **site)


def assert_on_the_plane(results, tolerance=0.002):
    for node in results["OUTPUT_NODES"].getFeatures():
        at = node.geometry().asPoint()
        assert node["elev_m"] == pytest.approx(plane(at.x() - EAST, at.y() - NORTH), abs=tolerance)


def translated(path, options):
    gdal.Translate(path.replace(".tif", "_2.tif"), path, options=options)
    return path.replace(".tif", "_2.tif")


# The CRS that the file lacks, half a parcel's side, its unit [m], its warning.
REAL = {
    "minnesota_1m.tif": (None, 40, 1, "often feet"),
    "bijou_gully_3m.asc": ("EPSG:32613", 20, 1, "often feet"),
    "bijou_nasadem_degrees.asc": ("EPSG:4326", 0.0005, 1, "whole metres"),
    "muncie_channel_ftUS.tif": (None, None, 0.3048, "taken as feet"),
    "omaha_1m_undeclared_nodata.tif": (None, None, 1, "no heights, such as 3.4e+38"),
}


@pytest.mark.parametrize("name", REAL)
def test_each_real_dem_carries_a_design_and_gives_slopes(name):
    crs, square, unit, warning = REAL[name]
    path = str(data_file(f"dems/{name}"))
    raster, heights = QgsRasterLayer(path, name), cells(path)
    heights[np.abs(heights) > 1e9] = np.nan
    west, width, _, north, _, height = gdal.Open(path).GetGeoTransform()
    if crs:
        assert "has no CRS" in refusal("terrain", DEM=path)
        raster.setCrs(QgsCoordinateReferenceSystem(crs))
    room = distance_transform_edt(np.pad(np.isfinite(heights), 1))[1:-1, 1:-1]
    row, across = np.unravel_index(room.argmax(), room.shape)
    x, y = west + (across + 0.5) * width, north + (row + 0.5) * height
    half = square or min(0.65 * room.max(), 40) * width
    ring = ",".join(
        f"{x + a * half} {y + b * half}" for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
    )
    site = {
        "PARCELS": layer("Polygon", [f"Polygon(({ring}))"], raster.crs().toWkt()),
        "SOURCE": f"{x},{y}",
    }
    results = run("design", DEM=raster, **site)
    (source,) = rows(results["OUTPUT_NODES"], kind="tank")
    assert source["elev_m"] == pytest.approx(heights[row, across] * unit, abs=0.01)
    assert warning in results["warnings"]
    if crs:
        assert "has no CRS" in run("sprinklerlayout", DEM=path, **site)["warnings"]
    if "omaha" in name:
        assert "often feet" in results["warnings"]
        (source,) = rows(run("design", DEM=path, Z_UNIT="ft", **site)["OUTPUT_NODES"], kind="tank")
        assert source["elev_m"] == pytest.approx(heights[row, across] * 0.3048, abs=0.01)
    others = dict.fromkeys(terrain.TerrainAnalysis.listed[3:])
    slope = cells(run("terrain", DEM=raster, **others)["OUTPUT_SLOPE"])
    assert 0.5 < np.nanmedian(slope) < 30 and np.nanmax(slope) < 88


def test_scale_and_offset(tmp_path):
    def stored(x, y):
        return np.where(x > 110, np.nan, np.round((plane(x, y) - 90) * 100))

    results = laid_out(
        translated(dem(tmp_path / "a.tif", stored), "-ot Int16 -a_scale 0.01 -a_offset 90")
    )
    assert_on_the_plane(results, 0.006)
    assert not results["warnings"]


@pytest.mark.parametrize("stated", ["band", "vertical CRS", "parameter"])
def test_heights_in_feet(stated, tmp_path):
    path = dem(tmp_path / "a.tif", lambda x, y: plane(x, y) / 0.3048)
    if stated == "band":
        dataset = gdal.Open(path, gdal.GA_Update)
        dataset.GetRasterBand(1).SetUnitType("ft")
        del dataset
    elif stated == "vertical CRS":
        path = translated(path, "-a_srs EPSG:32633+8228")
    assert_on_the_plane(laid_out(path, Z_UNIT="ft" if stated == "parameter" else "auto"))


@pytest.mark.parametrize(("unit", "size"), [("dm", 0.1), ("centimetre", 0.01), ("chain", None)])
def test_a_unit_of_the_band_is_converted_or_named(unit, size, tmp_path):
    path = dem(tmp_path / "a.tif", lambda x, y: plane(x, y) / (size or 1))
    dataset = gdal.Open(path, gdal.GA_Update)
    dataset.GetRasterBand(1).SetUnitType(unit)
    del dataset
    if size:
        assert_on_the_plane(laid_out(path))
    else:
        with pytest.raises(QgsProcessingException, match="chain"):
            laid_out(path)


@pytest.mark.parametrize("hider", ["mask", "alpha"])
def test_hidden_cells_are_nodata(hider, tmp_path):
    """Low ground, where a zero would pass for a height."""
    low = dem(tmp_path / "a.tif", lambda x, y: np.where(x > 70, 0, plane(x, y) - 95))
    hidden = "-b 1 -mask 1" if hider == "mask" else "-b 1 -b 1 -scale_2 0 0.1 0 255 -exponent_2 1"
    path = translated(
        low, f"-a_nodata none {hidden}" + " -colorinterp_2 alpha" * (hider == "alpha")
    )
    with pytest.raises(QgsProcessingException, match="nodata"):
        laid_out(path)
    inside = laid_out(path, PARCELS=rectangle(60, 120))
    assert min(row["elev_m"] for row in rows(inside["OUTPUT_NODES"])) == pytest.approx(
        5.13, abs=0.01
    )
    slope = cells(run("terrain", DEM=path)["OUTPUT_SLOPE"])
    assert np.nanmax(slope) == pytest.approx(np.degrees(np.arctan(np.hypot(0.03, 0.01))), abs=0.01)


@pytest.mark.parametrize("as_layer", [False, True])
def test_a_turned_grid_is_read_in_place_and_ends_at_its_edge(as_layer, tmp_path):
    cosine, sine = 5 * np.cos(np.radians(30)), 5 * np.sin(np.radians(30))
    west, north = 45 - 32 * (cosine + sine), 60 - 32 * (sine - cosine)
    row, across = np.indices((64, 64)) + 0.5
    x, y = west + across * cosine + row * sine, north + across * sine - row * cosine
    placement = (EAST + west, cosine, sine, NORTH + north, sine, -cosine)
    turned = memory_raster(plane(x, y) - 90, placement, QgsCoordinateReferenceSystem(UTM), -9999)
    gdal.GetDriverByName("GTiff").CreateCopy(path := str(tmp_path / "a.tif"), turned)
    given = QgsRasterLayer(path) if as_layer else path
    for node in laid_out(given)["OUTPUT_NODES"].getFeatures():
        at = node.geometry().asPoint()
        assert node["elev_m"] == pytest.approx(plane(at.x() - EAST, at.y() - NORTH) - 90, abs=0.01)
    with pytest.raises(QgsProcessingException, match="(?i)off the DEM"):
        laid_out(given, PARCELS=rectangle(220, 240))


def test_a_crs_that_is_set_on_the_layer_counts(tmp_path):
    raster = QgsRasterLayer(dem(tmp_path / "a.tif", plane, crs="EPSG:32610"))
    raster.setCrs(QgsCoordinateReferenceSystem(UTM))
    assert_on_the_plane(laid_out(raster))


@pytest.mark.parametrize("value", [np.nan, 0, -999, -32768, 3.4e38])
def test_a_small_hole_is_filled_and_a_large_gap_refused(value, tmp_path):
    def holed(radius):
        def height(x, y):
            return np.where(np.hypot(x - 45, y - 60) < radius, value, plane(x, y))

        return dem(tmp_path / f"{radius}.tif", height)

    results = laid_out(holed(9))
    assert_on_the_plane(results)
    assert "were filled" in results["warnings"] and f"({EAST + 42.5}" in results["warnings"]
    assert ("no heights" in results["warnings"]) != np.isnan(value)
    site = {"PARCELS": rectangle(90, 120), "SOURCE": point(0, 0)}
    assert "nodata" in refusal("sprinklerlayout", DEM=holed(25), **site)


def test_a_node_in_the_outer_half_cell(tmp_path):
    path = dem(tmp_path / "a.tif", plane, cell=20.0)
    assert_on_the_plane(laid_out(path, SOURCE=point(-99.9, -99.9)))


def test_pictures_and_web_maps_are_refused(tmp_path):
    path = dem(tmp_path / "a.tif", plane)
    tiles = QgsRasterLayer(f"type=xyz&url=file://{tmp_path}/{{z}}/{{x}}/{{y}}.png", "map", "wms")
    site = {"PARCELS": rectangle(90, 120), "SOURCE": point(0, 0)}
    assert "picture or a web map" in refusal("design", DEM=tiles, **site)
    for kind in ("Byte", "UInt16"):
        photo = translated(path, f"-ot {kind} -b 1 -b 1 -b 1 -a_nodata none -co PHOTOMETRIC=RGB")
        assert "picture or a web map" in refusal("design", DEM=photo, **site)


def peak_memory(work):
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_huge_mosaic_is_read_only_under_the_job(tmp_path):
    tile, mosaic = dem(tmp_path / "a.tif", plane, cell=1.0), str(tmp_path / "huge.vrt")
    bounds = (EAST - 25_000, NORTH - 25_000, EAST + 25_000, NORTH + 25_000)
    gdal.BuildVRT(mosaic, [tile], outputBounds=bounds).FlushCache()
    assert gdal.Open(mosaic).RasterXSize == 50_000
    results, peak = peak_memory(lambda: laid_out(mosaic, PARCELS=rectangle(320, 320)))
    assert_on_the_plane(results)
    message, refused_at = peak_memory(lambda: refusal("terrain", DEM=mosaic))
    assert "200,000,000" in message
    assert peak < 100e6 and refused_at < 5e6


def test_a_drone_dem_is_thinned(tmp_path):
    path = dem(tmp_path / "a.tif", plane, size=200, cell=0.125)
    results, peak = peak_memory(lambda: laid_out(path))
    assert_on_the_plane(results, 0.125 * (0.03 + 0.01) * 2)  # the rise across two cells
    assert peak < 60e6


def test_tiles_give_what_one_grid_gives(tmp_path, monkeypatch):
    monkeypatch.setattr(terrain, "_TILE", 128)
    monkeypatch.setattr(terrain, "_HALO", 32)

    def ground(x, y):
        hills = 100 + 6 * np.sin(x / 90) * np.cos(y / 70) + 0.01 * x
        return np.where(x < 30, 130.5, np.round(hills * 4) / 4)

    path = dem(tmp_path / "a.tif", ground, size=300, cell=1.0)
    unwanted = dict.fromkeys(
        ("OUTPUT_ASPECT", "OUTPUT_PLAN_CURVATURE", "OUTPUT_TANGENTIAL_CURVATURE")
    )
    results, whole = run("terrain", DEM=path, **unwanted), Terrain(cells(path), 0, 0, 1, 1)
    shape = Derivatives(whole)
    assert np.abs(cells(results["OUTPUT_SLOPE"]) - shape.slope()).max() < 1e-4
    assert (
        np.abs(cells(results["OUTPUT_PROFILE_CURVATURE"]) - shape.profile_curvature()).max() < 1e-4
    )
    tiled, expected = cells(results["OUTPUT_FLOW_DIRECTION"]), flow_direction(whole)
    unknown = np.isnan(tiled)
    assert f"{unknown.sum():,} cells lie on flats" in results["warnings"]
    # Equally short ways across a flat may be chosen differently.
    assert (tiled == expected)[~unknown].mean() > 0.97
    assert ((tiled == 0) == (expected == 0))[~unknown].all()


def test_tiles_of_a_dem_in_degrees_leave_no_seams(tmp_path, monkeypatch):
    path, degrees = dem(tmp_path / "a.tif", lambda x, y: 100 + 0.1 * x), str(tmp_path / "b.tif")
    gdal.Warp(degrees, path, options="-t_srs EPSG:4326 -r bilinear -et 0 -wo XSCALE=1 -wo YSCALE=1")
    whole = cells(run("terrain", DEM=degrees)["OUTPUT_SLOPE"])
    monkeypatch.setattr(terrain, "_TILE", 40)
    monkeypatch.setattr(terrain, "_HALO", 8)
    tiled = cells(run("terrain", DEM=degrees, OUTPUT_FLOW_DIRECTION=None)["OUTPUT_SLOPE"])
    assert np.allclose(tiled, whole, atol=1e-4, equal_nan=True)
    assert tiled[5:-5, 5:-5] == pytest.approx(np.degrees(np.arctan(0.1)), abs=0.01)


def test_rasters_load_styled(tmp_path):
    parameters = {"DEM": dem(tmp_path / "a.tif", plane), "OUTPUT_SLOPE": "TEMPORARY_OUTPUT"}
    processing.runAndLoadResults("irrigation:terrain", parameters)
    (slope,) = QgsProject.instance().mapLayers().values()
    assert slope.renderer().type() == "singlebandpseudocolor"
