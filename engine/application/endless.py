"""Spacing tests: sprinklers on a grid without edges, or four at the corners of a rectangle."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import box

from .. import limits
from ..arrays import Array
from ..catalog import Catalog, find
from ..errors import IrrigationError, require_choice, require_positive
from ..language import tr
from ..network import Kind, Nodes
from ..network.equip import equip_emitters
from ..progress import Progress
from .uniformity import RateOptions, Uniformity, map_uniformity

TEST_PATTERNS = ("rectangular", "triangular", "offset", "single-row")
_DRIFT = 3.0  # [m] that a drop may drift for each m/s of wind and each metre that it falls


@dataclass(frozen=True)
class SpacingTest:
    """Laterals run west to east. Four pressures stand for the corners alone: SW, SE, NW and NE."""

    sprinkler: str
    along: float
    between: float
    pattern: str = TEST_PATTERNS[0]
    pressures: Sequence[float] = ()  # none for the nominal one
    offset: float | None = None  # [m] by which every other lateral is shifted

    def __post_init__(self) -> None:
        require_positive("SPACING", self.along)
        require_positive("LATERAL_SPACING", self.between)
        require_choice("PATTERN", self.pattern, TEST_PATTERNS)
        for pressure in self.pressures:
            require_positive("PRESSURE", pressure)
        if len(self.pressures) > 1 and (len(self.pressures), self.pattern) != (4, TEST_PATTERNS[0]):
            raise IrrigationError(tr("PRESSURES needs four numbers, and the rectangular PATTERN."))

    @property
    def stagger(self) -> float:
        """As a share of the spacing."""
        if self.pattern == "offset":
            return 0.25 if self.offset is None else self.offset / self.along % 1
        return 0.5 * (self.pattern == "triangular")


def lattice(along: float, between: float, stagger: float, reach: float) -> Array:
    """Every sprinkler within reach of the rectangle from the origin to (along, 2 · between)."""
    limits.require_within(
        4 * reach**2 / (along * between),
        limits.SPRINKLERS,
        "sprinklers",
        tr("Use a wider SPACING and LATERAL_SPACING."),
    )
    columns = np.arange(-np.ceil(reach / along) - 1, np.ceil(reach / along) + 2)
    lines = np.arange(-np.ceil(reach / between), np.ceil(reach / between) + 3)
    column, line = (each.ravel() for each in np.meshgrid(columns, lines))
    return np.c_[(column + stagger * (line % 2)) * along, line * between]


def endless_rates(
    distances: Array, rates: Array, along: float, between: float, stagger: float
) -> Array:
    """A coarse sample of one radial profile's overlap, enough to rank spacings."""
    shares = (np.arange(16) + 0.5) / 16
    x, y = np.meshgrid(shares * along, shares * between)
    east, north = lattice(along, between, stagger, distances[-1]).T
    apart = np.hypot(x[..., None] - east, y[..., None] - north)
    return np.interp(apart, distances, rates, right=0).sum(axis=-1)


def run_spacing_test(
    test: SpacingTest, catalog: Catalog, options: RateOptions, progress: Progress = None
) -> tuple[Uniformity, Array]:
    """The rate over one tile, and the sprinklers that stand on it."""
    model = find(catalog.sprinklers, "sprinkler", test.sprinkler)
    throw = model.profile.distances[-1] if model.profile else 0.0
    reach = throw + _DRIFT * (options.weather.wind_speed or 0.0) * (0.5 + model.riser)
    xy, height = (
        lattice(test.along, test.between, test.stagger, reach),
        test.between * (1 + (test.stagger > 0)),
    )
    pressures = np.array(test.pressures or [model.nominal_pressure], float)
    if len(pressures) == 4:
        xy = np.array([(0, 0), (1, 0), (0, 1), (1, 1)]) * (test.along, test.between)
    elif test.pattern == "single-row":
        xy = xy[xy[:, 1] == 0] + (0, height / 2)
    nodes = Nodes.create(len(xy), xy=xy.astype(float), kind=Kind.SPRINKLER, model=test.sprinkler)
    fitted = replace(options, cell_size=_dividing(options.cell_size, test.along, height))
    single = test.pattern == "single-row"
    uniformity = map_uniformity(
        equip_emitters(nodes, catalog),
        np.resize(pressures, len(xy)),
        catalog,
        [box(0, 0, test.along, height)],
        fitted,
        0.0,
        progress,
        is_tile=True,
        repeats=len(pressures) == 1 and not single,
    )
    return uniformity, xy[
        (
            np.abs(xy - (test.along / 2, height / 2)) <= (test.along / 2 + 1e-6, height / 2 + 1e-6)
        ).all(axis=1)
    ]


def _dividing(cell: float, width: float, height: float) -> float:
    """A cell, up to half as large, that fits both sides of the tile as nearly as can be."""
    cells = width / np.arange(np.ceil(width / cell - 1e-9), 2 * np.ceil(width / cell) + 1)[:2000]
    return float(cells[np.argmin(np.abs((height / cells + 0.5) % 1 - 0.5).round(6))])
