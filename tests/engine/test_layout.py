"""Guides and layouts on ground and shapes whose answer is plain to see."""

import numpy as np
import pytest
from shapely.geometry import LineString, MultiPolygon, Point, Polygon, box

from irrigation_designer import engine
from irrigation_designer.engine.catalog import load_catalog
from irrigation_designer.engine.layout import Site, plan_parcel
from irrigation_designer.engine.network import Role
from irrigation_designer.engine.workflow import steps
from irrigation_designer.engine.workflow.settings import Settings
from support.layouts import assert_buildable
from support.networks import Sketch, ground

LEVEL = ground(lambda x, y: 100)
FIELD = box(0, 0, 200, 300)
SHAPES = {
    "L": Polygon([(0, 0), (200, 0), (200, 70), (70, 70), (70, 220), (0, 220)]),
    "U": box(0, 0, 200, 200).difference(box(60, 50, 140, 210)),
    "comb": box(0, 0, 250, 150).difference(
        MultiPolygon([box(x, 40, x + 25, 160) for x in (35, 105, 175)])
    ),
    "ring": Point(150, 150).buffer(120).difference(Point(150, 150).buffer(60)),
    "holes": FIELD.difference(MultiPolygon([box(90, 60, 110, 120), box(20, 200, 70, 230)])),
    "dumbbell": box(0, 0, 80, 80).union(box(70, 38, 160, 41)).union(box(150, 0, 230, 80)),
    "wedge": Polygon([(0, 0), (300, 40), (0, 90)]),
    "parts": MultiPolygon([box(0, 0, 80, 90), box(120, 30, 200, 140), box(0, 150, 60, 260)]),
}


def laid_out(parcels, source, terrain=LEVEL, guides=(), obstacles=(), **options):
    site, settings = Site.of(terrain, parcels, source, guides, obstacles), Settings.of(options)
    catalog = load_catalog()
    return steps.laid_out(site, settings, catalog, settings.layout.grid(catalog))[1]


def guides_on(height, parcel=FIELD):
    plan = plan_parcel(ground(height), parcel)
    return plan.terrain, np.array([block.guide for block in plan.blocks])


def test_level_ground_gets_a_guide_down_the_middle_of_the_long_side():
    terrain, (guide,) = guides_on(lambda x, y: 100)
    assert terrain == "level"
    assert sorted(guide.round(3).tolist()) == [[100, 0], [100, 300]]


@pytest.mark.parametrize("azimuth", [0, 40, 90, 130])
def test_a_plane_gets_guides_down_its_slope(azimuth):
    east, north = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    terrain, guides = guides_on(lambda x, y: 100 - 0.04 * (east * x + north * y))
    assert terrain == "slope"
    for start, end in guides:
        assert abs((end - start) @ (east, north)) == pytest.approx(np.hypot(*(end - start)), 1e-4)


@pytest.mark.parametrize(("axis", "crest"), [(0, 70), (1, 180)])
def test_a_ridge_gets_its_guide_along_the_crest(axis, crest):
    terrain, (guide,) = guides_on(lambda *xy: 100 - 0.05 * np.abs(xy[axis] - crest))
    assert terrain == "ridge"
    assert guide[:, axis] == pytest.approx(crest, abs=4)


def test_a_valley_is_split_at_its_seam_with_a_guide_on_each_side():
    plan = plan_parcel(ground(lambda x, y: 100 + 0.05 * np.abs(x - 110)), FIELD)
    west, east = plan.blocks
    assert plan.terrain == "valley"
    assert west.area.bounds[2] == pytest.approx(110, abs=4)
    assert west.guide[:, 0].max() < 55 < 155 < east.guide[:, 0].min()


def test_a_saddle_is_split_and_its_guides_keep_to_the_ridge():
    terrain, guides = guides_on(lambda x, y: 100 + ((y - 150) / 60) ** 2 - ((x - 100) / 40) ** 2)
    assert (terrain, len(guides)) == ("several", 2)
    assert guides[..., 0] == pytest.approx(100, abs=4)


def test_a_wide_field_is_split_until_the_laterals_are_short_enough():
    network = laid_out(box(0, 0, 450, 500), (0, 0), max_lateral_length=80)
    tree = network.tree("")
    along = tree.above(
        np.r_[0, (network.pipes.length * (network.pipes.role == Role.LATERAL))[tree.link[1:]]]
    )
    assert 60 < along.max() <= 80


@pytest.mark.parametrize("pattern", ["rectangular", "triangular"])
def test_the_thesis_field_gets_its_grid(pattern):
    network = laid_out(box(0, 0, 250, 400), (125, -20), spacing=12, pattern=pattern)
    x, y = network.nodes.xy[network.nodes.is_emitter].T
    assert len(x) == pytest.approx(250 * 400 / 144, rel=0.03)
    assert np.diff(np.unique(y.round(3))) == pytest.approx(12)
    assert np.diff(np.unique(x.round(3))) == pytest.approx(6 if pattern == "triangular" else 12)


@pytest.mark.parametrize("source", [(-40, -30), (30, 30), (150, 150), (0, 0)], ids=str)
@pytest.mark.parametrize("shape", SHAPES)
def test_any_shape_and_any_source_give_a_tree_to_trench(shape, source):
    network = laid_out(SHAPES[shape], source, spacing=15)
    assert_buildable(network, SHAPES[shape])
    assert network.nodes.is_emitter.sum() == pytest.approx(SHAPES[shape].area / 225, rel=0.15)
    # The layers give the same tree when they are read back by geometry alone.
    again = Sketch.of(network).network()
    assert (len(again.nodes), again.is_tree()) == (len(network.nodes), True)


@pytest.mark.parametrize("seed", range(30))
def test_random_polygons(seed):
    random = np.random.default_rng(seed)
    angles = np.sort(random.uniform(0, 2 * np.pi, random.integers(5, 25)))
    outline = random.uniform(40, 170, len(angles))[:, None] * np.c_[np.cos(angles), np.sin(angles)]
    parcel = (
        Polygon(outline + 220).buffer(0).difference(Point(random.uniform(150, 290, 2)).buffer(18))
    )
    a, b = random.uniform(40, 150, 2)
    terrain = ground(lambda x, y: 100 + 4 * np.sin(x / a) + 4 * np.cos(y / b))
    spacings = dict(zip(("spacing", "lateral_spacing"), random.uniform(8, 20, 2)))
    pattern = ("rectangular", "triangular")[seed % 2]
    network = laid_out(parcel, random.uniform(0, 440, 2), terrain, pattern=pattern, **spacings)
    assert_buildable(network, parcel)


def test_a_supply_line_follows_the_ground_and_goes_around_obstacles():
    terrain, barn = ground(lambda x, y: 5 * np.sin(y / 20)), box(-50, 150, 120, 170)
    network = laid_out(box(0, 0, 100, 100), (50, 300), terrain, obstacles=[barn])
    (supply,) = np.flatnonzero(network.pipes.role == Role.SUPPLY)
    path = network.pipes.paths[supply]
    assert not LineString(path).intersects(barn)
    assert LineString(path).length < 290
    assert path[:, 2] == pytest.approx(5 * np.sin(path[:, 1] / 20), abs=0.05)


def test_a_parcel_too_narrow_is_refused_alone_and_named_among_others():
    with pytest.raises(engine.IrrigationError, match="too small or too narrow"):
        laid_out(box(0, 0, 2, 200), (0, 0))
    assert "too narrow" in laid_out([FIELD, box(300, 0, 302, 200)], (0, 0)).notes[0]
