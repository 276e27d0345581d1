"""Pumps and wells: the choice, the duty, the verdict and the energy."""

from functools import cache

import numpy as np
import pytest
from shapely.geometry import box

from irrigation_designer import engine
from irrigation_designer.engine.catalog import load_catalog
from irrigation_designer.engine.catalog.prices import pump_price
from irrigation_designer.engine.workflow.settings import Settings
from irrigation_designer.engine.workflow.verdict import judge
from support import audit, jobs, practice
from support.data import HOAL_FIELDS, data_rows, hoal_site
from support.layouts import assert_buildable
from support.networks import Sketch, ground, write_catalog

SLOPE = ground(lambda x, y: 100 + 0.03 * y)
FIELD = box(0, 0, 90, 140)
WELL = {"source_kind": "pump", "water_level": 20}


def system(field=FIELD, terrain=SLOPE, **options):
    return engine.design(terrain, field, (0, 0), **{"scope": "system", "search": "off", **options})


@cache
def from_a_well():
    return system(**WELL, drawdown=0.4)


def failed(design):
    return {rule.id for rule in design.rules if rule.failed}


@pytest.mark.parametrize("number", HOAL_FIELDS[::6])
def test_real_fields_get_a_whole_system_from_a_well(number):
    """`make bench ONLY=pumps` does the same for all of them, with the search."""
    site = hoal_site(number, lowest=True)
    design = engine.design(*site, scope="system", search="off", **WELL)
    assert not design.failures and failed(design) <= {"uniformity"}, design.warnings
    assert design.pump_model.startswith("Schneider SUB") or "Shop for" in " ".join(design.warnings)
    # The largest submersible gives 12 m³/h, for 2 ha, at 107 m: no field asks for more head.
    assert design.pump_model or site[1].area > 20_000
    audit.assert_complete(design)
    assert audit.gap_to_exported(design) < 0.05


def test_the_built_in_curves_are_the_makers():
    pumps = load_catalog().pumps
    rows = data_rows("equipment/pumps_schneider_60hz.csv")
    for row in rows:
        pump = pumps[f"Schneider {row['model']} (60 Hz)"]
        # Heads are whole metres, and where one repeats the curve has to fall all the same.
        assert pump.head(float(row["flow_m3h"]) / 3600) == pytest.approx(
            float(row["head_m"]), abs=1
        )
        assert (pump.type, pump.frequency, pump.efficiency_is_assumed) == (row["kind"], 60, True)
        assert pump.price == pump_price(1000 * float(row["motor_kw"]), pump.type == "submersible")
    assert len(pumps) == len({row["model"] for row in rows}) == 38


def test_the_total_head_is_lift_drawdown_and_outlet_pressure():
    design = from_a_well()
    assert design.rules_met, design.warnings
    assert_buildable(design.network, FIELD)
    for run in design.solution.runs:
        (duty,) = run.duties
        assert duty.lift == pytest.approx(20 + 0.4 * duty.flow * 3600 + duty.pressure, abs=1e-3)
    assert audit.gap_to_exported(design) < 0.02


def test_no_other_pump_is_cheaper_to_own():
    chosen = from_a_well()
    for name, pump in load_catalog().pumps.items():
        if pump.type == "submersible" and pump.highest_head > 80:
            other = system(**WELL, drawdown=0.4, source_model=name)
            assert not other.rules_met or other.annual_cost >= chosen.annual_cost - 1, name


def test_shallow_water_gets_a_surface_pump_unless_the_air_is_too_thin():
    wide = box(0, 0, 200, 200)
    design = system(wide, source_kind="pump", water_level=4)
    assert " BC-" in design.pump_model
    assert [item.quantity for item in design.materials if "foot valve" in item.use] == [1]
    assert not any("foot valve" in item.use for item in from_a_well().materials)
    highland = ground(lambda x, y: 3000 + 0.03 * y)
    assert " BC-" not in system(wide, highland, source_kind="pump", water_level=4).pump_model


def test_a_surface_pump_over_deep_water_is_warned_of():
    design = system(**WELL, source_model="Schneider BC-23 R 1 1/4 20 cv (60 Hz)")
    # 10.3 m of air, less 0.12 for the altitude, 0.24 of vapour, 3 for the pump and 1 to spare.
    assert "can draw water up 5.9 m at most" in " ".join(design.warnings)
    assert "pump" in failed(design)


def test_where_no_pump_fits_the_design_rests_on_a_duty():
    design = system(source_kind="pump", water_level=250)
    assert design.pump_model == "" and design.rules_met, design.warnings
    (duty,) = design.solution.largest_run.duties
    assert 250 + 35 < duty.lift < 250 + 75
    assert f"submersible that gives {duty.flow * 3600:.1f} m³/h" in " ".join(design.warnings)
    audit.assert_complete(design)
    again = Sketch.of(design.network).network()  # whose catalogue lacks that pump
    assert engine.solve(again).pressure == pytest.approx(design.solution.pressure, abs=1e-3)


def test_the_users_pump_is_chosen_if_it_is_cheaper(tmp_path):
    own = {"name": "Mine", "a": -0.15, "c": 100, "efficiency": 80, "price": 300}
    assert system(**WELL, catalog=write_catalog(tmp_path, {"pumps": [own]})).pump_model == "Mine"


def test_zones_grow_until_a_strong_pump_suits_the_pipe_class():
    # With zones as small as the need allows, it would give over 72 % of PN16.
    design = engine.design(*hoal_site(3, lowest=True), scope="system", **WELL)
    assert design.rules_met and "SUB50-75S4E18" in design.pump_model


def test_drip_gets_a_pump_too():
    design = jobs.drip_system((SLOPE, FIELD, (0, 0)), **WELL)
    assert design.pump_model and design.rules_met, design.warnings
    audit.assert_complete(design)


@pytest.mark.parametrize(
    ("model", "rule"),
    [("SUB95-30S4E5", "regulation"), ("BC-23 R/F 2 30 cv", "pump")],
    ids=["weak", "oversized"],
)
def test_a_pump_that_does_not_suit_gets_a_verdict(model, rule):
    design = system(box(0, 0, 50, 60), **WELL, source_model=f"Schneider {model} (60 Hz)")
    assert rule in failed(design) and not design.rules_met


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"water_level": 5}, "Set SOURCE_KIND to pump"),
        ({"source_kind": "pump", "drawdown": -1}, "DRAWDOWN"),
        ({"source_kind": "pump", "source_head": 30}, "WATER_LEVEL"),
        ({"water_quality": "sea"}, "WATER_QUALITY"),
        ({"closing_time": -1}, "CLOSING_TIME"),
    ],
)
def test_what_makes_no_sense_is_refused(options, words):
    with pytest.raises(engine.IrrigationError, match=words):
        system(**options)


def pumped_to_an_outlet(setting):
    """50 m³/h at a head of 45 m, through a valve that wants this setting."""
    sketch = Sketch(catalog={"pumps": [{"name": "P", "a": -0.006, "c": 60, "efficiency": 70}]})
    sketch.node(0, 0, kind="pump", model="P")
    sketch.node(1, 0)
    sketch.node(2, 0, kind="outlet", demand_m3h=50, zone=1)
    sketch.pipe(0, 1, diam_mm=500)
    sketch.pipe(1, 2, diam_mm=500, zone=1, regul_m=setting)
    settings = Settings.of({"annual_hours": 1000, "energy_price": 0.2, "years": 10, "interest": 8})
    return judge(engine.solve(sketch.network()), settings, []).pumping


def test_power_energy_and_yearly_cost():
    pumping = pumped_to_an_outlet(45)
    assert pumping.points[0].power == pytest.approx(8760, rel=1e-3)
    # The capital recovery factor at 8 % over 10 years is 0.14903.
    assert pumping.annual_cost(10_000) == pytest.approx(1490.3 + 8760 * 0.2, rel=1e-3)
    assert not pumping.drive_pays


def test_a_drive_pays_where_a_valve_throttles_a_third_of_the_head():
    pumping = pumped_to_an_outlet(30)
    assert pumping.drive_saving == pytest.approx(8760 * 0.2 * (1 - 30 / 45 / 0.97), rel=1e-3)
    assert pumping.drive_pays


def test_a_chosen_head_takes_energy_and_a_given_one_none():
    free = system()
    volume = FIELD.area * 0.007 / 18 * 500
    energy = volume * free.solution.inlet_head / 367 / 0.7
    assert free.verdict.pumping.energy == pytest.approx(energy, rel=0.01)
    assert system(source_head=60).verdict.pumping.energy == 0
    assert np.ptp(free.schedule.times) == 0 and practice.zone_flows(free).size > 1
