"""Published values and cases that can be worked by hand."""

import numpy as np
import pytest
from scipy.optimize import brentq

from irrigation_designer import engine
from irrigation_designer.engine.assessment import Evidence, check_rules
from irrigation_designer.engine.hydraulics import Friction
from irrigation_designer.engine.hydraulics.curves import characteristic_curves
from irrigation_designer.engine.hydraulics.friction import colebrook, water_viscosity
from support import oracle
from support.networks import AGROS, Sketch, ground, lateral

DRIPPER = {"emit_k": 0.568e-3, "emit_x": 0.45}


def loss(flow, length, bore):
    return 10.667 * length * (flow / 3600 / 150) ** 1.852 / (bore / 1000) ** 4.871


def fed_by(source, catalog=None, **end):
    """A source, 100 m of level 50 mm pipe, and one node."""
    sketch = Sketch(catalog=catalog or {})
    sketch.pipe(sketch.node(0, 0, **source), sketch.node(100, 0, **end), diam_mm=50, hw_c=150)
    return sketch


@pytest.mark.parametrize("method", ["newton", "golden-section"])
@pytest.mark.parametrize(
    ("fall", "head", "inflow", "first", "lowest", "at", "last"),
    [
        (0, 40, 27.237, 38.142, 26.626, 20, 26.626),
        (0.03, 40, 28.449, 38.346, 30.688, 12, 32.371),
        (-0.10, 20, 10.864, 18.461, -5.512, 20, -5.512),
    ],
)
def test_reference_laterals(method, fall, head, inflow, first, lowest, at, last):
    solution = engine.solve(lateral(20, 12, 55.4, fall, head).network(), method=method)
    pressure = solution.pressure[1:]
    assert solution.inlet_flow == pytest.approx(inflow, abs=0.002)
    assert [pressure[0], pressure.min(), pressure[-1]] == pytest.approx(
        [first, lowest, last], abs=0.002
    )
    assert np.argmin(pressure) + 1 == at
    assert list(solution.status).count("dry") == (5 if last < 0 else 0)


@pytest.mark.parametrize(
    ("sketch", "inflow", "pressures", "within"),
    [
        (lateral(20, 12, 55.4, -0.03, 40), 26.059, (38.009, 21.159, 21.159), 0.03 * 11.6),
        (lateral(300, 0.3, 16.2, 0, 10, DRIPPER), 0.4601, (9.989, 8.777, 8.777), 0.04),
        (lateral(300, 0.3, 16.2, 0.02, 10, DRIPPER), 0.4785, (9.994, 9.702, 10.465), 0.04),
    ],
)
def test_reference_laterals_with_darcy_weisbach(sketch, inflow, pressures, within):
    solution = engine.solve(sketch.network(tolerance=0.01), friction="darcy-weisbach")
    pressure = solution.pressure[1:]
    assert solution.inlet_flow == pytest.approx(inflow, rel=0.003)
    assert (pressure[0], pressure.min(), pressure[-1]) == pytest.approx(pressures, abs=within)


@pytest.mark.parametrize(
    ("flow", "bore", "expected"), [(0.6, 25.04, 6.808), (3.4, 50.08, 5.783), (40.5, 200.32, 0.6651)]
)
def test_losses_of_the_thesis(flow, bore, expected):
    # The thesis rounds the formula's constants otherwise than EPANET, whose values are used.
    law = Friction().pipe_loss(100, bore / 1000, 150, 0, 0)
    assert law(np.array(flow / 1000))[0] == pytest.approx(expected, rel=0.007)


def test_colebrook_solves_its_equation():
    reynolds, roughness = np.meshgrid(np.geomspace(4e3, 1e8, 30), [0, 1e-6, 1e-4, 1e-2, 0.05])
    root = np.sqrt(colebrook(reynolds, roughness)[0])
    expected = -2 * np.log10(roughness / 3.7 + 2.51 / (reynolds * root))
    np.testing.assert_allclose(1 / root, expected, rtol=1e-7)


def test_laminar_flow_is_poiseuille_and_the_bridge_to_turbulence_is_smooth():
    flows = np.linspace(1e-6, 8e-5, 4000)
    law = Friction("darcy-weisbach").pipe_loss(*np.outer([10, 0.016, 0, 0, 0], np.ones(4000)))
    losses, slopes = law(flows)
    assert losses[0] == pytest.approx(128 * 1.004e-6 * 10 * 1e-6 / (np.pi * 9.81 * 0.016**4), 1e-3)
    np.testing.assert_allclose(np.gradient(losses, flows)[1:-1], slopes[1:-1], rtol=5e-3)


@pytest.mark.parametrize(("celsius", "table"), [(5, 1.519), (20, 1.004), (40, 0.658), (60, 0.474)])
def test_viscosity(celsius, table):
    assert water_viscosity(celsius) * 1e6 == pytest.approx(table, rel=0.004)


def test_a_tee_loss_is_a_minor_loss_on_each_sprinklers_pipe():
    sketch = lateral(10, 12, 40, 0, 40, {"emit_k": 0.26, "emit_x": 0.5})
    solution = engine.solve(sketch.network(), tee_loss=0.8)
    pressure, _ = oracle.solve_rows(sketch.nodes, [{**p, "minor_k": 0.8} for p in sketch.pipes])
    assert oracle.largest_gap(solution, pressure) < 0.002


PARABOLA = {"name": "One", "points": [[10, 48], [20, 42], [30, 32]], "efficiency": 60}


@pytest.mark.parametrize(
    ("model", "lift"),
    [("One", 50 - 0.02 * 20**2), ("Series", 2 * 42), ("Parallel", 48), ("Unequal", 42)],
)
def test_pump_stations_and_their_power(model, lift):
    pumps = [
        PARABOLA,
        {"name": "Series", "series": ["One", "One"]},
        {"name": "Parallel", "parallel": ["One", "One"]},
        {"name": "Weak", "a": -0.02, "c": 30, "efficiency": 60},
        {"name": "Unequal", "parallel": ["One", "Weak"]},
    ]
    source = {"kind": "pump", "model": model, "head_m": -2}
    solution = engine.solve(fed_by(source, {"pumps": pumps}, demand_m3h=20).network())
    assert solution.pressure[1] == pytest.approx(lift - 2 - loss(20, 100, 50), abs=1e-3)
    assert solution.runs[0].duties[0].power == pytest.approx(9810 * 20 / 3600 * lift / 0.6, 1e-4)


def test_a_pump_with_a_humped_curve_works_on_its_falling_side():
    pumps = [{"name": "Hump", "a": -0.05, "b": 0.8, "c": 40}]
    sketch = fed_by({"kind": "pump", "model": "Hump"}, {"pumps": pumps}, emit_k=3, emit_x=0.5)
    flow = brentq(lambda q: 40 + 0.8 * q - 0.05 * q * q - loss(q, 100, 50) - (q / 3) ** 2, 8, 30)
    assert engine.solve(sketch.network()).inlet_flow == pytest.approx(flow, abs=1e-3)


def test_a_hydrant_is_fitted_from_pairs_and_holds_its_limit():
    points = [[flow, 50 - (flow / 8) ** 2] for flow in (4, 8, 12)] + [[15, 30], [15, 20]]
    catalog = {"hydrants": [{"name": "H", "points": points, "limiter": True}]}
    source = {"kind": "hydrant", "model": "H"}
    free = engine.solve(fed_by(source, catalog, demand_m3h=10).network())
    assert free.inlet_head == pytest.approx(50 - (10 / 8) ** 2, abs=1e-3)
    limited = engine.solve(fed_by(source, catalog, emit_k=5, emit_x=0.5).network())
    assert (limited.inlet_flow, limited.pressure[1]) == pytest.approx((15, 9), abs=1e-3)
    with pytest.raises(engine.IrrigationError, match=r"flow limiter of hydrant N0 at \(0.0, 0.0\)"):
        engine.solve(fed_by(source, catalog, demand_m3h=16).network())


@pytest.mark.parametrize(("head", "flow"), [(60, 5.0), (30, 5.0), (4, None)])
def test_a_flow_regulated_emitter_holds_its_flow_above_its_threshold(head, flow):
    model = {"name": "FC", "k": 1, "x": 0.5, "regulated_m": 25, "nominal_m": 30}
    sketch = fed_by({"kind": "tank", "head_m": head}, {"sprinklers": [model]}, model="FC")
    flow = flow or brentq(lambda q: head - loss(q, 100, 50) - q * q, 0, 5)
    assert engine.solve(sketch.network()).inlet_flow == pytest.approx(flow, abs=1e-4)


def test_a_regulator_never_raises_pressure():
    for head, expected in ((50, 30), (20, 20)):
        sketch = fed_by({"kind": "tank", "head_m": head}, demand_m3h=5)
        sketch.pipes[0]["regul_m"] = 30
        pressure = engine.solve(sketch.network()).pressure[1]
        assert pressure == pytest.approx(expected - loss(5, 100, 50), abs=1e-4)


def test_zones_show_their_own_runs_and_shared_parts_their_worst():
    sketch = fed_by({"kind": "tank", "head_m": 40}, kind="junction")
    for zone, demand in ((1, 4), (2, 10)):
        end = sketch.node(100, 100 * zone - 150, demand_m3h=demand, zone=zone)
        sketch.pipe(1, end, diam_mm=50, hw_c=150, zone=zone)
    solution = engine.solve(sketch.network())
    expected = [40, 40 - loss(10, 100, 50), 40 - loss(4, 150, 50), 40 - loss(10, 150, 50)]
    assert solution.pressure == pytest.approx(expected, abs=1e-4)
    assert solution.flow * 3600 == pytest.approx([10, 4, 10])
    assert solution.highest_pressure == pytest.approx([40] * 4)


def test_what_a_closed_pipe_cuts_off_is_dry_and_named():
    sketch = lateral(4, 12, 40, 0, 40)
    sketch.pipes[2]["state"] = "closed"
    solution = engine.solve(sketch.network())
    assert list(solution.status) == ["ok", "ok", "ok", "dry", "dry"]
    assert "No water reaches sprinkler N3" in " ".join(solution.notes)
    assert any(rule.failed for rule in check_rules(Evidence(solution)))


def test_a_summit_between_nodes_breaks_the_rule_on_pipe_pressure():
    terrain = ground(lambda x, y: 30 * np.exp(-(((x - 52.5) / 15) ** 2)))
    sketch = fed_by({"kind": "tank", "head_m": 25}, model=AGROS)
    rules = check_rules(Evidence(engine.solve(sketch.network(terrain))))
    (failed,) = [rule for rule in rules if rule.failed]
    assert "summits" in failed.name
    assert (failed.figure, failed.xy[0]) == pytest.approx((-5.0, 52.5), abs=0.1)


def test_curves_of_a_lossless_network_are_those_of_its_emitters():
    sketch = lateral(8, 12, 900, 0, 30, {"emit_k": 0.25, "emit_x": 0.47}, role="lateral")
    curves = characteristic_curves(sketch.network(), Friction())
    for curve in (curves.zones[0], *curves.laterals):
        assert (curve.fit[0] * 3600, curve.fit[1]) == pytest.approx((2.0, 0.47), rel=1e-4)
    assert len(curves.laterals) == 1


def test_a_laterals_curve_gives_the_flow_that_epanet_finds_at_another_head():
    emitter = {"emit_k": 0.26, "emit_x": 0.48}
    curves = characteristic_curves(lateral(20, 12, 55.4, 0.01, 40, emitter).network(), Friction())
    other = lateral(20, 12, 55.4, 0.01, 30, emitter)
    coefficient, exponent = curves.laterals[0].fit
    flow = oracle.solve_rows(other.nodes, other.pipes)[1]["L0"]
    assert coefficient * 3600 * 30**exponent == pytest.approx(flow, rel=0.002)


def test_source_head_is_refused_for_a_pump():
    sketch = fed_by({"kind": "pump", "model": "One"}, {"pumps": [PARABOLA]}, demand_m3h=5)
    with pytest.raises(engine.IrrigationError, match="SOURCE_HEAD .* pump N0"):
        engine.solve(sketch.network(), source_head=30)
