"""Inputs of weather, indicators, spacing tests and catch cans."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterFolderDestination

from ...engine.language import later
from ...engine.report.quantities import UNIT_SYSTEMS
from .kinds import TABLES, TYPES, Parameter, choice, file, flag, number, sink, words, written

PARAMETERS = {
    "WIND_SPEED": number(
        later("Wind speed (m/s)"),
        later("Up to 15. Empty: the measured patterns as they are, with no losses."),
    ),
    "WIND_DIRECTION": number(
        later("Wind direction (°)"), later("Where it comes from, clockwise from true north.")
    ),
    "WIND_HEIGHT": number(
        later("Height of the wind measurement (m)"), later("Above the ground."), True
    ),
    "TEMPERATURE": number(
        later("Air temperature (°C)"), later("For the air's density and for evaporation."), True
    ),
    "HUMIDITY": number(later("Relative humidity (%)"), later("For evaporation."), True),
    "CROP_HEIGHT": number(
        later("Crop height (m)"),
        later("Where the drops land; it also sets the wind's profile."),
        True,
    ),
    "K1": number(
        "K1",
        later("Narrows the pattern across the wind. Empty: the sprinkler's own, or else 1.85."),
        True,
    ),
    "K2": number(
        "K2",
        later("Stretches the pattern downwind. Empty: the sprinkler's own, or else 0.15."),
        True,
    ),
    "AIR_LOSSES": flag(
        later("Evaporation and drift losses"),
        later("They apply only where a wind speed is given."),
        True,
    ),
    "WINDOW": number(
        later("Window of the scheduling coefficient (m)"), later("The side of a square."), True
    ),
    "SOIL_DEFICIT": number(
        later("Soil water deficit (mm)"),
        later("With a run time, for the application efficiency and AELQ."),
        True,
    ),
    "RUN_TIME": number(
        later("Run time (h)"), later("Of each sprinkler, for depths and efficiencies."), True
    ),
    "PRESSURES": words(later("Pressures (m)"), later("A list, as in 25; 30; 35.")),
    "OFFSET": number(
        later("Offset (m)"),
        later("Of every other lateral, in the offset pattern. Empty: a quarter of the spacing."),
        True,
    ),
    "SPRINKLERS": words(
        later("Sprinklers"), later("Names in the catalogue, parted by semicolons.")
    ),
    "SPACINGS": words(
        later("Spacings (m)"), later("Along and between laterals, as in 12x12; 15x18.")
    ),
    "ANNUAL_DEPTH": number(
        later("Net depth in a year (mm)"),
        later("What the low quarter must get, for the savings."),
        True,
    ),
    "WATER_PRICE": number(later("Price of water (per m³)"), later("For the savings."), True),
    "TABLE_UNITS": choice(
        later("Units of the table"),
        UNIT_SYSTEMS,
        later(
            "m and mm, or ft and in: of the columns that are read, where their header names none, "
            "and of the materials and the stake-out that are written."
        ),
    ),
    "MINUTES": number(
        later("Duration of the test (min)"), later("Turns depths and volumes into rates.")
    ),
    "CAN_DIAMETER": number(
        later("Diameter of a can's mouth (mm)"), later("Needed where the catches are volumes.")
    ),
    "CAN_SPACING": number(
        later("Spacing of the cans (m)"),
        later("Only for a table that is a bare grid of depths."),
        True,
    ),
    "DISCHARGE": number(
        later("Discharge of one sprinkler (m³/h)"), later("At the test's pressure."), True
    ),
    "STEPS": file(
        later("Time steps"),
        TABLES,
        later(
            "A table with minutes, and any of pressure_m, wind_speed, wind_direction, humidity "
            "and temperature."
        ),
    ),
    "OUTPUT_POINTS": sink(
        later("Rate as points"), TYPES.TypeVectorPoint, later("One for each cell, with rate_mmh.")
    ),
    "OUTPUT_TABLE": sink(later("Table"), TYPES.TypeVector, later("One row for each case or step.")),
    "OUTPUT_CATALOG": written(
        later("Catalogue"),
        "Catalogues (*.json)",
        later("A radial test as a sprinkler, to give as CATALOG."),
    ),
    "OUTPUT_FOLDER": Parameter(
        later("Folder of the steps"),
        later("Each step's rate (mm/h), the depth so far (mm), and a table of the emitters."),
        lambda n, t, _: QgsProcessingParameterFolderDestination(n, t, None, True),
    ),
}
