"""Reading and writing .inp files, with EPANET as the judge of both."""

import numpy as np
import pytest
from epanet import toolkit

from irrigation_designer import engine
from support import laws, oracle
from support.data import data_file
from support.networks import lateral, random_network

EVERYTHING = """
[JUNCTIONS]
A 10 0
B 12 4 Day
C 8 0
D 9 2
E 5 0
F 6 1
[RESERVOIRS]
R 15
[TANKS]
T 40 3 0 9 10 0
[PIPES]
1 A B 300 150 {wall} 2 Open
2 B T 500 100 {wall}
3 C D 120 80 {wall} 0 CV
4 A D 900 50 {wall} 0 Closed
5 D E 200 60 {wall}
[PUMPS]
P R A HEAD Curve
[VALVES]
V B C 100 PRV 22 0
W E F 50 TCV 30 0
[CURVES]
Curve 40 38
[DEMANDS]
D 3 Day
D 1
[EMITTERS]
E 1.5
[PATTERNS]
Day 0.5 2 3
[TIMES]
PATTERN START 1:00
[OPTIONS]
UNITS CMH
HEADLOSS {formula}
DEMAND MULTIPLIER 1.3
EMITTER EXPONENT 0.55
"""


def written(tmp_path, text, encoding="utf-8"):
    (tmp_path / "given.inp").write_text(text, encoding)
    return tmp_path / "given.inp"


def assert_solves_as_epanet(path):
    network = engine.read_epanet(path)
    solution, (pressure, _) = engine.solve(network), oracle.solve_file(path)
    run, darcy = solution.runs[0], network.friction == "darcy-weisbach"
    allowed = np.maximum(0.01, 0.03 * darcy * (run.standing_head - run.head))
    names = network.nodes.ids[run.nodes]
    assert set(pressure) <= set(names)
    for name, ours, within in zip(names, run.pressure, allowed):
        assert ours == pytest.approx(pressure.get(name, ours), abs=within), name


@pytest.mark.parametrize("name", ["Balerma.inp", "epanet_leaks.inp"])
def test_real_files_and_their_exports(name, tmp_path):
    path = data_file(f"networks/{name}")
    assert_solves_as_epanet(path)
    engine.write_epanet(engine.read_epanet(path), tmp_path / "again.inp")
    before, after = oracle.solve_file(path)[0], oracle.solve_file(tmp_path / "again.inp")[0]
    assert {name: after[name] for name in before} == pytest.approx(before, abs=0.01)


@pytest.mark.parametrize(("formula", "wall"), [("H-W", 130), ("D-W", 0.05)])
@pytest.mark.parametrize(
    "unit", ["CFS", "GPM", "MGD", "IMGD", "AFD", "LPS", "LPM", "MLD", "CMH", "CMD", "CMS"]
)
def test_every_flow_unit(unit, formula, wall, tmp_path):
    with oracle.opened(written(tmp_path, EVERYTHING.format(formula=formula, wall=wall))) as project:
        toolkit.setflowunits(project, getattr(toolkit, unit))
        toolkit.saveinpfile(project, str(tmp_path / "converted.inp"))
    assert_solves_as_epanet(tmp_path / "converted.inp")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Curve 40 38", "Curve 0 55\nCurve 30 44\nCurve 60 20"),
        ("Curve 40 38", "Curve 5 55\nCurve 30 44\nCurve 45 35\nCurve 70 10"),
        ("HEAD Curve", "HEAD Curve SPEED 1.15"),
        ("PRV 22 0", "PRV 22 40"),
        ("PRV 22 0", "PRV 80 40"),
        ("[CURVES]", "[STATUS]\n4 Open\nP Closed\n[CURVES]"),
        ("[CURVES]", "[CONTROLS]\nLINK 2 CLOSED IF NODE T BELOW 5\n[CURVES]"),
        ("R 15", "R 15 Day"),
    ],
)
def test_pumps_valves_and_statuses(old, new, tmp_path):
    text = EVERYTHING.format(formula="H-W", wall=130).replace(old, new)
    path = written(tmp_path, text)
    network, (pressure, _) = engine.read_epanet(path), oracle.solve_file(path)
    ours = dict(zip(network.node_ids, engine.solve(network).pressure))
    assert [ours[name] for name in "BCDEF"] == pytest.approx(
        [pressure[n] for n in "BCDEF"], abs=0.01
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("PRV 22", "PSV 22", "line 22.*valve V is a PSV"),
        ("HEADLOSS H-W", "HEADLOSS C-M", "Chezy-Manning"),
        ("5 D E", "5 D X", "line 18.*'X' is not defined"),
        ("C 8 0", "C 8,5 0", "line 5.*decimal point"),
        ("C 8 0", "B 8 0", "'B' is used twice"),
    ],
)
def test_what_cannot_be_read_is_an_error_with_its_line(old, new, message, tmp_path):
    text = EVERYTHING.format(formula="H-W", wall=130).replace(old, new)
    with pytest.raises(engine.IrrigationError, match=message):
        engine.read_epanet(written(tmp_path, text))


def test_what_is_left_out_is_named(tmp_path):
    more = (
        "DEMAND MODEL PDA\n[RULES]\nRULE 1\n[QUALITY]\nA 1\n[CONTROLS]\nLINK 5 CLOSED AT TIME 3\n"
    )
    path = written(tmp_path, EVERYTHING.format(formula="H-W", wall=130) + more)
    notes = " ".join(engine.read_epanet(path).notes)
    assert all(word in notes for word in ("[RULES]", "[QUALITY]", "[CONTROLS]", "PDA"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encodings_and_accents(encoding, tmp_path):
    text = "[JUNCTIONS]\r\nAñó 0 1\r\n[RESERVOIRS]\r\nR 9\r\n[PIPES]\r\n1 R Añó 9 9 130\r\n"
    assert engine.read_epanet(written(tmp_path, text, encoding)).node_ids == ["Añó", "R"]


@pytest.mark.parametrize(
    "features",
    [
        ("fittings", "outlets", "zones"),
        ("dry",),
        ("pump", "boosters"),
        ("hydrant",),
        ("hydrant", "limiter"),
        ("regulators", "emitter regulators"),
        ("loops", "sources", "closed", "check valves"),
    ],
    ids="+".join,
)
def test_an_export_gives_the_same_pressures_in_epanet(features, tmp_path):
    for seed in range(8):
        sketch = random_network(seed, features)
        solution = engine.solve(sketch.network(tolerance=0.001))
        for number, run in enumerate(solution.runs):
            zone = run.zone if "zones" in features else None
            engine.write_epanet(solution.network, tmp_path / "out.inp", zone=zone)
            pressure, _ = oracle.solve_file(tmp_path / "out.inp")
            assert oracle.largest_gap(solution, pressure, number) < 0.01, seed
        assert laws.worst_breach(sketch, *laws.state_of(solution, number), run.zone)[0] < 1e-3


def test_other_exponents_become_demands_and_odd_names_are_made_legal(tmp_path):
    sketch = lateral(6, 12, 30, 0, 30)
    sketch.nodes[2].update(model=None, emit_k=0.1, emit_x=0.8)
    sketch.nodes[3].update(node_id='north; "gate"\n[END]')
    solution = engine.solve(sketch.network())
    notes = " ".join(engine.write_epanet(solution.network, tmp_path / "out.inp"))
    assert "sprinkler N2" in notes
    assert "does not allow some names" in notes
    pressure, _ = oracle.solve_file(tmp_path / "out.inp")
    assert pressure["N6"] == pytest.approx(solution.pressure[6], abs=0.001)


def test_a_pump_of_constant_power(tmp_path):
    text = EVERYTHING.format(formula="H-W", wall=130).replace("HEAD Curve", "POWER 4")
    assert_solves_as_epanet(written(tmp_path, text.replace("CMH", "GPM")))
    # In metric files EPANET 2.3.5 gives 4 kW / 0.7457; its manual, followed here, says 4 kW.
    solution = engine.solve(engine.read_epanet(written(tmp_path, text)))
    (pump,) = [duty for duty in solution.runs[0].duties if not duty.is_source]
    assert 9.81 * pump.flow * pump.lift == pytest.approx(4, rel=0.002)
    assert "kilowatts" in " ".join(solution.notes)
