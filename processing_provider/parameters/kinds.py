"""The kinds of parameter."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterString,
)

TYPES = QgsProcessing.SourceType
TABLES = "Tables (*.csv *.txt *.tsv *.xlsx *.ods *.dbf *.gpkg);;All files (*.*)"


@dataclass(frozen=True)
class Parameter:
    """How to make one parameter's definition from its name, label and default."""

    label: str
    help: str
    make: Callable[[str, str, Any], Any]
    advanced: bool = False


def number(label: str, text: str, advanced: bool = False, *, whole: bool = False) -> Parameter:
    kinds = QgsProcessingParameterNumber.Type

    def make(name: str, label: str, default: Any) -> Any:
        kind = kinds.Integer if whole else kinds.Double
        definition = QgsProcessingParameterNumber(name, label, kind, default, default is None)
        definition.setMetadata({"widget_wrapper": {"decimals": 2}})
        return definition

    return Parameter(label, text, make, advanced)


def choice(label: str, options: Sequence[str], text: str, advanced: bool = False) -> Parameter:
    def make(name: str, label: str, default: Any) -> Any:
        return QgsProcessingParameterEnum(
            name, label, list(options), False, default, default is None, True
        )

    return Parameter(label, text, make, advanced)


def words(label: str, text: str, advanced: bool = False) -> Parameter:
    return Parameter(
        label,
        text,
        lambda n, t, default: QgsProcessingParameterString(
            n, t, default or None, False, not default
        ),
        advanced,
    )


def layer(label: str, kind: Any, text: str) -> Parameter:
    """`kind` is a type of geometry, or a list of them."""
    kinds = kind if isinstance(kind, list) else [kind]
    return Parameter(label, text, lambda n, t, _: QgsProcessingParameterFeatureSource(n, t, kinds))


def file(label: str, pattern: str, text: str, advanced: bool = False) -> Parameter:
    return Parameter(
        label, text, lambda n, t, _: QgsProcessingParameterFile(n, t, fileFilter=pattern), advanced
    )


def sink(label: str, kind: Any, text: str) -> Parameter:
    return Parameter(
        label, text, lambda n, t, _: QgsProcessingParameterFeatureSink(n, t, kind, None, True)
    )


def raster(label: str, text: str) -> Parameter:
    return Parameter(
        label, text, lambda n, t, _: QgsProcessingParameterRasterDestination(n, t, None, True)
    )


def written(label: str, pattern: str, text: str) -> Parameter:
    return Parameter(
        label,
        text,
        lambda n, t, _: QgsProcessingParameterFileDestination(n, t, pattern, None, True),
    )


def flag(label: str, text: str, advanced: bool = False) -> Parameter:
    return Parameter(
        label,
        text,
        lambda n, t, default: QgsProcessingParameterBoolean(n, t, bool(default)),
        advanced,
    )
