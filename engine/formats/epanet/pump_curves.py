"""A pump's curve in a form on which EPANET finds the duty that was solved here."""

from __future__ import annotations

import numpy as np
from shapely.geometry import LineString

from ...arrays import Array
from ...catalog.sources import Pump
from ...geometry import coordinates
from ...language import tr
from ...units import CUBIC_METRE_PER_HOUR

_SAMPLES = 20_001
_CLOSE = 5e-4  # [m] to which straight lines follow the curve
_TILT = 2e-3  # [m] over the whole curve, since EPANET takes no level piece
_ALTERED = 0.02  # [m] from the true curve, past which the user is told
# Of the duty's flow. Beyond these, a curve that bends upward, as one of constant power does, gives
# EPANET a false answer with the flow reversed, on which it shuts the pump.
_WINDOW = (0.85, 1.2)


def epanet_curve(pump: Pump, duty: float) -> tuple[Array, list[str]]:
    """Rows of flow [m³/s] and strictly falling head through the duty, and what was altered."""
    flows = np.linspace(0, max(pump.runout, 1.05 * duty), _SAMPLES)
    is_hollow = _is_hollow(flows, pump.head(flows)) and duty > 1e-6 * pump.runout
    if is_hollow:
        flows = np.linspace(0, min(_WINDOW[1] * duty, flows[-1]), _SAMPLES)
    place = int(np.rint(duty / flows[1]))
    flows[place] = duty if place else 0.0
    true = pump.head(flows)
    heads = np.r_[
        np.maximum.accumulate(true[place::-1])[:0:-1], np.minimum.accumulate(true[place:])
    ]
    notes = []
    if (true[place:] > true[place] + _ALTERED).any():
        notes.append(
            tr(
                "Pump '{0}' runs at {1:.1f} m³/h, where its curve still rises. EPANET needs a "
                "falling curve, so the file's is cut level at that duty. The pressures are the "
                "same, but only at this flow.",
                pump.name,
                duty / CUBIC_METRE_PER_HOUR,
            )
        )
    elif (heads > true + _ALTERED).any():
        notes.append(
            tr(
                "EPANET needs a falling curve, so that of '{0}' is level up to its top, "
                "{1:.1f} m³/h.",
                pump.name,
                flows[np.argmax(true)] / CUBIC_METRE_PER_HOUR,
            )
        )
    if is_hollow:
        first = int(_WINDOW[0] * place)
        slope = (heads[first + 1] - heads[first]) / (flows[first + 1] - flows[first])
        heads[:first] = np.minimum(
            heads[:first], heads[first] + slope * (flows[:first] - flows[first])
        )
        notes.append(
            tr(
                "EPANET can fail on a curve that bends upward, so that of '{0}' is true only "
                "from {1:.1f} to {2:.1f} m³/h, around its duty.",
                pump.name,
                flows[first] / CUBIC_METRE_PER_HOUR,
                flows[-1] / CUBIC_METRE_PER_HOUR,
            )
        )
    return _thinned(flows, heads - _TILT * (flows - duty) / flows[-1], place), notes


def _is_hollow(flows: Array, heads: Array) -> bool:
    """Whether any chord, carried back to zero flow, stays well under the highest head.

    EPANET takes the chord's head at zero flow, plus its fall since, for the head at that flow
    reversed. It shuts a pump for such a flow only if that is more than the pump can give.
    """
    reversed_heads = heads[1:] - 2 * flows[1:] * np.diff(heads) / np.diff(flows)
    top = int(np.argmax(heads))
    return bool((reversed_heads[top:] < 0.9 * heads[top]).any())


def _thinned(flows: Array, heads: Array, kept: int) -> Array:
    """The few points that follow the curve, with the one at the duty among them."""
    scale = np.array([1e4 / flows[-1], 1.0])
    curve = np.c_[flows, heads] * scale
    sides = [side for side in (curve[: kept + 1], curve[kept:]) if len(side) > 1]
    points = np.unique(
        np.concatenate([coordinates(LineString(side).simplify(_CLOSE)) for side in sides]), axis=0
    )
    if len(points) == 3:  # which from zero flow would be taken for a power law
        points = np.insert(points, 1, points[:2].mean(axis=0), axis=0)
    return points / scale
