"""Inputs of a whole system: its need, its routes and its limits."""

from __future__ import annotations

from ...engine.language import later
from ...engine.layout.options import FITS, SCOPES
from ...engine.network.outfit import WATER_QUALITIES
from ...engine.supply.outfitting import HEADWORKS
from .kinds import TYPES, choice, layer, number

PARAMETERS = {
    "SCOPE": choice(
        later("Scope"),
        SCOPES,
        later(
            "What empty parameters mean. system: a whole system, in blocks and zones for the daily "
            "need, with a designer's margins. network: pipes for all emitters at once, up to the "
            "greatest flow. The dialog starts with system."
        ),
    ),
    "GROSS_DEPTH": number(
        later("Gross depth (mm)"),
        later("Of one irrigation, for the run times. Empty: the daily need."),
        True,
    ),
    "DAILY_NEED": number(
        later("Daily need (mm)"),
        later(
            "Gross. With a depth, it sets the days between irrigations. Empty: none; for a whole "
            "system, 7."
        ),
    ),
    "HOURS_AVAILABLE": number(
        later("Hours available"),
        later(
            "In a day; or for the whole cycle, where there is no daily need. Empty: 24; for a "
            "whole system, 18 a day."
        ),
    ),
    "FIT_SPACING": choice(
        later("Fit the spacing to the field"),
        FITS,
        later(
            "With auto, the spacings that you give are upper limits, and shrink to leave no dry "
            "stripe. Empty: exact; for a whole system, auto."
        ),
        True,
    ),
    "RATING_SHARE": number(
        later("Working share of a pipe's rating (%)"),
        later(
            "Running, and under a tank's head; the rest is left for surge. Driplines, and any pipe "
            "at a pump's shut-off, may use all of theirs. Empty: 100; for a whole system, 72."
        ),
        True,
    ),
    "MIN_UNIFORMITY": number(
        later("Least uniformity (%)"),
        later(
            "CU or EU of each parcel, edges included. Empty: 70; for a whole system, a CU of 80 or "
            "an EU of 85."
        ),
        True,
    ),
    "HEADWORKS": choice(
        later("Headworks"),
        HEADWORKS,
        later(
            "auto: the system gets a filter, a meter and all its other devices, which lose head "
            "and are priced. none: valves and regulators are ideal, and there is nothing else. "
            "Empty means auto for a whole system, and otherwise none."
        ),
        True,
    ),
    "WATER_QUALITY": choice(
        later("Water"),
        WATER_QUALITIES,
        later(
            "Chooses the filter and the check valve. surface: a pond, canal or river. mains: a "
            "drinking-water supply."
        ),
    ),
    "WATER_LEVEL": number(
        later("Water level (m)"),
        later("For a pump: from the ground down to the water at rest. Empty: at the ground."),
    ),
    "DRAWDOWN": number(
        later("Drawdown (m per m³/h)"),
        later("For a pump in a well: how far the water falls for each m³/h that is drawn."),
    ),
    "CLOSING_TIME": number(
        later("Closing time (s)"), later("Of the zone valves, for the surge in the main."), True
    ),
    "CORRIDORS": layer(
        later("Corridors for the mains"),
        TYPES.TypeVectorLine,
        later(
            "Tracks, ditches or old trenches along which mains may run. Boundaries and headlands "
            "always count."
        ),
    ),
    "VALVES": layer(
        later("Places of the valves"),
        TYPES.TypeVectorPoint,
        later(
            "Each point takes the valve of one block, the nearest. The other blocks' valves stand "
            "on the main."
        ),
    ),
}
