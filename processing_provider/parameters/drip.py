"""Inputs of drip layouts and their uniformity."""

from __future__ import annotations

from .kinds import TYPES, layer, number, words

PARAMETERS = {
    "DRIPPER": words("Dripper", "Its name in the catalogue."),
    "ROW_AZIMUTH": number(
        "Azimuth of the rows (°)", "Clockwise from true north. Empty: near the contour."
    ),
    "ROWS": layer(
        "Rows",
        TYPES.TypeVectorLine,
        "Lines for the driplines to follow, in place of evenly spaced rows.",
    ),
    "HEADLAND": number("Headland (m)", "How far the driplines keep from the boundary."),
    "CV": number("Manufacturing variation, CV (%)", "Empty: each dripper model's own.", True),
    "PLUGGING": number("Plugged drippers (%)", "They give nothing.", True),
    "EMITTERS_PER_PLANT": number(
        "Drippers per plant", "Neighbours on a line, whose flows are summed.", True, whole=True
    ),
    "SEED": number("Seed", "The same seed gives the same draw.", True, whole=True),
    "REPEATS": number("Repeats", "More draws give the spread of EU.", True, whole=True),
}
