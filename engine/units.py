"""Units in SI: multiply by one to enter the engine, divide by one to leave it."""

from __future__ import annotations

GRAVITY = 9.81
WATER_DENSITY = 1000.0

HOUR = 3600.0
MILLIMETRE = 0.001
INCH = 0.0254
FOOT = 0.3048
HECTARE = 10_000.0
ACRE = 4046.8564224
LITRE = 0.001
GALLON = 3.785411784 * LITRE
CUBIC_METRE_PER_HOUR = 1 / HOUR
GALLON_PER_MINUTE = GALLON / 60
MILLIMETRE_PER_HOUR = MILLIMETRE / HOUR

# Pressure is held as a head, in conventional metres of water.
KILOPASCAL = 1 / 9.80665
BAR = 100 * KILOPASCAL
PSI = 6.894757293 * KILOPASCAL
