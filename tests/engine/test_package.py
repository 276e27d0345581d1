"""What the package tells the installer, against systems worked out by hand."""

import math

import numpy as np
import pytest
from shapely.geometry import box

from irrigation_designer import engine
from irrigation_designer.engine.report import duty, notes, schedules, summary
from irrigation_designer.engine.report.contents import list_topics
from irrigation_designer.engine.report.headworks import list_stops
from irrigation_designer.engine.report.profile import draw_profile, find_marks
from irrigation_designer.engine.report.quantities import Units
from irrigation_designer.engine.workflow.reporting import findings_of
from irrigation_designer.engine.workflow.settings import Settings
from irrigation_designer.engine.workflow.steps import outfitted
from irrigation_designer.engine.workflow.verdict import judge
from support.networks import Sketch, random_network
from support.three_blocks import FIELD, MAIN, three_blocks

METRIC = Units()
FEATURES = (
    ("loops", "sources", "closed", "outlets"),
    ("pump", "zones", "regulators", "emitter regulators"),
    ("hydrant", "boosters", "fittings", "check valves", "dry"),
)
PUMP = {"name": "Own", "type": "submersible", "a": -0.25, "c": 80, "efficiency": 60}


def found(sketch, parcels=(), **options):
    settings = Settings.of({"scope": "system", **options})
    solution = engine.solve(outfitted(sketch.network(), settings))
    return findings_of(solution, settings, parcels, judge(solution, settings, parcels))


def table(topic):
    return [list(row) for row in zip(*(cells for _, cells, _ in topic.table))]


def topic_of(findings, title, units=METRIC):
    return next(each for each in list_topics(findings, units) if each.title == title)


def friction(flow, bore, length):
    """Hazen-Williams with C = 150, from m³/h, mm and m."""
    return 10.67 * length * (flow / 3600 / 150) ** 1.852 / (bore / 1000) ** 4.871


def well(**pump):
    """Zone 1 draws 8 m³/h, at which the pump gives 64 m; zone 2 draws 4, at 76 m."""
    sketch = three_blocks(kind="pump", model="Own", head_m=-20.0, drawdown=0.25, irr_basis="")
    sketch.catalog = {"pumps": [{**PUMP, **pump}]}
    return found(sketch, [FIELD], daily_need=6, energy_price=0.1)


@pytest.fixture(scope="module")
def pumped():
    return well(frequency_hz=60)


def ridge(product=MAIN, head=30.0):
    """A main over a ridge 8 m high, with a branch at its foot; 6 m³/h go to either end in turn."""
    sketch = Sketch()
    tank = sketch.node(0, 0, kind="tank", head_m=head)
    fork = sketch.node(60, 0, kind="junction")
    top = sketch.node(160, 0, 8.0, kind="junction")
    end = sketch.node(260, 0, -4.0, kind="junction")
    side = sketch.node(60, 40, kind="junction")
    for start, stop in ((tank, fork), (top, fork), (top, end), (fork, side)):
        sketch.pipe(start, stop, product=product)
    for zone, joint in enumerate((end, side), 1):
        x, y = sketch.nodes[joint]["xy"]
        level = sketch.nodes[joint]["elev_m"]
        outlet = sketch.node(x + 5, y, level, kind="outlet", demand_m3h=6.0, zone=zone)
        sketch.pipe(joint, outlet, product=MAIN, zone=zone)
    return sketch


def test_the_losses_add_up_to_the_pumps_head(pumped):
    topic = duty.head_topic(pumped, METRIC)
    heads = {name: float(head) for name, head, *_ in table(topic)}
    assert heads.pop("Total head of the pump") == 64
    assert sum(heads.values()) == pytest.approx(64, abs=1e-9)
    # Zone 1 governs through valve 7, whose one lateral takes 2 m³/h; losses are 10.2·(Q/Kv)².
    block = friction(2, 37, 6) + sum(friction(flow, 37, 10) for flow in (1.5, 1, 0.5))
    expected = {
        "Water level at rest, below the ground": 20,
        "Drawdown": 2,
        "Check valve DN40": 10.2 * (8 / 45.2) ** 2,
        "Screen filter DN40 40 mesh, dirty": 10.2 * (8 / 24.2) ** 2 + 3.5,
        "Water meter DN40": 10.2 * (8 / 24.2) ** 2,
        "Friction in the main": friction(8, 59, 25),
        "Zone valve, wide open": 10.2 * (2 / 13) ** 2,
        "Friction in the block": block,
        "Pressure at the weakest nozzle": 30 - block,
    }
    assert {name: heads[name] for name in expected} == pytest.approx(expected, abs=0.025)
    assert "Zone 1 draws 8.00 m³/h, and governs" in topic.paragraphs[0]
    in_feet = [float(row[1]) for row in table(duty.head_topic(pumped, Units("us")))]
    assert sum(in_feet[:-1]) == pytest.approx(in_feet[-1], abs=1e-9)
    assert in_feet[-1] == pytest.approx(64 / 0.3048, abs=0.005)


def test_the_opening_does_not_ask_for_the_headworks_again(pumped):
    assert "8.00 m³/h at a total head of 64.0 m" in summary.supply(pumped, METRIC)
    assert "add only its lift" in summary.supply(found(three_blocks()), METRIC)
    ideal = found(three_blocks(), headworks="none")
    assert "add its suction lift and the losses" in summary.supply(ideal, METRIC)


def test_each_zones_power_and_the_pumps_caveats(pumped):
    topic = duty.pump_topic(pumped, METRIC)
    # kW = Q·H / 367 / efficiency.
    assert [(*row[:3], row[5]) for row in table(topic)] == [
        ("1", "8.00", "64.0", "2.33"),
        ("2", "4.00", "76.0", "1.38"),
    ]
    assert "is 50 Hz" in topic.paragraphs[0] and "assumed" not in topic.paragraphs[0]
    axes = topic.pictures[0].draw(130).axes[0]
    (zones,) = (line for line in axes.lines if line.get_label() == "Zones")
    assert zones.get_xydata() == pytest.approx(np.array([[8, 64], [4, 76]]))
    shop = duty.pump_topic(well(duty=True), METRIC).paragraphs[0]
    assert "8.00 m³/h at a total head of 64.0 m, and works down to 4.00 m³/h" in shop


def test_the_headworks_in_order_with_their_gauges(pumped):
    stops = list_stops(pumped, 0, METRIC)
    kinds = "relief-valve check-valve gauge filter gauge meter isolation-valve air-valve"
    assert [stop.kind for stop in stops][:8] == kinds.split()
    before, after = (float(stop.words[0].split()[0]) for stop in stops if stop.kind == "gauge")
    assert before - after == pytest.approx((10.2 * (8 / 24.2) ** 2 + 3.5) / 10.197, abs=0.011)
    # 64 m, less 22 m of lift, the check valve, and about 1 m in the column.
    assert 3.95 < before < 4.03
    assert list_stops(found(ridge(head=4.0)), 0, METRIC)[0].kind == "isolation-valve"


def test_the_valve_schedule_has_the_real_valves_and_their_places(pumped):
    product = "Valve DN25, pressure-regulating"
    assert table(schedules.valve_topic(pumped, METRIC))[:2] == [
        ["V5", "1", "0.12", "6.00", "25.0", "2.45", "2.2", "1.20", product, "M1+55"],
        ["V7", "1", "0.04", "2.00", "30.0", "2.94", "0.2", "1.20", product, "M1+25"],
    ]
    assert [row[1:2] + row[-2:] for row in table(schedules.run_time_topic(pumped, METRIC))] == [
        ["V5, V7", "0:00", "1:12"],
        ["V3", "1:12", "1:12"],
    ]
    listed = " ".join(row[0] for row in table(schedules.device_topic(pumped, METRIC))).split()
    assert {each.id for each in pumped.devices if each.kind != "zone-valve"} <= set(listed)


def test_laterals_are_set_out_from_a_side_of_the_field():
    findings = found(three_blocks(), [box(0, -5, 60, 40)])
    topic = topic_of(findings, "Setting out: mains and manifolds")
    assert "A (x 0.00, y -5.00) and B (x 60.00, y -5.00), 60.0 m apart" in topic.paragraphs[0]
    assert table(topic)[0] == ["M1", "", "-20.0/4.0 → 35.0/4.0", "PVC 63 PN6: 55.0"]
    laterals = table(topic_of(findings, "Setting out: laterals"))
    assert len(laterals) == 6
    route = "5.0/6.0 → 5.0/40.0"
    assert laterals[-1] == [
        "L6",
        "V7",
        route,
        "PVC 40 PN6: 34.0",
        "4: first at 4.0, then every 10.00",
    ]


def test_the_profile_of_a_main_that_forks():
    findings = found(ridge())
    up, down = math.hypot(100, 8), math.hypot(100, 12)
    assert [line.length for line in findings.lines.mains] == pytest.approx([60 + up + down, 40])
    marks = {mark.name: mark.chainage for mark in find_marks(findings, 0)}
    assert (marks["M2"], marks["V1"]) == pytest.approx((60, 60 + up + down))
    assert any(name[:2] == "AV" and at == pytest.approx(60 + up) for name, at in marks.items())
    axes = draw_profile(findings, METRIC, 0, 250).axes[0]
    drawn = {line.get_label(): line.get_xydata().T for line in axes.lines}
    on_top = {name: np.interp(60 + up, *drawn[name]) for name in drawn if name[0] != "_"}
    headworks = 10.2 * ((6 / 45.2) ** 2 + 2 * (6 / 24.2) ** 2) + 3.5
    assert on_top == pytest.approx(
        {
            "Ground": 8,
            "Grade line, zone 2": 30 - headworks - friction(6, 59, 60),
            "Lowest grade of any zone": 30 - headworks - friction(6, 59, 60 + up),
            "Static line": 30,
            "Pipe's rating": 8 + 61.2,
            "Working limit, 72 % of it": 8 + 0.72 * 61.2,
        },
        abs=0.02,
    )


def test_the_surge_of_the_main():
    topic = duty.surge_topic(found(ridge(head=45.0)), METRIC)
    # Korteweg for SDR 31.5, then Joukowsky at 0.61 m/s.
    speed = math.sqrt(2.2e6 / (1 + 2.2 * 29.5 / 2.76))
    velocity = 6 / 3600 / (math.pi * 0.0295**2)
    # Michaud, for 10 s and the 261 m to the far valve.
    assert table(topic)[0][1:3] == [f"{speed:.0f}", f"{2 * 261 * velocity / 98.1:.1f}"]
    assert f"they would add {speed * velocity / 9.81:.1f} m" in topic.notes[0]


@pytest.mark.parametrize(
    ("product", "head", "pressure"),
    [
        (MAIN, 30.0, 51),  # one and a half times the 34 m at the lowest point
        (MAIN, 45.0, 61),  # the rating
        ("PVC 110 PN6", 30.0, 45),  # gaskets: 1.5 × 22 m on the ridge, which is 12 m higher
    ],
)
def test_the_test_pressure(product, head, pressure):
    ((line, chainage, stated),) = notes.proof_pressures(found(ridge(product, head)))
    assert (line, round(chainage), stated) == (0, 261, pressure)


def test_cover_joints_and_filling_follow_the_pipe():
    small = " ".join(notes.installation_topic(found(ridge()), METRIC).paragraphs)
    assert "0.46 m over all pipe" in small and "thrust block" not in small
    assert "0.30 m/s, which is 2.95 m³/h" in small
    large = " ".join(notes.installation_topic(found(ridge("PVC 110 PN6")), Units("us")).paragraphs)
    assert "1.51 ft over PVC 63 PN6; 2.00 ft over PVC 110 PN6" in large
    assert "thrust block wherever the plan shows one (PVC 110 PN6)" in large


@pytest.mark.parametrize("headworks", ["none", "auto"])
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("features", FEATURES)
def test_any_drawn_network_adds_up_and_has_every_pipe_in_one_line(features, seed, headworks):
    findings = found(random_network(seed, features, 25), headworks=headworks)
    for budget in findings.budgets:
        assert sum(head for _, head in budget.items) == pytest.approx(budget.total, abs=0.002)
    lines = findings.lines
    traced = [row for line in lines.mains + lines.manifolds + lines.laterals for row in line.pipes]
    assert sorted(traced) == list(range(len(findings.solution.network.pipes)))
    for topic in list_topics(findings, METRIC):
        words = " ".join([*topic.paragraphs, *(" ".join(row) for row in table(topic))]).split()
        assert not {"nan", "inf"} & set(words), topic.title
