"""Where each output goes, checked before the work."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import QgsDataSourceUri, QgsVectorFileWriter

from ..engine.drafts import writing
from ..engine.errors import IrrigationError
from ..engine.language import tr
from . import geopackage
from .gdal_calls import or_none
from .given import evaluated
from .held import InputFile, is_same_file
from .job import Job
from .rasters import require_raster_format

_TEMPORARY = "TEMPORARY_OUTPUT"
_PROVIDER = re.compile(r"([A-Za-z]\w{2,}):(.*)", re.DOTALL)  # longer than a drive's letter
_WRITTEN_ANEW = (".sqlite", ".db", ".xlsx", ".ods", ".gdb")  # though they may hold other layers


@dataclass(frozen=True)
class Destination:
    """One output."""

    name: str
    kind: str  # the type of its parameter
    text: str
    path: Path | None = None  # none in memory, or on a server
    layer: str = ""  # within the file, if the user named one
    is_direct: bool = False  # QGIS must write it in place

    @property
    def file(self) -> Path:
        return self.path or Path(self.text)

    @property
    def is_in_geopackage(self) -> bool:
        is_layer = self.kind in ("sink", "rasterDestination")
        return is_layer and not self.is_direct and self.file.suffix.lower() == ".gpkg"


def find_destinations(job: Job) -> dict[str, Destination]:
    """Those that were asked for. One that would lose something or cannot be written is refused."""
    found = [
        _resolve(job, each)
        for each in job.algorithm.destinationParameterDefinitions()
        if job.is_given(each.name())
    ]
    files = [each for each in found if each.path]
    for each in files:
        _require_no_input(each, job.held.files)
        _require_writable(each)
        if each.kind == "rasterDestination":
            require_raster_format(each.name, each.file)
    for one, other in itertools.combinations(files, 2):
        _require_apart(one, other)
    return {each.name: each for each in found}


def _resolve(job: Job, definition: Any) -> Destination:
    name, kind, value = definition.name(), definition.type(), job.parameters[definition.name()]
    if kind in ("fileDestination", "folderDestination"):
        text = job.algorithm.parameterAsFileOutput(job.parameters, name, job.context)
        return Destination(name, kind, text, _real(text))
    text = str(evaluated(name, getattr(value, "sink", value), job.context) or _TEMPORARY)
    if kind == "rasterDestination":
        text = job.algorithm.parameterAsOutputLayer({name: text}, name, job.context)
        file, _, layer = text.removeprefix("GPKG:").rpartition(":")
        if not (text.startswith("GPKG:") and file):
            file, layer = text, ""
        return Destination(name, kind, file, _real(file), layer)
    appends = hasattr(value, "useRemapping") and value.useRemapping()
    return _resolve_sink(name, text, appends=appends)


def _resolve_sink(name: str, text: str, *, appends: bool) -> Destination:
    provider = _PROVIDER.fullmatch(text)
    if text == _TEMPORARY or text.startswith("/vsi") or (provider and provider[1] != "ogr"):
        return Destination(name, "sink", text, is_direct=True)
    file, _, layer = (provider[2] if provider else text).partition("|layername=")
    if provider and (address := QgsDataSourceUri(provider[2])).database():
        file, layer = address.database(), address.table()
    if not QgsVectorFileWriter.driverForExtension(Path(file).suffix):
        file += ".gpkg"  # as QGIS does
    is_direct = appends or (bool(layer) and not file.lower().endswith(".gpkg"))
    return Destination(name, "sink", file, _real(file), layer.partition("|")[0], is_direct)


def _real(text: str) -> Path:
    return Path(os.path.realpath(text))


def overwritten_input(name: str, given: InputFile) -> IrrigationError:
    return IrrigationError(
        tr(
            "{0} would overwrite '{1}', which this run reads as {2}. Give the output another name.",
            name,
            given.path,
            given.parameter,
        )
    )


def _require_no_input(output: Destination, inputs: Sequence[InputFile]) -> None:
    for each in inputs:
        if not is_same_file(each.path, output.file):
            continue
        is_shared = output.is_in_geopackage or bool(output.layer)
        if not is_shared or (output.layer and each.reads(output.layer)):
            raise overwritten_input(output.name, each)


def _require_writable(output: Destination) -> None:
    path = output.file
    if output.kind == "folderDestination":
        home = next(each for each in (path, *path.parents) if each.exists())
        is_writable = home.is_dir() and os.access(home, os.W_OK)
    else:
        is_file = path.is_file() or path.suffix.lower() == ".gdb"
        is_writable = os.access(path.parent, os.W_OK) and path.parent.is_dir()
        is_writable &= not path.exists() or (is_file and os.access(path, os.W_OK))
    if not is_writable:
        raise IrrigationError(
            tr(
                "{0}: '{1}' cannot be written. Choose a file in a folder that exists and may be "
                "written to.",
                output.name,
                output.text,
            )
        )
    if output.is_in_geopackage:
        _require_same_kind(output, geopackage.contents(path).get(output.layer.lower()))
    elif path.exists() and not output.is_direct and output.kind != "folderDestination":
        with writing(path):
            os.rename(path, path)  # Windows refuses this of a file that is open
        _require_no_other_layers(output)


def _require_same_kind(output: Destination, earlier: geopackage.Table | None) -> None:
    if earlier and (earlier.geometry is None) != (output.kind == "rasterDestination"):
        raise IrrigationError(
            tr(
                "{0}: '{1}' has another kind of layer named '{2}'. Give the output another name.",
                output.name,
                output.text,
                earlier.name,
            )
        )


def _require_no_other_layers(output: Destination) -> None:
    suffix = output.file.suffix.lower()
    dataset = suffix in (*_WRITTEN_ANEW, ".gpkg") and or_none(
        gdal.OpenEx, str(output.file), gdal.OF_VECTOR
    )
    if dataset and dataset.GetLayerCount() > (suffix != ".gpkg"):
        raise IrrigationError(
            tr(
                "{0}: '{1}' holds other layers or sheets, which would be lost. Choose a new file.",
                output.name,
                output.text,
            )
        )


def same_place(one: str, other: str, file: object) -> IrrigationError:
    return IrrigationError(
        tr(
            "{0} and {1} would both be written to '{2}'. Give each its own name; only layers in a "
            "GeoPackage can share a file.",
            one,
            other,
            file,
        )
    )


def _require_apart(one: Destination, other: Destination) -> None:
    if not is_same_file(one.file, other.file):
        return
    can_share = all(each.is_in_geopackage or each.layer for each in (one, other))
    if not can_share or (one.layer and one.layer.lower() == other.layer.lower()):
        raise same_place(one.name, other.name, one.text)
