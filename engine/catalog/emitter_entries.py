"""Entries for sprinklers and drippers become equipment."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..errors import unknown
from ..language import tr
from ..units import CUBIC_METRE_PER_HOUR, LITRE, MILLIMETRE, MILLIMETRE_PER_HOUR
from .entries import Entry
from .equipment import Emitter, Jet, Profile, Tube, fit_power_law

SHAPES: dict[str, Callable[[Array], Array]] = {
    "triangular": lambda share: 1 - share,
    "elliptical": lambda share: np.sqrt(1 - share**2),
    "trapezoidal": lambda share: np.minimum(2 * (1 - share), 1),
}
_EMITTER_KEYS = ("x", "points", "nominal_m", "min_m", "max_m", "regulated_m")
_TUBE_KEYS = ("cv", "diam_mm", "loss_k", "rating_m", "passage_mm", "stock_m")


def sprinkler(entry: Entry) -> Emitter:
    """A sprinkler from K and x, or from measured pairs."""
    entry.allow(
        *_EMITTER_KEYS,
        "k",
        "riser_m",
        "profile",
        "estimate",
        "angle_deg",
        "velocity_coefficient",
        "k1",
        "k2",
    )
    model = _emitter(entry, "k", 1.0)
    if "profile" in entry.values and "estimate" in entry.values:
        raise entry.fault(tr("give a measured 'profile' or an 'estimate', not both."))
    profile = _profile(entry) if "profile" in entry.values else _estimate(entry, model)
    k1, k2 = (
        entry.number(key, or_zero=True) if key in entry.values else None for key in ("k1", "k2")
    )
    jet = Jet(
        entry.number("angle_deg", 27.0, or_zero=True),
        entry.number("velocity_coefficient", 1.0),
        k1,
        k2,
    )
    if jet.angle > 80 or jet.velocity_coefficient > 1 or (k2 or 0) >= 1:
        raise entry.fault(
            tr("'angle_deg' must be 80 at most, 'velocity_coefficient' 1 at most and 'k2' under 1.")
        )
    return replace(model, profile=profile, jet=jet)


def dripper(entry: Entry) -> Emitter:
    """A dripper in its tube. Its flows are in L/h; `flow_lph` is that of a compensating one."""
    entry.allow(*_EMITTER_KEYS, *_TUBE_KEYS, "k_lph", "flow_lph")
    if "flow_lph" in entry.values:
        threshold = entry.number("regulated_m", entry.values.get("min_m"))
        exponent = entry.number("x", 0.5)
        law = {
            "k_lph": entry.number("flow_lph") / threshold**exponent,
            "x": exponent,
            "regulated_m": threshold,
        }
        entry = Entry({**entry.values, **law}, entry.where)
    model = _emitter(entry, "k_lph", LITRE)
    tube = Tube(
        entry.number("diam_mm") * MILLIMETRE,
        entry.number("loss_k", 0.0, or_zero=True),
        entry.number("rating_m", model.highest_pressure),
        entry.number("cv", 0.0, or_zero=True),
        entry.number("passage_mm", 0.0) * MILLIMETRE,
        entry.number("stock_m", 0.0),
    )
    return replace(model, tube=tube)


def _emitter(entry: Entry, key: str, unit: float) -> Emitter:
    """`unit` is that of the entry's flows, in m³/h."""
    if "points" in entry.values and key not in entry.values:
        flows, heads = entry.pairs("points", 2)
        if min(flows.min(), heads.min()) <= 0 or np.ptp(heads) == 0:
            raise entry.fault(
                tr("'points' needs flows above zero at two or more heads above zero.")
            )
        coefficient, exponent = fit_power_law(heads, flows * unit)
    else:
        coefficient = entry.number(key) * unit * CUBIC_METRE_PER_HOUR
        exponent = entry.number("x", or_zero=True)
    if not -1e-9 <= exponent <= 1.5:
        raise entry.fault(tr("the exponent x is {0:.3g}; it must lie from 0 to 1.5.", exponent))
    lowest, highest = entry.number("min_m", 0.0, or_zero=True), entry.number("max_m", math.inf)
    nominal = entry.number("nominal_m")
    if not lowest <= nominal <= highest:
        raise entry.fault(tr("'nominal_m' must lie from 'min_m' to 'max_m'."))
    return Emitter(
        entry.name,
        coefficient,
        max(exponent, 0.0),
        nominal,
        lowest,
        highest,
        entry.number("regulated_m", math.inf),
        entry.number("riser_m", 0.0, or_zero=True),
        entry.price,
        None,
    )


def _estimate(owner: Entry, model: Emitter) -> Profile | None:
    """A Christiansen shape over the radius a·H^b, holding the discharge, across the range."""
    if "estimate" not in owner.values:
        return None
    if not isinstance(owner.values["estimate"], dict):
        raise owner.fault(tr("'estimate' needs a 'shape' and 'radius_a'."))
    entry = Entry(owner.values["estimate"], f"{owner.where}, estimate")
    entry.allow("shape", "radius_a", "radius_b")
    shape = str(entry.values.get("shape", "elliptical"))
    if shape not in SHAPES:
        raise entry.fault(str(unknown("shape", shape, SHAPES)))
    nominal = model.nominal_pressure
    pressures = np.unique(
        [model.lowest_pressure or nominal / 2, nominal, min(model.highest_pressure, 2 * nominal)]
    )
    radii = entry.number("radius_a") * pressures ** entry.number("radius_b", 0.0, or_zero=True)
    distances = np.linspace(0, radii.max(), 41)
    rates = SHAPES[shape](np.minimum(distances / radii[:, None], 1))
    discharge = model.coefficient * np.minimum(pressures, model.regulated_above) ** model.exponent
    rates *= (discharge / Profile(pressures, distances, rates).volumes())[:, None]
    return Profile(pressures, distances, rates, estimated=True)


def _profile(owner: Entry) -> Profile:
    if not isinstance(owner.values["profile"], dict):
        raise owner.fault(tr("'profile' needs 'pressures_m', 'distances_m' and 'rates_mmh'."))
    entry = Entry(owner.values["profile"], f"{owner.where}, profile")
    pressures, distances = entry.rising("pressures_m"), entry.rising("distances_m")
    rates = entry.array("rates_mmh", 2) * MILLIMETRE_PER_HOUR
    if rates.shape != (len(pressures), len(distances)) or len(distances) < 2:
        raise entry.fault(
            tr("'rates_mmh' needs one list per pressure, with one rate per distance.")
        )
    if pressures[0] == 0 or not rates.any(axis=1).all():
        raise entry.fault(tr("every test needs a pressure and some water."))
    if distances[0] > 0:
        distances, rates = np.r_[0.0, distances], np.c_[rates[:, 0], rates]
    return Profile(pressures, distances, rates)
