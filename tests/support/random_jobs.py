"""A valid job for every seed: fields, ground, a source and options.

Tests name jobs by their seeds, so a draw is only ever added after all the others.
"""

import math
from dataclasses import dataclass
from random import Random

import numpy as np
from shapely.affinity import rotate, translate
from shapely.geometry import LineString, MultiPoint, Point, Polygon, box
from shapely.ops import unary_union

from irrigation_designer.engine import Terrain
from irrigation_designer.engine.catalog import load_catalog
from irrigation_designer.engine.layout import Site
from irrigation_designer.engine.workflow.drip import design_drip
from irrigation_designer.engine.workflow.pipeline import design_site
from irrigation_designer.engine.workflow.settings import Settings

SPRINKLERS = (
    "Agros 40 (4+2.4 mm)",
    "Agros 40 (4+2.4 mm)",
    "Nelson R33 (Gold 18)",
    "Nelson R2000LP (Green 14)",
)
DRIPPERS = (
    "UniRam AS 16012 (2.3 L/h)",
    "UniRam AS 16012 (2.3 L/h)",
    "DripNet PC 16150 (1.6 L/h)",
    "Streamline X 16080 (1.6 L/h)",
)
_REACH = 900.0  # [m] of ground each way from the origin
_CELL = 6.0


@dataclass(frozen=True)
class Job:
    terrain: Terrain
    parcels: list
    source: tuple
    options: dict
    catalog: object
    words: str = ""

    @property
    def is_drip(self):
        return "dripper" in self.options

    @property
    def is_system(self):
        return self.options.get("scope") == "system"

    @property
    def has_devices(self):
        return self.options.get("headworks", "auto" if self.is_system else "none") == "auto"

    @property
    def pressure(self):
        return self.options.get("pressure", self.emitter.nominal_pressure)

    @property
    def emitter(self):
        if self.is_drip:
            return self.catalog.drippers[self.options["dripper"]]
        return self.catalog.sprinklers[self.options["sprinkler"]]

    def design(self):
        work = design_drip if self.is_drip else design_site
        site = Site.of(self.terrain, self.parcels, self.source)
        return work(site, Settings.of(self.options), self.catalog, None)


def random_job(seed):
    draw = Random(seed)
    is_drip = draw.random() < 0.5
    shape = _one_of(draw, (_rectangle, _convex, _concave, _ell, _holed, _sliver, _bent, _parts))
    side = math.sqrt(_spread(draw, 60, 2_000) if draw.random() < 0.15 else _spread(draw, 2e3, 4e4))
    land = rotate(shape(draw, side), _one_of(draw, (0, draw.uniform(0, 180))), origin=(0, 0))
    relief = _one_of(draw, (_level, _plane, _plane, _hill, _valley, _rolling))
    x, y = np.meshgrid(*[np.arange(_CELL / 2 - _REACH, _REACH, _CELL)] * 2)
    heights = 300 + relief(draw, x, y[::-1]) + 0.0 * x
    place = _one_of(draw, (_inside, _on_the_fence, _at_a_corner, _near, _far_off))
    source = place(draw, land)

    options = {"scope": _one_of(draw, ("network", "system"))}
    if is_drip:
        options["dripper"] = _one_of(draw, DRIPPERS)
        options["lateral_spacing"] = _one_of(draw, (2.0, 3.0, 4.0, 5.0))
        options["spacing"] = _one_of(draw, (0.5, 0.75))
        options["friction"] = "darcy-weisbach"
    else:
        options["sprinkler"] = _one_of(draw, SPRINKLERS)
        options["edges"] = "part-circle" if draw.random() < 0.25 else "full-circle"
        options["search"] = "quick" if draw.random() < 0.08 else "off"
    if draw.random() < 0.5:
        options["max_flow"] = round(_spread(draw, 1.5, 60), 1)
    catalog = _with_source(draw, options, load_catalog())
    options.update(_rarer_options(draw, options, catalog))
    # A map's coordinates are large, and leave fewer digits for what is near.
    east, north = _one_of(draw, ((0, 0), (4_703_000, 2_795_000)))
    land, source = translate(land, east, north), (source[0] + east, source[1] + north)
    words = " ".join(each.__name__[1:] for each in (shape, relief, place))
    terrain = Terrain(heights, east - _REACH, north + _REACH, _CELL, _CELL)
    return Job(terrain, list(getattr(land, "geoms", [land])), source, options, catalog, words)


def _one_of(draw, choices):
    return choices[int(draw.random() * len(choices))]


def _spread(draw, low, high):
    return math.exp(draw.uniform(math.log(low), math.log(high)))


def _with_source(draw, options, catalog):
    kind = _one_of(draw, ("free", "free", "tank", "tank", "tank", "chosen", "pump", "hydrant"))
    if kind in ("tank", "hydrant"):
        options["source_head"] = round(draw.uniform(10, 100))
    if kind in ("chosen", "pump"):
        options["source_kind"] = "pump"
        options["water_level"] = _one_of(draw, (0, 2, 15))
    if kind == "pump":
        flow, head = _spread(draw, 4, 60), draw.uniform(30, 90)
        points = [[0.5 * flow, 1.19 * head], [flow, head], [1.3 * flow, 0.83 * head]]
        options["source_model"] = "Own"
        return catalog.overlaid({"pumps": [{"name": "Own", "points": points}]}, "job")
    if kind == "hydrant":
        flow = _spread(draw, 4, 60)
        options.update(source_kind="hydrant", source_model="Own")
        entry = {"name": "Own", "xi": flow / 2, "max_flow_m3h": flow}
        return catalog.overlaid({"hydrants": [entry]}, "job")
    return catalog


def _rarer_options(draw, options, catalog):
    """Each is given in about one job of eight."""
    is_drip = "dripper" in options
    kind, models = ("dripper", catalog.drippers) if is_drip else ("sprinkler", catalog.sprinklers)
    name = _one_of(draw, sorted(models)) if draw.random() < 0.25 else options[kind]
    model = models[name]
    rarer = {
        "pressure": round(draw.uniform(1.1 * model.lowest_pressure, model.highest_pressure / 1.1)),
        "pipe_series": _one_of(draw, ("pe", "pvc-us", "pe-us")),
        "max_lateral_length": round(_spread(draw, 40, 300)),
        "headworks": "none" if options["scope"] == "system" else "auto",
        "friction": "hazen-williams" if is_drip else "darcy-weisbach",
        "row_azimuth" if is_drip else "guide_azimuth": round(draw.uniform(0, 180)),
    }
    if not is_drip:
        throw = model.profile.throw(model.nominal_pressure)
        rarer["pattern"] = "triangular"
        rarer["spacing"] = round(throw * draw.uniform(0.7, 1.1), 1)
    return {kind: name, **{key: each for key, each in rarer.items() if draw.random() < 0.125}}


def _rectangle(draw, side):
    stretch = math.sqrt(draw.uniform(1, 4))
    return box(-side * stretch / 2, -side / stretch / 2, side * stretch / 2, side / stretch / 2)


def _convex(draw, side):
    count = 3 + int(6 * draw.random())
    points = [(draw.uniform(-side, side), draw.uniform(-side, side)) for _ in range(count)]
    return MultiPoint(points).convex_hull


def _concave(draw, side):
    count = 6 + int(9 * draw.random())
    angles = [2 * math.pi * (number + 0.8 * draw.random()) / count for number in range(count)]
    radii = [side * draw.uniform(0.2, 0.9) for _ in angles]
    return Polygon([(r * math.cos(a), r * math.sin(a)) for r, a in zip(radii, angles)])


def _ell(draw, side):
    """An L, or a U."""
    west, east = draw.uniform(-0.4, 0.1), _one_of(draw, (1, draw.uniform(0.2, 0.5)))
    notch = box(west * side, draw.uniform(-0.4, 0.2) * side, east * side, side)
    return box(-0.6 * side, -0.6 * side, 0.6 * side, 0.6 * side).difference(notch)


def _holed(draw, side):
    land = _rectangle(draw, side)
    for _ in range(1 + int(3 * draw.random())):
        centre = Point(draw.uniform(-0.35, 0.35) * side, draw.uniform(-0.2, 0.2) * side)
        land = land.difference(
            centre.buffer(draw.uniform(0.03, 0.15) * side, _one_of(draw, (1, 4)))
        )
    return land


def _sliver(draw, side):
    """A strip, or a wedge."""
    length, width = min(4 * side, 600), _spread(draw, 1.5, 20)
    other = _one_of(draw, (width, width * draw.random()))
    return Polygon([(-length / 2, 0), (length / 2, 0), (length / 2, other), (-length / 2, width)])


def _bent(draw, side):
    """A strip along a stream."""
    line = [(step * side / 2, draw.uniform(-0.3, 0.3) * side) for step in range(-2, 3)]
    return LineString(line).buffer(_spread(draw, 2, 20), 2, cap_style=2)


def _parts(draw, side):
    shapes = [_one_of(draw, (_rectangle, _convex, _ell)) for _ in range(2 + int(2 * draw.random()))]
    moved = [
        translate(shape(draw, side * draw.uniform(0.2, 0.7)), step * side, draw.uniform(0, side))
        for step, shape in enumerate(shapes, -1)
    ]
    return unary_union(moved)


def _level(draw, x, y):
    return 0.0


def _plane(draw, x, y):
    angle = draw.uniform(0, 2 * math.pi)
    return _spread(draw, 0.005, 0.15) * (x * math.cos(angle) + y * math.sin(angle))


def _hill(draw, x, y):
    gaps = np.hypot(x - draw.uniform(-80, 80), y - draw.uniform(-80, 80))
    return draw.uniform(3, 25) * np.exp(-((gaps / draw.uniform(80, 200)) ** 2))


def _valley(draw, x, y):
    return draw.uniform(0.02, 0.1) * np.hypot(x - draw.uniform(-50, 50), 15) + 0.01 * y


def _rolling(draw, x, y):
    waves = np.sin(x / draw.uniform(20, 70) + draw.uniform(0, 6)) * np.cos(y / draw.uniform(20, 70))
    return draw.uniform(0.5, 4) * waves + _plane(draw, x, y) / 3


def _fence(draw, land):
    return _one_of(draw, list(getattr(land, "geoms", [land]))).exterior


def _inside(draw, land):
    start, end = land.representative_point(), _on_the_fence(draw, land)
    return LineString([start, end]).interpolate(0.7 * draw.random(), normalized=True).coords[0]


def _on_the_fence(draw, land):
    # GEOS may start a ring anywhere, so the place is found from a direction.
    fence, angle = _fence(draw, land), draw.uniform(0, 2 * math.pi)
    aim = translate(fence.centroid, *(fence.length / 8 * np.array([np.cos(angle), np.sin(angle)])))
    return fence.interpolate(fence.project(aim)).coords[0]


def _at_a_corner(draw, land):
    return _one_of(draw, sorted(set(_fence(draw, land).coords)))


def _near(draw, land):
    return tuple(np.add(_on_the_fence(draw, land), [draw.uniform(-15, 15) for _ in "xy"]))


def _far_off(draw, land):
    angle, distance = draw.uniform(0, 2 * math.pi), draw.uniform(200, 700)
    return distance * math.cos(angle), distance * math.sin(angle)
