"""Nodes and pipes as columns of numpy arrays, in SI. NaN and "" mean empty."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, TypeVar

import numpy as np

from ..arrays import Array
from .paths import Paths

NO_ZONE = -1


class Kind(IntEnum):
    """What a node is. The sources come first and the emitters last."""

    TANK = 0
    PUMP = 1
    HYDRANT = 2
    JUNCTION = 3
    OUTLET = 4
    SPRINKLER = 5
    DRIPPER = 6


class Role(IntEnum):
    """A pipe's place in the system."""

    UNSTATED = -1
    SUPPLY = 0
    MAIN = 1
    MANIFOLD = 2
    LATERAL = 3


class State(IntEnum):
    """Whether a pipe passes water."""

    OPEN = 0
    CLOSED = 1
    CHECK = 2


def _column(empty: Any = np.nan, dtype: Any = float) -> Any:
    return field(metadata={"empty": empty, "dtype": dtype})


def _given() -> Any:
    """A column that is no plain row of values, and so has no empty value."""
    return field()


def _is_constant(column: Array) -> bool:
    return column.strides == (0,) and len(column) > 0


def _taken(column: Any, rows: Array) -> Any:
    if isinstance(column, Paths):
        return column.take(rows)
    return np.broadcast_to(column[:1], len(rows)) if _is_constant(column) else column[rows]


def _joined(first: Any, second: Any) -> Any:
    if isinstance(first, Paths):
        return first.joined(second)
    if _is_constant(first) and _is_constant(second) and repr(first[0]) == repr(second[0]):
        return np.broadcast_to(first[:1], len(first) + len(second))
    return np.concatenate([first, second])


Self = TypeVar("Self", bound="Columns")


@dataclass(frozen=True)
class Columns:
    """Equally long columns."""

    ids: Array = _column("", object)
    feature: Array = _column(-1, int)  # the row of the user's layer that this came from
    zone: Array = _column(NO_ZONE, int)
    regulator: Array = _column()  # its setting [m]
    curve: Array = _column("", object)  # JSON of the pump or hydrant, for those who lack its entry

    @classmethod
    def create(cls: type[Self], count: int, **given: Any) -> Self:
        """Rows from the given columns or single values; the other columns are empty."""
        for each in dataclasses.fields(cls):
            if each.metadata:
                value = np.array(
                    given.get(each.name, each.metadata["empty"]), each.metadata["dtype"]
                )
                # A column of one value takes no memory until it is changed.
                given[each.name] = (
                    value if value.shape == (count,) else np.broadcast_to(value, count)
                )
        return cls(**given)

    def __len__(self) -> int:
        return len(self.ids)

    def replace(self: Self, **columns: Any) -> Self:
        """With these columns exchanged."""
        return dataclasses.replace(self, **columns)

    def updated(self: Self, rows: Any, **values: Any) -> Self:
        """With some rows of some columns set."""
        columns = {name: getattr(self, name).copy() for name in values}
        for name, column in columns.items():
            column[rows] = values[name]
        return self.replace(**columns)

    def joined(self: Self, other: Self) -> Self:
        """These rows, then the other's."""
        theirs = vars(other)
        return self.replace(
            **{name: _joined(mine, theirs[name]) for name, mine in vars(self).items()}
        )

    def compact(self: Self) -> Self:
        """With each column that holds one value throughout stored as that value."""

        def is_even(column: Any) -> bool:
            if isinstance(column, Paths) or column.ndim > 1 or not len(column):
                return False
            return bool(
                ((column == column[0]) | ((column != column) & (column[0] != column[0]))).all()
            )

        return self.replace(
            **{name: np.broadcast_to(c[:1], len(c)) for name, c in vars(self).items() if is_even(c)}
        )

    def take(self: Self, rows: Array) -> Self:
        """These rows, in this order."""
        return self.replace(**{name: _taken(column, rows) for name, column in vars(self).items()})


@dataclass(frozen=True)
class Nodes(Columns):
    """Sources, junctions, outlets and emitters."""

    xy: Array = _given()
    kind: Array = _column(Kind.JUNCTION, np.int8)
    model: Array = _column("", object)
    elevation: Array = _column()
    surveyed: Array = _column(False, bool)
    generated: Array = _column(False, bool)  # written by this program, with its pipes noded
    riser: Array = _column()
    head: Array = _column()
    drawdown: Array = _column()  # [m per m³/s] by which a pump's water falls
    demand: Array = _column()
    coefficient: Array = _column()
    exponent: Array = _column()
    flow_scale: Array = _column()
    arc_from: Array = _column()  # degrees clockwise from true north
    arc_to: Array = _column()
    # From the model, so that solving needs no look-up by name.
    nominal_pressure: Array = _column()
    lowest_pressure: Array = _column()
    highest_pressure: Array = _column()
    regulated_above: Array = _column()

    @property
    def is_source(self) -> Array:
        return self.kind <= Kind.HYDRANT

    @property
    def is_emitter(self) -> Array:
        return self.kind >= Kind.SPRINKLER

    @property
    def nozzle_level(self) -> Array:
        """The level at which a node's pressure is stated: an emitter's nozzle, else the ground."""
        return self.elevation + np.where(self.is_emitter & (self.riser > 0), self.riser, 0.0)

    @property
    def scale(self) -> Array:
        return np.where(np.isnan(self.flow_scale), 1.0, self.flow_scale)


@dataclass(frozen=True)
class Pipes(Columns):
    """Pipes, with the devices at their upstream ends."""

    paths: Paths = _given()
    start: Array = _column(-1, np.intp)
    end: Array = _column(-1, np.intp)
    role: Array = _column(Role.UNSTATED, np.int8)
    state: Array = _column(State.OPEN, np.int8)
    product: Array = _column("", object)
    diameter: Array = _column()
    hazen_williams: Array = _column()
    roughness: Array = _column()
    rating: Array = _column()
    price: Array = _column()  # per metre
    fixed: Array = _column(False, bool)
    fitting: Array = _column("", object)
    minor_loss: Array = _column()  # velocity heads
    booster: Array = _column("", object)
    stated_length: Array = _column()
    length: Array = _column()  # the stated one, or else measured along the ground
    drip_model: Array = _column("", object)
    drip_spacing: Array = _column()
    valve: Array = _column(NO_ZONE, int)  # that of the block which it belongs to
    # Of real devices at its start. Their loss [m per (m³/s)²] holds whatever the pipe's bore.
    device_loss: Array = _column()
    device_flow: Array = _column()  # [m³/s] that they are sized for
    headworks: Array = _column(False, bool)

    @property
    def is_dripline(self) -> Array:
        return self.drip_spacing > 0

    @property
    def cost(self) -> float:
        """Of all that have a price."""
        return float(np.nansum(self.price * self.length))

    def measured(self) -> Pipes:
        """With lengths that agree with the paths."""
        stated = self.stated_length
        return self.replace(length=np.where(np.isnan(stated), self.paths.lengths(), stated))

    def reversed(self, chosen: Array) -> Pipes:
        """With the marked pipes drawn the other way."""
        return self.replace(
            start=np.where(chosen, self.end, self.start),
            end=np.where(chosen, self.start, self.end),
            paths=self.paths.reversed(chosen),
        )

    def without_devices(self, rows: Array) -> Pipes:
        """For the later pieces of a pipe that was cut: its devices stay on the first."""
        return self.updated(
            rows,
            regulator=np.nan,
            booster="",
            curve="",
            fitting="",
            minor_loss=np.nan,
            device_loss=np.nan,
            device_flow=np.nan,
            headworks=False,
            state=State.OPEN,
        )
