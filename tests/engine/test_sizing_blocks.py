"""Networks sized block by block, against EPANET and the rules."""

import itertools
from functools import cache

import numpy as np
import pytest

from irrigation_designer.engine.assessment import Evidence, Limits, check_rules
from irrigation_designer.engine.catalog import load_catalog
from irrigation_designer.engine.hydraulics import Friction, solve_with
from irrigation_designer.engine.network import Nodes, Paths, Pipes, Role
from irrigation_designer.engine.network.driplines import expand, numbered
from irrigation_designer.engine.sizing import SizingOptions, size_blocks
from irrigation_designer.engine.sizing.choices import PipeSeries
from irrigation_designer.engine.sizing.products import Laid, worthwhile_products
from support import oracle
from support.blocks import COMPENSATING, TAPE, field_in_blocks

MARGINS = {"max_main_velocity": 1.5, "rating_share": 72}
PVC = load_catalog().series("pvc")
CURVES = {"pumps": [{"name": "P", "a": -0.02, "c": 75}], "hydrants": [{"name": "H", "xi": 8}]}


def level(x, y):
    return 100.0


def hill(x, y):
    return 100 + 0.04 * x + 0.06 * y + 2 * np.sin(x / 40) * np.cos(y / 30)


def steep(x, y):
    """Each lateral climbs 9 m, where the band is 6.4 m wide."""
    return 100 + 0.2 * x


def sized(network, friction="hazen-williams", draft=False, **options):
    options = SizingOptions(**{**MARGINS, **options})
    return size_blocks(network, options, Friction(friction), draft=draft)


def drip(height, model, **source):
    return sized(field_in_blocks(height, 1, 3, 20, 3, drip=model, **source), "darcy-weisbach")


@cache
def on_the_hill(head=None):
    return sized(field_in_blocks(hill, head_m=head))


def failed_rules(sizing):
    rules = check_rules(Evidence(sizing.solution, Limits(**MARGINS)))
    return [rule.id for rule in rules if rule.failed]


def valves(network):
    pipes = network.pipes
    on_main = np.r_[0, pipes.end[pipes.valve < 0]]
    return (pipes.valve > 0) & np.isin(pipes.start, on_main)


def in_line_settings(network):
    settings = np.r_[network.pipes.regulator[~valves(network)], network.nodes.regulator]
    return settings[settings > 0]


def block_pressures(sizing):
    network = sizing.solution.network
    pipes = network.pipes
    feeds = network.nodes.is_emitter[pipes.end]
    return [
        sizing.solution.pressure[pipes.end[feeds & (pipes.valve == valve)]]
        for valve in pipes.valve[valves(network)]
    ]


def dripper_pressures(sizing):
    detail = sizing.solution.detail
    return detail.pressure[detail.network.nodes.is_emitter]


def assert_sound(sizing, **epanet):
    assert not sizing.failures
    assert not failed_rules(sizing)
    solution = sizing.solution
    for number, run in enumerate(solution.runs):
        pressure, _ = oracle.solve_layers(solution, run.zone, **epanet)
        assert oracle.largest_gap(solution, pressure, number) < 0.02


@pytest.mark.parametrize("head", [None, 50, 54, 90])
def test_a_hilly_field_keeps_every_rule_with_few_products(head):
    sizing = on_the_hill(head)
    network = sizing.solution.network
    assert_sound(sizing)
    assert len(set(network.pipes.product)) <= 7
    assert not in_line_settings(network).size
    settings = network.pipes.regulator[valves(network)]
    assert settings * 10 == pytest.approx(np.round(settings * 10))
    assert len(settings) == 12


def test_the_layout_is_kept():
    given = field_in_blocks(hill, away=400)
    after = sized(given).solution.network
    count = len(given.nodes)
    assert after.is_tree()
    assert len(set(after.node_ids)) == len(after.nodes)
    assert len(set(after.pipe_ids)) == len(after.pipes)
    for column in ("ids", "xy", "elevation", "kind", "zone"):
        assert (getattr(after.nodes, column)[:count] == getattr(given.nodes, column)).all()
    for column in ("zone", "valve", "role"):
        before, now = (
            np.bincount(getattr(each, column) + 1, each.length)
            for each in (given.pipes, after.pipes)
        )
        assert now == pytest.approx(before)


def test_sizes_never_grow_within_a_block():
    pipes = on_the_hill().solution.network.pipes
    feeding = dict(zip(pipes.end.tolist(), range(len(pipes))))
    for pipe in np.flatnonzero(pipes.valve > 0):
        above = feeding[pipes.start[pipe]]
        assert pipes.valve[above] < 0 or pipes.diameter[above] >= pipes.diameter[pipe]


def test_blocks_water_alike_where_the_band_leaves_room():
    sizing = sized(field_in_blocks(lambda x, y: 100 + 0.02 * x + 0.05 * y), pressure=33)
    assert [each.mean() for each in block_pressures(sizing)] == pytest.approx([33] * 12, abs=0.1)


def test_a_tight_source_buys_no_main_for_more_than_the_least_pressure():
    lowest = [each.min() for each in block_pressures(on_the_hill(50))]
    assert 35 / 1.2**0.5 - 0.002 < min(lowest) < 32.3
    ample = on_the_hill(90).solution.network.pipes
    assert on_the_hill(50).solution.network.pipes.cost < 1.15 * ample.cost


def test_the_chosen_head_is_the_cheapest_with_its_energy():
    network = field_in_blocks(level, away=600)

    def total(solution):
        yearly = 9.81 * 23.6 / 3600 * solution.inlet_head / 0.7 * 3000 * 0.2
        return solution.network.pipes.cost + yearly * sum(1.05**-year for year in range(1, 21))

    # With no room in the band, a lower head cannot be paid for with drier sprinklers.
    options = {"annual_hours": 3000, "pressure": 35, "min_pressure": 34.8}
    chosen = sized(network, **options).solution
    for change in (-1, 2, 6):
        other = sized(network.with_source_head(chosen.inlet_head + change), **options).solution
        assert total(chosen) < total(other) * 1.01
    assert chosen.inlet_head < sized(network, **options | {"annual_hours": 100}).solution.inlet_head


@pytest.mark.parametrize("method", ["least-cost", "labye", "velocity"])
def test_a_weak_source_is_told_a_head_that_does(method):
    sizing = sized(field_in_blocks(hill, head_m=35), sizing=method)
    network = sizing.solution.network
    assert network.nodes.head[0] == 35
    assert np.isfinite(network.pipes.diameter).all()
    if method == "velocity":
        assert any("'Head at the source'" in note for note in sizing.notes)
        return
    (failure,) = sizing.failures
    assert "valve 1" in failure
    head = float(failure.split("A head of ")[1].split()[0])
    nodes = network.nodes
    assert 0 < head - (nodes.nozzle_level.max() + 31.95 - nodes.elevation[0]) < 3
    assert not sized(field_in_blocks(hill, head_m=head), sizing=method).failures


@pytest.mark.parametrize(
    ("source", "per_zone"),
    [
        ({"kind": "pump", "model": "P"}, 2),
        ({"kind": "pump", "model": "P"}, 3),
        ({"kind": "hydrant", "model": "H", "head_m": 65}, 2),
    ],
)
def test_pumps_and_hydrants_are_sized_on_their_curves(source, per_zone):
    sizing = sized(field_in_blocks(hill, per_zone=per_zone, catalog=CURVES, **source))
    assert_sound(sizing, catalog=CURVES)


def test_the_fall_within_a_block_gets_regulators_at_one_setting():
    sizing = sized(field_in_blocks(steep, 2, 2))
    assert_sound(sizing)
    nodes = sizing.solution.network.nodes
    assert set(in_line_settings(sizing.solution.network)) == {35.0}
    # The two lowest of four stand 6 and 9 m under the top one, and friction adds to that.
    assert 0 < (nodes.regulator > 0).sum() <= nodes.is_emitter.sum() / 2


def test_without_regulators_the_valves_are_still_set_and_the_excess_is_told():
    network = field_in_blocks(steep, 2, 2)
    sizing = sized(network, regulators="none")
    after = sizing.solution.network
    assert (after.pipes.regulator[valves(after)] > 0).all()
    assert not in_line_settings(after).size
    assert failed_rules(sizing) == ["variation"]
    assert any("'Pressure regulators' to auto" in note for note in sizing.notes)
    assert after.pipes.cost < 1.15 * sized(network).solution.network.pipes.cost
    (failure,) = sized(network, regulators="none", max_pressure=38).failures
    assert "against 38.0 m" in failure


@pytest.mark.parametrize(("head", "regulated"), [(110, False), (130, True)])
def test_the_main_gets_a_regulator_only_where_no_class_will_do(head, regulated):
    """PN16 works at 0.72 × 163 = 117 m."""
    sizing = sized(field_in_blocks(lambda x, y: 100 - 0.01 * y, head_m=head))
    pipes = sizing.solution.network.pipes
    assert (pipes.regulator[pipes.valve < 0] > 0).any() == regulated
    assert not failed_rules(sizing)


def test_regulators_on_a_mountainside_share_three_settings():
    network = field_in_blocks(lambda x, y: 400 - 0.35 * y - 0.3 * x, 4, 6, head_m=40, away=100)
    after = sized(network).solution.network
    assert (after.pipes.regulator[after.pipes.valve < 0] > 0).any()
    assert len(set(in_line_settings(after))) <= 3


@pytest.mark.parametrize("draft", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {"sizing": "labye"},
        {"min_pressure": 30, "max_pressure": 34},
        {"pipe_series": "pe"},
        {"pipe_series": "pvc-us"},
        {"pipe_list": [each for each in PVC if each.name in ("PVC 50 PN10", "PVC 110 PN10")]},
    ],
)
def test_methods_bounds_and_series(options, draft):
    sizing = sized(field_in_blocks(level, 2, 2), "darcy-weisbach", draft, **options)
    assert_sound(sizing, darcy=True)
    pressure = np.concatenate(block_pressures(sizing))
    assert pressure.min() > options.get("min_pressure", 31.95) - 0.002
    assert pressure.max() < options.get("max_pressure", 38.35) + 0.002
    offered = options.get("pipe_list") or load_catalog().series(options.get("pipe_series", "pvc"))
    assert set(sizing.solution.network.pipes.product) <= {each.name for each in offered}


def test_the_velocity_rule_gives_the_least_pressure_whatever_the_spread():
    sizing = sized(field_in_blocks(hill), sizing="velocity")
    assert set(failed_rules(sizing)) <= {"variation"}
    assert np.concatenate(block_pressures(sizing)).min() > 31.948


@pytest.mark.parametrize(("tiers", "columns"), [(1, 1), (2, 2)])
def test_a_single_zone(tiers, columns):
    assert_sound(sized(field_in_blocks(hill, tiers, columns, per_zone=9)))


def test_valves_may_stand_on_the_source_with_no_main():
    network = field_in_blocks(level, 1, 3, per_zone=1)
    pipes = network.pipes.updated(valves(network), start=0)
    pipes = pipes.take(np.flatnonzero(pipes.valve > 0))
    rows = np.r_[0, np.sort(pipes.end)]
    pipes = pipes.replace(
        start=np.searchsorted(rows, pipes.start), end=np.searchsorted(rows, pipes.end)
    )
    assert_sound(sized(network.replace(nodes=network.nodes.take(rows), pipes=pipes)))


def test_fixed_mains_stay_and_a_dead_end_on_a_knoll_stays_full():
    network = field_in_blocks(level, 2, 2)
    nodes = network.nodes
    knoll = np.array([[-200.0, -20.0, 150.0]])
    spur = Pipes.create(
        1,
        paths=Paths.straight(np.c_[nodes.xy[[1]], nodes.elevation[[1]]], knoll),
        ids="spur",
        start=1,
        end=len(nodes),
        role=Role.MAIN,
    ).measured()
    end = Nodes.create(1, xy=knoll[:, :2], elevation=knoll[:, 2], ids="knoll")
    pipes = network.pipes.joined(spur)
    pipes = pipes.updated([0, -1], fixed=True, diameter=0.2, hazen_williams=120, roughness=1e-4)
    sizing = sized(network.replace(nodes=nodes.joined(end), pipes=pipes))
    assert_sound(sizing)
    after = sizing.solution.network.pipes
    assert after.diameter[after.fixed].tolist() == [0.2, 0.2]
    assert 50 <= sizing.solution.inlet_head < 50.5


def test_tape_on_gentle_ground_needs_only_its_valves():
    sizing = drip(lambda x, y: 100 - 0.018 * y, TAPE)
    assert not sizing.failures and not failed_rules(sizing)
    assert not in_line_settings(sizing.solution.network).size
    assert dripper_pressures(sizing).mean() == pytest.approx(10, abs=0.1)


@pytest.mark.parametrize("height", [lambda x, y: 100 - 0.15 * y, lambda x, y: 100 + 0.15 * y])
def test_tape_on_a_slope_gets_regulators_at_shared_settings(height):
    """Over 28.5 m of manifold the ground falls 4.3 m, and the tube stands 12.2 m."""
    sizing = drip(lambda x, y: height(x, y) + 0.01 * np.sin(y / 5) * (x % 45), TAPE)
    assert not sizing.failures and not failed_rules(sizing)
    network = sizing.solution.network
    settings = in_line_settings(network)
    assert 1 <= len(set(settings)) <= 3
    assert len(settings) == (network.pipes.regulator[network.pipes.is_dripline] > 0).sum() < 50


@pytest.mark.parametrize("method", ["least-cost", "labye", "velocity"])
def test_tape_is_protected_by_every_method_unless_regulators_are_forbidden(method):
    network = field_in_blocks(lambda x, y: 100 - 0.15 * y, 1, 1, 20, 3, drip=TAPE)
    assert "rating" not in failed_rules(sized(network, "darcy-weisbach", sizing=method))
    bare = sized(network, "darcy-weisbach", sizing=method, regulators="none")
    assert "rating" in failed_rules(bare)
    assert any("'Pressure regulators' to auto" in failure for failure in bare.failures)


def test_epanet_confirms_every_dripper_behind_valves_and_regulators():
    network = field_in_blocks(lambda x, y: 100 - 0.3 * y, 1, 2, 10, 1, drip=TAPE, per_zone=1)
    sized_network = sized(network, "darcy-weisbach").solution.network
    assert in_line_settings(sized_network).size
    drippers = numbered(expand(sized_network)[0], sized_network)
    solution = solve_with(drippers, Friction("darcy-weisbach"))
    for number, run in enumerate(solution.runs):
        pressure, _ = oracle.solve_layers(solution, run.zone, darcy=True)
        assert oracle.largest_gap(solution, pressure, number) < 0.02
        theirs = [pressure[name] for name in drippers.nodes.ids[run.nodes[run.running]]]
        assert 10 / 1.2**0.5 - 0.02 < min(theirs) < max(theirs) < 10 * 1.2**0.5 + 0.02


def test_a_hydrant_that_limits_its_flow_is_told_so_and_progress_never_goes_back():
    limited = {"hydrants": [{"name": "H", "xi": 20, "max_flow_m3h": 15}]}
    network = field_in_blocks(level, 1, 2, kind="hydrant", model="H", head_m=60, catalog=limited)
    shares = []
    sizing = size_blocks(network, SizingOptions(), Friction("hazen-williams"), shares.append)
    (failure,) = sizing.failures
    assert "'Pump or hydrant model'" in failure
    assert sizing.solution.inlet_flow == pytest.approx(15, abs=0.01)
    assert shares == sorted(shares)


@pytest.mark.parametrize(("head", "worst"), [(None, (9.95, 10.1)), (8, (5.1, 7.5))])
def test_compensating_drippers_get_their_design_pressure_if_the_source_has_it(head, worst):
    sizing = drip(level, COMPENSATING, head_m=head)
    assert not sizing.failures and not failed_rules(sizing)
    assert worst[0] <= dripper_pressures(sizing).min() <= worst[1]


@pytest.mark.parametrize("seed", range(4))
def test_the_products_kept_are_the_best_of_all_sets(seed):
    offered = [each for each in PVC if 0.04 <= each.size <= 0.09 and each.rating < 110]
    random = np.random.default_rng(seed)
    own = [offered[index] for index in random.integers(len(offered), size=14)]
    length = random.uniform(15, 400, len(own))
    pressure = np.array([each.rating - 1 for each in own])
    laid = Laid(np.array([each.name for each in own], object), length, 0 * length, pressure)
    cost = sum(metres * each.price for metres, each in zip(length, own))
    usual = 0.005 * cost + 6 * cost / length.sum()

    def total(kept):
        prices = [
            min(
                (k.price for k in kept if k.size >= each.size and k.rating >= each.rating),
                default=np.inf,
            )
            for each in own
        ]
        return length @ prices + sum(usual * 2 ** max(n - 5, 0) for n in range(len(kept)))

    names = worthwhile_products(laid, PipeSeries.of(offered, 100, None))
    sets = (kept for size in range(1, 11) for kept in itertools.combinations(offered, size))
    best = min(map(total, sets))
    assert total([each for each in offered if each.name in names]) == pytest.approx(best, rel=1e-4)
