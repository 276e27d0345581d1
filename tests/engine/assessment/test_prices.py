"""What is ordered, what has no price, and whose each price is."""

import math

import pytest
from pytest import approx

from irrigation_designer.engine.assessment import Item, list_materials, price_notes, total_cost
from support.by_hand import fitted, ideal, outlet
from support.counting import DRIPLINE, TAPE, bill, mains, tap


@pytest.mark.parametrize(
    ("fields", "stock", "order"),
    [
        ({"product": "PVC 63 PN10"}, 6, 168),
        ({"diam_mm": 50.0}, 6, 168),
        ({"product": "PE 110 PN10"}, 100, 11),
        ({"product": "PE 125 PN10"}, 12, 84),
        ({"product": "Own"}, 21, 48),
        (DRIPLINE, 500, 3),
        (DRIPLINE | {"drip_model": "Long"}, 1008, 1),
    ],
)
def test_960_metres_are_ordered_as_1008(fields, stock, order):
    own = {"name": "Own", "diam_mm": 50, "price": 1, "stock_m": 21}
    plan = mains(
        catalog={"pipes": [own], "drippers": [TAPE, {**TAPE, "name": "Long", "stock_m": 1008}]}
    )
    plan.lay(0, (960, 0), **fields)
    found = list_materials(ideal(plan))[0]
    assert (found.quantity, found.stock, found.order) == (approx(960), stock, order)
    assert found.is_coiled == (stock not in (6, 12))


def test_what_has_no_price_is_listed_apart_from_its_size():
    plan, last = mains(), 0
    for x, price in ((10, 0.5), (30, 3.0), (70, None), (150, 0.0)):
        last = plan.lay(last, (x, 0), diam_mm=50.0, price_m=price)
    found = [each for each in list_materials(ideal(plan)) if each.group == "Pipe"]
    assert [each.quantity for each in found] == approx([30, 120])
    assert [each.cost for each in found] == approx([65, math.nan], nan_ok=True)
    assert not any(each.is_built_in for each in found)


@pytest.mark.parametrize("solve", [ideal, fitted])
@pytest.mark.parametrize(
    ("section", "price", "cost", "is_built_in"),
    [
        ("valves", 99, 99, False),
        ("valves", 4, 14, True),
        ("regulators", 99, 99, False),
        ("regulators", 4, 30, True),
    ],
)
def test_a_pilot_valve_is_quoted_if_the_dearer_of_its_parts_is(
    solve, section, price, cost, is_built_in
):
    own = {"name": "Mine", "max_flow_m3h": 2, "kv_m3h": 9, "price": price}
    plan = mains(catalog={section: [own]})
    tap(plan, plan.lay(0, (10, 0)), regul_m=20.0, valve=1)
    (found,) = (each for each in list_materials(solve(plan)) if each.group == "Valve")
    assert (found.cost, found.is_built_in) == (cost, is_built_in)


def test_only_the_users_own_prices_count_as_quoted():
    plan = mains(catalog={"pipes": [{"name": "PVC 63 PN10", "diam_mm": 57, "price": 9}]})
    plan.catalog["valves"] = [{"name": "Mine", "max_flow_m3h": 2, "price": 4}]
    last = plan.lay(plan.lay(0, (10, 0)), (20, 0), product="PVC 40 PN10")
    plan.lay(last, (20, 9), zone=1, **DRIPLINE)
    plan.lay(last, (29, 0), zone=2, drip_model="UniRam AS 16012 (2.3 L/h)", drip_sp_m=1.0)
    for solve in (ideal, fitted):
        quoted = {each.name for each in list_materials(solve(plan)) if not each.is_built_in}
        assert quoted == {"PVC 63 PN10", "Tape, drippers every 1 m", "Mine"}


def test_euros_among_dollars_are_summed_and_named_dearest_first():
    items = [
        Item("Pipe", name, 1, cost, is_built_in=name != "Own")
        for name, cost in (("Cheap", 0.75), ("Own", 50), ("Dear", 1200), ("Gift", math.nan))
    ]
    unpriced, euros = price_notes(items, "USD")
    assert "no price: Gift." in unpriced
    assert "includes 1,201 at" in euros and ": Dear, Cheap." in euros
    assert total_cost(items) == 1250.75


def test_pieces_are_ordered_without_waste():
    assert Item("Valve", "Any", 40, 400).order == 40


def test_dollars_alone_need_no_warning():
    assert price_notes([Item("Pipe", "Own", 1, 50)], "USD") == []


@pytest.mark.parametrize("solve", [ideal, fitted])
def test_regulators_and_pilot_valves_without_a_price_are_not_free(solve):
    gift = {"name": "Gift", "max_flow_m3h": 2, "kv_m3h": 9}
    plan = mains(catalog={"valves": [gift], "regulators": [gift]})
    tap(plan, plan.lay(plan.lay(0, (5, 0)), (10, 0), regul_m=30.0), regul_m=20.0, valve=1)
    assert [*bill(solve(plan), "Valve", "Regulator").values()] == [(1, None)] * 2


def test_a_fitting_that_no_catalogue_has_is_listed_without_a_price():
    plan = mains()
    plan.lay(0, (10, 0), fitting="Odd bend", minor_k=1.0)
    assert bill(ideal(plan), "Named fitting") == {"Odd bend": (1, None)}


@pytest.mark.parametrize("solve", [ideal, fitted])
def test_one_built_in_price_among_like_valves_marks_their_line(solve):
    plan = mains(catalog={"valves": [{"name": "Mine", "max_flow_m3h": 7, "price": 20}]})
    fork = plan.lay(0, (10, 0))
    for zone, flow in ((1, 1), (2, 3)):  # their regulators cost 14 and 55
        plan.lay(fork, (20, zone), end=outlet(flow), zone=zone, valve=zone, regul_m=20.0)
    (found,) = (each for each in list_materials(solve(plan)) if each.group == "Valve")
    assert (found.quantity, found.cost, found.is_built_in) == (2, 20 + 55, True)


def test_a_pipe_at_a_price_of_zero_has_none():
    plan = mains()
    plan.lay(0, (10, 0), diam_mm=50.0, price_m=0.0)
    assert bill(ideal(plan), "Pipe") == {"50.0 mm bore": (10, None)}
