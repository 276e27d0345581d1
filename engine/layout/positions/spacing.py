"""The grid that emitters stand on."""

from __future__ import annotations

from dataclasses import dataclass

from ...errors import require_choice, require_positive

PATTERNS = ("rectangular", "triangular")

PIPE_MARGIN = 0.3  # [m] that pipes keep from the boundary
MANIFOLD_MARGIN = 1.0  # [m] from the boundary, which leaves the main room beside a manifold
SPRINKLER_MARGIN = 1.2  # [m] that sprinklers keep from the boundary, a mainline or the source
# Of that margin. A fitted grid goes as near to the fence as a main along it allows.
_FITTED_BORDER = 0.75


@dataclass(frozen=True)
class Spacing:
    """The grid of sprinklers or drippers."""

    along: float  # between emitters on a lateral [m]
    between: float  # between laterals [m]
    pattern: str = PATTERNS[0]
    setback: float = 0.0  # [m] that emitters keep from the boundary
    part_circles: bool = False  # stand along the boundary
    is_drip: bool = False
    fitted: bool = False  # `along` and `between` are upper limits

    def __post_init__(self) -> None:
        require_positive("SPACING", self.along)
        require_positive("LATERAL_SPACING", self.between)
        require_positive("SETBACK", self.setback, or_zero=True)
        require_choice("PATTERN", self.pattern, PATTERNS)

    @property
    def margin(self) -> float:
        """The room between a sprinkler and a mainline, which a close spacing must leave too."""
        if self.is_drip:
            return SPRINKLER_MARGIN
        return min(SPRINKLER_MARGIN, 0.24 * self.along, 0.4 * self.between)

    @property
    def closest(self) -> float:
        return min(self.along, self.between)

    @property
    def rim(self) -> float:
        """How far inside the boundary the rows end [m]."""
        return max(self.setback, PIPE_MARGIN) if self.part_circles or self.is_drip else PIPE_MARGIN

    @property
    def border(self) -> float:
        """How far inside the boundary the grid's own sprinklers begin [m]."""
        if self.part_circles:
            return self.rim + 0.45 * self.closest
        return max(self.setback - 1e-3, self.margin * (_FITTED_BORDER if self.fitted else 1))

    @property
    def beside(self) -> float:
        """Between two pipes in one trench [m]: more than the layers' snapping tolerance."""
        return self.margin / 3

    @property
    def manifold_inset(self) -> float:
        """How far inside the boundary a manifold that follows it runs [m]."""
        if self.part_circles:
            return self.rim + self.margin
        return max(self.rim, MANIFOLD_MARGIN)
