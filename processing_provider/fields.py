"""The fields of layers that are made."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsField
from qgis.PyQt.QtCore import QMetaType, QVariant


def make_field(name: str, kind: type) -> Any:
    """QGIS 3.38 changed how a field's type is named."""
    if Qgis.QGIS_VERSION_INT >= 33800:
        return QgsField(
            name,
            getattr(
                QMetaType.Type, {str: "QString", float: "Double", int: "Int", bool: "Bool"}[kind]
            ),
        )
    return QgsField(
        name, getattr(QVariant, {str: "String", float: "Double", int: "Int", bool: "Bool"}[kind])
    )


def loosened(field: Any) -> Any:
    """A user's field that takes any of its values, as `plain` gives them.

    Files hold text longer than their own widths, and lists or objects that few formats can.
    """
    if field.isNumeric() or field.isDateOrTime() or field.type() == make_field("", bool).type():
        return QgsField(field)
    is_binary = field.typeName().lower() in ("binary", "blob", "bytea")
    return QgsField(field) if is_binary else make_field(field.name(), str)
