"""Writing the features of an output layer."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
)

from ..engine.language import tr
from ..engine.progress import Progress, advance
from .gdal_calls import configured, or_none, strictly
from .job import Job

_AT_ONCE = 5000  # features, between looks at the cancel button


@dataclass(frozen=True)
class Content:
    """Features from WKB in the input's CRS. With no geometries it is a table."""

    kind: Any
    geometries: Sequence[bytes]
    fields: Sequence[Any]
    columns: Sequence[Sequence[Any]]

    def schema(self) -> Any:
        schema = QgsFields()
        for field in self.fields:
            schema.append(field)
        return schema

    def features(self) -> Iterator[Any]:
        schema = self.schema()
        for values, encoded in itertools.zip_longest(zip(*self.columns), self.geometries):
            feature = QgsFeature(schema)
            feature.setAttributes(list(values))
            if encoded:
                geometry = QgsGeometry()
                geometry.fromWkb(encoded)
                feature.setGeometry(geometry)
            yield feature


def write_in_place(job: Job, name: str, content: Content) -> str:
    """To memory or a server, as the parameter says. Returns where."""
    destination = _write(job, name, job.parameters[name], content, None)
    made = job.context.temporaryLayerStore().mapLayer(destination)
    if made and not job.workspace.given.isValid():
        made.setCrs(job.workspace.given)  # QGIS 3.22 would call a memory layer degrees
    return destination


def write_draft(job: Job, name: str, content: Content, path: Path) -> None:
    """To a file, which is then read back, since QGIS does not report what fails on closing."""
    draft = QgsProcessingOutputLayerDefinition(str(path))
    draft.createOptions = getattr(job.parameters[name], "createOptions", {})
    # LIBKML would take the field `model` for the address of a 3D model, and write no point.
    with configured("LIBKML_MODEL_FIELD", "irr_none"), strictly():
        _write(job, name, draft, content, job.progress(0.9, 0.9))
    if len(content.columns[0]) > _count(path):
        raise OSError(tr("it came out incomplete"))


def _write(job: Job, name: str, target: Any, content: Content, progress: Progress | None) -> str:
    try:
        sink, destination = job.algorithm.parameterAsSink(
            {name: target}, name, job.context, content.schema(), content.kind, job.workspace.given
        )
    except QgsProcessingException as error:
        raise OSError(str(error)) from None
    try:
        features = content.features()
        while some := list(itertools.islice(features, _AT_ONCE)):
            advance(progress, 0.0)
            if not sink.addFeatures(some, QgsFeatureSink.Flag.FastInsert):
                raise OSError(sink.lastError())
        if not sink.flushBuffer():
            raise OSError(sink.lastError())
    finally:
        del sink  # closes the file, which a traceback would keep open
    return destination


def _count(path: Path) -> float:
    """Of the features that can be read; infinite for a format that GDAL only writes."""
    dataset = or_none(gdal.OpenEx, str(path), gdal.OF_VECTOR)
    if dataset is None:
        return float("inf") if path.suffix.lower() == ".sql" else 0
    layers = map(dataset.GetLayer, range(dataset.GetLayerCount()))
    return sum(or_none(each.GetFeatureCount) or 0 for each in layers)
