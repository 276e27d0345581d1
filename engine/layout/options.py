"""What the user asks of a layout."""

from __future__ import annotations

from dataclasses import dataclass

from ..catalog import DEFAULT_DRIPPER, DEFAULT_SPRINKLER, Catalog, find
from ..errors import IrrigationError, require_choice, require_positive
from ..language import tr
from .guides import MAX_LATERAL_LENGTH
from .spacing import PATTERNS, Spacing

EDGES = ("full-circle", "part-circle")
DRIPPER_SPACING = 0.5
ROW_SPACING = 3.0
_WAYPOINT_STEP = 10.0
SOURCE_KINDS = ("tank", "pump", "hydrant")

_SPACING_PER_RADIUS = 1.08  # 54 % of the wetted diameter, a usual spacing for light wind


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

    def __post_init__(self) -> None:
        for name in ("spacing", "lateral_spacing", "max_lateral_length"):
            require_positive(name.upper(), getattr(self, name))
        require_choice("PATTERN", self.pattern or PATTERNS[0], PATTERNS)
        require_choice("EDGES", self.edges, EDGES)
        require_positive("HEADLAND", self.headland, or_zero=True)
        require_positive("SETBACK", self.setback, or_zero=True)
        if self.edge_sprinkler and self.edges == EDGES[0]:
            raise IrrigationError(tr("EDGE_SPRINKLER needs EDGES set to part-circle."))
        require_choice("SOURCE_KIND", self.source_kind, SOURCE_KINDS)
        if self.source_kind == "pump" and not self.source_model:
            raise IrrigationError(
                tr(
                    "A pump needs a SOURCE_MODEL from the catalogue. To find the duty that a "
                    "pump must have, use a tank and leave SOURCE_HEAD empty."
                )
            )
        if self.source_kind == "tank" and self.source_model:
            raise IrrigationError(
                tr("A tank has no SOURCE_MODEL. Set SOURCE_KIND to pump or hydrant.")
            )

    def grid(self, catalog: Catalog) -> Spacing:
        """The spacing as given; one that is left empty follows the other, or else the throw."""
        along = self.spacing or self.lateral_spacing or usual_spacing(catalog, self.sprinkler)
        return Spacing(
            along,
            self.lateral_spacing or along,
            self.pattern or PATTERNS[0],
            self.setback,
            self.edges != EDGES[0],
        )

    def drip_grid(self) -> Spacing:
        """`spacing` is between drippers, and `lateral_spacing` between rows."""
        between, step = self.lateral_spacing or ROW_SPACING, self.spacing or DRIPPER_SPACING
        return Spacing(_WAYPOINT_STEP, between, setback=self.headland, dripper_step=step)


def usual_spacing(catalog: Catalog, sprinkler: str) -> float:
    """From the throw at the nominal pressure, to half a metre."""
    model = find(catalog.sprinklers, "sprinkler", sprinkler)
    if model.profile is None:
        raise IrrigationError(
            tr("'{0}' has no radial profile to take a spacing from. Give SPACING.", sprinkler)
        )
    radius = model.profile.throw(model.nominal_pressure)
    return max(round(2 * _SPACING_PER_RADIUS * radius) / 2, 0.5)
