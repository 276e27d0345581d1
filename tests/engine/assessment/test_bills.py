"""Every kind of material, counted on paper. Prices are those of the catalogue's tables."""

import pytest
from pytest import approx

from irrigation_designer.engine.assessment import list_materials, total_cost
from support.by_hand import fitted, ideal, outlet, steady
from support.counting import DRIPLINE, PUMP, bill, mains, tap

HEAD = {"name": "Head", "k": 0.2, "x": 0.5, "nominal_m": 25, "price": 7}
RATED = "rated for 10 bar"


def item(solution, name):
    (found,) = (each for each in list_materials(solution) if each.name == name)
    return found


def pumped_sprinklers():
    """A main of 100 m that dips 2 m halfway, to two valves with a sprinkler of 4 m³/h each."""
    plan = mains(-4.0, kind="pump", model="P", pipe={"product": "PVC 110 PN10"})
    fork = plan.lay(0, (50, 0, -2), (100, 0), set_len_m=100.0)
    for zone, y, more in ((1, 10, {}), (2, -10, {"regul_m": 30.0, "valve": 2})):
        head = steady(4, riser_m=1.0, regul_m=21.09 if zone == 1 else None)
        plan.lay(fork, (100, y), end=head, product="PVC 40 PN10", zone=zone, **more)
    return plan


# A tee of 101.6 mm bore costs 15.6, and one of 36.2 mm 1.8.
PIPEWORK = {
    "PVC 110 PN10": (100, 1655),
    "PVC 40 PN10": (20, 114),
    "No model stated": (2, None),
    "Tee for PVC 110 PN10": (1, 15.6),
    "Reducer from PVC 110 PN10 to PVC 40 PN10": (2, 15.6),
    "Riser tee for PVC 40 PN10": (2, 3.6),
    "End cap for PVC 40 PN10": (2, 1.8),
    "P": (1, 1500),
}


def test_the_whole_bill_with_ideal_devices():
    solution = ideal(pumped_sprinklers())
    assert bill(solution) == PIPEWORK | {
        "Valve DN25": (1, 30),
        "Valve DN25, pressure-regulating": (1, 55),
        "Regulator DN25 / under an emitter": (1, 55),
    }
    assert total_cost(list_materials(solution)) == approx(3445.6)


def test_the_whole_bill_with_real_devices():
    assert bill(fitted(pumped_sprinklers())) == PIPEWORK | {
        f"Check valve DN25 / {RATED}": (1, 20),
        f"Screen filter DN25 40 mesh / {RATED}": (1, 36),
        f"Water meter DN25 / {RATED}": (1, 63),
        f"Valve DN25 / {RATED}": (1, 30),
        f"Valve DN25, pressure-regulating / {RATED}": (1, 55),
        "Preset regulator 30 psi, medium flow / under an emitter": (1, 14),
        f"Isolation valve DN100 / {RATED}": (1, 140),
        f"Relief valve DN25 / {RATED}": (1, 86),
        "Air and vacuum valve DN25": (2, 86),
        "Flush valve DN80": (1, 110),
        "Drain valve DN25": (1, 18),
        # Tested at about 90 m, the inlet of 110 mm pushes with 8.4 kN, which needs 0.35 m².
        # The fork gets none, since its main has a stated length.
        "Thrust block, face 0.7 × 0.7 m": (1, 61),
        "Controller, 4 stations": (1, 180),
        "Pump column DN32 / from the water up to the ground": (7, 48.3),
        "Check valve DN25 / as a foot valve, with a strainer": (1, 20),
        "Pressure gauge / on each side of a filter": (2, 30),
        "Control wire 1.5 mm², for burial / along the main": (306, 91.8),
        "Valve box for up to DN50 / over each valve in the ground": (2, 44),
        "Valve box for up to DN100 / over each valve in the ground": (2, 134),
        "Sprinkler riser DN25, with stake / to 1 m above the ground": (2, 10.6),
    }


def test_the_whole_bill_of_drip_on_open_water():
    plan = mains()
    last = plan.lay(0, (10, 0))
    for x in (12, 14, 16):
        last = plan.lay(last, (x, 0), zone=1, role="manifold")
        plan.lay(last, (x, 50), zone=1, **DRIPLINE)
    line = "Tape, drippers every 1 m"
    assert bill(fitted(plan, water_quality="surface")) == {
        "PVC 63 PN10": (16, 144),
        line: (150, 30),
        f"Start connector for {line}": (3, 1.65),
        f"Chemigation check valve DN25 / {RATED}": (1, 73),
        "Dosing pump 50 L/h, with tank": (1, 450),
        f"Sand filter DN25, two tanks / {RATED}": (1, 730),
        f"Disc filter DN25 120 mesh / {RATED}": (1, 59),
        f"Water meter DN25 / {RATED}": (1, 63),
        f"Valve DN25 / {RATED}": (1, 30),
        f"Isolation valve DN50 / {RATED}": (1, 45),
        f"Relief valve DN25 / {RATED}": (1, 86),
        "Air and vacuum valve DN25": (1, 43),
        "Vacuum relief valve DN25": (1, 15),
        "Flush valve DN40": (1, 35),
        "Dripline end valve 17 mm": (3, 2.67),
        "Controller, 4 stations": (1, 180),
        "Pressure gauge / on each side of a filter": (3, 45),
        "Control wire 1.5 mm², for burial / along the main": (24, 7.2),
        "Drain valve DN25": (1, 18),  # the main is too short for a flush valve
        "Valve box for up to DN50 / over each valve in the ground": (3, 66),
    }


def test_ideal_valves_and_regulators_go_by_their_flow_and_use():
    plan = mains(pipe={"diam_mm": 900.0})
    fork = plan.lay(0, (10, 0))
    for zone, (flow, fields) in enumerate(
        [
            (7.9, {}),
            (8.1, {"valve": 2}),
            (3000, {}),
            (21, {"regul_m": 0.5}),
            (2, {"regul_m": 0.5, "valve": 5}),
            (2.6, {"regul_m": 20.0, "valve": 6}),
            (3000, {"regul_m": 20.0, "valve": 7}),
        ],
        1,
    ):
        plan.lay(fork, (20, zone), end=outlet(flow), zone=zone, **fields)
    last = plan.lay(plan.lay(fork, (10, -10), zone=8), (10, -20), valve=8, regul_m=20.0)
    for y in (-30, -40):
        last = plan.lay(last, (10, y), end=steady(2, regul_m=0.5), zone=8)
    plan.lay(fork, (0, -10), end=outlet(40, zone=9))
    assert bill(ideal(plan), "Regulator") == {
        "Regulator DN50 / at a zone valve": (1, 200),
        "Regulator DN25 / in line": (1, 55),
        "Regulator DN20 / under an emitter": (2, 28),
    }
    assert bill(ideal(plan), "Valve") == {
        "Valve DN25": (2, 60),
        "Valve DN40": (1, 65),
        "Valve DN50": (1, 110),
        "Valve DN80": (1, 260),
        "Valve DN450": (2, 18000),
        "Valve DN25, pressure-regulating": (2, 30 + 55),
        "Valve DN450, pressure-regulating": (2, 24000),
    }


def test_an_outlet_that_switches_itself_has_a_hand_valve_among_real_devices_too():
    plan = mains()
    plan.lay(plan.lay(0, (10, 0), end=outlet(9, zone=1)), (20, 0), end=outlet(2, zone=2))
    assert bill(fitted(plan), "Valve") == {"Valve DN25": (1, 30), "Valve DN40": (1, 65)}


@pytest.mark.parametrize("solve", [ideal, fitted])
def test_every_pump_is_bought_once_whether_it_runs_or_not(solve):
    spare = {**PUMP, "name": "Spare", "price": 400}
    plan = mains(0, {"pumps": [PUMP, spare]}, kind="pump", model="P")
    last = plan.lay(plan.lay(0, (10, 0)), (20, 0), booster="P")
    tap(plan, last)
    for y in (-10, -20):
        last = plan.lay(last, (20, y), booster="Spare", state="closed")
    assert bill(solve(plan), "Pump") == {"P": (2, 3000), "Spare": (2, 800)}


def test_hydrants_and_named_fittings_are_counted_by_name():
    catalog = {
        "hydrants": [{"name": "H", "xi": 100, "price": 250}],
        "fittings": [{"name": "Union", "k": 0.1, "price": 6}],
    }
    plan = mains(40, catalog, kind="hydrant", model="H")
    last = 0
    for x, fitting in ((10, "Union"), (20, "Union"), (30, "Gate valve")):
        last = plan.lay(last, (x, 0), end=outlet(1), fitting=fitting)
    solution = ideal(plan)
    assert bill(solution, "Hydrant") == {"H": (1, 250)}
    assert bill(solution, "Named fitting") == {"Union": (2, 12), "Gate valve": (1, None)}
    assert [item(solution, name).is_built_in for name in ("H", "Gate valve")] == [False, True]


def test_emitters_go_by_model_nozzle_and_arc():
    held = {**HEAD, "name": "Held", "regulated_m": 16, "price": 0}
    plan, last = mains(catalog={"sprinklers": [HEAD, held]}), 0
    arcs = ((0, 5), (0, 67), (0, 68), (350, 80), (10, 5), (0, 360))
    ends = [{"model": "Head", "arc_from": start, "arc_to": stop} for start, stop in arcs]
    ends += [{"model": "Head", "flow_scale": 0.5}, {"model": "Held"}, {"model": "Tape"}]
    ends += [steady(1), steady(0.002, kind="dripper"), steady(0.002, kind="dripper")]
    for x, end in enumerate(ends, 1):
        last = plan.lay(last, (x, 0), end=end)
    solution = ideal(plan)
    assert bill(solution, "Sprinkler") == {
        "Head, arc about 45°": (2, 14),
        "Head, arc about 90°": (2, 14),
        "Head, arc about 315°": (1, 7),
        "Head, full circle": (1, 7),
        "Head, nozzle for 0.5 of its discharge, full circle": (1, 7),
        "Held, full circle": (1, None),
        "No model stated": (1, None),
    }
    # A dripper's price is that of a metre of its line.
    assert bill(solution, "Dripper") == {"Tape": (1, None), "No model stated": (2, None)}
    names = ("Head, nozzle for 0.5 of its discharge, full circle", "Held, full circle")
    assert [item(solution, name).design_flow * 3600 for name in names] == approx([0.5, 0.8])
    assert not item(solution, names[0]).is_built_in


def test_risers_go_by_height_and_suit_the_largest_flow_among_them():
    plan, last = mains(), 0
    for x, (flow, height) in enumerate(((1, 0.75), (4, 0.751), (1, 0.8), (1, 0)), 1):
        last = plan.lay(last, (x, 0), end=steady(flow, riser_m=height))
    plan.lay(last, (9, 0), end=steady(0.002, kind="dripper", riser_m=0.3))
    assert bill(fitted(plan), "Riser") == {
        "Sprinkler riser DN25, with stake / to 0.75 m above the ground": (2, 10.6),
        "Sprinkler riser DN20, with stake / to 0.8 m above the ground": (1, 3.7),
    }


@pytest.mark.parametrize(
    ("length", "gauge", "price", "decoders"),
    [(429, 1.5, 0.3, False), (431, 2.5, 0.5, False), (1699, 6, 1.2, False), (1701, 6, 1.2, True)],
)
def test_the_wires_gauge_suits_the_farthest_valve(length, gauge, price, decoders):
    plan = mains()
    near = plan.lay(0, (10, 0))
    tap(plan, near)
    tap(plan, plan.lay(near, (length, 0)), zone=2)
    wire = item(fitted(plan), f"Control wire {gauge} mm², for burial")
    metres = 10 + length + length + 3 * 2
    assert (wire.quantity, wire.cost, wire.stock) == approx((metres, metres * price, 500))
    assert ("decoders" in wire.use) == decoders


def test_wire_runs_straight_to_a_valve_that_no_main_leads_to():
    plan = mains(at=(10, 10))
    last = plan.lay(0, (10, 40), end=steady(1), role="main")
    tap(plan, plan.lay(last, (50, 40), end=steady(1), role="lateral"))
    assert [*bill(fitted(plan), "Control cable").values()] == [(2 * 50 + 4, 31.2)]


@pytest.mark.parametrize(("stated", "stocks"), [({}, [3, 500]), ({"stock_m": 0.5}, [0.5, 0.5])])
def test_a_submersible_hangs_on_a_column_without_a_foot_valve(stated, stocks):
    own = [
        {"name": "Column", "kind": "column", "size_mm": 25, "price": 2, **stated},
        {"name": "Wire", "kind": "cable", "reach_m": 99, "price": 1, **stated},
    ]
    plan = mains(-20, {"devices": own}, kind="pump", model="P")
    tap(plan, plan.lay(0, (10, 0)))
    solution = fitted(plan)
    assert bill(solution, "Pump column", "Check valve") == {
        f"Check valve DN25 / {RATED}": (1, 20),
        "Column / from the water up to the ground": (23, 46),
    }
    assert [item(solution, name).stock for name in ("Column", "Wire")] == stocks


def test_a_station_on_the_main_has_a_gauge_and_a_box_and_the_strongest_pipes_rating():
    plan = mains()
    last = plan.lay(plan.lay(0, (5, 0)), (10, 0), regul_m=30.0, product="PVC 63 PN16")
    last = plan.lay(last, (15, 0), zone=1, diam_mm=50.0, rating_m=250.0)
    plan.lay(last, (20, 0), end=outlet(1), zone=1, regul_m=21.09)
    assert bill(fitted(plan), "Regulator", "Gauge", "Valve box") == {
        "Regulator DN20, pilot-operated / rated for 16 bar": (1, 14),
        "Preset regulator 30 psi, low flow / in line": (1, 10),
        "Pressure gauge / on each side of a filter": (2, 30),
        "Pressure gauge / after a regulator on the main": (1, 15),
        # The others are over the zone valve and the drain.
        "Valve box for up to DN50 / over each valve in the ground": (3, 66),
    }


def test_pipes_go_by_product_and_by_bore_to_a_tenth_of_a_millimetre():
    twins = [{"name": name, "diam_mm": 50, "price": 1} for name in "AB"]
    plan, last = mains(catalog={"pipes": twins}), 0
    sizes = [{"diam_mm": bore} for bore in (50.0, 50.04, 50.1)] + [{"product": n} for n in "AB"]
    for x, size in zip((1, 3, 7, 15, 31), sizes):
        last = plan.lay(last, (x, 0), **size)
    solution = ideal(plan)
    assert [*bill(solution, "Pipe").items()] == [
        ("50.0 mm bore", (3, None)),
        ("A", (8, 8)),
        ("B", (16, 16)),
        ("50.1 mm bore", (4, None)),
    ]


def test_where_no_pipe_has_a_rating_the_valves_are_given_none():
    plan = mains(pipe={"diam_mm": 50.0})
    tap(plan, plan.lay(0, (10, 0)))
    assert bill(fitted(plan), "Valve") == {"Valve DN25": (1, 30)}


def test_headworks_on_a_lateral_bear_its_rating():
    plan = mains(pipe={"product": "PVC 63 PN16"})
    plan.lay(0, (10, 0), end=steady(1))
    assert [*bill(fitted(plan), "Water meter")] == ["Water meter DN25 / rated for 16 bar"]
