"""Lines stand for the fields that they enclose."""

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from irrigation_designer.engine import IrrigationError
from irrigation_designer.engine.geometry import clean_parcels

RING = [(0, 0), (100, 0), (100, 80), (0, 80), (0, 0)]
POND = box(20, 20, 30, 30).exterior


@pytest.mark.parametrize(
    ("shapes", "area"),
    [
        ([LineString(RING)], 8000),
        ([LineString([(x, y, 310) for x, y in RING])], 8000),
        ([LineString(RING[n : n + 2]) for n in (2, 0, 3, 1)], 8000),  # as CAD draws it
        ([LineString([*RING[:-1], (0, 1.5)])], 8000),  # a walk that stops short
        ([LineString([(-2, 0), *RING[1:-1], (0, -2)])], 8000),  # or goes on too far
        ([LineString(RING), LineString(POND)], 7900),
        ([LineString(RING), box(0, 0, 100, 80)], 8000),
        ([LineString(RING), box(200, 0, 210, 10)], 8100),
    ],
)
def test_the_enclosed_area(shapes, area):
    assert sum(each.area for each in clean_parcels(shapes)[0]) == pytest.approx(area, rel=1e-3)


@pytest.mark.parametrize("other", [LineString([(200, 0), (300, 50)]), Point(200, 0)])
def test_what_encloses_nothing_is_named(other):
    (field,), (note,) = clean_parcels([LineString(RING), other], lambda rows: f"shape {rows[0]}")
    assert field.area == 8000 and "shape 1" in note
    with pytest.raises(IrrigationError, match="no polygon or closed line"):
        clean_parcels([other])


def test_three_sides_are_no_field():
    with pytest.raises(IrrigationError, match="no polygon or closed line"):
        clean_parcels([LineString(np.array(RING[:-1]))])
