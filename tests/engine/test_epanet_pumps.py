"""Whatever the pump and wherever it runs on its curve, EPANET solves an export as we do."""

import numpy as np
import pytest

from irrigation_designer import engine
from support import oracle
from support.networks import lateral

HUMPED = {"name": "Humped", "points": [[20, 60], [40, 75], [80, 40]]}
SMALL = {"name": "Small", "a": -0.1, "c": 40}
PUMPS = {
    "falling": {"a": -0.01, "c": 60},
    "humped": HUMPED,
    "straight": {"polyline": [[0, 60], [70, 0]]},
    "hollow": {"shutoff_m": 90, "factor": 25, "exponent": 0.3},
    "square": {"shutoff_m": 50, "factor": 1e-12, "exponent": 8},
    "constant power": {"polyline": [[900 / head, head] for head in np.geomspace(900, 1, 200)]},
    "stepped": {"polyline": [[0, 70], [9, 69], [10, 40], [40, 39], [41, 5]]},
    "parallel": {"parallel": [HUMPED, SMALL]},
    "series": {"series": [HUMPED, SMALL]},
}


@pytest.mark.parametrize("place", ["source", "well", "booster", "booster to a tank"])
@pytest.mark.parametrize("pump", PUMPS)
def test_any_pump_at_any_duty(pump, place, tmp_path):
    for size in (0.02, 0.2, 0.7, 1.5, 4, 12):
        sketch = lateral(4, 200, 150, 0.05, 5, {"emit_k": size, "emit_x": 0.5})
        sketch.catalog["pumps"] = [{**PUMPS[pump], "name": "Pump"}]
        if place.startswith("booster"):
            sketch.pipes[0]["booster"] = "Pump"
        else:
            sketch.nodes[0].update(kind="pump", model="Pump", head_m=-2)
        network = sketch.network()
        if place == "well":
            network = network.replace(nodes=network.nodes.updated(0, drawdown=400))
        if place == "booster to a tank":
            sketch.pipe(4, sketch.node(900, 0, 125, kind="tank", head_m=3), diam_mm=60, hw_c=140)
            network = sketch.network()
        solution = engine.solve(network)
        engine.write_epanet(network, tmp_path / "out.inp")
        theirs = oracle.solve_file(tmp_path / "out.inp")[0]
        assert oracle.largest_gap(solution, theirs) < 0.01, size


def test_darcy_weisbach_says_by_how_much_epanet_differs(tmp_path):
    network = lateral(20, 12, 40, 0, 60, rough_mm=0.15).network()
    solution = engine.solve(network, friction="darcy-weisbach")
    (note,) = engine.write_epanet(network, tmp_path / "out.inp", friction="darcy-weisbach")
    gap = oracle.largest_gap(solution, oracle.solve_file(tmp_path / "out.inp")[0])
    assert gap > 0.05
    assert f"differ by up to {gap:.2f} m" in note


def test_a_large_local_loss_is_the_same_in_epanet(tmp_path):
    network = lateral(1, 12, 40, 0, 200, minor_k=20_000).network()
    engine.write_epanet(network, tmp_path / "out.inp")
    theirs = oracle.solve_file(tmp_path / "out.inp")[0]
    assert oracle.largest_gap(engine.solve(network), theirs) < 0.003
