"""Output rasters too large to hold."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterFileWriter

from ..engine.arrays import Array
from ..engine.errors import IrrigationError
from ..engine.language import tr
from ..engine.terrain.flow import NO_DATA
from . import styles
from .dem import wkt
from .job import Job
from .outputs import Outputs

_NO_VALUE = -9999.0


class RasterDraft:
    """A raster of the working CRS that is filled piece by piece, and never held in memory."""

    def __init__(
        self, job: Job, placement: tuple[float, ...], shape: Any, kind: int, unit: str = ""
    ) -> None:
        self._job, self._is_byte = job, kind == gdal.GDT_Byte
        self._path = Path(job.cleanup.enter_context(tempfile.TemporaryDirectory())) / "draft.tif"
        self._dataset = gdal.GetDriverByName("GTiff").Create(
            str(self._path), int(shape[1]), int(shape[0]), 1, kind, ["TILED=YES", "SPARSE_OK=YES"]
        )
        job.cleanup.callback(self._close)  # Windows cannot remove an open file
        self._dataset.SetGeoTransform([float(each) for each in placement])
        self._dataset.SetProjection(wkt(job.workspace.crs))
        self._dataset.GetRasterBand(1).SetNoDataValue(NO_DATA if self._is_byte else _NO_VALUE)
        self._dataset.GetRasterBand(1).SetUnitType(unit)

    def _close(self) -> None:
        self._dataset = None

    def put(self, first: Array, values: Array) -> None:
        """Write values, with NaN for nodata, from this column and row on."""
        stored = values if self._is_byte else np.nan_to_num(values.astype("f4"), nan=_NO_VALUE)
        band = self._dataset.GetRasterBand(1)
        if band.WriteRaster(*first.tolist(), *values.shape[::-1], stored.tobytes()) or (
            band.FlushCache()
        ):
            raise IrrigationError(
                tr(
                    "A raster cannot be written in '{0}' ({1}). Free some disk space, or skip "
                    "some outputs.",
                    self._path.parent,
                    gdal.GetLastErrorMsg(),
                )
            )

    def deliver(self, outputs: Outputs, name: str, style: styles.Style) -> None:
        """Hand it over as an output."""
        self._close()

        def write(path: Path) -> None:
            driver = QgsRasterFileWriter.driverForExtension(path.suffix)
            if driver == "GTiff":
                shutil.move(str(self._path), path)
            elif driver in ("", "VRT") or not gdal.Translate(
                str(path), str(self._path), format=driver
            ):
                raise IrrigationError(
                    tr(
                        "{0}: '{1}' is of no raster format that can be written. End it in .tif.",
                        name,
                        path.name,
                    )
                )
            # An earlier raster's statistics, in a side file of this name, must not outlive it.
            statistics = path.with_name(f"{path.name}.aux.xml")
            if not statistics.exists():
                statistics.write_text("<PAMDataset></PAMDataset>\n", "utf-8")
            for target, details in self._job.context.layersToLoadOnCompletion().items():
                if details.outputName == name and Path(target).name == path.name:
                    styles.apply_on_load(self._job.context, target, style)

        outputs.file(name, write)
