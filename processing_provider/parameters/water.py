"""Inputs of weather, indicators, spacing tests and catch cans."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterFolderDestination

from ...engine.report.quantities import UNIT_SYSTEMS
from .kinds import TABLES, TYPES, Parameter, choice, file, flag, number, sink, words, written

PARAMETERS = {
    "WIND_SPEED": number(
        "Wind speed (m/s)", "Up to 15. Empty: the measured patterns as they are, with no losses."
    ),
    "WIND_DIRECTION": number(
        "Wind direction (°)", "Where it comes from, clockwise from true north."
    ),
    "WIND_HEIGHT": number("Height of the wind measurement (m)", "Above the ground.", True),
    "TEMPERATURE": number(
        "Air temperature (°C)", "For the air's density and for evaporation.", True
    ),
    "HUMIDITY": number("Relative humidity (%)", "For evaporation.", True),
    "CROP_HEIGHT": number(
        "Crop height (m)", "Where the drops land; it also sets the wind's profile.", True
    ),
    "K1": number(
        "K1", "Narrows the pattern across the wind. Empty: the sprinkler's own, or else 1.85.", True
    ),
    "K2": number(
        "K2", "Stretches the pattern downwind. Empty: the sprinkler's own, or else 0.15.", True
    ),
    "AIR_LOSSES": flag(
        "Evaporation and drift losses", "They apply only where a wind speed is given.", True
    ),
    "WINDOW": number("Window of the scheduling coefficient (m)", "The side of a square.", True),
    "SOIL_DEFICIT": number(
        "Soil water deficit (mm)", "With a run time, for the application efficiency and AELQ.", True
    ),
    "RUN_TIME": number("Run time (h)", "Of each sprinkler, for depths and efficiencies.", True),
    "PRESSURES": words("Pressures (m)", "A list, as in 25; 30; 35."),
    "OFFSET": number(
        "Offset (m)",
        "Of every other lateral, in the offset pattern. Empty: a quarter of the spacing.",
        True,
    ),
    "SPRINKLERS": words("Sprinklers", "Names in the catalogue, parted by semicolons."),
    "SPACINGS": words("Spacings (m)", "Along and between laterals, as in 12x12; 15x18."),
    "ANNUAL_DEPTH": number(
        "Net depth in a year (mm)", "What the low quarter must get, for the savings.", True
    ),
    "WATER_PRICE": number("Price of water (per m³)", "For the savings.", True),
    "TABLE_UNITS": choice(
        "Units of the table",
        UNIT_SYSTEMS,
        "For columns whose header names none: m and mm, or ft and in.",
    ),
    "MINUTES": number("Duration of the test (min)", "Turns depths and volumes into rates."),
    "CAN_DIAMETER": number(
        "Diameter of a can's mouth (mm)", "Needed where the catches are volumes."
    ),
    "CAN_SPACING": number(
        "Spacing of the cans (m)", "Only for a table that is a bare grid of depths.", True
    ),
    "DISCHARGE": number("Discharge of one sprinkler (m³/h)", "At the test's pressure.", True),
    "STEPS": file(
        "Time steps",
        TABLES,
        "A table with minutes, and any of pressure_m, wind_speed, wind_direction, humidity and "
        "temperature.",
    ),
    "OUTPUT_POINTS": sink(
        "Rate as points", TYPES.TypeVectorPoint, "One for each cell, with rate_mmh."
    ),
    "OUTPUT_TABLE": sink("Table", TYPES.TypeVector, "One row for each case or step."),
    "OUTPUT_CATALOG": written(
        "Catalogue", "Catalogues (*.json)", "A radial test as a sprinkler, to give as CATALOG."
    ),
    "OUTPUT_FOLDER": Parameter(
        "Folder of the steps",
        "Each step's rate (mm/h), the depth so far (mm), and a table of the emitters.",
        lambda n, t, _: QgsProcessingParameterFolderDestination(n, t, None, True),
    ),
}
