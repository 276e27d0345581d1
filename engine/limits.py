"""The sizes past which a job is refused before it allocates anything large."""

from __future__ import annotations

from pathlib import Path

from .errors import IrrigationError
from .language import tr

SPRINKLERS = 200_000
DRIPPERS = 5_000_000
TIME_STEPS = 10_000
RASTER_CELLS = 200_000_000
FILE_BYTES = 500_000_000


def require_within(count: float, limit: int, what: str, advice: str) -> None:
    """Refuse a count above its limit."""
    if count > limit:
        raise IrrigationError(
            tr(
                "This job needs about {0:,.0f} {1}, and the limit is {2:,}. {3}",
                count,
                tr(what),
                limit,
                advice,
            )
        )


def require_small(path: str | Path) -> None:
    """Refuse a file over the limit."""
    size = Path(path).stat().st_size if Path(path).exists() else 0
    require_within(size, FILE_BYTES, tr("bytes from '{0}'", path), tr("Give a smaller file."))


def read_bytes(path: str | Path) -> bytes:
    """The content of a user's file, if it is there and within the limit."""
    try:
        require_small(path)
        return Path(path).read_bytes()
    except OSError as error:
        raise IrrigationError(
            tr(
                "'{0}' cannot be read ({1}). Check the file's name and folder.",
                path,
                error.strerror,
            )
        ) from error
