"""Where a design is kept if the user names no file. No two projects share one."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable
from pathlib import Path

from qgis.core import QgsDataProvider, QgsProject

from ...processing_provider.geopackage import copy_whole
from . import equipment, store

_BESIDE_A_PROJECT = re.compile(r"(.*)_irrigation(_\d+)?\.gpkg")


def usual_file() -> Path:
    """The file of the loaded design, unless that is another project's."""
    present, project = _present_file(), _project_file()
    if present is not None and not _is_left_behind(present):
        return present
    if project is not None:
        endings = itertools.chain([""], (f"_{number}" for number in itertools.count(2)))
        return _free(project.with_name(f"{project.stem}_irrigation{each}.gpkg") for each in endings)
    _unsaved_folder().mkdir(parents=True, exist_ok=True)
    return _free(_unsaved_folder() / f"design_{number}.gpkg" for number in itertools.count(1))


def bring_along() -> None:
    """A project that is saved under a new name gets its own copy of the design."""
    present = _present_file()
    if present is None or not present.is_file() or not _is_left_behind(present):
        return
    layers = [each for each in store.members() if store.file_of(each) == present]
    if any(getattr(each, "isModified", bool)() for each in layers):
        return  # a new source would drop the unsaved edits; the next save or design does it
    path = usual_file()
    copy_whole(present, path)
    for each in layers:
        was_editable = each.isEditable() and each.rollBack()
        source = each.source().replace("\\", "/").replace(present.as_posix(), path.as_posix())
        crs = each.crs()
        each.setDataSource(
            source, each.name(), each.providerType(), QgsDataProvider.ProviderOptions()
        )
        each.setCrs(crs)
        if was_editable:
            each.startEditing()


def _present_file() -> Path | None:
    loaded = [each for each in (*store.network(), store.layer("guides")) if each is not None]
    return store.file_of(loaded[0]) if loaded else None


def _project_file() -> Path | None:
    """None until it is saved, and for a project in a database."""
    path = Path(QgsProject.instance().absoluteFilePath())
    return path if path.suffix.lower() in (".qgs", ".qgz") else None


def _is_left_behind(path: Path) -> bool:
    """Whether the panel named it, for another project or for one that was not yet saved."""
    project, named = _project_file(), _BESIDE_A_PROJECT.fullmatch(path.name)
    if project is None:
        return False
    if named:
        return (path.parent.resolve(), named[1]) != (project.parent.resolve(), project.stem)
    return path.parent.resolve() == _unsaved_folder().resolve()


def _unsaved_folder() -> Path:
    return equipment.profile_folder() / "designs"


def _free(paths: Iterable[Path]) -> Path:
    return next(each for each in paths if not each.exists())
