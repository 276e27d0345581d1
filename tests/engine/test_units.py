"""Every unit has the value that its definition gives."""

import pytest
from scipy import constants

from irrigation_designer.engine import units
from irrigation_designer.engine.report import quantities

METRE_OF_WATER = 1000 * constants.g  # [Pa], the conventional one
KNOWN = {
    "GRAVITY": round(constants.g, 2),
    "WATER_DENSITY": 1 / constants.liter,  # a kilogram to the litre
    "MINUTE": constants.minute,
    "HOUR": constants.hour,
    "DAY": constants.day,
    "MILLIMETRE": constants.milli,
    "CENTIMETRE": constants.centi,
    "KILOMETRE": constants.kilo,
    "INCH": constants.inch,
    "FOOT": constants.foot,
    "YARD": constants.yard,
    "MILE": constants.mile,
    "KNOT": constants.knot,
    "HECTARE": constants.hectare,
    "ACRE": constants.acre,
    "LITRE": constants.liter,
    "MILLILITRE": constants.centi**3,
    "GALLON": constants.gallon_US,
    "IMPERIAL_GALLON": constants.gallon_imp,
    "FLUID_OUNCE": constants.fluid_ounce_US,
    "CUBIC_METRE_PER_HOUR": 1 / constants.hour,
    "GALLON_PER_MINUTE": constants.gallon_US / constants.minute,
    "MILLIMETRE_PER_HOUR": constants.milli / constants.hour,
    "KILOPASCAL": constants.kilo / METRE_OF_WATER,
    "BAR": constants.bar / METRE_OF_WATER,
    "ATMOSPHERE": constants.atm / METRE_OF_WATER,
    "PSI": constants.psi / METRE_OF_WATER,
}
# In SI, by the symbol that reports show.
SHOWN = {
    "": 1,
    "%": 1,
    "m": 1,
    "m³": 1,
    "m/s": 1,
    "mm": constants.milli,
    "in": constants.inch,
    "ft": constants.foot,
    "ft/s": constants.foot,
    "kPa": constants.kilo / METRE_OF_WATER,
    "bar": constants.bar / METRE_OF_WATER,
    "psi": constants.psi / METRE_OF_WATER,
    "gal": constants.gallon_US,
    "m³/h": 1 / constants.hour,
    "L/s": constants.liter,
    "L/h": constants.liter / constants.hour,
    "gpm": constants.gallon_US / constants.minute,
    "gph": constants.gallon_US / constants.hour,
    "mm/h": constants.milli / constants.hour,
    "in/h": constants.inch / constants.hour,
    "ha": constants.hectare,
    "ac": constants.acre,
    "kW": constants.kilo,
    "hp": constants.hp,
    "h": constants.hour,
}


@pytest.mark.parametrize("name", sorted({*KNOWN, *filter(str.isupper, vars(units))}))
def test_a_unit_has_its_known_value(name):
    assert getattr(units, name) == pytest.approx(KNOWN[name], rel=1e-10, abs=0)


@pytest.mark.parametrize("quantity", quantities._UNITS)
def test_reports_convert_by_known_values(quantity):
    for system in quantities._UNITS[quantity]:
        for symbol, size, _ in system:
            assert size == pytest.approx(SHOWN[symbol], rel=1e-8, abs=0), symbol
