"""A radial catch-can test as a catalogue sprinkler, and as a field of cans."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..application import RateOptions
from ..application.cans import Cans
from ..application.endless import SpacingTest, run_spacing_test
from ..catalog import FORMAT_VERSION, Catalog
from ..catalog.equipment import Profile
from ..errors import IrrigationError, require_positive
from ..language import tr
from ..units import CUBIC_METRE_PER_HOUR, MILLIMETRE_PER_HOUR


def radial_catalog(
    cans: Cans, name: str, pressure: float | None, discharge: float | None
) -> dict[str, Any]:
    """A catalogue document. Where no discharge [m³/h] is given, it is what the profile holds."""
    require_positive("PRESSURE", pressure)
    require_positive("DISCHARGE", discharge)
    listed = np.full(len(cans.rates), np.nan) if cans.pressures is None else cans.pressures
    stated = np.nan_to_num(listed, nan=pressure or 0.0)
    if not stated.all():
        raise IrrigationError(tr("A sprinkler needs the pressure of its test. Give PRESSURE."))
    pressures, distances = np.unique(stated), np.unique(cans.xy[:, 0])
    if len(distances) < 2:
        raise IrrigationError(tr("A radial test needs cans at two or more distances."))
    # The water ends one can beyond the last.
    distances = np.unique(np.r_[0.0, distances, 2 * distances[-1] - distances[-2]])
    rates = np.array(
        [
            np.interp(distances, cans.xy[stated == each, 0], cans.rates[stated == each], right=0)
            for each in pressures
        ]
    )
    wet = min(np.flatnonzero(rates.any(axis=0))[-1] + 2, len(distances))
    distances, rates = distances[:wet], rates[:, :wet]
    flows = (
        Profile(pressures, distances, rates * MILLIMETRE_PER_HOUR).volumes() / CUBIC_METRE_PER_HOUR
    )
    nominal = pressure or float(np.median(pressures))
    law: dict[str, Any] = {"points": np.c_[flows, pressures].round(5).tolist()}
    if discharge or len(pressures) == 1:
        law = {
            "k": (discharge or flows[0]) / (nominal if discharge else pressures[0]) ** 0.5,
            "x": 0.5,
        }
    profile = {
        "pressures_m": pressures.tolist(),
        "distances_m": distances.round(6).tolist(),
        "rates_mmh": rates.round(6).tolist(),
    }
    entry = {
        "name": name,
        **law,
        "nominal_m": nominal,
        "riser_m": 0.6,
        "profile": profile,
        "note": tr("From a radial test. Check riser_m, and add angle_deg and price."),
    }
    return {"version": FORMAT_VERSION, "sprinklers": [entry]}


def radial_field(
    document: dict[str, Any], along: float | None, between: float | None, pattern: str
) -> Cans:
    """The sprinkler on an endless grid; or, with no spacing, alone over its wetted circle."""
    catalog = Catalog().overlaid(document, "TABLE")
    (model,) = catalog.sprinklers.values()
    if model.profile is None:
        raise TypeError("a radial test has a profile")
    throw = model.profile.throw(model.nominal_pressure)
    if along or between:
        test = SpacingTest(model.name, along or between or 0.0, between or along or 0.0, pattern)
        grid = run_spacing_test(test, catalog, RateOptions(throw / 50))[0].rate
        return Cans(
            np.stack(np.meshgrid(grid.x, grid.y), axis=-1).reshape(-1, 2), grid.values.ravel()
        )
    steps = (np.arange(-50, 50) + 0.5) * throw / 50
    xy = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    xy = xy[np.hypot(*xy.T) < throw]
    rates = np.interp(
        np.hypot(*xy.T), model.profile.distances, model.profile.at(model.nominal_pressure)
    )
    return Cans(xy, rates / MILLIMETRE_PER_HOUR)
