"""A GeoPackage that holds other layers too, and that may be loaded at the time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from osgeo import gdal

from ..engine.drafts import Drafts, writing
from ..engine.language import tr
from .gdal_calls import done, made, or_none, strictly


@dataclass(frozen=True)
class Table:
    """An entry of a GeoPackage's contents."""

    name: str
    description: str
    geometry: int | None  # OGR's type; None for a raster
    fields: frozenset[str]


@dataclass(frozen=True)
class Addition:
    """The one layer or raster of the file `draft`, and what it is to be called."""

    draft: Path
    name: str
    description: str
    is_raster: bool


def contents(path: Path) -> dict[str, Table]:
    """By lower-case name, as SQLite compares them. Any other file is refused, and so kept."""
    if not path.exists() or not path.stat().st_size:
        return {}
    with writing(path):
        dataset = _open(path, 0)
        with strictly():
            found = made(dataset.ExecuteSQL("SELECT table_name, description FROM gpkg_contents"))
            rows = [(each.GetField(0), each.GetField(1) or "") for each in found]
            dataset.ReleaseResultSet(found)
    layers = {
        each.GetName(): each for each in map(dataset.GetLayer, range(dataset.GetLayerCount()))
    }
    return {
        name.lower(): _table(name, description, layers.get(name))
        for name, description in {**dict.fromkeys(layers, ""), **dict(rows)}.items()
    }


def _table(name: str, description: str, layer: Any) -> Table:
    if layer is None:
        return Table(name, description, None, frozenset())
    fields = frozenset(each.GetName() for each in layer.schema)
    return Table(name, description, layer.GetGeomType(), fields)


def create(path: Path) -> None:
    with strictly():
        made(gdal.GetDriverByName("GPKG").Create(str(path), 0, 0, 0, gdal.GDT_Unknown))


def copy_whole(source: Path, target: Path) -> None:
    """SQLite's own copy, since part of an open file's content may be in its journal."""
    with Drafts() as drafts, writing(target):
        draft = str(drafts.folder_for(target.parent) / target.name).replace("'", "''")
        with strictly():
            _open(source, 0).ExecuteSQL(f"VACUUM INTO '{draft}'")
        if not drafts.moves():
            raise OSError(tr("it came out incomplete"))
        drafts.deliver()


def drop(path: Path, table: str) -> None:
    if table.lower() in contents(path):
        with writing(path), strictly():
            _open(path, gdal.OF_UPDATE).ExecuteSQL(f"DELLAYER:{table}")


def write_raster(path: Path, table: str, source: str, description: str = "") -> None:
    """Add or replace one raster."""
    drop(path, table)
    options = [
        f"RASTER_TABLE={table}",
        f"RASTER_DESCRIPTION={description}",
        f"FIELD_NAME={table}",
        "APPEND_SUBDATASET=YES",
    ]
    with writing(path), strictly():
        # Tiles of bytes would be stored as pictures, with loss.
        floats = made(gdal.Translate("", source, format="VRT", outputType=gdal.GDT_Float32))
        made(gdal.GetDriverByName("GPKG").CreateCopy(str(path), floats, 0, options))


@contextmanager
def added(path: Path, additions: Sequence[Addition]) -> Iterator[None]:
    """Add or replace layers. They stay only if the body succeeds as well."""
    with ExitStack() as undo:
        # GDAL writes a raster outside any transaction, so one that is replaced is copied first.
        for each in (each for each in additions if each.is_raster):
            undo.callback(_restorer(path, each))
            write_raster(path, each.name, str(each.draft), each.description)
        with _transaction(path) as dataset:
            for each in (each for each in additions if not each.is_raster):
                _copy_layer(path, dataset, each)
            yield
        undo.pop_all()


def _restorer(path: Path, addition: Addition) -> Any:
    earlier = contents(path).get(addition.name.lower())
    if earlier is None:
        return lambda: drop(path, addition.name)
    copy = str(addition.draft.with_name("earlier.tif"))
    with writing(path), strictly():
        made(gdal.Translate(copy, f"GPKG:{path}:{earlier.name}"))
    return lambda: write_raster(path, earlier.name, copy, earlier.description)


@contextmanager
def _transaction(path: Path) -> Iterator[Any]:
    with writing(path), strictly():
        dataset = _open(path, gdal.OF_UPDATE)
        done(dataset.StartTransaction())
    with ExitStack() as undo:
        undo.callback(_close, dataset)
        with ExitStack() as failed:
            failed.callback(or_none, dataset.RollbackTransaction)
            yield dataset
            with writing(path), strictly():
                done(dataset.CommitTransaction())
            failed.pop_all()


def _close(dataset: Any) -> None:
    """At once, though a traceback may hold on to it. Before GDAL 3.8 there is no Close."""
    or_none(getattr(dataset, "Close", None) or (lambda: dataset.__swig_destroy__(dataset)))


def _copy_layer(path: Path, dataset: Any, addition: Addition) -> None:
    options = ["-nln", addition.name, "-overwrite", "-lco", f"DESCRIPTION={addition.description}"]
    with writing(path), strictly():
        # "-gt 0" keeps it from committing by itself.
        if not gdal.VectorTranslate(dataset, str(addition.draft), options=[*options, "-gt", "0"]):
            made(None)
        done(made(dataset.GetLayerByName(addition.name)).SyncToDisk())


def _open(path: Path, mode: int) -> Any:
    dataset = or_none(gdal.OpenEx, str(path), gdal.OF_VECTOR | gdal.OF_RASTER | mode, ["GPKG"])
    if dataset is None and not mode:  # one with no layer opens only for writing
        return _open(path, gdal.OF_UPDATE)
    if dataset is None:
        raise OSError(tr("it is locked, is not a GeoPackage, or may not be changed"))
    return dataset
