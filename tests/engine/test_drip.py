"""Driplines, against the reference laterals and EPANET."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from shapely.geometry import LineString, Point, box

from irrigation_designer import engine
from irrigation_designer.engine.application.drippers import Scatter, judge_drippers
from irrigation_designer.engine.catalog import load_catalog
from irrigation_designer.engine.hydraulics import Friction
from irrigation_designer.engine.hydraulics.curves import characteristic_curves
from irrigation_designer.engine.hydraulics.driplines import flushing_velocity, longest_lateral
from irrigation_designer.engine.layout import Site
from irrigation_designer.engine.network import Role
from irrigation_designer.engine.workflow.drip import design_drip
from irrigation_designer.engine.workflow.settings import Settings
from support import oracle
from support.data import hoal_site
from support.layouts import assert_buildable
from support.networks import Sketch, ground, lateral

TAPE, UNIRAM = "Streamline X 16080 (1.6 L/h)", "UniRam AS 16012 (2.3 L/h)"
PLAIN = {"name": "Plain", "k_lph": 0.568, "x": 0.45, "nominal_m": 10, "diam_mm": 16.2}
DARCY = Friction("darcy-weisbach")
SLOPE = ground(lambda x, y: 100 - 0.03 * y)


def dripline(model="Plain", fall=0.0, head=10, length=90, spacing=0.3):
    sketch = Sketch(catalog={"drippers": [PLAIN]})
    end = sketch.node(length * np.sqrt(1 - fall**2), 0, 100 - length * fall)
    sketch.pipe(
        end, sketch.node(0, 0, 100, kind="tank", head_m=head), drip_model=model, drip_sp_m=spacing
    )
    return sketch.network()


def designed(site, rows=(), **options):
    settings = Settings.of({"friction": "darcy-weisbach", **options})
    return design_drip(replace(Site.of(*site), rows=tuple(rows)), settings, load_catalog(), None)


@cache
def on_hoal(number, dripper=UNIRAM, max_flow=None):
    return designed(hoal_site(number), dripper=dripper, cv=3, max_flow=max_flow)


@pytest.mark.parametrize("method", ["newton", "golden-section"])
@pytest.mark.parametrize(
    ("fall", "inflow", "pressures"),
    [(0, 0.4601, (9.989, 8.777, 8.777)), (0.02, 0.4785, (9.994, 9.702, 10.465))],
)
def test_the_reference_laterals_as_single_features(fall, inflow, pressures, method):
    solution = engine.solve(dripline(fall=fall), method=method)
    found = solution.detail.pressure[2:]
    assert (len(found), solution.inlet_flow) == (300, pytest.approx(inflow, rel=0.002))
    assert (found[0], found.min(), found[-1]) == pytest.approx(pressures, abs=0.04)
    assert solution.loss[0] == pytest.approx(10 + 90 * fall - pressures[2], abs=0.04)


def test_each_dripper_takes_its_own_height_from_the_dem():
    sketch = Sketch(catalog={"drippers": [PLAIN]})
    sketch.pipe(
        sketch.node(0, 0, kind="tank", head_m=10),
        sketch.node(90, 0),
        drip_model="Plain",
        drip_sp_m=0.5,
    )
    nodes = engine.solve(
        sketch.network(ground(lambda x, y: np.sin(x / 9), cell=1.0))
    ).detail.network.nodes
    assert nodes.elevation[2:] == pytest.approx(np.sin(nodes.xy[2:, 0] / 9), abs=0.005)


def test_compensating_drippers_converge_partly_below_their_threshold():
    solution = engine.solve(dripline(UNIRAM, -0.08, 12, 150, 0.5)).detail
    pressure, flow = solution.pressure[2:], solution.discharge[2:] * 3.6e6
    assert flow == pytest.approx(2.3 * np.sqrt(np.clip(pressure, 0, 5.1) / 5.1), abs=1e-4)
    assert {"ok", "low", "dry"} == set(solution.status[2:])


def test_a_whole_block_matches_epanet_dripper_by_dripper(tmp_path):
    solution = on_hoal(97, TAPE).solution
    engine.write_epanet(solution.network, tmp_path / "block.inp")
    theirs, detail = oracle.solve_file(tmp_path / "block.inp")[0], solution.detail
    ids, first = solution.network.pipes.ids, len(solution.network.nodes)
    counts = np.floor(
        np.nan_to_num(solution.network.pipes.length / solution.network.pipes.drip_spacing) + 1e-4
    )
    names = [f"{pipe}.{n + 1}" for pipe, count in zip(ids, counts) for n in range(int(count))]
    gap = np.abs(detail.pressure[first:] - [theirs[name] for name in names])
    assert len(names) > 10_000
    tree, loss = detail.network.tree(""), np.zeros(len(detail.pressure))
    loss[tree.node] = tree.above(np.r_[0, detail.loss[tree.link[1:]]])
    assert (gap <= np.maximum(0.01, 0.03 * loss[first:])).all()


def test_the_loss_at_each_dripper_is_a_minor_loss_in_epanet():
    sketch = lateral(200, 0.5, 16.2, 0, 11, {"emit_k": 0.568e-3, "emit_x": 0.45}, minor_k=0.1)
    theirs = oracle.solve_rows(sketch.nodes, sketch.pipes, darcy=True)[0]["N200"]
    assert 11 - engine.solve(dripline(TAPE, 0, 11, 100, 0.5)).pressure[0] == pytest.approx(
        11 - theirs, rel=0.02
    )


@pytest.mark.parametrize(
    "case",
    [(0,), (17,), (64,), (77,), (97,), (97, TAPE), (77, UNIRAM, 10), (64, TAPE, 5), (100, TAPE)],
    ids=str,
)
def test_real_fields_meet_the_rules(case):
    design, field = on_hoal(*case), hoal_site(case[0])[1]
    pipes = design.network.pipes
    assert design.rules_met, design.warnings
    assert design.figures["EU"] >= 90
    assert pipes.length[pipes.is_dripline].max() <= design.longest_lateral
    assert 3 * pipes.length[pipes.is_dripline].sum() == pytest.approx(field.area, rel=0.07)
    assert (pipes.role == Role.MANIFOLD).any()
    assert_buildable(design.network, field)
    assert Sketch.of(design.network).network().is_tree()


def test_rows_keep_their_azimuth_and_their_headland():
    field = box(0, 0, 100, 120).difference(Point(30, 60).buffer(12))
    pipes = designed((SLOPE, field, (50, -10)), row_azimuth=30, headland=4).network.pipes
    for path in pipes.paths.take(np.flatnonzero(pipes.is_dripline)).flat():
        assert np.degrees(np.arctan2(*(path[-1] - path[0]))) % 180 == pytest.approx(30, abs=0.01)
        assert field.boundary.distance(LineString(path)) > 3.99


def test_drawn_rows_are_followed_round_their_bends():
    x = np.linspace(-10, 310, 60)
    rows = [np.c_[x, y + 6 * np.sin(x / 40)][:: (-1) ** y] for y in range(10, 70, 5)]
    design = designed((SLOPE, box(0, 0, 300, 80), (150, -10)), rows)
    pipes = design.network.pipes
    vertices = pipes.paths.take(np.flatnonzero(pipes.is_dripline)).vertices
    assert np.abs((vertices[:, 1] - 6 * np.sin(vertices[:, 0] / 40) + 2.5) % 5 - 2.5).max() < 0.03
    assert pipes.length[pipes.is_dripline].sum() == pytest.approx(12 * 299, rel=0.01)
    assert design.rules_met
    assert_buildable(design.network, box(0, 0, 300, 80), straight=False)


def test_a_draw_has_the_stated_cv_and_follows_its_seed():
    network = dripline(UNIRAM, head=30, spacing=0.25)
    first, same, other = (
        judge_drippers(network, DARCY, Scatter(7, seed=seed)) for seed in (1, 1, 2)
    )
    flows = first.plant_flows
    assert flows.std() / flows.mean() == pytest.approx(0.07)
    assert flows.tolist() == same.plant_flows.tolist() != other.plant_flows.tolist()


@pytest.mark.parametrize("count", [1, 4])
def test_eu_counts_the_grouping_once(count):
    scatter = Scatter(10, emitters_per_plant=count, repeats=30)
    found = judge_drippers(dripline(UNIRAM, head=35, spacing=0.25), DARCY, scatter)
    # The low quarter of a normal distribution lies 1.27 deviations under its mean.
    assert found.repeated_eu.mean() == pytest.approx(100 - 12.7 / count**0.5, abs=0.3)
    assert 0 < found.figures["EU_SPREAD"] < 1
    assert found.figures["UP"] == pytest.approx(100)


def test_plugging_comes_before_the_solve():
    clean, plugged = (judge_drippers(dripline(), DARCY, Scatter(0, share)) for share in (0, 20))
    assert (plugged.plant_flows == 0).sum() == 60
    assert plugged.solution.pressure[0] > clean.solution.pressure[0] + 0.3
    assert plugged.figures["EU"] == pytest.approx(25, abs=1)


def test_the_longest_lateral_just_keeps_its_band():
    length = longest_lateral(load_catalog().drippers[TAPE], 0.3, 9, 10.8, 2, DARCY)
    head = 10.81  # the first dripper is a spacing from the inlet
    ends = [
        engine.solve(dripline(TAPE, 0, head, length + more)).pressure[0] for more in (-0.3, 1.2)
    ]
    assert ends[0] > 9 > ends[1]


def test_flushing_is_the_flow_of_a_pipe_with_an_open_end():
    sketch = lateral(300, 0.3, 16.2, 0, 10, {"emit_k": 0.568e-3, "emit_x": 0.45})
    sketch.nodes[-1].update(kind="tank", head_m=0)
    theirs = oracle.solve_rows(sketch.nodes, sketch.pipes, darcy=True)[1]["L299"] / 3600
    assert flushing_velocity(engine.solve(dripline()), 0) == pytest.approx(
        theirs / 2.061e-4, rel=0.02
    )


def test_a_driplines_curve():
    curves = characteristic_curves(dripline(), DARCY)
    coefficient, exponent = curves.laterals[0].fit
    assert 3600 * coefficient * 10**exponent == pytest.approx(0.4601, rel=0.003)


@pytest.mark.parametrize(
    ("field", "options", "message"),
    [
        (box(0, 0, 1.5, 50), {}, "No row fits"),
        (box(0, 0, 50, 50), {"spacing": 0}, "SPACING is 0"),
        (box(0, 0, 50, 50), {"dripper": "Uniram 2.3"}, "Did you mean 'UniRam"),
        (box(0, 0, 500, 500), {"spacing": 0.05, "lateral_spacing": 0.5}, "limit is 5,000,000"),
    ],
)
def test_clear_errors(field, options, message):
    with pytest.raises(engine.IrrigationError, match=message):
        designed((SLOPE, field, (0, -10)), **options)
