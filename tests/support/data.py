"""Real data, read in place from a folder beside the checkout, without GDAL."""

import csv
from functools import cache

import numpy as np
import pytest
import shapefile
from PIL import Image
from shapely.geometry import shape

from irrigation_designer.engine import Terrain

from . import ROOT

DATA = ROOT.parent / "shared" / "data"
# Those of 0.5 to 40 ha that are valid and wholly on the DEM.
HOAL_FIELDS = (
    0, 2, 3, 4, 5, 6, 8, 13, 15, 17, 29, 30, 31, 32, 38, 39, 48, 51, 56, 61, 63, 64, 66, 68, 69, 70,
    73, 74, 75, 76, 77, 78, 79, 80, 82, 84, 85, 87, 88, 90, 91, 94, 95, 97, 98, 100, 103, 104, 112,
    113, 114, 116, 119, 120, 121, 123,
)  # fmt: skip


def data_file(name):
    if not (DATA / name).exists():
        pytest.skip(f"the real data file ../shared/data/{name} is absent")
    return DATA / name


def data_rows(name):
    with data_file(name).open(encoding="utf-8") as file:
        return list(csv.DictReader(line for line in file if not line.startswith("#")))


@cache
def hoal_terrain():
    with Image.open(data_file("sites/hoal/dem_10m.tif")) as image:
        (width, height, _), (*_, west, north, _) = image.tag_v2[33550], image.tag_v2[33922]
        return Terrain(np.array(image, float), west, north, width, height, true_north=-3.9)


@cache
def parcels_of(name):
    with shapefile.Reader(str(data_file(name))) as reader:
        return [shape(each.__geo_interface__) for each in reader.shapes()]


def hoal_site(number, lowest=False):
    """Terrain, field, and the field's highest corner, or its lowest."""
    terrain, field = hoal_terrain(), parcels_of("sites/hoal/fields.shp")[number]
    corners = np.concatenate([part.exterior.coords for part in getattr(field, "geoms", [field])])
    corner = (np.argmin if lowest else np.argmax)(terrain.sample(corners))
    return terrain, field, tuple(corners[corner])
