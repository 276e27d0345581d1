"""What the user asks of a layout."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..arrays import Array
from ..catalog import DEFAULT_DRIPPER, DEFAULT_SPRINKLER, Catalog, find
from ..errors import IrrigationError, require_choice, require_positive
from ..language import tr
from ..network import Kind, Nodes
from ..units import CUBIC_METRE_PER_HOUR
from .positions.guides import MAX_LATERAL_LENGTH
from .positions.spacing import PATTERNS, Spacing

EDGES = ("full-circle", "part-circle")
DRIPPER_SPACING = 0.5
ROW_SPACING = 3.0
SOURCE_KINDS = ("tank", "pump", "hydrant")
SCOPES = ("network", "system")
FITS = ("auto", "exact")

_SPACING_PER_RADIUS = 1.08  # 54 % of the wetted diameter, a usual spacing for light wind
# Shares of the throw along and between the laterals, from which a system's grid shrinks to fit.
# NRCS 442 allows 50 and 65 % of the wetted diameter in calm air; a row's steps shrink the most.
WIDEST = (1.15, 1.31)


@dataclass(frozen=True)
class LayoutOptions:
    """Named as the Processing parameters are. Lengths are in m."""

    sprinkler: str = DEFAULT_SPRINKLER
    spacing: float | None = None
    lateral_spacing: float | None = None
    pattern: str | None = None
    source_kind: str = SOURCE_KINDS[0]
    source_model: str = ""
    max_lateral_length: float = MAX_LATERAL_LENGTH
    edges: str = EDGES[0]
    edge_sprinkler: str = ""
    setback: float = 0.0
    guide_azimuth: float | None = None
    placement: str = ""
    dripper: str = DEFAULT_DRIPPER
    row_azimuth: float | None = None
    headland: float = 1.0
    scope: str = SCOPES[0]
    fit_spacing: str = FITS[1]
    water_level: float | None = None  # down to a pump's water at rest
    drawdown: float | None = None  # [m per m³/h]

    def __post_init__(self) -> None:
        for name in ("spacing", "lateral_spacing", "max_lateral_length"):
            require_positive(name.upper(), getattr(self, name))
        require_choice("PATTERN", self.pattern or PATTERNS[0], PATTERNS)
        require_choice("EDGES", self.edges, EDGES)
        require_choice("SCOPE", self.scope, SCOPES)
        require_choice("FIT_SPACING", self.fit_spacing, FITS)
        require_positive("HEADLAND", self.headland, or_zero=True)
        require_positive("SETBACK", self.setback, or_zero=True)
        if self.edge_sprinkler and self.edges == EDGES[0]:
            raise IrrigationError(tr("EDGE_SPRINKLER needs EDGES set to part-circle."))
        require_choice("SOURCE_KIND", self.source_kind, SOURCE_KINDS)
        require_positive("DRAWDOWN", self.drawdown, or_zero=True)
        if not math.isfinite(self.water_level or 0.0):
            raise IrrigationError(tr("WATER_LEVEL is {0}. Give metres.", self.water_level))
        if self.source_kind != "pump" and (self.water_level or self.drawdown):
            raise IrrigationError(
                tr("WATER_LEVEL and DRAWDOWN are a pump's. Set SOURCE_KIND to pump, or empty them.")
            )
        if self.source_kind == "tank" and self.source_model:
            raise IrrigationError(
                tr("A tank has no SOURCE_MODEL. Set SOURCE_KIND to pump or hydrant.")
            )

    @property
    def is_system(self) -> bool:
        return self.scope == SCOPES[1]

    @property
    def chooses_pump(self) -> bool:
        return self.source_kind == "pump" and not self.source_model

    def source_node(self, xy: Array) -> Nodes:
        """A tank's or hydrant's head is still to be set."""
        return Nodes.create(
            1,
            xy=xy[None],
            kind=Kind[self.source_kind.upper()],
            model=self.source_model,
            head=-self.water_level if self.water_level else math.nan,
            drawdown=(self.drawdown or math.nan) / CUBIC_METRE_PER_HOUR,
        )

    def grid(self, catalog: Catalog) -> Spacing:
        """The spacing as given; one that is left empty follows the other, or else the throw."""
        along = self.spacing or self.lateral_spacing or usual_spacing(catalog, self.sprinkler)
        between = self.lateral_spacing or along
        if self.fit_spacing == FITS[0] and not (self.spacing or self.lateral_spacing):
            throw = _throw(catalog, self.sprinkler)
            along, between = (share_of_throw(throw, share) for share in WIDEST)
        return Spacing(
            along,
            between,
            self.pattern or PATTERNS[0],
            self.setback,
            part_circles=self.edges != EDGES[0],
            fitted=self.fit_spacing == FITS[0],
        )

    def drip_grid(self) -> Spacing:
        """`spacing` is between drippers, and `lateral_spacing` between rows."""
        return Spacing(
            self.spacing or DRIPPER_SPACING,
            self.lateral_spacing or ROW_SPACING,
            setback=self.headland,
            is_drip=True,
        )


def usual_spacing(catalog: Catalog, sprinkler: str) -> float:
    """From the throw at the nominal pressure, to half a metre."""
    return max(round(2 * _SPACING_PER_RADIUS * _throw(catalog, sprinkler)) / 2, 0.5)


def share_of_throw(throw: float, share: float) -> float:
    """[m], down to half a metre."""
    return max(math.floor(2 * throw * share) / 2, 0.5)


def _throw(catalog: Catalog, sprinkler: str) -> float:
    model = find(catalog.sprinklers, "sprinkler", sprinkler)
    if model.profile is None:
        raise IrrigationError(
            tr("'{0}' has no radial profile to take a spacing from. Give SPACING.", sprinkler)
        )
    return model.profile.throw(model.nominal_pressure)
