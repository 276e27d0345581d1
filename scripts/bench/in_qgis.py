"""Whole algorithms in a running QGIS, from input layers to output layers and rasters."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from support.application import start
from support.networks import Sketch

from . import peak_megabytes, timed

start()
from support.layers import dem, point, rectangle, run, sketch_layers  # noqa: E402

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


def study() -> None:
    """The thesis's 147 cases on its level field."""
    given = {**site(250, 400), "DEM": dem(FOLDER / "level.tif", lambda x, y: 100)}
    lists = {
        "SPRINKLERS": "Nelson R33; Nelson R33LP; Rain Bird Mini Paw/LG-3",
        "PRESSURES": "15; 20; 25; 30; 35; 40; 45",
        "SPACINGS": "8x8; 10x10; 12x12; 14x14; 8x10; 10x12; 12x14",
    }
    one, _ = timed(lambda: run("design", **given, SPRINKLER="Nelson R33", SPACING=10), 1)
    seconds, results = timed(lambda: run("spacingstudy", **given, **lists), 1)
    print(
        f"{results['OUTPUT_TABLE'].featureCount()} cases: {seconds:.1f} s; baseline, one design "
        f"at 10 × 10 m: {one:.2f} s"
    )


def drip() -> None:
    """15 ha at 3 × 0.5 m."""
    given = site(300, 500)
    baseline, _ = timed(lambda: run("design", **given), 1)
    seconds, results = timed(
        lambda: run("dripdesign", **given, OUTPUT_REPORT=str(FOLDER / "r.html")), 1
    )
    print(
        f"{results['INLET_FLOW'] / 0.0023:,.0f} drippers, report included: {seconds:.1f} s, rules "
        f"met: {results['RULES_MET']}"
    )
    print(f"baseline, sprinklers on the same field: {baseline:.1f} s")


def drippers() -> None:
    """A million drippers, from layers: 4,000 laterals along five mains."""
    ends, sketch = [], Sketch()
    above = sketch.node(0, 0, kind="tank", head_m=25)
    for x in range(100, 1100, 200):
        sketch.pipe(above, above := sketch.node(x, 0), diam_mm=600)
        last = above
        for y in range(2, 802, 2):
            sketch.pipe(last, last := sketch.node(x, y), diam_mm=250)
            ends += [(last, sketch.node(x + side, y)) for side in (-75.1, 75.1)]
    for inlet, end in ends:
        sketch.pipe(inlet, end, drip_model="UniRam AS 20010 (1.6 L/h)", drip_sp_m=0.3)
    given, idle = {**sketch_layers(sketch), "DEM": site(1, 1)["DEM"]}, peak_megabytes()
    for name in ("hydraulics", "dripuniformity"):
        seconds, results = timed(lambda n=name: run(n, **given), 1)
        print(
            f"{name}, {results['INLET_FLOW'] / 0.0016:,.0f} drippers: {seconds:.1f} s, peak "
            f"{peak_megabytes():.0f} MB"
        )
    print(f"baseline, QGIS with the layers loaded: {idle:.0f} MB")
