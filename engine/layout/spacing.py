"""The grid that emitters stand on."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import require_choice, require_positive

PATTERNS = ("rectangular", "triangular")

PIPE_MARGIN = 0.3  # [m] that pipes keep from the boundary
SPRINKLER_MARGIN = 1.2  # [m] that sprinklers keep from the boundary, a mainline or the source


@dataclass(frozen=True)
class Spacing:
    """The grid of sprinklers."""

    along: float  # between sprinklers on a lateral [m]
    between: float  # between laterals [m]
    pattern: str = PATTERNS[0]
    setback: float = 0.0  # [m] that sprinklers keep from the boundary
    part_circles: bool = False  # stand along the boundary
    dripper_step: float = 0.0  # [m] on driplines, for which `along` only spaces the waypoints

    def __post_init__(self) -> None:
        require_positive("SPACING", self.along)
        require_positive("LATERAL_SPACING", self.between)
        require_positive("SETBACK", self.setback, or_zero=True)
        require_choice("PATTERN", self.pattern, PATTERNS)

    @property
    def margin(self) -> float:
        """The room between a sprinkler and a mainline, which a close spacing must leave too."""
        return min(SPRINKLER_MARGIN, 0.24 * self.along, 0.4 * self.between)

    @property
    def clearance(self) -> float:
        """Between a pipe and a node that it must not join; more than the snapping tolerance."""
        return max(self.margin / 2, 0.27)

    @property
    def closest(self) -> float:
        return min(self.along, self.between)

    @property
    def rim(self) -> float:
        """How far inside the boundary the rows end [m]."""
        return (
            max(self.setback, PIPE_MARGIN)
            if self.part_circles or self.dripper_step
            else PIPE_MARGIN
        )

    @property
    def border(self) -> float:
        """How far inside the boundary the grid's own sprinklers begin [m]."""
        if self.part_circles:
            return self.rim + 0.45 * self.closest
        return max(self.setback - 1e-3, self.margin)
