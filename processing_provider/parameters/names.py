"""Parameters that name a catalogue's entry. A dialog lists the built-in ones, and takes any."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qgis.core import QgsProcessingParameterEnum

from ...engine.catalog import load_catalog
from .kinds import Parameter, words

_WIDGET = f"{__name__.rsplit('.', 2)[0]}.name_list.NameList"


class OpenChoice(QgsProcessingParameterEnum):
    """A choice to which the user's catalogue may add."""

    def clone(self) -> OpenChoice:
        return OpenChoice(self)

    def checkValueIsAcceptable(self, value: Any, context: Any = None) -> bool:
        is_name = isinstance(value, str) and bool(value.strip())
        return is_name or super().checkValueIsAcceptable(value, context)


def catalogue_name(
    label: str, sections: Sequence[str], text: str, advanced: bool = False
) -> Parameter:
    """A text, with the names of these sections on offer."""
    plain = words(label, text, advanced)

    def make(name: str, label: str, default: Any) -> Any:
        names = [each for section in sections for each in getattr(load_catalog(), section)]
        return _listing(plain.make(name, label, default), names)

    return replace(plain, make=make)


def open_choice(label: str, options: Sequence[str], text: str, advanced: bool = False) -> Parameter:
    def make(name: str, label: str, default: Any) -> Any:
        definition = OpenChoice(name, label, list(options), False, default, default is None, True)
        return _listing(definition, options)

    return Parameter(label, text, make, advanced)


def _listing(definition: Any, names: Sequence[str]) -> Any:
    definition.setMetadata({"widget_wrapper": {"class": _WIDGET, "names": list(names)}})
    return definition
