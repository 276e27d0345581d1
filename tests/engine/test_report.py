"""What the reports tell, against a system worked out by hand."""

import html
import re

import numpy as np
import pytest
from shapely.geometry import box

from irrigation_designer import engine
from irrigation_designer.engine.assessment import list_materials, total_cost
from irrigation_designer.engine.assessment.measured import sprinkler_spacings, trench_length
from irrigation_designer.engine.assessment.stakeout import list_stakes
from irrigation_designer.engine.report.quantities import Units
from irrigation_designer.engine.report.sections import spacing_words
from irrigation_designer.engine.report.steps import hydraulics_report
from irrigation_designer.engine.report.valves import valve_clusters
from irrigation_designer.engine.workflow.reporting import design_report, findings_of
from irrigation_designer.engine.workflow.settings import Settings
from irrigation_designer.engine.workflow.verdict import judge
from support.blocks import TAPE, field_in_blocks
from support.networks import Sketch, ground
from support.three_blocks import FIELD, LATERAL, MAIN, three_blocks


def words(page):
    """A page's text, with a bar after each cell."""
    page = re.sub(r"<style>.*</style>", "", page, flags=re.S).replace("</td>", " |")
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())


def report(sketch, parcels=(FIELD,), units="metric", **options):
    solution = engine.solve(sketch.network())
    settings = Settings.of(options)
    findings = findings_of(solution, settings, parcels, judge(solution, settings, parcels))
    return words(hydraulics_report(findings, Units(units)))


def test_it_opens_with_cost_water_and_hours():
    opening, _ = report(three_blocks(), daily_need=6, hours_available=10).split("The system")
    cost = total_cost(list_materials(engine.solve(three_blocks().network())))
    assert f"{cost:,.0f} {cost / 0.24:,.0f} per ha, on 0.24 ha" in opening
    assert "without what has no price" in opening
    # 6 mm on 2,400 m², at 5 mm/h in each of two zones.
    assert "Water 8.00 m³/h at a head of 45.0 m; 14.4 m³ a day" in opening
    assert "2.40 h a day, of 10.00 h available; 2 zones in turn" in opening
    assert "assumed" not in opening


def test_a_depth_of_several_days_and_us_units():
    text = report(three_blocks(), units="us", daily_need=6, gross_depth=18, hours_available=10)
    assert "3,804 gal a day" in text
    assert re.search(r"7\.[12]\d h every 3.0 days, of 30.00 h available", text)
    assert "per ac, on 0.59 ac" in text


def test_what_was_assumed_is_said():
    text = report(three_blocks(), scope="system")
    assert "A need of 7.0 mm a day was assumed" in text
    assert "The 18 hours available in a day were assumed" in text
    assert "need of" not in report(three_blocks(), scope="system", daily_need=5)


def test_what_fails_comes_first_and_what_is_unchecked_is_not_met():
    opening, rest = report(three_blocks(), daily_need=6, hours_available=2).split("The system")
    assert "What fails" in opening
    assert "2.40 h, where at most 2.00 h is allowed" in opening
    assert re.search("Not checked, for want of an input:.*Uniformity", opening)
    met, unchecked = (rest.count(f"| {result} |") for result in ("pass", "not checked"))
    total = met + unchecked + rest.count("| fail |")
    assert f"{met} of {total} met, {unchecked} not checked" in opening
    assert "All met" not in report(three_blocks(), parcels=())


def test_the_valve_schedule_and_the_regulators_apart():
    text = report(three_blocks(), daily_need=6)
    assert (
        "V5 | 1 | 0.12 | 6.00 | 25.0 | 1.20 | Valve DN25, pressure-regulating | "
        "V7 | 1 | 0.04 | 2.00 | 30.0 | 1.20 | Valve DN25, pressure-regulating | "
        "V3 | 2 | 0.08 | 4.00 | | 1.20 | Valve DN25 |"
    ) in text
    assert re.search(r"In-line regulators .* 20.0 \| 1 \| L\d+ \|", text)
    network = three_blocks().network()
    items = list_materials(engine.solve(network))
    uses = [each.use for each in items if each.group == "Regulator" for _ in range(each.quantity)]
    assert uses == ["in line"]
    valves = {each.name: each.quantity for each in items if each.group == "Valve"}
    assert valves == {"Valve DN25": 1, "Valve DN25, pressure-regulating": 2}
    installed = " ".join(list_stakes(network).parts)
    assert re.search(r"Valve 7 of zone 1, on L\d+, pressure-regulating, set to 30.0 m", installed)
    assert installed.count("In-line regulator") == 1


@pytest.mark.parametrize("valve, regulator", [(50, 80), (80, 50)])
def test_a_regulating_valve_costs_the_dearer_of_the_two(valve, regulator):
    sketch = three_blocks()
    sketch.catalog = {
        "valves": [{"name": "Own valve", "max_flow_m3h": 2.1, "price": valve}],
        "regulators": [{"name": "Own regulator", "max_flow_m3h": 2.1, "price": regulator}],
    }
    costs = {each.name: each.cost for each in list_materials(engine.solve(sketch.network()))}
    assert costs["Own valve, pressure-regulating"] == 80


def test_a_valve_without_a_number_has_a_regulator_beside_it():
    sketch = three_blocks()
    for pipe in sketch.pipes:
        pipe.pop("valve", None)
    text = report(sketch)
    assert text.count("| Valve DN25; Regulator") == 2 and "pressure-regulating" not in text
    items = list_materials(engine.solve(sketch.network()))
    assert sum(each.quantity for each in items if each.use == "at a zone valve") == 2
    assert " ".join(list_stakes(sketch.network()).parts).count("with a regulator set to") == 2


def test_valves_close_together_share_a_label():
    clusters = valve_clusters(three_blocks().network(), 12.0)
    assert [(xy.tolist(), names) for xy, names in clusters] == [
        ([10, -1], "V3, V7"),
        ([35, -1], "V5"),
    ]


def test_only_what_may_be_a_pump_has_a_pump_duty():
    gravity = report(three_blocks(kind="tank", elev_m=50.0, head_m=1.5))
    assert "by gravity" in gravity and "pump" not in gravity.split("The system")[0].lower()
    assert "Pump" not in gravity
    assert "Pump duty" not in report(three_blocks(kind="hydrant", head_m=45.0))
    assert "Pump duty" not in report(three_blocks(kind="tank", elev_m=50.0, head_m=10.0))
    assert "Pump duty" not in report(three_blocks(), source_head=45)
    assert "Pump duty: 8.00 m³/h at 45.0 m" in report(three_blocks())


def test_compensating_drippers_show_no_pressure_variation():
    sketch = Sketch()
    tank = sketch.node(0, 0, kind="tank", head_m=10.0)
    end = sketch.node(0, 100, -25.0, kind="junction")
    sketch.pipe(tank, end, drip_model="UniRam AS 16012 (2.3 L/h)", drip_sp_m=0.5)
    text = report(sketch, [box(-2, 0, 2, 100)])
    assert "variation" not in text.lower()
    assert re.search(r"Evenness EU 9\d", text)


def test_pipes_side_by_side_share_a_trench():
    sketch = Sketch()
    tank = sketch.node(0, 0, kind="tank", head_m=30.0)
    far, _, aside = (sketch.node(*xy, kind="junction") for xy in ((100, 0), (40, 0.5), (0, 2)))
    sketch.pipe(tank, far, product=MAIN)
    sketch.line([(100, 0, 0), (100, 0.5, 0), (40, 0.5, 0)], product=LATERAL, zone=1, valve=1)
    sketch.pipe(tank, aside, product=LATERAL)
    sketch.pipe(aside, sketch.node(30, 2, kind="junction"), product=LATERAL)
    assert trench_length(sketch.network()) == pytest.approx(100 + 0.5 + 2 + 30)


def test_spacings_are_measured():
    sketch = three_blocks()
    for row in sketch.nodes:
        row["xy"] = (1.3 * row["xy"][0], row["xy"][1] * (0.9 if row["xy"][0] == 5 else 1))
    places = {row["node_id"]: (*row["xy"], 0) for row in sketch.nodes}
    for pipe in sketch.pipes:
        pipe["line"] = np.array([places[pipe["from_node"]], places[pipe["to_node"]]])
    along, between = sprinkler_spacings(sketch.network())
    assert along == pytest.approx([9, 10])
    assert between == pytest.approx([13, 13])


def test_the_spacing_of_driplines_is_measured():
    network = field_in_blocks(lambda x, y: 0.0, rows=6, drip=TAPE)
    assert spacing_words(network, Units()) == "1.5 m between driplines"


def test_a_design_states_its_evenness_and_spacing():
    options = {"spacing": 12, "lateral_spacing": 15, "search": "off", "min_uniformity": 99}
    design = engine.design(ground(lambda x, y: 0.01 * x), box(0, 0, 90, 96), (0, 0), **options)
    text = words(design_report(design))
    assert f"Evenness CU {design.uniformity.cu:.1f} % at least 99.0 % is wanted" in text
    assert "where at least 99.0 % is needed" in text
    assert "12.0 m on the lateral, 15.0 m between laterals" in text
