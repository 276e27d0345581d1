"""One plain callback reports progress and cancels."""

from __future__ import annotations

from collections.abc import Callable
from typing import Optional

from .errors import CancelledError
from .language import tr

# Called with the share done, from 0 to 1. A true answer cancels the work.
Progress = Optional[Callable[[float], Optional[bool]]]


def advance(progress: Progress, share: float) -> None:
    """Report progress, and stop if the callback asks for it."""
    if progress is not None and progress(share):
        raise CancelledError(tr("Cancelled. Nothing was written."))


def stage(progress: Progress, start: float, end: float) -> Progress:
    """A callback for the part of the work between two shares."""
    if progress is None:
        return None
    return lambda share: progress(start + share * (end - start))
