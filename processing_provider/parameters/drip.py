"""Inputs of drip layouts and their uniformity."""

from __future__ import annotations

from ...engine.language import later
from .kinds import TYPES, layer, number
from .names import catalogue_name

PARAMETERS = {
    "DRIPPER": catalogue_name(later("Dripper"), ("drippers",), later("Its name in the catalogue.")),
    "ROW_AZIMUTH": number(
        later("Azimuth of the rows (°)"),
        later(
            "Clockwise from true north. Empty: near the contour; for a whole system, along or "
            "square to a long side of the parcel."
        ),
    ),
    "ROWS": layer(
        later("Rows"),
        TYPES.TypeVectorLine,
        later("Lines for the driplines to follow, in place of evenly spaced rows."),
    ),
    "HEADLAND": number(
        later("Headland (m)"), later("How far the driplines keep from the boundary.")
    ),
    "CV": number(
        later("Manufacturing variation, CV (%)"), later("Empty: each dripper model's own."), True
    ),
    "PLUGGING": number(later("Plugged drippers (%)"), later("They give nothing."), True),
    "EMITTERS_PER_PLANT": number(
        later("Drippers per plant"),
        later("Neighbours on a line, whose flows are summed."),
        True,
        whole=True,
    ),
    "SEED": number(later("Seed"), later("The same seed gives the same draw."), True, whole=True),
    "REPEATS": number(
        later("Repeats"), later("More draws give the spread of EU."), True, whole=True
    ),
}
