"""A run's layers, taken on the main thread, since the user may remove one while the run goes on."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsProviderRegistry, QgsVectorLayer

from ..engine.errors import IrrigationError
from .dem import Dem
from .gdal_calls import or_none
from .given import evaluated, read_value, require_understood
from .sources import layer_of, read_source
from .workbooks import read_sheet

_WITH_SIDE_FILES = (".shp", ".dbf", ".tab", ".mif", ".vrt")


@dataclass(frozen=True)
class InputFile:
    """A file that a run reads."""

    parameter: str
    path: Path
    layer: str = ""  # if it reads that one alone

    def reads(self, layer: str) -> bool:
        return self.layer.lower() in ("", layer.lower())


def is_same_file(one: Path, other: Path) -> bool:
    """Also through a link, or in other capitals where the disk does not mind them."""
    if one.exists() and other.exists():
        return one.samefile(other)
    return os.path.normcase(one) == os.path.normcase(other)


class Held:
    """A fault in a layer is kept until the run asks for that layer."""

    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> None:
        self.parameters = {
            name: evaluated(name, value, context) for name, value in parameters.items()
        }
        require_understood(algorithm, self.parameters, context)
        self._taken: dict[str, Any] = {}
        self._addresses: list[tuple[str, str, str]] = []  # parameter, provider, source
        for definition in algorithm.parameterDefinitions():
            name, kind = definition.name(), definition.type()
            is_needed = not definition.flags() & definition.Flag.FlagOptional
            is_given = self.parameters.get(name) is not None
            if kind in ("source", "raster", "file") and (is_given or is_needed):
                try:
                    self._taken[name] = self._take(algorithm, name, kind, context)
                except IrrigationError as error:
                    self._taken[name] = error

    def _take(self, algorithm: Any, name: str, kind: str, context: Any) -> Any:
        value = self.parameters.get(name)
        if kind == "file" and not isinstance(value, QgsVectorLayer):
            self._addresses.append((name, "ogr", str(value)))
            return None
        if kind == "raster":
            layer = algorithm.parameterAsRasterLayer(self.parameters, name, context)
        else:
            layer = layer_of(value, context)
        if layer is not None:
            self._addresses.append((name, layer.providerType(), layer.source()))
        if kind == "file":
            return read_sheet(name, layer)
        if kind == "source":
            return read_source(algorithm, self.parameters, name, context)
        if layer is None:
            raise IrrigationError(algorithm.invalidRasterError(self.parameters, name))
        unit = self.parameters.get("Z_UNIT")
        definition = algorithm.parameterDefinition("Z_UNIT")
        return Dem(layer, "auto" if unit is None else read_value(definition, unit))

    def get(self, name: str) -> Any:
        """`Features`, a `Dem` or a table's `Sheet`; None for a file that is read later."""
        if isinstance(self._taken.get(name), IrrigationError):
            raise self._taken[name]
        return self._taken.get(name)

    @cached_property
    def files(self) -> list[InputFile]:
        return [file for address in self._addresses for file in _files_of(*address)]


def _files_of(parameter: str, provider: str, source: str) -> list[InputFile]:
    parts = QgsProviderRegistry.instance().decodeUri(provider, source)
    path, layer = Path(parts.get("path") or ""), str(parts.get("layerName") or "")
    if not path.is_file():
        return []
    others = []
    if provider == "gdal" or path.suffix.lower() in _WITH_SIDE_FILES:
        dataset = or_none(gdal.OpenEx, str(path))
        others = [Path(each) for each in (dataset.GetFileList() or () if dataset else ())]
    elif path.suffix.lower() == ".gpkg" and provider == "ogr" and not layer:
        dataset = or_none(ogr.Open, str(path))
        first = dataset and dataset.GetLayer(int(parts.get("layerId") or 0))
        layer = first.GetName() if first else ""
    return [InputFile(parameter, each, layer) for each in dict.fromkeys([path, *others])]
