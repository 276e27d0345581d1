"""Where a design is kept if the user names no file. No two projects share one."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsDataProvider, QgsProcessingUtils, QgsProject

from ...engine.drafts import writing
from ...engine.errors import IrrigationError
from ...engine.language import tr
from ...processing_provider.geopackage import copy_whole
from ...processing_provider.sample import write_sample
from . import equipment, store

_BESIDE_A_PROJECT = re.compile(r"(.*)_irrigation(_\d+)?\.gpkg")


def usual_file() -> Path:
    """The file of the loaded design, unless that is another project's."""
    present, project = _present_file(), _project_file()
    if present is not None and not _is_left_behind(present):
        return present
    if project is not None:
        return project.with_name(f"{project.stem}_irrigation.gpkg")
    return Path(QgsProcessingUtils.generateTempFilename("design.gpkg"))


def sample_folder() -> Path:
    return Path(QgsProcessingUtils.tempFolder()) / "irrigation_sample"


def beside_project(ending: str, suffix: str = "") -> Path | None:
    """A name that is not yet taken; None until the project is saved."""
    project = _project_file()
    return project and free_name(project.with_name(f"{project.stem}_{ending}"), suffix)


def free_name(stem: Path, suffix: str = "") -> Path:
    numbers = itertools.chain([""], (f"_{number}" for number in itertools.count(2)))
    paths = (stem.with_name(f"{stem.name}{number}{suffix}") for number in numbers)
    return next(each for each in paths if not each.exists())


def bring_along(save_edits: Callable[[], None]) -> None:
    """A project that is saved under a new name gets its own copy of the design."""
    present, path = _present_file(), beside_project("irrigation", ".gpkg")
    if present is None or not present.is_file():
        return
    if path is None and _is_temporary(present):
        raise IrrigationError(
            tr("The design is in a temporary file. Choose a results file, and press Design.")
        )
    if path is None or not _is_left_behind(present):
        return
    if _is_temporary(present):
        save_edits()  # that file goes when QGIS closes
    layers = [each for each in store.members() if store.file_of(each) == present]
    if any(each.isModified() for each in layers):
        return  # a new source would drop the unsaved edits; the next save or design does it
    copy_whole(present, path)
    for each in layers:
        _point_at(each, path)


def bring_sample_along() -> None:
    """The sample's own files are temporary too."""
    loaded = QgsProject.instance().mapLayers().values()
    layers = [each for each in loaded if store.file_of(each).parent == sample_folder()]
    folder = beside_project("sample")
    if layers and folder:
        with writing(folder):
            write_sample(folder)
        for each in layers:
            _point_at(each, folder / store.file_of(each).name)


def _point_at(layer: Any, path: Path) -> None:
    was_editable, crs = layer.isEditable() and layer.rollBack(), layer.crs()
    source = layer.source().replace("\\", "/")
    source = source.replace(store.file_of(layer).as_posix(), path.as_posix())
    options = QgsDataProvider.ProviderOptions()
    layer.setDataSource(source, layer.name(), layer.providerType(), options)
    layer.setCrs(crs)
    if was_editable:
        layer.startEditing()


def _present_file() -> Path | None:
    layers = (*store.network(), *map(store.layer, store.DRAWN))
    return next((store.file_of(each) for each in layers if each is not None), None)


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
    # The first release kept the designs of unsaved projects in the profile.
    return _is_temporary(path) or path.parent == equipment.profile_folder() / "designs"


def _is_temporary(path: Path) -> bool:
    return Path(QgsProcessingUtils.tempFolder()) in path.parents
