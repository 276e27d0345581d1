"""Terrain rasters, against gdaldem."""

import numpy as np
import pytest
from osgeo import gdal

from support.data import data_file
from support.layers import cells, dem, run


@pytest.mark.parametrize(("name", "north"), [("sites/hoal/dem_10m.tif", -3.9), ("farm", 0)])
def test_slope_and_aspect_match_gdaldem(name, north, farm, tmp_path):
    path = farm["DEM"] if name == "farm" else str(data_file(name))
    ours = run("terrain", DEM=path)
    for product in ("slope", "aspect"):
        gdal.DEMProcessing(str(tmp_path / f"{product}.tif"), path, product)
    slope, aspect = cells(tmp_path / "slope.tif"), cells(tmp_path / "aspect.tif")
    assert np.nanmax(np.abs(cells(ours["OUTPUT_SLOPE"]) - slope)) < 0.002
    turn = ((cells(ours["OUTPUT_ASPECT"]) - aspect + 180) % 360 - 180)[slope > 0.5]
    assert np.median(turn) == pytest.approx(-north, abs=0.05)
    assert np.abs(turn - np.median(turn)).max() < 0.1


def test_a_dem_in_degrees_gives_true_slopes(tmp_path):
    plane = dem(tmp_path / "plane.tif", lambda x, y: 100 + 0.1 * x)
    exact = "-t_srs EPSG:4326 -r bilinear -et 0 -wo XSCALE=1 -wo YSCALE=1"
    gdal.Warp(str(tmp_path / "degrees.tif"), plane, options=exact)
    results = run("terrain", DEM=str(tmp_path / "degrees.tif"))
    assert np.nanmedian(cells(results["OUTPUT_SLOPE"])) == pytest.approx(5.711, abs=0.005)
    assert np.nanmedian(cells(results["OUTPUT_ASPECT"])) == pytest.approx(270, abs=0.1)
    assert np.nanmedian(cells(results["OUTPUT_FLOW_DIRECTION"])) == 16
