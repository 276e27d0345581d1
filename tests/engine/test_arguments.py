"""A script's slip gets an IrrigationError that names the argument."""

import numpy as np
import pytest
from shapely.geometry import box

from irrigation_designer import engine

LEVEL = np.full((20, 20), 100.0)
JOB = {
    "terrain": engine.Terrain(LEVEL, 0, 200, 10, 10),
    "parcels": box(20, 20, 80, 65),
    "source": (20, 20),
    "search": "off",
}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("dripper", "UniRam AS 16012 (2.3 L/h)"),
        ("spacing", "15"),
        ("spacing", float("nan")),
        ("wind_speed", True),
        ("parcels", None),
        ("parcels", [(20, 20), (80, 20), (80, 65)]),
        ("source", "110,260"),
        ("terrain", LEVEL),
    ],
)
def test_a_wrong_argument_of_design(name, value):
    with pytest.raises(engine.IrrigationError, match=f"(?i){name}"):
        engine.design(**{**JOB, name: value})


def test_wrong_arguments_of_the_other_functions():
    for call, name in (
        (lambda: engine.solve("a.inp"), "network"),
        (lambda: engine.read_epanet(None), "path"),
        (lambda: engine.write_epanet(None, "a.inp"), "network"),
        (lambda: engine.Terrain("dem.tif", 0, 200, 10, 10), "heights"),
        (lambda: engine.Terrain(LEVEL, None, 200, 10, 10), "west"),
    ):
        with pytest.raises(engine.IrrigationError, match=name):
            call()


def test_masked_heights_are_nodata_and_lists_will_do():
    masked = np.ma.masked_equal([[0, 0], [7, 7]], 0)
    assert np.isnan(engine.Terrain(masked, 0, 20, 10, 10).sample(np.array([[5.0, 15.0]])))
    assert engine.Terrain([[7, 7], [7, 7]], 0, 20, 10, 10).sample(np.array([[5.0, 15.0]])) == 7
