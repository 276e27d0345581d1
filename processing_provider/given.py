"""Parameters as they were given. QGIS would read what it cannot understand as zero or as none."""

from __future__ import annotations

import math
import os
import re
from typing import Any

from qgis.core import QgsExpression, QgsGeometry, QgsPointXY, QgsProperty

from ..engine.errors import IrrigationError, unknown
from ..engine.language import tr
from ..engine.values import read_choice, read_number, read_truth
from .features import plain
from .parameters.names import OpenChoice

_POINT = re.compile(r"\s*\(?([^,]*),([^,\[)]*)\)?\s*(\[.*\])?\s*")


def evaluated(name: str, value: Any, context: Any) -> Any:
    """What an expression comes to; text for a path; None for NULL and for empty text."""
    if isinstance(value, QgsProperty):
        if text := value.expressionString():
            expression = QgsExpression(text)
            value = expression.evaluate(context.expressionContext())
            if fault := expression.parserErrorString() or expression.evalErrorString():
                raise IrrigationError(
                    tr("The expression of {0} fails ({1}). Correct it.", name, fault.strip())
                )
        else:
            value = value.value(context.expressionContext())[0]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, (list, tuple)):
        return value or None
    value = plain(value)
    return None if isinstance(value, str) and not value.strip() else value


def read_value(definition: Any, value: Any) -> Any:
    """A number, flag, choice or text."""
    name, kind = definition.name(), definition.type()
    if kind == "number":
        return read_number(name, value, whole=definition.dataType() == definition.Type.Integer)
    if isinstance(definition, OpenChoice) and isinstance(value, str) and not value.isdecimal():
        return value  # the catalogue refuses a name that it lacks
    if kind == "enum":
        return read_choice(name, value, definition.options())
    if kind == "boolean":
        try:
            return read_truth(value)
        except IrrigationError as error:
            raise IrrigationError(f"{name}: {error}") from error
    return "; ".join(map(str, value)) if isinstance(value, (list, tuple)) else str(value)


def require_understood(algorithm: Any, parameters: dict[str, Any], context: Any) -> None:
    """Refuse a value that means nothing, even if this run would not have come to use it."""
    for definition in algorithm.parameterDefinitions():
        name, kind = definition.name(), definition.type()
        value = None if definition.isDestination() else parameters.get(name)
        if value is None:
            continue
        if kind in ("number", "enum", "boolean"):
            read_value(definition, value)
        elif kind == "point" and not _is_point(value):
            raise IrrigationError(
                tr(
                    "{0} is '{1}'. Give x,y with decimal points, as in 15.25,48.1 [EPSG:4326].",
                    name,
                    value,
                )
            )
        elif (
            kind == "crs" and isinstance(value, str) and _is_no_crs(algorithm, name, value, context)
        ):
            raise IrrigationError(
                tr("{0} '{1}' is not a known CRS. Write it as in EPSG:4326.", name, value)
            )


def unknown_names(algorithm: Any, parameters: dict[str, Any]) -> list[str]:
    """A warning for each name that is no parameter of this algorithm, such as a mistyped one."""
    known = [each.name() for each in algorithm.parameterDefinitions()]
    return [
        tr("{0} is not used. {1}", name, unknown("parameter", name.upper(), known))
        if name.upper() not in known
        else tr("{0} is not used. Write it in capitals.", name)
        for name, value in parameters.items()
        if name not in known and value is not None
    ]


def _is_point(value: Any) -> bool:
    if isinstance(value, QgsGeometry):
        return not value.isEmpty()
    if isinstance(value, QgsPointXY):
        return math.isfinite(value.x() + value.y())
    match = _POINT.fullmatch(value) if isinstance(value, str) else None
    try:
        return match is not None and math.isfinite(float(match[1]) + float(match[2]))
    except ValueError:
        return False


def _is_no_crs(algorithm: Any, name: str, text: str, context: Any) -> bool:
    """A project may well have no CRS."""
    crs = algorithm.parameterAsCrs({name: text}, name, context)
    return not crs.isValid() and text.lower() != "projectcrs"
