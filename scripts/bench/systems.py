"""What `system` scope reaches on the 56 HOAL fields, by an engineer's measures."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from irrigation_designer import engine
from irrigation_designer.engine.workflow.remedies import find_remedies
from irrigation_designer.engine.workflow.settings import Settings
from support import audit, practice
from support.data import DATA, HOAL_FIELDS, hoal_site
from support.jobs import JOBS, drip_system
from support.layouts import assert_buildable, gap_to_epanet

_SYSTEM = {"scope": "system", "headworks": "none"}
_GRID = {"spacing": 15, "lateral_spacing": 15, "pattern": "rectangular", "target_cu": 95}
_NEED = 10 * 7 / 18  # [m³/h per ha]
_DRIP_FIELDS = HOAL_FIELDS[::5][:10]

Figures = dict[str, float]


def _measured(design: Any) -> Figures:
    network = design.network
    hectares = sum(parcel.area for parcel in design.site.parcels) / 1e4
    flows = practice.zone_flows(design)
    assert_buildable(network, design.site.parcels)
    return {
        "met": design.rules_met,
        "supply": flows.max() / (_NEED * hectares),
        "balance": flows.min() / flows.max(),
        "orderly": practice.orderly_share(design),
        "askew": practice.rows_off_a_long_side(design),
        "products": len(practice.pipe_products(network)),
        "settings": len(practice.inline_settings(network)),
        "uniformity": design.figures.get("CU", design.figures.get("EU")),
        "cost": design.cost / hectares,
        "zones": len(flows),
        "valves": len(practice.valve_pipes(network)),
        "hours": design.figures["CYCLE_HOURS"],
        "flow": flows.max(),
    }


def _sprinklers(options: dict[str, Any], lowest: bool, number: int) -> Figures:
    site = hoal_site(number, lowest)
    options = {**_SYSTEM, **options}
    design = engine.design(*site, **options)
    remedies = [] if design.rules_met else find_remedies(design, Settings.of(options))
    mended = [engine.design(*site, **{**options, **each.options}).rules_met for each in remedies]
    return {
        **_measured(design),
        "wide": practice.is_wide(site[1]),
        "mended": bool(mended) and all(mended),
        "gap": gap_to_epanet(design),
        "rate": design.uniformity.mean_rate,
        "overspray": design.uniformity.overspray,
    }


def _drip(lowest: bool, number: int) -> Figures:
    return _measured(drip_system(hoal_site(number, lowest), lateral_spacing=4))


def _pumped(number: int) -> Figures:
    site = hoal_site(number, lowest=True)
    design = engine.design(*site, scope="system", source_kind="pump", water_level=20)
    audit.assert_complete(design)
    (duty,) = design.solution.largest_run.duties
    return {
        **_measured(design),
        "wide": practice.is_wide(site[1]),
        "gap": audit.gap_to_exported(design),
        "listed": bool(design.pump_model),
        "hectares": site[1].area / 1e4,
        "head": duty.lift,
        "yearly": design.annual_cost / site[1].area * 1e4,
    }


def _job(job: Callable[..., Any]) -> Figures:
    return {**_measured(job()), "bare": _measured(job(headworks="none"))["cost"]}


def _columns(pool: Any, work: Callable[[int], Figures], numbers: Any) -> dict[str, np.ndarray]:
    rows = list(pool.map(work, numbers))
    return {name: np.array([row[name] for row in rows], float) for name in rows[0]}


def _print_layouts(found: dict[str, np.ndarray]) -> None:
    print(
        f"  smallest zone at least 0.8 of the largest: {(found['balance'] >= 0.8).mean():.0%} "
        f"of the fields, median {np.median(found['balance']):.2f}\n"
        f"  mains and manifolds 95 % orderly: {(found['orderly'] >= 0.95).mean():.0%} of the "
        f"fields, least {found['orderly'].min():.1%}\n"
        f"  rows off a long side: {found['askew'].max():.1f}° at most\n"
        f"  pipe products: median {np.median(found['products']):g}, most "
        f"{found['products'].max():g}\n"
        f"  in-line regulator settings: {found['settings'].max():g} at most\n"
        f"  median {np.median(found['zones']):g} zones and {np.median(found['valves']):g} valves; "
        f"longest cycle {found['hours'].max():.1f} h of 18",
        flush=True,
    )


def _print_sprinklers(found: dict[str, np.ndarray]) -> None:
    met, wide, cost = found["met"] > 0, found["wide"] > 0, np.median(found["cost"])
    print(
        f"  rules met: {met[wide].sum()} of {wide.sum()} wide fields, {met[~wide].sum()} of "
        f"{(~wide).sum()} others; the advice mends {found['mended'].sum():g} of {(~met).sum()}\n"
        f"  EPANET: every zone within {found['gap'].max():.4f} m\n"
        f"  supply over the need: median {np.median(found['supply']):.2f}\n"
        f"  CU: median {np.median(found['uniformity']):.2f}, with "
        f"{np.median(found['overspray']):.1f} % overspray; {found['rate'].max():.1f} mm/h at most\n"
        f"  cost per ha: median {cost:,.0f}; the dearest wide field "
        f"{found['cost'][wide].max() / cost:.2f} times that"
    )
    _print_layouts(found)


def fields() -> None:
    """From three inputs, with the source at each field's lowest corner and at its highest."""
    if not DATA.exists():
        print("skipped: ../shared/data is absent")
        return
    with ProcessPoolExecutor() as pool:
        columns = partial(_columns, pool)
        for lowest, corner in ((True, "lowest"), (False, "highest")):
            print(f"Sprinklers from the {corner} corner")
            _print_sprinklers(columns(partial(_sprinklers, {}, lowest), HOAL_FIELDS))
            print(f"The same at 15 × 15 m with TARGET_CU=95, from the {corner} corner")
            _print_sprinklers(columns(partial(_sprinklers, _GRID, lowest), HOAL_FIELDS))
            found = columns(partial(_drip, lowest), _DRIP_FIELDS)
            print(
                f"Drip in rows 4 m apart on {len(_DRIP_FIELDS)} fields, from the {corner} corner\n"
                f"  rules met: {found['met'].sum():g}; least EU {found['uniformity'].min():.1f}; "
                f"cost per ha: median {np.median(found['cost']):,.0f}"
            )
            _print_layouts(found)
        for job, each in zip(JOBS, pool.map(_job, JOBS)):
            print(
                f"{job.__name__}: rules {'met' if each['met'] else 'NOT met'}, {each['zones']} "
                f"zones of up to {each['flow']:.1f} m³/h, {each['valves']} valves, "
                f"{each['hours']:.1f} h, CU or EU {each['uniformity']:.1f}, {each['products']} "
                f"pipe products, {each['cost']:,.0f} per ha, or {each['bare']:,.0f} with "
                "HEADWORKS=none"
            )


def pumps() -> None:
    """From a well at each field's lowest corner, with its water 20 m down, and all devices."""
    if not DATA.exists():
        print("skipped: ../shared/data is absent")
        return
    with ProcessPoolExecutor() as pool:
        found = _columns(pool, _pumped, HOAL_FIELDS)
    met, wide, listed = (found[name] > 0 for name in ("met", "wide", "listed"))
    duties = [
        f"{area:.1f} ha, {flow:.0f} m³/h at {head:.0f} m"
        for area, flow, head in zip(
            *(found[name][~listed] for name in ("hectares", "flow", "head"))
        )
    ]
    print(
        f"  rules met: {met[wide].sum()} of {wide.sum()} wide fields, {met[~wide].sum()} of "
        f"{(~wide).sum()} others; air valves, zone valves, ratings and presets hold on all\n"
        f"  a catalogue pump: {listed.sum()} fields, of up to "
        f"{found['hectares'][listed].max():.1f} ha\n"
        f"  a duty: {'; '.join(duties)}\n"
        f"  EPANET on the exported files: every zone within {found['gap'].max():.4f} m\n"
        f"  per ha: median cost {np.median(found['cost']):,.0f}, and "
        f"{np.median(found['yearly']):,.0f} a year; median CU {np.median(found['uniformity']):.2f}"
    )
    _print_layouts(found)
