"""ESRI ASCII grids."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..application import Grid
from ..errors import IrrigationError
from ..language import tr
from ..terrain import Terrain
from ..terrain.surface import without_impossible_heights
from .text import read_text

_NO_DATA = -9999


def read_terrain(path: str | Path) -> Terrain:
    """A DEM whose coordinates and heights are in metres."""
    words = read_text(path)[0].replace(",", ".").lower().split()
    header: dict[str, float] = {}
    try:
        while words[2 * len(header)][0].isalpha() and words[2 * len(header)] != "nan":
            name = words[2 * len(header)]
            if name in header:
                raise ValueError(tr("'{0}' stands twice", name))
            header[name] = float(words[2 * len(header) + 1])
        width, height = (
            (header["cellsize"],) * 2 if "cellsize" in header else (header["dx"], header["dy"])
        )
        heights = np.array(words[2 * len(header) :], float).reshape(
            int(header["nrows"]), int(header["ncols"])
        )
        west = header["xllcorner"] if "xllcorner" in header else header["xllcenter"] - width / 2
        south = header["yllcorner"] if "yllcorner" in header else header["yllcenter"] - height / 2
    except (IndexError, KeyError, ValueError) as error:
        raise IrrigationError(
            tr(
                "'{0}' is not a whole ESRI ASCII grid ({1}). It needs ncols, nrows, xllcorner, "
                "yllcorner and cellsize, then nrows × ncols heights.",
                path,
                error,
            )
        ) from error
    if width < 0.01 and abs(west) <= 360 and abs(south) <= 90:
        raise IrrigationError(
            tr("'{0}' seems to be in degrees. Project it to metres, or use the plugin.", path)
        )
    heights[heights == header.get("nodata_value", _NO_DATA)] = np.nan
    return Terrain(
        without_impossible_heights(heights), west, south + len(heights) * height, width, height
    )


def write_grid(grid: Grid, path: str | Path) -> None:
    """With NaN as nodata."""
    rows, columns = grid.values.shape
    header = (
        f"ncols {columns}\nnrows {rows}\nxllcorner {grid.west!r}\nyllcorner {grid.bounds[1]!r}\n"
        f"cellsize {grid.cell_size!r}\nNODATA_value {_NO_DATA}"
    )
    np.savetxt(path, np.nan_to_num(grid.values, nan=_NO_DATA), "%.5g", header=header, comments="")
