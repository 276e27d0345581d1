"""Surge in the main, and the pipe classes that it and the static pressure call for."""

import numpy as np
import pytest
from shapely.geometry import box

from irrigation_designer import engine
from irrigation_designer.engine.hydraulics.surge import find_surge, wave_speed
from irrigation_designer.engine.workflow.settings import Settings
from irrigation_designer.engine.workflow.steps import outfitted
from irrigation_designer.engine.workflow.verdict import judge
from support import audit, jobs
from support.networks import Sketch, ground

FOOT, PSI = 0.3048, 0.70307


def line(material="pvc", ratio=18, velocity=1.0, length=1000.0, rating=100, head=60):
    """A level main from a tank to a valve."""
    bore = 200 * (1 - 2 / ratio)
    product = {"name": "Main", "size_mm": 200, "diam_mm": bore, "price": 1, "rating_m": rating}
    sketch = Sketch(catalog={"pipes": [{**product, "material": material}]})
    sketch.node(0, 0, kind="tank", head_m=head)
    sketch.node(length, 0)
    flow = velocity * np.pi / 4 * (bore / 1000) ** 2 * 3600
    sketch.node(length + 1, 0, kind="outlet", demand_m3h=flow, zone=1)
    sketch.pipe(0, 1, product="Main")
    sketch.pipe(1, 2, product="Main", zone=1)
    return sketch


@pytest.mark.parametrize(
    ("material", "ratio", "speed", "rise"),
    [
        ("pvc", 41, 262, 26.7),
        ("pvc", 32.5, 295, 30.1),
        ("pvc", 26, 330, 33.7),
        ("pvc", 21, 369, 37.6),
        ("pvc", 18, 400, 40.8),
        ("pe", 17, 242, 24.6),
        ("pe", 11, 309, 31.5),
    ],
)
def test_a_sudden_stop_of_one_metre_a_second(material, ratio, speed, rise):
    surge = find_surge(engine.solve(line(material, ratio).network()), 0)
    assert surge.speed[0] == pytest.approx(speed, rel=0.005)
    assert surge.rise[0] == surge.sudden == pytest.approx(rise, rel=0.005)
    assert np.isnan(surge.rise[1])


def test_example_4_2_of_buried_pipe_design():
    assert wave_speed(2.76e9, 18) / FOOT == pytest.approx(1311, rel=0.005)
    surge = find_surge(engine.solve(line(velocity=7 * FOOT).network()), 0)
    assert surge.sudden / PSI == pytest.approx(122, rel=0.02)


@pytest.mark.parametrize(("time", "rise"), [(4.9, 40.8), (10, 2000 / 98.1), (40, 2000 / 392.4)])
def test_a_stop_that_outlasts_the_waves_round_trip_is_gentler(time, rise):
    assert find_surge(engine.solve(line().network()), time).rise[0] == pytest.approx(
        rise, rel=0.005
    )


def surge_rule(sketch, closing_time):
    settings = Settings.of({"headworks": "auto", "closing_time": closing_time})
    solution = engine.solve(outfitted(sketch.network(), settings))
    (rule,) = (each for each in judge(solution, settings, []).rules if each.id == "surge")
    return rule, find_surge(solution, closing_time).safe_time


def test_the_shortest_safe_closing_time_is_just_that():
    sketch = line(rating=62, head=60)
    rule, safe = surge_rule(sketch, 10)
    assert rule.failed and f"'Closing time' of {np.ceil(safe):.0f} s" in rule.advice
    assert surge_rule(sketch, 1.01 * safe)[0].passed and surge_rule(sketch, 0.99 * safe)[0].failed
    assert surge_rule(line(rating=110), 0)[1] == 0


def test_a_loop_is_not_checked():
    sketch = line()
    sketch.node(500, 50)
    sketch.pipe(0, 3, product="Main")
    sketch.pipe(3, 1, product="Main")
    settings = Settings.of({"headworks": "auto"})
    solution = engine.solve(outfitted(sketch.network(), settings))
    assert [r.passed for r in judge(solution, settings, []).rules if r.id == "surge"] == [None]


def test_sizing_takes_a_stronger_class_for_a_valve_that_shuts_at_once():
    level = ground(lambda x, y: 100)
    site = level, box(0, 0, 100, 150), (50, 550)
    slow, fast = (
        jobs.drip_system(site, source_head=40, lateral_spacing=2, closing_time=time)
        for time in (60, 0)
    )
    assert slow.rules_met and fast.rules_met, fast.warnings
    assert slow.network.pipes.rating[0] < 62 < fast.network.pipes.rating[0]


def downhill(fall):
    """Drip from a tank far above, along a line that falls first and then runs level."""
    terrain = ground(lambda x, y: np.interp(y, (1000, 1200), (100, 100 + fall)), size=1300, cell=10)
    return jobs.drip_system((terrain, box(0, 0, 200, 150), (100, 1200)), source_head=1)


def test_a_reducing_station_stands_where_it_is_cheaper_than_a_higher_class():
    design = downhill(90)
    assert design.rules_met, design.warnings
    (station,) = audit.devices_of(design, "regulator")
    assert station.zone < 0 and "pilot" in station.product
    pipes = design.network.pipes
    is_main = pipes.valve < 0
    assert pipes.length[is_main & (pipes.rating < 62)].sum() > 0.8 * pipes.length[is_main].sum()
    guards = [
        each.setting
        for each in audit.devices_of(design, "relief-valve")
        if np.hypot(*(each.xy - station.xy)) < 3
    ]
    assert any(station.setting < each < 61.2 for each in guards)
    assert not audit.devices_of(downhill(42), "regulator")


def test_no_reducing_station_can_be_left_out():
    terrain = ground(lambda x, y: np.interp(y, (0, 100, 580), (98, 100, 240)))
    options = {"scope": "system", "search": "off", "source_head": 2}
    design = engine.design(terrain, box(0, 0, 180, 100), (90, 570), **options)
    assert design.rules_met, design.warnings
    stations = audit.devices_of(design, "regulator")
    assert stations
    for station in stations:
        pipes = design.network.pipes.updated(station.pipe, regulator=np.nan)
        without = engine.solve(design.network.replace(pipes=pipes))
        assert not judge(without, design.settings, []).met
