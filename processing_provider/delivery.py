"""Drafts of a run's outputs, and putting them all in place at once."""

from __future__ import annotations

import itertools
import zipfile
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingUtils

from ..engine.drafts import Drafts, writing
from ..engine.formats.layers import VERSION_FIELD
from ..engine.language import tr
from . import geopackage
from .destinations import Destination, overwritten_input, same_place
from .geopackage import Addition, Table
from .held import is_same_file
from .job import Job

# What describes an earlier file, and would mislead beside the new one.
_SIDE_ENDINGS = (".aux.xml", ".ovr", ".msk", "-wal", "-shm")
_SIDE_SUFFIXES = {".shp": (".qix", ".sbn", ".sbx", ".prj", ".qpj", ".cpg"), ".csv": (".csvt",)}
# The libraries that write these do not report a full disk.
_LAST_WORDS = {".pdf": b"%%EOF", ".dxf": b"EOF", ".kml": b"</kml>"}
_ARCHIVES = (".qgz", ".kmz", ".xlsx", ".ods")


class Delivery:
    """Nothing of the user's is touched before `finish`."""

    def __init__(self, job: Job, destinations: dict[str, Destination]) -> None:
        self._job, self._destinations = job, destinations
        self._drafts = job.cleanup.enter_context(Drafts())
        self._drafted: dict[str, Path] = {}
        self._direct: dict[str, Callable[[], str]] = {}

    def draft(self, name: str) -> Path:
        """The file to write for an output; or the folder, if it is one."""
        output = self._destinations[name]
        with writing(output.text):
            if output.kind == "folderDestination":
                draft = self._drafts.folder_for(output.file)
            elif output.is_in_geopackage:
                suffix = ".gpkg" if output.kind == "sink" else ".tif"
                draft = self._drafts.scratch(output.file.parent) / (output.file.stem + suffix)
            else:
                draft = self._drafts.folder_for(output.file.parent) / output.file.name
        self._drafted[name] = draft
        return draft

    def later(self, name: str, write: Callable[[], str]) -> None:
        """For a layer in memory or on a server, which has no draft. `write` says where it is."""
        self._direct[name] = write

    def finish(self) -> dict[str, str]:
        """Where each output now is."""
        results = {name: self._destinations[name].text for name in self._drafted}
        in_place = self._fill_geopackages(results)
        self._check_drafts()
        with ExitStack() as steps:
            steps.enter_context(self._drafts.delivered())
            for path, additions in in_place.items():
                steps.enter_context(geopackage.added(path, additions))
            direct = {name: write() for name, write in self._direct.items()}
        for name, result in results.items():
            self._load_if_asked(name, result)
        return {**results, **direct}

    def _fill_geopackages(self, results: dict[str, str]) -> dict[Path, list[Addition]]:
        """Draft the new ones, and list what goes into those that exist and may be open."""
        shared: dict[Path, list[Destination]] = {}
        for output in (self._destinations[name] for name in self._drafted):
            if output.is_in_geopackage:
                path = next((p for p in shared if is_same_file(p, output.file)), output.file)
                shared.setdefault(path, []).append(output)
        in_place = {}
        for path, outputs in shared.items():
            held = geopackage.contents(path)
            additions = self._named(path, outputs, held)
            if len({*held, *(each.name.lower() for each in additions)}) > 1 or outputs[0].layer:
                results.update((o.name, _address(o, a)) for o, a in zip(outputs, additions))
            if path.exists() and path.stat().st_size:
                in_place[path] = additions
            else:
                with writing(path):
                    _assemble(self._drafts.folder_for(path.parent) / path.name, additions)
        return in_place

    def _named(
        self, path: Path, outputs: Sequence[Destination], held: dict[str, Table]
    ) -> list[Addition]:
        """An output replaces the layer that the user named, or its own earlier one; no other."""
        inputs = [each for each in self._job.held.files if is_same_file(each.path, path)]
        taken = {each.layer.lower() for each in outputs}
        additions = []
        for output in outputs:
            draft, is_raster = self._drafted[output.name], output.kind != "sink"
            short = output.name.removeprefix("OUTPUT_").lower()
            new = Table("", f"Irrigation Designer: {short}", None, frozenset())
            if not is_raster:
                drawn = next(iter(geopackage.contents(draft).values()))
                new = Table("", new.description, drawn.geometry, drawn.fields)
            own = [
                table.name
                for key, table in held.items()
                if _is_earlier(table, new, len(held) == 1 and table.name == path.stem)
                and key not in taken
                and not any(each.reads(key) for each in inputs)
            ]
            names = itertools.chain(
                [path.stem] * (len(outputs) == 1 and not held),
                [short],
                (f"{short}_{number}" for number in itertools.count(2)),
            )
            free = next(each for each in names if each.lower() not in {*held, *taken})
            name = output.layer or (own[0] if own else free)
            taken.add(name.lower())
            additions.append(Addition(draft, name, new.description, is_raster))
            if held and not output.layer:
                self._job.feedback.pushInfo(
                    tr("{0} is the layer '{1}' of '{2}'.", output.name, name, path.name)
                )
        return additions

    def _check_drafts(self) -> None:
        """Side files have names that are known only now."""
        inputs, owners = self._job.held.files, dict[Path, tuple[str, Path]]()
        for draft, target in self._drafts.moves():
            name = next(
                (n for n, each in self._drafted.items() if draft.parent in (each, each.parent)),
                target.name,
            )
            for given in (each for each in inputs if is_same_file(each.path, target)):
                raise overwritten_input(name, given)
            rival, other = owners.setdefault(target, (name, draft))
            with writing(target):
                if other != draft and other.read_bytes() != draft.read_bytes():
                    raise same_place(rival, name, target)
                _require_whole(draft)
            for side in _side_files(target):
                if not any(is_same_file(each.path, side) for each in inputs):
                    self._drafts.retire(side)

    def _load_if_asked(self, name: str, result: str) -> None:
        job, kind = self._job, self._destinations[name].kind
        given: Any = job.parameters[name]
        if getattr(given, "destinationProject", None) and kind in ("sink", "rasterDestination"):
            hints = QgsProcessingUtils.LayerHint
            details = QgsProcessingContext.LayerDetails(
                given.destinationName or job.algorithm.parameterDefinition(name).description(),
                given.destinationProject,
                name,
                hints.Vector if kind == "sink" else hints.Raster,
            )
            job.context.addLayerToLoadOnCompletion(result, details)


def _is_earlier(table: Table, new: Table, is_named_as_its_file: bool) -> bool:
    """Older releases left no description, and one layer to a file."""
    is_alike = table.fields == new.fields or VERSION_FIELD in table.fields & new.fields
    is_alike &= table.geometry == new.geometry and not table.description
    return table.description == new.description or (is_named_as_its_file and is_alike)


def _assemble(draft: Path, additions: Sequence[Addition]) -> None:
    geopackage.create(draft)
    with geopackage.added(draft, additions):
        return


def _address(output: Destination, addition: Addition) -> str:
    if addition.is_raster:
        return f"GPKG:{output.text}:{addition.name}"
    return f"{output.text}|layername={addition.name}"


def _side_files(target: Path) -> list[Path]:
    suffixes = _SIDE_SUFFIXES.get(target.suffix.lower(), ()) if target.exists() else ()
    return [
        *(target.with_name(target.name + each) for each in _SIDE_ENDINGS),
        *map(target.with_suffix, suffixes),
    ]


def _require_whole(draft: Path) -> None:
    suffix = draft.suffix.lower()
    if suffix in _ARCHIVES and not zipfile.is_zipfile(draft):
        raise OSError(tr("it came out incomplete"))
    if suffix in _LAST_WORDS and not draft.read_bytes().rstrip().endswith(_LAST_WORDS[suffix]):
        raise OSError(tr("it came out incomplete"))
