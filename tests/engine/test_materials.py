"""The bill of materials and the stake-out list, against networks counted by hand."""

import numpy as np
import pytest

from irrigation_designer import engine
from irrigation_designer.engine.assessment.materials import (
    list_materials,
    total_cost,
)
from irrigation_designer.engine.assessment.measured import trench_length
from irrigation_designer.engine.assessment.stakeout import list_stakes
from support.networks import Sketch

AGROS, LARGE, SMALL = "Agros 40 (4+2.4 mm)", "PVC 63 PN6", "PVC 40 PN6"


def comb():
    """A main with a square bend and a cross; two laterals, and a third that turns by 45°."""
    sketch = Sketch()
    sketch.node(0, 0, kind="tank", head_m=40.0)
    cross = sketch.node(30, 40, kind="junction")
    sketch.line([(0, 0, 0), (0, 40, 0), (0, 40, 0), (30, 40, 0)], product=LARGE)
    head = {"kind": "sprinkler", "model": AGROS}
    sketch.pipe(cross, sketch.node(30, 52, **head), product=SMALL)
    half = sketch.node(30, 28, arc_from=270.0, arc_to=92.0, flow_scale=0.5, **head)
    sketch.pipe(cross, half, product=SMALL)
    onward = sketch.node(42, 40, **head)
    sketch.pipe(cross, onward, product=LARGE)
    sketch.pipe(onward, sketch.node(52, 50, **head), product=SMALL)
    return sketch


def quantities(sketch):
    items = list_materials(engine.solve(sketch.network()))
    return {item.name: item.quantity for item in items}, items


def test_every_piece_is_counted():
    found, items = quantities(comb())
    assert found == pytest.approx(
        {
            LARGE: 82,
            SMALL: 24 + 200**0.5,
            f"{AGROS}, full circle": 3,
            f"{AGROS}, nozzle for 0.5 of its discharge, arc about 180°": 1,
            f"Tee for {LARGE}": 2,
            f"Riser tee for {LARGE}": 1,
            f"Riser tee for {SMALL}": 3,
            f"Elbow 90° for {LARGE}": 1,
            f"Elbow 45° for {LARGE}": 1,
            f"Reducer from {LARGE} to {SMALL}": 3,
            f"End cap for {SMALL}": 3,
        }
    )
    pipes = 82 * 7.21 + (24 + 200**0.5) * 5.1
    assert comb().network().pipes.cost == pytest.approx(pipes)
    # Tees cost 4.2 and 1.9; elbows 0.8 and 0.7 of that, reducers and caps half.
    fittings = 4.2 * (3 + 0.8 + 0.7 + 1.5) + 1.9 * (3 + 1.5)
    assert total_cost(items) == pytest.approx(pipes + 4 * 18 + fittings)
    assert all(item.estimated == (item.group == "Fitting") for item in items)


def test_a_catalogue_price_replaces_the_estimate():
    sketch = comb()
    sketch.catalog = {"fittings": [{"name": f"Tee for {LARGE}", "k": 0.6, "price": 11}]}
    (tee,) = (item for item in quantities(sketch)[1] if item.name.startswith("Tee"))
    assert (tee.cost, tee.estimated) == (22, False)


def test_a_schematic_has_no_elbows_and_unnamed_things_no_price():
    sketch = Sketch()
    sketch.node(0, 0, kind="tank", head_m=40.0)
    sketch.node(10, 10, kind="sprinkler", emit_k=0.2, emit_x=0.5)
    sketch.line([(0, 0, 0), (0, 10, 0), (10, 10, 0)], diam_mm=50.0, hw_c=140.0, set_len_m=300.0)
    found, items = quantities(sketch)
    assert found == {
        "50.0 mm bore": 300,
        "No model stated": 1,
        "Riser tee for 50.0 mm bore": 1,
        "End cap for 50.0 mm bore": 1,
    }
    assert np.isnan([item.cost for item in items[:2]]).all()


def test_driplines_go_by_model_and_length_and_need_no_trench():
    sketch, model = Sketch(), "UniRam AS 16012 (2.3 L/h)"
    last = sketch.node(0, 0, kind="tank", head_m=20.0)
    for x in (10, 12, 14):
        joint = sketch.node(x, 0, kind="junction")
        sketch.pipe(last, joint, product=SMALL)
        sketch.pipe(joint, sketch.node(x, 50, kind="junction"), drip_model=model, drip_sp_m=0.5)
        last = joint
    line = f"{model}, drippers every 0.5 m"
    found, items = quantities(sketch)
    assert found == pytest.approx(
        {
            SMALL: 14,
            line: 150,
            f"End cap for {SMALL}": 1,
            f"Start connector for {line}": 3,
            f"End closure for {line}": 3,
        }
    )
    assert [item.cost for item in items if item.group == "Dripline"] == pytest.approx([99])
    assert trench_length(sketch.network()) == pytest.approx(14)


def test_stakes_stand_at_nodes_and_bends():
    stakes = list_stakes(comb().network(), true_north=-4.0)
    assert stakes.kinds == ["tank", "junction", *["sprinkler"] * 4, "bend"]
    assert stakes.positions[-1].tolist() == [0, 40, 0]
    assert stakes.parts[-1] == f"Elbow 90° for {LARGE}"
    assert (stakes.distances[1], stakes.azimuths[1]) == pytest.approx((50, 40.87), abs=0.01)
    assert f"2 × Tee for {LARGE}" in stakes.parts[1]
    assert "Arc from 270° to 92°" in stakes.parts[3]
