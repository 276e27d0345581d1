"""Sprinklers give no more than the soil takes in."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import uniform_filter

from ...errors import place
from ...language import later, tr
from ...network import Kind
from ...units import MILLIMETRE_PER_HOUR
from .rule import Criterion, Evidence, Rule, ask_for_parcels

_INTAKE = Criterion("intake", later("Application rate against the soil's intake"), "rate")
_LEAST_COVER = 0.75  # of a window by the parcels, so that a few wet cells in a corner do not count


def check(evidence: Evidence) -> list[Rule]:
    """The wettest mean over one sprinkler's share of the ground, as intake rates are meant."""
    sprinklers = np.count_nonzero(evidence.solution.network.nodes.kind == Kind.SPRINKLER)
    if not sprinklers:
        return []
    if evidence.limits.soil_intake is None:
        return [_INTAKE.unchecked(evidence, tr("Give 'Soil intake rate' to have it checked."))]
    limit = evidence.limits.soil_intake * MILLIMETRE_PER_HOUR
    if evidence.rates is None:
        return [_INTAKE.unchecked(evidence, ask_for_rates(evidence), limit=limit)]
    rate = evidence.rates.rate
    inside = ~np.isnan(rate.values)
    cells = max(round(float(np.sqrt(inside.sum() / sprinklers))), 1)
    cover = uniform_filter(inside.astype(np.float32), cells, mode="constant")
    total = uniform_filter(np.nan_to_num(rate.values), cells, mode="constant")
    mean = total / np.maximum(cover, _LEAST_COVER)
    row, column = np.unravel_index(np.argmax(mean * inside), mean.shape)
    xy = (rate.x[column], rate.y[row])
    advice = tr(
        "Give a wider 'Spacing between laterals', a 'Sprinkler' with a smaller nozzle, or a lower "
        "'Design pressure'."
    )
    wettest = mean[row, column] * MILLIMETRE_PER_HOUR
    return [_INTAKE.judged(wettest, limit, tr("around {0}", place(xy)), xy, advice)]


def ask_for_rates(evidence: Evidence) -> str:
    """The advice of a rule that lacks the map of the sprinklers' water."""
    if not evidence.parcels:
        return ask_for_parcels()
    return tr("Give every sprinkler a 'Model' that has a radial profile to have it checked.")
