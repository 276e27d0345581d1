"""Errors that a user can cause, and the wording that they share."""

from __future__ import annotations

import difflib
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from .language import later, tr

Describe = Callable[[float, float], str]

_describe: ContextVar[Describe | None] = ContextVar("describe", default=None)


# What `unknown` and the limits are asked to name.
NOUNS = (
    later("sprinkler"), later("dripper"), later("pump"),
    later("hydrant"), later("fitting"), later("section"),
    later("key"), later("shape"), later("option"),
    later("field"), later("curve"), later("pattern"), later("part"),
    later("sprinklers"), later("drippers"), later("reaches"),
    later("cases"), later("points"), later("product"), later("parameter"),
)  # fmt: skip


class IrrigationError(Exception):
    """The base of every error that a user can cause. It says what, where and what to do."""


class CancelledError(IrrigationError):
    """The progress callback asked to stop."""


def place(point: Any) -> str:
    """A position as the user knows it."""
    x, y = float(point[0]), float(point[1])
    describe = _describe.get()
    return describe(x, y) if describe else f"({x:.1f}, {y:.1f})"


@contextmanager
def places_described_by(describe: Describe) -> Iterator[None]:
    """Word positions in the user's coordinates, which need not be the working ones."""
    token = _describe.set(describe)
    try:
        yield
    finally:
        _describe.reset(token)


def some(names: Sequence[Any] | Any, limit: int = 5) -> str:
    """The first few of many names."""
    shown = ", ".join(str(name) for name in names[:limit])
    return shown if len(names) <= limit else tr("{0} and {1} more", shown, len(names) - limit)


def unknown(what: str, name: str, known: Iterable[str]) -> IrrigationError:
    """The error for a name that is not among the known ones."""
    names = list(known)
    nearest = difflib.get_close_matches(name, names, 3, 0.4)
    if nearest:
        advice = tr("Did you mean ") + tr(" or ").join(f"'{each}'" for each in nearest) + "?"
    elif names:
        advice = tr("Use one of: ") + some([f"'{each}'" for each in names], 8) + "."
    else:
        advice = tr("Add it to a catalogue file and give that as CATALOG.")
    return IrrigationError(tr("There is no {0} named '{1}'. {2}", tr(what), name, advice))


def require_choice(name: str, value: str, choices: Sequence[str]) -> None:
    """Refuse a value that is not one of the choices."""
    if value not in choices:
        raise IrrigationError(tr("{0} is '{1}'. Use one of: {2}.", name, value, ", ".join(choices)))


def require_positive(name: str, value: float | None, *, or_zero: bool = False) -> None:
    """Refuse a given number that is not above zero (or at least zero)."""
    if value is None or (math.isfinite(value) and (value > 0 or (or_zero and value == 0))):
        return
    raise IrrigationError(
        tr(
            "{0} is {1:g}. Give a number {2}.",
            name,
            value,
            tr("of zero or more") if or_zero else tr("above zero"),
        )
    )


def require_ranges(options: object, ranges: Mapping[str, tuple[float, float]]) -> None:
    """Refuse an option that is given and lies outside its range."""
    for name, (low, high) in ranges.items():
        value = getattr(options, name)
        if value is not None and not low <= value <= high:
            raise IrrigationError(
                tr("{0} is {1:g}. Give {2:g} to {3:g}.", name.upper(), value, low, high)
            )
