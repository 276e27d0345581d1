"""Whole algorithms in a running QGIS, from input layers to output layers and rasters."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from support.application import start

from . import peak_megabytes, timed

start()
from support.layers import dem, point, rectangle, run  # noqa: E402

_FOLDER = tempfile.TemporaryDirectory()
FOLDER = Path(_FOLDER.name)


def site(width: float, length: float) -> dict[str, Any]:
    """A rectangle on gently rolling ground."""
    ground = dem(FOLDER / "dem.tif", lambda x, y: 100 - 0.01 * y + np.sin(x / 90), 1400)
    return {"DEM": ground, "PARCELS": rectangle(width, length), "SOURCE": point(width / 2, -20)}


def design() -> None:
    """The thesis's field."""
    given, idle = site(250, 400), peak_megabytes()
    first, _ = timed(lambda: run("design", **given, SPACING=12), 1)
    seconds, results = timed(lambda: run("design", **given, SPACING=12))
    print(
        f"250 × 400 m at 12 × 12 m: {seconds:.2f} s (first run {first:.2f} s), CU "
        f"{results['CU']:.1f}"
    )
    print(f"peak {peak_megabytes():.0f} MB; baseline, QGIS before the job: {idle:.0f} MB")
    seconds, _ = timed(
        lambda: run("design", **given, SPACING=12, OUTPUT_REPORT=str(FOLDER / "r.html"))
    )
    print(f"with the report: {seconds:.2f} s")


def search() -> None:
    """The search against none, and how the plain job scales."""
    given = site(250, 400)
    off, _ = timed(lambda: run("design", **given))
    print(f"10 ha, SEARCH=off: {off:.2f} s")
    for options in (
        {},
        {"SPACING": 15, "LATERAL_SPACING": 15},
        {"EDGES": "part-circle"},
        {"MAX_FLOW": 60},
        {"TARGET_CU": 95},
    ):
        seconds, _ = timed(lambda o=options: run("design", **given, SEARCH="quick", **o), 1)
        print(f"10 ha, SEARCH=quick {options or ''}: {seconds:.2f} s")
    given = site(800, 1250)
    large, _ = timed(lambda: run("design", **given), 2)
    print(f"100 ha, SEARCH=off: {large:.2f} s, {large / off:.1f} times that of 10 ha")
