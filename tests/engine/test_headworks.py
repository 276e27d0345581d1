"""Devices that lose head: headworks, zone valves and regulators."""

from functools import cache

import numpy as np
import pytest
from shapely.geometry import box

from irrigation_designer import engine
from irrigation_designer.engine.assessment.devices import list_devices
from irrigation_designer.engine.workflow.settings import Settings
from irrigation_designer.engine.workflow.steps import outfitted
from irrigation_designer.engine.workflow.verdict import judge
from support import audit, jobs, practice
from support.layouts import assert_buildable, gap_to_epanet
from support.networks import AGROS, Sketch, ground

SLOPE = ground(lambda x, y: 100 + 0.02 * y)
FIELD = box(0, 0, 90, 120)


def system(field=FIELD, source=(0, 0), terrain=SLOPE, **options):
    return engine.design(terrain, field, source, **{"scope": "system", "search": "off", **options})


@cache
def plain():
    return system()


def fitted(sketch, **options):
    settings = Settings.of({"headworks": "auto", **options})
    solution = engine.solve(outfitted(sketch.network(), settings))
    return solution, {rule.id: rule for rule in judge(solution, settings, []).rules}


def valve_and_outlet(flow, head=50, **valve):
    sketch = Sketch()
    sketch.node(0, 0, kind="tank", head_m=head)
    sketch.node(2, 0)
    sketch.node(4, 0, kind="outlet", demand_m3h=flow, zone=1)
    sketch.pipe(0, 1, diam_mm=400)
    sketch.pipe(1, 2, diam_mm=400, zone=1, **valve)
    return sketch


def test_the_headworks_lose_what_their_figures_say_with_the_filter_dirty():
    solution, _ = fitted(valve_and_outlet(20))
    velocity_head = (20 / 3600 / (np.pi / 4 * 0.05**2)) ** 2 / 19.62
    # A check valve, a screen at its rated flow and dirty, and a meter; all DN50.
    assert solution.loss[0] == pytest.approx((2 + 7) * velocity_head + 2.5 + 3.5, rel=0.01)


@pytest.mark.parametrize(("flow", "kv"), [(7, 13), (19, 50), (34, 50), (69, 100), (75, 200)])
def test_a_zone_valve_is_the_smallest_that_loses_under_five_metres(flow, kv):
    solution, _ = fitted(valve_and_outlet(flow))
    assert solution.loss[1] == pytest.approx(10.2 * (flow / kv) ** 2, rel=0.005)


def test_a_pilot_valve_needs_its_own_loss_above_its_setting():
    inlet = fitted(valve_and_outlet(30))[0].pressure[1]
    loss = 10.2 * (30 / 50) ** 2
    assert fitted(valve_and_outlet(30, regul_m=inlet - loss - 0.05))[1]["regulation"].passed
    assert fitted(valve_and_outlet(30, regul_m=inlet - loss + 0.05))[1]["regulation"].failed


@pytest.mark.parametrize(("spare", "passes"), [(3.6, True), (3.4, False)])
def test_a_preset_regulator_needs_five_psi(spare, passes):
    sketch = Sketch()
    sketch.node(0, 0, kind="tank", head_m=60)
    sketch.node(2, 0, kind="sprinkler", model=AGROS, riser_m=0, regul_m=35.15)
    sketch.pipe(0, 1, diam_mm=400)
    sketch.nodes[0]["head_m"] = 35.15 + spare + fitted(sketch)[0].loss[0]
    assert fitted(sketch)[1]["regulation"].passed is passes


@pytest.mark.parametrize(
    ("is_drip", "quality", "wanted"),
    [
        (False, "well", ["plain", "screen", ""]),
        (False, "surface", ["plain", "disc", ""]),
        (False, "mains", ["backflow-preventer", "screen", ""]),
        (True, "well", ["chemigation", "", "disc", ""]),
        (True, "surface", ["chemigation", "", "sand", "disc", ""]),
    ],
)
def test_the_headworks_suit_the_water_and_the_emitters(is_drip, quality, wanted):
    sketch = valve_and_outlet(1)
    sketch.nodes[2].update(kind="sprinkler", model=AGROS, demand_m3h=None)
    if is_drip:
        sketch.nodes[2].update(kind="dripper", model="UniRam AS 16012 (2.3 L/h)", flow_scale=900)
    stages = fitted(sketch, water_quality=quality)[0].network.outfit.headworks
    assert [stage.product.type for stage in stages] == wanted
    assert stages[-2].product.opening == pytest.approx(
        130e-6 if is_drip else 400e-6, abs=201e-6 * (not is_drip) + 1e-9
    )


def test_all_losses_are_in_the_layers_and_are_never_counted_twice():
    design = plain()
    assert design.rules_met, design.warnings
    assert gap_to_epanet(design) < 0.02
    assert 5 < design.solution.inlet_head - system(headworks="none").solution.inlet_head < 14
    read = Sketch.of(design.network).network()
    for network in (read, outfitted(read, design.settings)):
        assert engine.solve(network).pressure == pytest.approx(design.solution.pressure, abs=1e-4)
    ideal = outfitted(read, Settings.of({}))
    assert engine.solve(ideal).loss.max() < 5 < design.solution.loss.max()


@pytest.mark.parametrize("source", [(45, 60), (0, 60), (0, 0), (-40, -40)])
def test_all_water_passes_one_set_of_headworks(source):
    design = system(source=source)
    pipes = design.network.pipes
    (row,) = np.flatnonzero(pipes.headworks)
    assert pipes.start.tolist().count(0) == 1 and pipes.start[row] == 0 and pipes.length[row] < 3
    assert np.hypot(*(design.network.nodes.xy[0] - source)) < 0.31
    assert_buildable(design.network, FIELD)
    assert design.rules_met and not any("leave the source" in each for each in design.warnings)


def test_a_drawn_fork_at_the_source_is_told_that_each_pipe_has_its_own():
    sketch = valve_and_outlet(5)
    sketch.node(0, 5, kind="outlet", demand_m3h=5)
    sketch.pipe(0, 3, diam_mm=50)
    solution, _ = fitted(sketch)
    assert solution.network.pipes.headworks.sum() == 2 and "2 pipes leave" in solution.notes[0]


def test_on_a_gravity_line_they_stand_where_there_is_pressure():
    terrain = ground(lambda x, y: np.interp(y, (120, 500), (100, 155)))
    design = system(source=(45, 500), terrain=terrain, source_head=1)
    assert design.rules_met, design.warnings
    (sieve,) = audit.devices_of(design, "filter")
    assert sieve.xy[1] < 130


@pytest.mark.parametrize("pressure", [25, 35, 42])
def test_sprinklers_in_a_hollow_get_presets_that_work(pressure):
    bowl = ground(lambda x, y: 100 - 14 * np.exp(-((x - 45) ** 2 + (y - 60) ** 2) / 500), cell=2)
    design = system(terrain=bowl, pressure=pressure, guide_azimuth=0)
    settings = practice.inline_settings(design.network)
    assert len(settings) == 1 and np.abs(audit.PRESETS - settings[0]).min() < 0.01
    assert design.rules_met, design.warnings


def test_tape_on_a_slope_gets_presets_that_work_and_better_advice():
    hill = ground(lambda x, y: 100 + 0.25 * y + 0.02 * x)
    options = {"dripper": jobs.TAPE, "spacing": 0.3, "lateral_spacing": 1.5, "row_azimuth": 90}
    design = jobs.drip_system((hill, box(0, 0, 40, 90), (0, 0)), **options)
    assert design.rules_met, design.warnings
    assert practice.inline_settings(design.network).tolist() == [10.55]  # 15 psi
    assert "A compensating 'Dripper'" in " ".join(design.warnings)


def test_a_weak_source_fails_the_same_rule_with_ideal_valves():
    design = system(source_head=25, headworks="none")
    assert design.failures and "regulation" in [rule.id for rule in design.rules if rule.failed]


@pytest.mark.parametrize("is_drip", [False, True])
def test_a_network_with_real_devices_reads_back_the_same(is_drip):
    steep = ground(lambda x, y: 100 - 0.12 * y)
    options = {"scope": "network", "headworks": "auto", "max_flow": 6 if is_drip else 25}
    if is_drip:
        design = jobs.drip_system((steep, FIELD, (0, 0)), **options, source_head=60)
    else:
        design = system(terrain=steep, **options, source_head=60)
    again = engine.solve(outfitted(Sketch.of(design.network).network(), design.settings))
    assert again.pressure == pytest.approx(design.solution.pressure, abs=1e-3)
    assert design.rules_met, design.warnings


def test_a_numbered_valve_without_a_setting_loses_head_too():
    assert fitted(valve_and_outlet(19, valve=4))[0].loss[1] == pytest.approx(1.47, abs=0.01)


def drawn_from_a_well(node_zones, pipe_zones):
    """Two laterals of nine sprinklers, on a pump that is too weak for both at once."""
    sketch = Sketch()
    fork = sketch.node(0, 0, kind="pump", model="Schneider SUB95-75S4E12 (60 Hz)", head_m=-20.0)
    for zone in (1, 2):
        sketch.pipe(fork, fork := sketch.node(100 * zone, 0), product="PVC 75 PN6")
        last = fork
        for y in range(15, 136, 15):
            own = {"zone": zone} if node_zones else {}
            head = sketch.node(100 * zone, y, kind="sprinkler", model=AGROS, **own)
            sketch.pipe(last, head, product="PVC 63 PN6", **({"zone": zone} if pipe_zones else {}))
            last = head
    return fitted(sketch)


def test_zones_on_the_pipes_alone_give_the_same_devices():
    (both, _), (solution, rules) = drawn_from_a_well(True, True), drawn_from_a_well(False, True)
    assert solution.network.outfit == both.network.outfit
    assert solution.network.outfit.flow * 3600 == pytest.approx(9 * 1.47, abs=0.1)
    assert rules["rating"].failed


def test_zones_on_the_emitters_alone_are_warned_of():
    assert "18 emitters or outlets have a zone" in " ".join(drawn_from_a_well(True, False)[0].notes)


def test_the_relief_valve_stays_shut_while_an_overdrawn_pump_runs():
    solution, _ = drawn_from_a_well(False, False)
    (relief,) = [each for each in list_devices(solution) if each.kind == "relief-valve"]
    assert 5 <= relief.setting - solution.inlet_head <= 6
    assert solution.highest_pressure[1] == pytest.approx(relief.setting)


def test_the_main_is_judged_behind_a_clean_filter():
    sketch = Sketch(catalog={"pumps": [{"name": "P", "polyline": [[0, 52], [19, 50], [40, 20]]}]})
    sketch.node(0, 0, kind="pump", model="P", head_m=0.0)
    for x in (2, 4):
        sketch.node(x, 0)
    sketch.node(6, 0, kind="outlet", demand_m3h=19, zone=1)
    sketch.pipe(0, 1, diam_mm=400, rating_m=160)
    sketch.pipe(1, 2, diam_mm=400, rating_m=60)
    sketch.pipe(2, 3, diam_mm=400, zone=1, regul_m=20)
    solution, rules = fitted(sketch, scope="system")
    assert solution.pressure[1] < 0.72 * 60 and rules["rating"].failed
    assert rules["rating"].figure == pytest.approx(solution.pressure[1] + 3.5, abs=0.01)
