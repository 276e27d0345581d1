"""Reading and writing .inp files, with EPANET as the judge of both."""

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
    ours = dict(zip(network.node_ids, solution.pressure))
    assert {name: ours[name] for name in pressure} == pytest.approx(pressure, abs=0.01)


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
        ("PRV 22", "XYZ 22", "line 22.*PRV, PSV"),
        ("TCV 30", "FCV 0.1", "line 23.*FCV passes less than the fixed demands"),
        ("W E F 50 TCV 30", "W F E 50 PBV 3", "line 23.*PBV adds head"),
        ("5 D E", "5 D D", "line 18.*two different nodes"),
        ("T 40 3", "T 40 12", "line 12.*between its minimum and its maximum"),
        ("HEAD Curve", "HEAD Other", "line 20.*'Other' is not in .CURVES."),
        ("HEAD Curve", "HEAD Curve RATE 2", "line 20.*item 6 must be HEAD"),
        ("D 3 Day", "D 3 Night", "'Night' is not in .PATTERNS."),
        ("START 1:00", "START 1h00", "give the time as in"),
        ("MULTIPLIER 1.3", "MULTIPLIER 0", "DEMAND MULTIPLIER must be above zero"),
        ("UNITS CMH", "UNITS CMH\nHYDRAULICS USE old.hyd", "HYDRAULICS USE"),
        ("[CURVES]", "[STATUS]\n5 SHUT\n[CURVES]", "line 25.*OPEN, CLOSED or a number"),
        ("[CURVES]", "[CONTROLS]\nLINK 9 OPEN AT TIME 4\n[CURVES]", "'9' is not defined"),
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
    more = "FLOW CMH\n[DEMAND]\nA 1\n[RULES]\nRULE 1\n[QUALITY]\nA 1\n"
    more += "[CONTROLS]\nLINK 5 CLOSED AT TIME 3\n"
    path = written(tmp_path, EVERYTHING.format(formula="H-W", wall=130) + more)
    notes = " ".join(engine.read_epanet(path).notes)
    assert all(
        word in notes for word in ("[RULES]", "[QUALITY]", "[CONTROLS]", "[DEMAND]", "FLOW CMH")
    )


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
