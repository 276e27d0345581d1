"""The state of an .inp file at time zero, held against EPANET's."""

import numpy as np
import pytest

from irrigation_designer import engine
from support import oracle
from support.inp_files import FOLDER, PRESSURES

LOOP = """
[JUNCTIONS]
A 10 5
B 12 8
C 9 3
[RESERVOIRS]
R 60
[PIPES]
1 R A 200 60 140
2 A B 150 50 140
3 R B 400 50 140
4 B C 200 50 140
[OPTIONS]
UNITS CMH
"""
LIFT = "[RESERVOIRS]\nW 30\n[PUMPS]\nP W C {}\n[CURVES]\nK 8 30\n[PATTERNS]\nS 0.9 0 1.2\n"


def read(tmp_path, more):
    (tmp_path / "given.inp").write_text(LOOP + more.replace("|", "\n") + "\n")
    return engine.read_epanet(tmp_path / "given.inp")


def gap_to_epanet(tmp_path, network):
    ours = dict(zip(network.node_ids, engine.solve(network).pressure))
    theirs = oracle.converged_pressures(tmp_path / "given.inp")
    return np.max([abs(ours[name] - theirs[name]) for name in "ABC"])


@pytest.mark.parametrize("name", PRESSURES)
def test_small_files(name):
    network = engine.read_epanet(FOLDER / f"{name}.inp")
    ours = dict(zip(network.node_ids, engine.solve(network).pressure))
    assert (ours["A"], ours["B"]) == pytest.approx(PRESSURES[name], abs=0.006)


@pytest.mark.parametrize(
    "more",
    [
        "[STATUS]|3 Closed|3 Open",
        "[STATUS]|3 0",
        "[PIPES]|Pa A C 90 50 140|Pb R C 300 50 140|Q R C 700 50 140|[STATUS]|Pa Pz closed",
        "[PIPES]|10 A C 90 50 140|11x R C 300 50 140|[STATUS]|9 11 closed",
        "[PIPES]|5 C A 90 50 140 CV|6 A C 90 50 140 2 Closed more",
        "[CONTROLS]|LINK 3 CLOSED AT TIME 0:00:00",
        "[CONTROLS]|LINK 3 CLOSED AT TIME 0 DISABLED",
        "[CONTROLS]|LINK 3 CLOSED AT TIME 1 SEC",
        "[CONTROLS]|LINK 3 CLOSED AT TIME 0|LINK 3 1 AT TIME 0",
        "[CONTROLS]|LINK 3 CLOSED AT CLOCKTIME 12 AM",
        "[CONTROLS]|LINK 3 CLOSED AT CLOCKTIME 12 PM",
        "[CONTROLS]|LINK 3 CLOSED AT CLOCKTIME 18:30|[TIMES]|Start ClockTime 6:30 pm",
        "[CONTROLS]|Pipe 3 CLOSED IF Junction B ABOVE 40",
        "[CONTROLS]|LINK 3 CLOSED IF NODE B ABOVE 44",
        "[CONTROLS]|LINK 3 CLOSED IF NODE B ABOVE 390|[OPTIONS]|PRESSURE KPA",
        "[CONTROLS]|LINK 3 CLOSED IF NODE R ABOVE 900",
        "[STATUS]|4 CLOSED|[CONTROLS]|LINK 4 OPEN IF NODE C BELOW 5",
        "[RULES]|RULE 1|IF SYSTEM TIME >= 0|THEN PIPE 3 STATUS IS CLOSED",
        "[PATTERNS]|1 2 0.5 1.5|[TIMES]|PATTERN TIMESTEP 30 MIN|PATTERN START 2.5",
        "[PATTERNS]|1 2|Day 0.5|[OPTIONS]|Pattern Day",
        "[PATTERNS]|1 2|[OPTIONS]|Pattern Absent",
        "[OPTIONS]|Unit LPM|Demand Mult 20|FLOWCHANGE 0.1|HEADERROR 0.1",
        "[OPTIONS]|DEMAND MODEL PDA|MINIMUM PRESSURE 20|REQUIRED PRESSURE 45|PRESSURE EXPONENT 0.7",
        "[OPTIONS]|DEMAND MODEL PDA|DEMAND MULTIPLIER 9",
        "[LEAKAGE]|1 15 0|2 4 0.5|[EMITTERS]|B 0.3",
        "[LEAKAGE]|2 4 0.5|[OPTIONS]|UNITS GPM",
        "[JUNCTIONS]|D 70 0|[PIPES]|5 C D 9 50 140|[EMITTERS]|D 1|[OPTIONS]|BACKFLOW ALLOWED NO",
        *(
            f"[TANKS]|T {tank}|[PIPES]|5 {ends} 100 50 140"
            for ends in ("T C", "C T")
            for tank in (
                "70 1 1 5 5 0",
                "30 1 1 5 5 0",
                "70 5 1 5 5 0",
                "30 5 1 5 5 0",
                "30 5 1 5 5 0 * YES",
                "70 1 1 5 0 0",
            )
        ),
        "[TANKS]|T 70 1 1 5 5|U 20 5 1 5 5|[PIPES]|5 T C 100 50 140|6 C U 100 50 140",
        "[TANKS]|T 70 3 1 5 5|[PIPES]|5 T C 90 50 140|[CONTROLS]|LINK 5 CLOSED IF NODE T BELOW 3",
        LIFT.format("HEAD K SPEED 1.3") + "[STATUS]|P OPEN",
        LIFT.format("HEAD K PATTERN S") + "[STATUS]|P CLOSED",
        LIFT.format("HEAD K PATTERN S") + "[TIMES]|PATTERN START 1",
        LIFT.format("HEAD K SPEED 0") + "[CONTROLS]|LINK P 1.1 IF NODE C BELOW 50",
        LIFT.format("HEAD L") + "[CURVES]|L 6 20|L 8 12|L 9 2|L 10 -9",
        LIFT.format("HEAD L") + "[CURVES]|L 1 40|L 2 30|L 3 -9",
        *(
            f"[VALVES]|V {valve}|[CURVES]|G 0 0|G 1 0.5|G 9 2|H 20 5|H 100 100"
            for valve in (
                "A C 50 FCV 1",
                "A C 50 FCV 90 4",
                "C A 50 FCV 1",
                "A C 50 FCV 0",
                "A C 50 PSV 10 4",
                "A C 50 PSV 45.6",
                "A C 50 PSV 49",
                "C A 50 PSV 10",
                "A C 50 PBV 1",
                "A C 50 PBV 0.1 200",
                "A C 50 GPV G",
                "C A 50 GPV G",
                "A C 50 PCV 40 9",
                "A C 50 PCV 40 9 H",
                "A C 50 PRV -3",
                "A C 50 TCV 90 3|[STATUS]|V OPEN",
                "A C 50 FCV 1|[STATUS]|V CLOSED|[CONTROLS]|LINK V 2 AT TIME 0",
            )
        ),
        "[JUNCTIONS]|D 0 0|E 0 0|[VALVES]|V A D 50 PSV 42|W C E 50 PSV 39|[EMITTERS]|D 3|E 3",
    ],
)
def test_a_file_gives_epanets_pressures_and_so_does_its_export(more, tmp_path):
    network = read(tmp_path, more)
    assert gap_to_epanet(tmp_path, network) < 0.01
    engine.write_epanet(network, tmp_path / "given.inp")
    assert gap_to_epanet(tmp_path, network) < 0.01


@pytest.mark.parametrize(
    ("more", "note"),
    [
        ("[VALVES]|V A C 50 FCV 1", "Valve V (FCV) keeps the opening"),
        ("[TANKS]|T 70 1 1 5 5|[PIPES]|5 T C 90 50 140", "Link 5 was closed"),
        ("[CONTROLS]|LINK 3 CLOSED IF NODE B ABOVE 40", "decided once, at time zero, for link 3"),
        ("[OPTIONS]|DEMAND MODEL PDA|REQUIRED PRESSURE 44", "node B, C lacks pressure"),
        ("[LEAKAGE]|1 15 0", "[LEAKAGE] was added to the demand_m3h of node A,"),
        ("[JUNCTIONS]|D 0 0|[PIPES]|5 C D 9 50 140 Closed", "Node D is shut off"),
        ("[JUNCTIONS]|D 0 0|[VALVES]|V C D 50 PRV 9", "node D stands still"),
        ("[OPTIONS]|DEMAND MULTIPLIER 9", "far under a vacuum"),
        ("[CONTROLS]|LINK 3 CLOSED IF NODE B ABOVE 40|LINK 3 OPEN IF NODE B BELOW 39", "for ever"),
        (LIFT.format("HEAD L") + "[CURVES]|L 16 24|L 30 12", "Pump P runs outside its curve"),
    ],
)
def test_what_was_fixed_or_has_no_one_answer_is_named(more, note, tmp_path):
    assert note in " ".join(read(tmp_path, more).notes)


@pytest.mark.parametrize(
    ("more", "note"),
    [
        ("[STATUS]|4 CLOSED", "Node C is cut off"),
        ("[JUNCTIONS]|D 70 0|[PIPES]|5 C D 9 50 140|[EMITTERS]|D 1", "emitter of node D is dry"),
        ("[CONTROLS]|LINK 3 CLOSED IF NODE B ABOVE 40 DISABLED", "DISABLED control of link 3"),
        ("[JUNCTIONS]|D 0 4|[VALVES]|V C D 50 PSV 55", "Valve V (PSV) cannot hold"),
        (
            "[VALVES]|V A C 50 GPV G|[CURVES]|G 0 0|G 9 2|"
            "[CONTROLS]|LINK V CLOSED IF NODE A ABOVE 9",
            "around valve V",
        ),
    ],
)
def test_where_epanet_differs_a_note_says_why(more, note, tmp_path):
    network = read(tmp_path, more)
    ours = dict(zip(network.node_ids, engine.solve(network).pressure))
    theirs = oracle.solve_file(tmp_path / "given.inp")[0]
    assert {name: ours[name] for name in theirs} != pytest.approx(theirs, abs=0.05)
    assert any(note in each and "differ" in each for each in network.notes)


def test_a_pump_into_a_full_tank_is_closed(tmp_path):
    more = "[TANKS]|T 60 5 1 5 5|[PUMPS]|P C T HEAD K|[CURVES]|K 8 30"
    network = read(tmp_path, more)
    read(tmp_path, more + "|[STATUS]|P CLOSED")  # EPANET itself stops and starts it for ever
    assert gap_to_epanet(tmp_path, network) < 0.01


@pytest.mark.parametrize("roughness", [60, 400, 900, 9000])
def test_a_roughness_larger_than_the_bore_loses_about_what_epanets_does(roughness, tmp_path):
    path = tmp_path / "given.inp"
    path.write_text(
        f"[JUNCTIONS]\nA 0 16\n[RESERVOIRS]\nR 200\n[PIPES]\n1 R A 9 50 {roughness}\n"
        "[OPTIONS]\nUNITS CMH\nHEADLOSS D-W\n"
    )
    solution, theirs = engine.solve(engine.read_epanet(path)), oracle.solve_file(path)[0]
    assert solution.loss[0] == pytest.approx(200 - theirs["A"], rel=0.01)
    assert "exceeds its bore" in " ".join(solution.notes)


def test_a_file_without_units_is_in_gallons_and_says_so(tmp_path):
    (tmp_path / "given.inp").write_text(LOOP.replace("UNITS CMH", ""))
    network = engine.read_epanet(tmp_path / "given.inp")
    assert gap_to_epanet(tmp_path, network) < 0.01
    assert "GPM" in " ".join(network.notes)


def test_a_large_file_is_solved_on_reading_only_if_it_must_be(tmp_path, monkeypatch):
    monkeypatch.setattr("irrigation_designer.engine.formats.epanet.start._MOST_CHECKED", 3)
    assert "not solved on reading" in " ".join(read(tmp_path, "").notes)
    assert gap_to_epanet(tmp_path, read(tmp_path, "[VALVES]|V A C 50 FCV 1")) < 0.01


def test_a_plain_file_gets_no_note(tmp_path):
    assert read(tmp_path, "[COORDINATES]|R 0 0|A 200 0|B 200 150|C 0 150").notes == ()


def test_a_pump_of_constant_power_behind_a_valve_is_named(tmp_path):
    more = "[JUNCTIONS]|D 0 0|[PUMPS]|P R D POWER 1|[VALVES]|V D C 50 PRV 47"
    assert "Pump P has constant power and feeds only" in " ".join(read(tmp_path, more).notes)


def test_a_pump_straight_between_two_tanks(tmp_path):
    text = "[JUNCTIONS]\nA 0 0\n[RESERVOIRS]\nR 20\nT 30\n[PIPES]\n1 T A 9 450 100\n"
    path = tmp_path / "given.inp"
    path.write_text(text + "[PUMPS]\nP R T HEAD K\n[CURVES]\nK 4 30\n[OPTIONS]\nUNITS CMH\n")
    flow = engine.solve(engine.read_epanet(path)).flow[1] * 3600
    assert flow == pytest.approx(oracle.solve_file(path)[1]["P"], abs=0.001)


@pytest.mark.parametrize("tail", [b"\0" * 900, b"[END]\n\0\xff\x01[PIPES]\n9 A C 9 90 140"])
def test_what_follows_the_text_is_passed_over(tail, tmp_path):
    (tmp_path / "given.inp").write_bytes(LOOP.encode() + tail)
    assert engine.read_epanet(tmp_path / "given.inp").pipe_ids == ["1", "2", "3", "4"]
