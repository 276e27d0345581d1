"""Networks as people draw them."""

import numpy as np
import pytest

from irrigation_designer import engine
from support import oracle
from support.networks import AGROS, Sketch, ground

LEVEL = ground(lambda x, y: 0)
PIPE = {"diam_mm": 50, "hw_c": 150}
EMITTER = {"kind": "sprinkler", "emit_k": 0.3, "emit_x": 0.5}


def comb(random=None):
    """A main with three laterals: exact and noded, or else drawn sloppily with long lines."""
    sketch = Sketch()
    above = sketch.node(0, 0, kind="tank", head_m=40)
    for x in (20, 40, 60):
        if random is None:
            sketch.pipe(above, above := sketch.node(x, 0, kind="junction"), **PIPE)
        last = above
        for y in (15, 30, 45):
            node = sketch.node(x, y, **EMITTER)
            if random is None:
                sketch.pipe(last, last := node, **PIPE)
    if random is not None:
        for line in ([(0, 0), (60, 0)], *([(x, 0), (x, 45)] for x in (20, 40, 60))):
            line = np.array(line) + random.uniform(-0.06, 0.06, (2, 2))
            sketch.line(line[:: random.choice([1, -1])], **PIPE)
    return sketch


@pytest.mark.parametrize("seed", range(25))
def test_a_sloppy_drawing_solves_like_the_exact_one(seed):
    exact = comb()
    pressure, _ = oracle.solve_rows(exact.nodes, exact.pipes)
    expected = [pressure[node["node_id"]] for node in exact.nodes if node["kind"] == "sprinkler"]
    network = comb(np.random.default_rng(seed)).network(LEVEL)
    solution = engine.solve(network)
    assert solution.pressure[network.nodes.is_emitter] == pytest.approx(expected, abs=0.01)
    assert network.is_tree()
    assert (solution.flow >= 0).all()


def test_lines_that_merely_cross_do_not_join():
    sketch = comb()
    sketch.node(10, -10, **EMITTER)
    sketch.line([(10, 10), (10, -10)], **PIPE)
    with pytest.raises(
        engine.IrrigationError, match=r"Not connected.*pipe L12 from \(10.0, 10.0\)"
    ):
        sketch.network(LEVEL)


def test_a_gap_beyond_the_tolerance_is_measured_and_placed():
    sketch = comb()
    sketch.line([(61, 45), (80, 45)], **PIPE)
    with pytest.raises(engine.IrrigationError, match=r"gap is about 1.0 m, at \(61.0, 45.0\)"):
        sketch.network(LEVEL)
    assert sketch.network(LEVEL, tolerance=1.5).is_tree()


@pytest.mark.parametrize(
    ("table", "row", "change", "message"),
    [
        ("nodes", 0, {"kind": "junction"}, "has no source"),
        ("nodes", 0, {"head_m": None}, r"no head for tank N0 at \(0.0, 0.0\)"),
        ("nodes", 2, {"kind": "sprinkeler"}, "node row 2, field kind.*Did you mean 'sprinkler'"),
        ("nodes", 2, {"model": "Agros 40"}, "sprinkler N2.*Did you mean 'Agros 40"),
        ("nodes", 2, {"emit_k": None}, "Give sprinkler N2 .* a model, or emit_k"),
        ("nodes", 2, {"elev_m": None}, "no ground level for sprinkler N2"),
        ("nodes", 2, {"arc_from": 10}, "both arc_from and arc_to"),
        ("nodes", 2, {"xy": (20, 30)}, "Two nodes stand in the same place"),
        ("nodes", 2, {"irr_format": 99}, "newer release"),
        ("pipes", 1, {"diam_mm": None}, r"no diameter for pipe L1 from \(20.0, 0.0\)"),
        ("pipes", 1, {"diam_mm": "wide"}, "pipe row 1, field diam_mm: 'wide' is not a number"),
        ("pipes", 1, {"diam_mm": -3}, "pipe L1 .* a diam_mm above zero"),
        ("pipes", 1, {"fitting": "Elbo"}, "pipe L1.*Did you mean 'Elbow"),
    ],
)
def test_faults_are_named_and_placed(table, row, change, message):
    sketch = comb()
    getattr(sketch, table)[row].update(change)
    with pytest.raises(engine.IrrigationError, match=message):
        engine.solve(sketch.network())


def test_only_the_essential_fields_are_needed():
    sketch = Sketch([{"xy": (0, 0), "head_m": 40}, {"xy": (30, 0), "model": AGROS}])
    sketch.pipes.append({"line": np.array([(30.0, 0), (0, 0)]), "product": "PVC 40 PN6"})
    solution = engine.solve(sketch.network(LEVEL))
    assert solution.network.node_ids == ["T1", "S1"]
    loss = 10.667 * 30 * (0.264022 * 39.23**0.483884 / 3600 / 150) ** 1.852 / 0.037**4.871
    assert solution.pressure[1] == pytest.approx(40 - 0.6 - loss, abs=0.001)


def test_stored_ids_are_not_trusted_and_a_product_governs():
    sketch = comb()
    sketch.pipes[3].update(from_node="N9", to_node="N0", product="PVC 40 PN6")
    network = sketch.network()
    assert network.nodes.ids[network.pipes.end[3]] == "N4"
    assert network.pipes.diameter[3] == pytest.approx(0.037)
    assert "stored figures of pipe L3" in " ".join(network.notes)


def test_a_dem_refreshes_levels_but_not_surveyed_ones():
    sketch = comb()
    sketch.nodes[2].update(surveyed=True, elev_m=7.0)
    network = sketch.network(ground(lambda x, y: 0.1 * x))
    assert network.nodes.elevation[:4] == pytest.approx([0, 2, 7, 2])
    assert network.pipes.length[0] == pytest.approx(np.hypot(20, 2))


def test_z_that_disagrees_with_the_nodes_is_replaced_with_a_warning():
    sketch = comb()
    sketch.pipes[0]["line"] = np.array([(0, 0, 9.0), (10, 0, 30), (20, 0, 9)])
    network = sketch.network()
    assert network.pipes.length[0] == pytest.approx(20)
    assert "The Z of pipe L0" in network.notes[0]


def test_a_regulator_on_a_long_line_stays_at_its_upstream_end():
    sketch = comb(np.random.default_rng(0))
    sketch.pipes[1].update(regul_m=20, line=np.array([(20.0, 45), (20, 0)]))
    network = sketch.network(LEVEL)
    (regulated,) = np.flatnonzero(network.pipes.regulator > 0)
    assert network.pipes.paths[regulated][0, :2] == pytest.approx((20, 0), abs=0.1)
