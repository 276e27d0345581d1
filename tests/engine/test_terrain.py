"""Surfaces whose shape is known."""

import numpy as np
import pytest

from irrigation_designer.engine import Terrain
from irrigation_designer.engine.terrain import Derivatives, flow_direction

CELLS = pytest.mark.parametrize(("width", "height"), [(2.0, 2.0), (1.0, 3.0)])


def surface(formula, width, height, **options):
    x, y = np.meshgrid(20 + np.arange(40) * width, 150 - np.arange(30) * height)
    return x, y, Terrain(formula(x, y), 20 - width / 2, 150 + height / 2, width, height, **options)


@CELLS
def test_a_plane_keeps_its_slope_and_aspect_beside_nodata_and_at_the_edges(width, height):
    _, _, terrain = surface(lambda x, y: 0.3 * x - 0.4 * y, width, height, true_north=-4)
    terrain.heights[10:13, 10:14] = np.nan
    shape, known = Derivatives(terrain), ~np.isnan(terrain.heights)
    np.testing.assert_allclose(shape.slope()[known], np.degrees(np.arctan(0.5)))
    np.testing.assert_allclose(shape.aspect()[known], 360 - np.degrees(np.arctan(0.75)) + 4)
    np.testing.assert_allclose(shape.profile_curvature()[known], 0, atol=1e-12)
    assert np.isnan(shape.slope()[~known]).all()


@CELLS
@pytest.mark.parametrize("sign", [1, -1], ids=["dome", "bowl"])
def test_curvatures_of_a_sphere(width, height, sign):
    x, y, terrain = surface(lambda x, y: sign * np.sqrt(400**2 - x * x - y * y), width, height)
    shape, inner = Derivatives(terrain), np.s_[1:-1, 1:-1]
    np.testing.assert_allclose(shape.profile_curvature()[inner], -sign / 400, rtol=1e-3)
    np.testing.assert_allclose(shape.tangential_curvature()[inner], -sign / 400, rtol=1e-3)
    np.testing.assert_allclose(shape.plan_curvature()[inner], -sign / np.hypot(x, y)[inner], 1e-3)


@CELLS
def test_a_cone_bends_only_along_its_contours(width, height):
    x, y, terrain = surface(lambda x, y: -0.2 * np.hypot(x, y), width, height)
    shape, inner = Derivatives(terrain), np.s_[1:-1, 1:-1]
    np.testing.assert_allclose(shape.profile_curvature()[inner], 0, atol=2e-6)
    expected = -np.sin(np.arctan(0.2)) / np.hypot(x, y)
    np.testing.assert_allclose(shape.tangential_curvature()[inner], expected[inner], rtol=2e-3)


@pytest.mark.parametrize(
    ("east", "north", "code"),
    [
        (1, 0, 1),
        (1, -1, 2),
        (0, -1, 4),
        (-1, -1, 8),
        (-1, 0, 16),
        (-1, 1, 32),
        (0, 1, 64),
        (1, 1, 128),
    ],
)
def test_flow_has_esri_codes(east, north, code):
    _, _, terrain = surface(lambda x, y: -east * x - north * y, 2, 2)
    assert (flow_direction(terrain)[1:-1, 1:-1] == code).all()


def test_flow_reckons_with_oblong_cells():
    # Per cell the ground falls most to the south; per metre, to the east.
    _, _, terrain = surface(lambda x, y: -0.1 * x + 0.02 * y, 1, 10)
    assert (flow_direction(terrain)[1:-1, 1:-1] == 1).all()


def test_a_flat_drains_through_its_only_outlet_and_a_pit_does_not():
    heights = np.pad(np.full((7, 9), 5.0), 1, constant_values=9.0)
    heights[4, -1] = 1
    codes = flow_direction(Terrain(heights, 0, 0, 1, 1))
    steps = dict(
        zip(
            2 ** np.arange(8),
            [(0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1)],
        )
    )
    for start in np.argwhere(heights == 5):
        for _ in range(9):
            start = start + steps[codes[tuple(start)]] if heights[tuple(start)] > 1 else start
        assert tuple(start) == (4, 10)
    heights[4, 4] = 0
    assert flow_direction(Terrain(heights, 0, 0, 1, 1))[4, 4] == 0


def test_sampling_is_exact_on_a_plane_to_the_very_edge_and_unknown_beyond():
    _, _, terrain = surface(lambda x, y: 0.3 * x - 0.4 * y, 1, 3)
    points = np.random.default_rng(0).uniform((19.5, 61.5), (59.5, 151.5), (500, 2))
    np.testing.assert_allclose(terrain.sample(points), points @ (0.3, -0.4))
    assert np.isnan(terrain.sample(np.array([[19.4, 100.0]]))).all()
