"""Moving a geometry's vertices, on any version of shapely."""

import pytest
from shapely import wkt

from irrigation_designer.engine.geometry import transformed


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("POINT Z (1 2 9)", "POINT (12 1)"),
        ("LINESTRING (0 0, 1 2)", "LINESTRING (10 0, 12 1)"),
        ("POLYGON EMPTY", "POLYGON EMPTY"),
        (
            "MULTIPOLYGON (((0 0, 9 0, 0 9, 0 0), (1 1, 1 2, 2 1, 1 1)))",
            "MULTIPOLYGON (((10 0, 10 9, 19 0, 10 0), (11 1, 12 1, 11 2, 11 1)))",
        ),
        (
            "GEOMETRYCOLLECTION (MULTIPOINT (1 2, 3 4), MULTILINESTRING ((0 0, 1 2)))",
            "GEOMETRYCOLLECTION (MULTIPOINT (12 1, 14 3), MULTILINESTRING ((10 0, 12 1)))",
        ),
    ],
)
def test_every_vertex_moves_and_the_type_stays(given, expected):
    moved = transformed(wkt.loads(given), lambda points: points[:, ::-1] + (10, 0))
    assert moved.wkt == wkt.loads(expected).wkt
