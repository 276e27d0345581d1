"""Zones, part circles, the search and run times."""

from functools import cache

import numpy as np
import pytest
from shapely.geometry import LineString, Point, Polygon, box

from irrigation_designer import engine
from irrigation_designer.engine.network.valves import valve_pipes
from support.layouts import assert_buildable, assert_confirmed_by_epanet
from support.networks import AGROS, ground, write_catalog

SLOPE = ground(lambda x, y: 100 - 0.04 * y)
FIELD = box(0, 0, 120, 240)
ODD = Polygon([(0, 0), (150, 20), (170, 130), (60, 110), (10, 160)])
PUMP = {"name": "P", "a": -0.002, "c": 55}
HYDRANT = {"name": "H", "xi": 30, "max_flow_m3h": 36, "head_m": 50}


def designed(parcels=FIELD, source=(60, -20), terrain=SLOPE, **options):
    return engine.design(terrain, parcels, source, **{"spacing": 15, "search": "off", **options})


def zone_flows(design):
    return np.array([run.inlet_flow * 3600 for run in design.solution.runs])


@pytest.mark.parametrize("max_flow", [2, 9, 30, 60, 150])
def test_zones_keep_under_the_flow_each_behind_one_valve(max_flow):
    design = designed(max_flow=max_flow)
    flows, network = zone_flows(design), design.network
    assert design.rules_met
    assert 0.45 * flows.max() <= flows.min() <= flows.max() <= max_flow
    assert flows.mean() > 0.6 * max_flow  # laterals are kept whole where they fit
    assert sorted(network.pipes.zone[valve_pipes(network)]) == list(range(1, len(flows) + 1))
    assert sum(item.quantity for item in design.materials if item.group == "Valve") == len(flows)
    assert_buildable(network, FIELD)


def test_zones_are_bands_of_height():
    nodes = designed(max_flow=60).network.nodes
    spans = [
        np.ptp(nodes.elevation[nodes.is_emitter & (nodes.zone == zone)]) for zone in (1, 2, 3, 4)
    ]
    assert max(spans) == pytest.approx(3 * 15 * 0.04)


@pytest.mark.parametrize(("kind", "entry"), [("pump", PUMP), ("hydrant", HYDRANT)])
def test_a_pump_or_a_hydrant_gets_zones_that_it_can_feed(kind, entry, tmp_path):
    catalog = {f"{kind}s": [entry]}
    design = designed(
        source_kind=kind, source_model=entry["name"], catalog=write_catalog(tmp_path, catalog)
    )
    assert design.rules_met, design.warnings
    assert 2 <= len(design.solution.runs) <= 8
    assert_confirmed_by_epanet(design, catalog)


def test_more_flow_than_the_largest_pipe_carries_is_zoned(tmp_path):
    pipes = [{"name": f"D{d}", "diam_mm": d, "price": d / 10} for d in (25, 40, 60, 100)]
    design = designed(pipe_series="custom", catalog=write_catalog(tmp_path, {"pipes": pipes}))
    assert design.rules_met
    assert zone_flows(design).max() <= np.pi / 4 * 0.1**2 * 2 * 3600


def test_a_flow_below_one_sprinklers_is_refused():
    with pytest.raises(engine.IrrigationError, match="MAX_FLOW is 1"):
        designed(max_flow=1)


def test_a_zoned_trunk_avoids_obstacles_between_parcels():
    parcels, pond = [box(0, 0, 90, 90), box(200, 0, 290, 90)], Point(145, 45).buffer(40)
    network = designed(parcels, (45, -20), obstacles=[pond], max_flow=30).network
    assert not any(LineString(path).intersects(pond) for path in network.pipes.paths.flat())
    assert_buildable(network, parcels)


def test_regulators_go_on_pipes_before_they_go_under_sprinklers():
    network = designed(terrain=ground(lambda x, y: 100 - 0.12 * y)).network
    assert (network.pipes.regulator > 0).any()
    assert not (network.nodes.regulator > 0).any()


def test_part_circles_on_a_rectangle_are_halves_and_quarters_turned_inward():
    design = designed(box(0, 0, 120.6, 150.6), edges="part-circle", terrain=ground(lambda x, y: 0))
    nodes = design.network.nodes
    for (x, y), start, end, scale in [((0.3, 0.3), 0, 90, 0.25), ((120.3, 75.3), 180, 360, 0.5)]:
        (row,) = np.flatnonzero(np.hypot(*(nodes.xy - (x, y)).T) < 0.1)
        off = (np.array([nodes.arc_from[row] - start, nodes.arc_to[row] - end]) + 180) % 360 - 180
        assert np.abs(off).max() <= 10
        assert nodes.flow_scale[row] == scale
    assert design.uniformity.cu > 86  # the endless grid has 88.4 at an even 35 m
    assert design.uniformity.overspray < 1


def test_part_circles_ring_a_hole_and_keep_a_setback_with_their_own_model(tmp_path):
    cone = {"pressures_m": [35], "distances_m": [0, 12], "rates_mmh": [[9, 0]]}
    entry = {"name": "Edge", "k": 0.24, "x": 0.5, "nominal_m": 20, "profile": cone}
    parcel, catalog = (
        ODD.difference(Point(70, 60).buffer(15)),
        write_catalog(tmp_path, {"sprinklers": [entry]}),
    )
    design = designed(
        parcel, edges="part-circle", setback=2, edge_sprinkler="Edge", catalog=catalog
    )
    nodes = design.network.nodes.take(np.flatnonzero(design.network.nodes.is_emitter))
    gaps = np.array([parcel.boundary.distance(Point(xy)) for xy in nodes.xy])
    assert gaps.min() > 1.99
    assert (nodes.model == np.where(gaps < 5, "Edge", AGROS)).all()
    assert (np.hypot(*(nodes.xy - (70, 60)).T) < 17.5).sum() >= 6
    assert set(nodes.scale) <= {0.25, 0.5, 0.75, 1}
    assert design.rules_met
    assert_buildable(design.network, parcel)


@cache
def searched(target):
    return designed(ODD, spacing=None, search="quick", target_cu=target)


@pytest.mark.parametrize("target", [75, 85, 99])
def test_the_search_never_does_worse_than_none(target):
    plain, best = designed(ODD, spacing=None), searched(target)
    reaching = [each for each in best.candidates if each.rules_met and each.cu >= target]
    assert (plain.cost, plain.uniformity.cu) in [(each.cost, each.cu) for each in best.candidates]
    if reaching:
        assert best.cost == min(each.cost for each in reaching)
    else:
        assert best.uniformity.cu == max(each.cu for each in best.candidates)
        assert "No layout" in " ".join(best.warnings)
    assert bool(reaching) == (target < 99)


def test_the_search_repeats_itself_and_each_candidate_can_be_built():
    assert searched.__wrapped__(85).figures == searched(85).figures
    for each in searched(85).candidates[:3]:
        names = ("spacing", "lateral_spacing", "pattern", "placement")
        again = designed(ODD, search="quick", **{name: getattr(each, name) for name in names})
        assert (again.cost, again.uniformity.cu) == (each.cost, each.cu)


def test_the_search_keeps_what_is_given():
    best = designed(
        [ODD, box(200, 0, 260, 90)], search="quick", lateral_spacing=12, guide_azimuth=20
    )
    assert {(each.spacing, each.lateral_spacing) for each in best.candidates} == {(15, 12)}
    assert {
        group.split()[0] for each in best.candidates for group in each.placement.split(";")
    } == {"20"}


def test_run_times_give_the_depth_and_the_cycle_is_judged():
    design = designed(max_flow=60, gross_depth=24, daily_need=6, hours_available=3)
    times = np.array(design.schedule.times) / 3600
    assert times @ zone_flows(design) == pytest.approx(0.024 * FIELD.area)
    assert design.figures["CYCLE_HOURS"] == pytest.approx(times.sum())
    assert design.figures["CYCLE_FITS"] is False
    assert "12.0 h are available" in " ".join(design.warnings)
    assert designed(max_flow=60, gross_depth=24).figures["CYCLE_FITS"] is True
