"""Seeded random networks, held against EPANET and against the laws themselves."""

import numpy as np
import pytest

from irrigation_designer import engine
from support import laws, oracle
from support.networks import random_network

TREES = [
    (),
    ("fittings", "outlets"),
    ("dry",),
    ("undersized",),
    ("undersized", "dry"),
    ("pump",),
    ("boosters",),
    ("hydrant",),
    ("regulators",),
    ("check valves",),
    ("emitter regulators",),
    ("zones",),
]
OTHERS = [
    ("hydrant", "limiter"),
    ("loops",),
    ("loops", "closed", "check valves"),
    ("sources",),
    ("sources", "loops", "check valves", "outlets"),
    ("loops", "regulators"),
    ("loops", "boosters", "pump"),
]
# On these EPANET itself often stops far from an answer.
HARD = [
    ("regulators", "check valves"),
    ("regulators", "emitter regulators", "undersized"),
    ("loops", "dry", "regulators", "undersized"),
    ("hydrant", "limiter", "regulators", "emitter regulators", "loops"),
    ("sources", "loops", "regulators", "check valves", "emitter regulators", "boosters", "pump",
     "fittings", "zones"),
]  # fmt: skip


def solved(seed, features, **options):
    sketch = random_network(seed, features)
    return sketch, engine.solve(sketch.network(tolerance=0.001), **options)


@pytest.mark.parametrize("features", TREES + OTHERS, ids="+".join)
def test_pressures_match_epanet_within_a_centimetre(features):
    gaps = []
    for seed in range(20):
        sketch, solution = solved(seed, features)
        for number, run in enumerate(solution.runs):
            pressure, flow = oracle.solve_rows(sketch.nodes, sketch.pipes, sketch.catalog, run.zone)
            converged = laws.worst_breach(sketch, pressure, flow, run.zone)[0] < 0.008
            gaps.append(oracle.largest_gap(solution, pressure, number) if converged else np.nan)
    assert np.isnan(gaps).mean() <= 0.15
    assert np.nanmax(gaps) < 0.01


@pytest.mark.parametrize("features", TREES + OTHERS + HARD, ids="+".join)
def test_every_answer_obeys_the_laws(features):
    for seed in range(100, 125):
        sketch, solution = solved(seed, features)
        for number, run in enumerate(solution.runs):
            error, where = laws.worst_breach(sketch, *laws.state_of(solution, number), run.zone)
            assert error < 1e-3, (seed, where)


@pytest.mark.parametrize("features", [(), ("fittings", "outlets"), ("loops",), ("pump",)], ids=str)
@pytest.mark.parametrize(("temperature", "viscosity"), [(20, 1.004e-6), (5, 1.519e-6)])
def test_darcy_weisbach_matches_epanet_within_three_percent_of_the_loss(
    features, temperature, viscosity
):
    for seed in range(8):
        sketch, solution = solved(
            seed, features, friction="darcy-weisbach", water_temperature=temperature
        )
        pressure, _ = oracle.solve_rows(
            sketch.nodes, sketch.pipes, sketch.catalog, None, True, viscosity / 1.0219e-6
        )
        run = solution.runs[0]
        theirs = np.array([pressure[name] for name in solution.network.node_ids])[run.nodes]
        allowed = np.maximum(0.01, 0.03 * (run.standing_head - run.head))
        assert (np.abs(run.pressure - theirs) <= allowed).all()


@pytest.mark.parametrize("features", TREES + HARD[:2], ids="+".join)
def test_golden_section_agrees_with_newton_within_a_millimetre(features):
    for seed in range(3):
        _, newton = solved(seed, features)
        golden = engine.solve(newton.network, method="golden-section")
        np.testing.assert_allclose(golden.pressure, newton.pressure, atol=1e-3)


@pytest.mark.parametrize(
    ("features", "obstacle"),
    [(("loops",), "the loop through"), (("sources",), "several sources"),
     (("hydrant", "limiter"), "flow limiter")],
)  # fmt: skip
def test_golden_section_says_what_it_cannot_do(features, obstacle):
    with pytest.raises(engine.IrrigationError, match=f"{obstacle}.*newton"):
        solved(0, features, method="golden-section")
