"""Every parcel is watered evenly, to its edges."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from shapely.geometry import Polygon

from ...application import Grid
from ...application.drippers import DripUniformity
from ...application.indicators import christiansen_uniformity, distribution_uniformity
from ...errors import place
from ...geometry import coordinates, grid_mask
from ...language import later, tr
from ...network import Kind
from ..ground import standing_in
from .intake import ask_for_rates
from .rule import Criterion, Evidence, Rule, ask_for_parcels

_CU = Criterion("uniformity", later("Uniformity (CU) of each parcel"), "percent", "≥")
_EU = Criterion("uniformity", later("Uniformity (EU) of each parcel"), "percent", "≥")
_SLIVER = 10.0  # [m²]: a smaller parcel is a scrap of the drawing, and no field

Figures = list[tuple[float, Polygon]]


def check(evidence: Evidence) -> list[Rule]:
    """CU for sprinklers and EU for drippers. Where there are both, each has its own parcels."""
    nodes = evidence.solution.detail.network.nodes
    sprinklers = nodes.xy[nodes.kind == Kind.SPRINKLER]
    drippers = nodes.xy[nodes.kind == Kind.DRIPPER]
    parcels = [each for each in evidence.parcels if each.area >= _SLIVER] or list(evidence.parcels)
    sprinkled = parcels if len(sprinklers) else []
    dripped = parcels if len(drippers) else []
    if len(sprinklers) and len(drippers):
        dripped = [each for each in parcels if standing_in(each, drippers).size]
        sprinkled = [
            each for each in parcels if each not in dripped or standing_in(each, sprinklers).size
        ]
    rules = []
    if len(sprinklers):
        rules.append(_of_sprinklers(evidence, sprinkled))
    if len(drippers):
        rules.append(_of_drippers(evidence, dripped))
    return rules


def _of_sprinklers(evidence: Evidence, parcels: list[Polygon]) -> Rule:
    limit = evidence.limits.min_cu
    if evidence.rates is None:
        return _CU.unchecked(evidence, ask_for_rates(evidence), limit=limit)
    figures = _cu_of_each(evidence.rates.rate, parcels)
    if np.isnan(evidence.solution.network.nodes.arc_from).all():
        advice = tr(
            "Set 'Edges' to part-circle, give a closer 'Spacing along a lateral' and 'Spacing "
            "between laterals', or choose a 'Sprinkler' with a shorter throw."
        )
    else:
        advice = tr(
            "Give a closer 'Spacing along a lateral' and 'Spacing between laterals', or choose a "
            "'Sprinkler' with a shorter throw."
        )
    return _worst(_CU, evidence, figures, limit, advice)


def _of_drippers(evidence: Evidence, parcels: list[Polygon]) -> Rule:
    figures = _eu_of_each(evidence.drippers, parcels) if evidence.drippers else []
    advice = tr(
        "Choose a 'Dripper' that compensates for pressure or varies less, lower 'Greatest pressure "
        "variation', or filter the water so that fewer drippers plug."
    )
    rule = _worst(_EU, evidence, figures, evidence.limits.min_eu, advice)
    if rule.figure == 0:
        advice = tr(
            "It gets too little water to judge. Give a smaller 'Headland', see that its drippers "
            "have pressure, or leave it out of 'Parcels'."
        )
        return replace(rule, advice=advice)
    return rule


def _cu_of_each(rate: Grid, parcels: list[Polygon]) -> Figures:
    figures = []
    for parcel in parcels:
        west, south, east, north = parcel.bounds
        columns = np.flatnonzero((rate.x >= west) & (rate.x <= east))
        rows = np.flatnonzero((rate.y >= south) & (rate.y <= north))[::-1]
        if not columns.size or not rows.size:
            continue
        inside = grid_mask(parcel, rate.x[columns], rate.y[rows])
        values = rate.values[np.ix_(rows, columns)][inside]
        values = values[~np.isnan(values)]
        if values.size:
            figures.append((christiansen_uniformity(values), parcel))
    return figures


def _eu_of_each(found: DripUniformity, parcels: list[Polygon]) -> Figures:
    plants, first = np.unique(found.plant, return_index=True)
    places = found.solution.network.nodes.xy[found.drippers[first[plants >= 0]]]
    flows = found.plant_flows
    figures = []
    for parcel in parcels:
        own = flows[standing_in(parcel, places)]
        figures.append((distribution_uniformity(own) if own.size else 0.0, parcel))
    return figures


def _worst(
    criterion: Criterion, evidence: Evidence, figures: Figures, limit: float, advice: str
) -> Rule:
    if not figures:
        return criterion.unchecked(evidence, ask_for_parcels(), limit=limit)
    figure, parcel = min(figures, key=lambda each: each[0])
    xy = coordinates(parcel.representative_point())[0]
    where = tr("the parcel at {0}", place(xy))
    short = sum(each < limit for each, _ in figures)
    if short > 1:
        where = tr("{0}, the worst of {1} that fall short", where, short)
    return criterion.judged(figure, limit, where, xy, advice)
