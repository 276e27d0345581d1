"""Checks on what scripts pass to the engine's public functions."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable, Iterable
from functools import wraps
from numbers import Real
from typing import Any, TypeVar, cast

import numpy as np
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry

from .errors import IrrigationError
from .geometry import parts
from .language import later, tr
from .network import Network
from .terrain import Terrain
from .values import read_number
from .workflow.settings import option_types

Function = TypeVar("Function", bound=Callable[..., Any])

_PATH = ((str, os.PathLike), later("a file's path"))
_TYPES: dict[str, tuple[Any, str]] = {
    "terrain": (Terrain, later("an engine.Terrain")),
    "network": (Network, later("a network, from engine.read_epanet or a design")),
    "path": _PATH,
    "catalog": _PATH,
    "progress": (Callable, later("a function")),
    "pipe_list": ((list, tuple), later("a list of pipe products")),
}
_PLAIN: dict[type, tuple[Any, str]] = {
    float: (Real, later("a number")),
    str: (str, later("text")),
    bool: ((bool, np.bool_, int), later("True or False")),
}
# The geometries of which each shape must hold one, and their name.
_LINES = (("LineString",), later("shapely lines"))
_SHAPES = {
    "parcels": (("Polygon", "LineString"), later("shapely polygons")),
    "obstacles": (("Polygon", "LineString", "Point"), later("shapely geometries")),
    "guides": _LINES,
    "corridors": _LINES,
    "valves": (("Point",), later("shapely points")),
}
_REQUIRED = ("terrain", "network", "path", "parcels", "source", "tee_loss", "method")


def checked(function: Function, *, without: Iterable[str] = ()) -> Function:
    """The function, with an IrrigationError for a wrong argument or for a keyword of `without`."""
    signature = inspect.signature(function)

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            bound = signature.bind(*arguments, **keywords).arguments
        except TypeError as error:
            raise IrrigationError(f"engine.{function.__name__}: {error}.") from None
        given = {**bound.pop("options", {}), **bound}
        for name in without:
            if given.get(name) is not None:
                raise IrrigationError(
                    tr(
                        "engine.{0} has no use for '{1}', which is for drip. Leave it out, or run "
                        "the algorithm dripdesign.",
                        function.__name__,
                        name,
                    )
                )
        return function(
            **{
                name: _argument(name, value)
                for name, value in given.items()
                if value is not None or name in _REQUIRED or name not in signature.parameters
            }
        )

    return cast(Function, call)


def _argument(name: str, value: Any) -> Any:
    if name in _SHAPES:
        return _shapes(name, value)
    if name == "source":
        return _position(value)
    kind = float if name == "zone" else option_types().get(name)
    if name not in _TYPES and kind not in _PLAIN or (value is None and name not in _REQUIRED):
        return value  # an unknown name is the function's to refuse
    wanted, words = _TYPES.get(name) or _PLAIN[cast(type, kind)]
    if not isinstance(value, wanted):
        raise _wrong(name, value, words)
    if kind is not float:
        return value
    number = read_number(name.upper(), value, whole=name == "zone")
    return int(number) if name == "zone" else number


def _shapes(name: str, value: Any) -> list[BaseGeometry]:
    kinds, words = _SHAPES[name]
    is_many = isinstance(value, Iterable) and not isinstance(value, (BaseGeometry, str))
    shapes = list(value) if is_many else [value]
    for shape in shapes:
        if not isinstance(shape, BaseGeometry):
            raise _wrong(name, shape, words)
        if not (shape.is_empty or any(parts(shape, kind) for kind in kinds)):
            raise _wrong(name, shape, words)
    return shapes


def _position(value: Any) -> Any:
    if isinstance(value, Point) and not value.is_empty:
        return value
    is_pair = isinstance(value, (list, tuple, np.ndarray)) and np.shape(np.array(value, object))
    if is_pair != (2,) or not all(isinstance(each, Real) for each in value):
        raise _wrong("source", value, later("two numbers, as in (110, 260)"))
    return value


def _wrong(name: str, value: Any, wanted: str) -> IrrigationError:
    shown = (
        repr(value) if isinstance(value, (str, tuple, Real, type(None))) else type(value).__name__
    )
    return IrrigationError(tr("'{0}' was given {1}. Give {2}.", name, shown[:60], tr(wanted)))
