"""What `network` scope reaches on the 56 HOAL fields, beside USUKU's procedure."""

from __future__ import annotations

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from shapely.geometry import LineString

from irrigation_designer import engine
from irrigation_designer.engine.geometry import clean_parcels
from irrigation_designer.engine.layout import plan_parcel
from support.data import DATA, HOAL_FIELDS, hoal_site
from support.layouts import assert_confirmed_by_epanet

_GRID = {"spacing": 15, "lateral_spacing": 15, "pattern": "rectangular"}
_CASES = {
    "USUKU's procedure": {
        **_GRID,
        "search": "off",
        "sizing": "velocity",
    },
    "SEARCH=off": {**_GRID, "search": "off"},
    "TARGET_CU=85": _GRID,
    "TARGET_CU=85, MAX_FLOW=40": {**_GRID, "max_flow": 40},
}


def _figures(options: dict[str, Any], number: int) -> tuple[float, ...]:
    terrain, field, source = hoal_site(number)
    guides = []
    if options.get("sizing") == "velocity":  # USUKU has one guide, and no regulators
        blocks = plan_parcel(terrain, clean_parcels(field)[0][0], 1e4).blocks
        guides = [LineString(max(blocks, key=lambda block: block.area.area).guide)]
    design = engine.design(terrain, field, source, guides=guides, pressure=35, **options)
    if design.rules_met:
        assert_confirmed_by_epanet(design)
    uniformity, solution = design.uniformity, design.solution
    return (
        design.rules_met,
        uniformity.cu,
        uniformity.overspray,
        design.cost / field.area * 1e4,
        solution.inlet_head,
    )


def networks() -> None:
    """Medians. Every design that meets the rules is confirmed by EPANET."""
    if not DATA.exists():
        print("skipped: ../shared/data is absent")
        return
    with ProcessPoolExecutor() as pool:
        for name, options in _CASES.items():
            figures = np.array(list(pool.map(partial(_figures, options), HOAL_FIELDS)))
            _, cu, overspray, cost, head = np.median(figures, axis=0)
            print(
                f"{name}: rules met on {figures[:, 0].sum():.0f}, CU {cu:.2f}, overspray "
                f"{overspray:.1f} %, {cost:,.0f} per ha, head {head:.1f} m",
                flush=True,
            )
