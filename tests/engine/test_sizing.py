"""Sizings, against a linear programme and EPANET."""

import itertools
from functools import cache

import numpy as np
import pytest
from shapely.geometry import box

from irrigation_designer import engine
from irrigation_designer.engine.assessment import Evidence, check_rules
from irrigation_designer.engine.catalog import load_catalog
from irrigation_designer.engine.hydraulics import Friction
from irrigation_designer.engine.network import Role
from irrigation_designer.engine.sizing import SizingOptions, size_pipes
from support import oracle
from support.bound import cheapest_split_pipes
from support.networks import ground, lateral, random_network

PVC = load_catalog().series("pvc")


def sized(network, head=None, friction="hazen-williams", **options):
    options = SizingOptions(**{"regulators": "none", **options})
    return size_pipes(network.with_source_head(head), options, Friction(friction))


def headless(network):
    return network.replace(nodes=network.nodes.updated(network.nodes.is_source, head=np.nan))


@cache
def field(fall=0.0, width=150, length=180):
    terrain = ground(lambda x, y: 100 - fall * y)
    options = {"spacing": 15, "regulators": "none", "search": "off"}
    design = engine.design(terrain, box(0, 0, width, length), (width / 2, -30), **options)
    return headless(design.network)


def random_tree(seed, *features):
    """With a head 8 m above the least that could serve 25 m."""
    network = random_network(seed, features).network(tolerance=0.001)
    nodes = network.nodes
    return network.with_source_head(33 + nodes.nozzle_level.max() - nodes.elevation[0])


def emitter_pressures(sizing):
    return sizing.solution.pressure[sizing.solution.network.nodes.is_emitter]


@pytest.mark.parametrize("features", [(), ("outlets",), ("zones",)], ids=str)
@pytest.mark.parametrize("seed", range(6))
def test_labye_costs_the_linear_optimum(seed, features):
    network = random_tree(seed, *features)
    sizing = sized(network, sizing="labye", min_pressure=25)
    solution = sizing.solution
    assert not sizing.failures
    bound = cheapest_split_pipes(solution, PVC, 25)
    assert solution.network.pipes.cost == pytest.approx(bound, rel=1e-4)
    assert np.bincount(solution.network.pipes.feature).max() <= 2
    assert solution.network.pipes.length.sum() == pytest.approx(network.pipes.length.sum())
    for run in solution.runs:
        pressure, _ = oracle.solve_layers(solution, run.zone)
        running = solution.network.nodes.ids[run.nodes[run.running]]
        assert min(pressure[name] for name in running) > 25 - 0.01


@pytest.mark.parametrize("features", [(), ("zones",)], ids=str)
@pytest.mark.parametrize("seed", range(8))
def test_least_cost_is_within_three_percent_of_the_bound_on_random_trees(seed, features):
    sizing = sized(random_tree(seed, *features), min_pressure=25, max_pressure=90)
    assert not sizing.failures
    assert emitter_pressures(sizing).min() > 25 - 0.002
    bound = cheapest_split_pipes(sizing.solution, PVC, 25)
    assert bound <= sizing.solution.network.pipes.cost * 1.0001 <= 1.03 * bound


@pytest.mark.parametrize(
    ("fall", "head"), [(0, 36), (0, 40), (0.02, 35), (-0.01, 40), (0.02, None)]
)
def test_least_cost_is_buildable_and_near_the_bound_on_a_field(fall, head):
    sizing = sized(field(fall), head, min_pressure=32, max_pressure=38.4)
    solution, pipes = sizing.solution, sizing.solution.network.pipes
    assert not any(rule.failed for rule in check_rules(Evidence(solution)))
    pressure, _ = oracle.solve_layers(solution)
    assert oracle.largest_gap(solution, pressure) < 0.01
    assert 31.998 < emitter_pressures(sizing).min() < emitter_pressures(sizing).max() < 38.402
    assert solution.network.pipes.cost <= 1.03 * cheapest_split_pipes(solution, PVC, 32, 2, 38.4)
    feeding = dict(zip(pipes.end.tolist(), range(len(pipes))))
    for pipe in np.flatnonzero((pipes.role == Role.LATERAL) & ~np.isin(pipes.end, pipes.start)):
        bores = []
        while pipes.role[pipe] == Role.LATERAL:
            bores.append(pipes.diameter[pipe])
            pipe = feeding[pipes.start[pipe]]
        assert bores == sorted(bores)
        assert len(set(bores)) <= 3


def test_least_cost_finds_the_best_of_all_buildable_laterals():
    products = [each for each in PVC if each.name in [f"PVC {s} PN6" for s in (40, 50, 63, 75, 90)]]
    sketch = lateral(7, 40, 50, 0, 40, role="lateral")
    for node in sketch.nodes[1:]:
        node.update(kind="outlet", model=None, demand_m3h=2.5)
    flows, costs = np.arange(7, 0, -1) * 2.5 / 3600, []
    for chosen in itertools.combinations_with_replacement(products[::-1], 7):
        bore = np.array([each.diameter for each in chosen])
        lost = (10.667 * 40 * (flows / 150) ** 1.852 / bore**4.871).sum()
        if lost <= 6 and len(set(chosen)) <= 3:
            costs.append(40 * sum(each.price for each in chosen))
    sizing = sized(sketch.network(), min_pressure=34, pipe_list=products, max_velocity=9)
    assert sizing.solution.network.pipes.cost == pytest.approx(min(costs))


def test_the_velocity_rule_takes_the_smallest_pipe_that_is_slow_enough():
    solution = sized(field(), 45, sizing="velocity", max_velocity=1.5).solution
    bores = np.array([each.diameter for each in PVC])
    sizes = {each.name: each.size for each in PVC}
    fitting = solution.flow[:, None] <= 1.5 * np.pi / 4 * bores**2
    smallest = np.where(fitting, list(sizes.values()), np.inf).min(axis=1)
    assert solution.velocity.max() <= 1.5
    assert (np.array([sizes[n] for n in solution.network.pipes.product]) == smallest).mean() > 0.97


def test_fixed_pipes_stay():
    network = field()
    pipes = network.pipes.updated([0, 30], fixed=True, product="", diameter=0.33, price=1.0)
    after = sized(network.replace(pipes=pipes), 40).solution.network.pipes
    assert after.diameter[after.fixed].tolist() == [0.33, 0.33]


def test_the_chosen_head_is_the_cheapest_with_its_energy():
    def total(solution):
        yearly = 9.81 * solution.inlet_flow / 3600 * solution.inlet_head / 0.7 * 500 * 0.2
        return solution.network.pipes.cost + yearly * sum(1.05**-year for year in range(1, 21))

    band = {"min_pressure": 32, "max_pressure": 45}
    chosen = sized(field(), **band).solution
    for change in (-1, 1, 4):
        other = sized(field(), chosen.inlet_head + change, **band).solution
        assert total(chosen) < total(other) * 1.002
    assert sized(field(), energy_price=2, **band).solution.inlet_head < chosen.inlet_head


@pytest.mark.parametrize("method", ["least-cost", "labye"])
def test_a_weak_source_is_told_the_governing_emitter_and_a_head_that_does(method):
    (failure,) = sized(field(-0.01), 25, sizing=method, min_pressure=32).failures
    assert "sprinkler S" in failure
    assert "172.5) gets" in failure
    head = float(failure.split("A head of ")[1].split()[0])
    assert 32 + 0.6 + 2.025 <= head < 35
    assert not sized(field(-0.01), head, sizing=method, min_pressure=32).failures


def test_too_much_relief_is_explained_and_regulators_mend_it():
    band = {"min_pressure": 32, "max_pressure": 38}
    (failure,) = sized(field(0.2), 35, **band).failures
    assert "'Pressure regulators' to auto" in failure
    sizing = sized(field(0.2), 35, regulators="auto", **band)
    assert not sizing.failures
    assert oracle.largest_gap(sizing.solution, oracle.solve_layers(sizing.solution)[0]) < 0.01


@pytest.mark.parametrize("regulators", ["none", "auto"])
def test_a_high_tank_gets_a_stronger_class_or_a_regulator(regulators):
    solution = sized(field(), 95, regulators=regulators).solution
    (rating,) = [rule for rule in check_rules(Evidence(solution)) if "rating" in rule.name]
    assert rating.passed
    assert (solution.network.pipes.regulator > 0).any() == (regulators == "auto")


@pytest.mark.parametrize("method", ["least-cost", "labye"])
@pytest.mark.parametrize("feature", ["pump", "hydrant", "boosters", "fittings"])
def test_sizing_reckons_with_curves_and_fittings(method, feature):
    for seed in range(4):
        sketch = random_network(seed, (feature,), 25)
        sizing = sized(sketch.network(), sizing=method, min_pressure=15, max_pressure=150)
        assert not sizing.failures
        pressure, _ = oracle.solve_layers(sizing.solution, catalog=sketch.catalog)
        assert oracle.largest_gap(sizing.solution, pressure) < 0.01
        assert emitter_pressures(sizing).min() > 14.998


@pytest.mark.parametrize("series", ["pvc", "pe", "pvc-us", "pe-us"])
def test_every_series_sizes_a_field_with_darcy_weisbach(series):
    sizing = sized(field(), friction="darcy-weisbach", pipe_series=series)
    assert not any(rule.failed for rule in check_rules(Evidence(sizing.solution)))


@pytest.mark.parametrize("method", ["least-cost", "labye", "velocity"])
def test_mains_keep_to_their_own_velocity(method):
    network = field()
    beyond = network.pipes.role == Role.LATERAL
    network = network.replace(pipes=network.pipes.updated(beyond, zone=1))
    solution = sized(network, 55, sizing=method, max_main_velocity=1.0, max_pressure=60).solution
    is_main = solution.network.pipes.zone != 1
    assert solution.velocity[is_main].max() <= 1.0
    assert 1.5 < solution.velocity[~is_main].max() <= 2.0


@pytest.mark.parametrize(
    ("source", "rating"),
    [
        ({"head_m": 43}, 61.2),  # 72 % of PN6 is 44.06 m
        ({"head_m": 45}, 102.0),
        # These pumps give about 40 m to the lateral, and far more at shut-off.
        ({"kind": "pump", "model": "60", "head_m": 0}, 61.2),
        ({"kind": "pump", "model": "63", "head_m": 0}, 102.0),
    ],
)
def test_pipes_work_at_a_share_of_their_rating_but_stand_a_shut_off_with_all(source, rating):
    sketch = lateral(4, 20, 50, 0, None)
    sketch.nodes[0].update(source)
    sketch.catalog["pumps"] = [{"name": str(c), "c": c, "a": (40 - c) / 40**2} for c in (60, 63)]
    for node in sketch.nodes[1:]:
        node.update(kind="outlet", model=None, demand_m3h=10)
    sizing = sized(sketch.network(), min_pressure=30, rating_share=72)
    assert not sizing.failures
    assert sizing.solution.network.pipes.rating == pytest.approx(rating, abs=0.05)


def test_a_loop_is_refused_by_name():
    with pytest.raises(engine.IrrigationError, match="loop through pipe L"):
        sized(random_network(0, ("loops",)).network(), min_pressure=20)
