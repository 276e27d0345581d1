"""Whole systems: the need, fitted rows, blocks and zones, and routes."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.spatial import cKDTree
from shapely.affinity import rotate
from shapely.geometry import LineString, MultiLineString, Point, Polygon, box

from irrigation_designer import engine
from irrigation_designer.engine.catalog import load_catalog
from irrigation_designer.engine.geometry import Frame
from irrigation_designer.engine.layout import Site
from irrigation_designer.engine.layout.positions.evenness import Evenness, Pattern
from irrigation_designer.engine.network import Paths, Pipes, Role
from irrigation_designer.engine.workflow.pipeline import design_site
from irrigation_designer.engine.workflow.preference import Preference
from irrigation_designer.engine.workflow.remedies import find_remedies
from irrigation_designer.engine.workflow.settings import Settings
from support import jobs, practice
from support.data import hoal_site
from support.layouts import assert_buildable, gap_to_epanet
from support.networks import Sketch, ground, write_catalog

LEVEL = ground(lambda x, y: 100)
SLOPE = ground(lambda x, y: 100 - 0.02 * y)
FIELD = box(0, 0, 150, 200)
ODD = Polygon([(0, 0), (150, 20), (170, 130), (60, 110), (10, 160)])


def system(parcels=FIELD, source=(0, 0), terrain=SLOPE, **options):
    return engine.design(
        terrain, parcels, source, **{"scope": "system", "search": "off", **options}
    )


@cache
def plain():
    return system()


def lines_of(network, *roles):
    rows = np.flatnonzero(np.isin(network.pipes.role, roles))
    return MultiLineString([each.tolist() for each in network.pipes.paths.take(rows).flat()])


def valve_places(network):
    return network.nodes.xy[network.pipes.start[practice.valve_pipes(network)]]


def assert_would_be_signed(design):
    network, flows = design.network, practice.zone_flows(design)
    assert design.rules_met, design.warnings
    assert_buildable(network, design.site.parcels)
    assert flows.min() >= 0.8 * flows.max()
    assert practice.orderly_share(design) >= 0.95
    assert len(practice.pipe_products(network)) <= 10
    assert len(practice.inline_settings(network)) <= 3
    assert design.figures["CYCLE_HOURS"] <= 0.9 * design.settings.watering.hours_available
    assert Sketch.of(network).network().is_tree()


def test_each_block_has_one_valve_with_a_setting_and_mains_have_none():
    network = plain().network
    pipes, first = network.pipes, practice.valve_pipes(network)
    beyond = pipes.role > Role.MAIN
    assert ((pipes.zone > 0) == beyond).all() and ((pipes.valve > 0) == beyond).all()
    assert sorted(pipes.valve[first]) == list(range(1, pipes.valve.max() + 1))
    assert np.flatnonzero(pipes.regulator > 0).tolist() == first.tolist()
    assert sum(item.quantity for item in plain().materials if item.group == "Valve") == len(first)
    assert gap_to_epanet(plain()) < 0.02
    assert_would_be_signed(plain())


@pytest.mark.parametrize(("need", "hours"), [(7, 18), (4, 20), (9, 8)])
def test_the_flow_follows_the_need_and_leaves_a_tenth_of_the_hours(need, hours):
    design = system(daily_need=need, hours_available=hours)
    least = 10 * 3 * need / hours  # Keller and Bliesner's equation, for 3 ha
    assert least / 0.9 <= practice.zone_flows(design).mean() <= 3 * least
    assert_would_be_signed(design)


def test_a_small_source_gets_the_fewest_zones_that_it_can_feed_and_fails_openly():
    design = system(max_flow=8)
    assert 5.5 < practice.zone_flows(design).mean() <= practice.zone_flows(design).max() <= 8
    assert [rule.id for rule in design.rules if rule.failed] == ["cycle"]


def test_dear_valves_make_fewer_zones(tmp_path):
    valves = [{"name": name, "max_flow_m3h": 500, "price": 1500} for name in load_catalog().valves]
    design = system(catalog=write_catalog(tmp_path, {"valves": valves}))
    assert len(design.solution.runs) <= len(plain().solution.runs) / 2


def test_the_head_is_chosen_at_the_same_yearly_volume_for_any_number_of_zones(monkeypatch):
    from irrigation_designer.engine.workflow import steps

    volumes, size_blocks = [], steps.size_blocks

    def watched(network, options, *others, **named):
        sizing = size_blocks(network, options, *others, **named)
        flows = [run.inlet_flow * 3600 for run in sizing.solution.runs]
        volumes.append(np.mean(flows) * options.annual_hours)
        return sizing

    monkeypatch.setattr(steps, "size_blocks", watched)
    system()
    system(max_flow=8)
    assert volumes == pytest.approx([10 * 3 * 7 / 18 * 500] * 2, rel=0.02)


@pytest.mark.parametrize("turn", [0, 17, 63])
def test_rows_are_square_to_the_fence_and_take_the_direction_nearer_the_contour(turn):
    east, north = np.sin(np.radians(turn + 20)), np.cos(np.radians(turn + 20))
    terrain = ground(lambda x, y: 200 - 0.1 * (east * x + north * y))
    field = rotate(box(100, 100, 240, 250), -turn)
    design = system(field, field.exterior.coords[0], terrain)
    assert practice.row_azimuths(design)[0][1] == pytest.approx(turn + 90, abs=0.1)
    assert_would_be_signed(design)


def test_a_given_azimuth_or_a_drawn_guide_sets_the_rows():
    assert practice.row_azimuths(system(guide_azimuth=30))[0][1] == pytest.approx(120, abs=0.1)
    guide = LineString([(40, 0), (110, 200)])
    design = system(guides=[guide])
    middle = [xy for xy in valve_places(design.network) if 30 < xy[1] < 170]
    assert max(guide.distance(Point(xy)) for xy in middle) < 2
    assert design.rules_met


def steps_along_and_between(network):
    """For rows that run along x."""
    x, y = network.nodes.xy[network.nodes.is_emitter].T
    levels = np.unique(y.round(3))
    return [np.diff(np.sort(x[y.round(3) == level])) for level in levels], np.diff(levels)


def test_given_spacings_are_upper_limits_and_leave_no_dry_stripe():
    field, given = box(0, 0, 111, 96), {"spacing": 15, "lateral_spacing": 15, "guide_azimuth": 0}
    fitted, exact = (system(field, fit_spacing=fit, **given) for fit in ("auto", "exact"))
    along, between = steps_along_and_between(fitted.network)
    assert max(between.max(), *(each.max() for each in along)) <= 15.001
    assert max(np.ptp(each) for each in along) < 0.001
    assert np.ptp(between[1:-1]) < 0.001
    xy = fitted.network.nodes.xy[fitted.network.nodes.is_emitter]
    assert max(*xy.min(axis=0), *((111, 96) - xy.max(axis=0))) <= 7.5
    assert fitted.uniformity.cu > exact.uniformity.cu + 2
    along, between = steps_along_and_between(exact.network)
    assert np.r_[between, np.concatenate(along)] == pytest.approx(15)


def test_the_slope_of_the_evenness_is_that_of_finite_differences():
    profile = load_catalog().sprinklers["Agros 40 (4+2.4 mm)"].profile
    frame = Frame.at_azimuth(np.zeros(2), 25)
    evenness = Evenness(box(0, 0, 60, 45), frame, Pattern(profile.distances, profile.at(35)))
    random = np.random.default_rng(0)
    xy, move = random.uniform(3, 42, (12, 2)), random.normal(0, 1e-4, (12, 2))
    change = evenness(xy + move)[0] - evenness(xy - move)[0]
    assert change == pytest.approx(2 * (evenness(xy)[1] * move).sum(), rel=0.02)


def test_drip_rows_and_pitch_stay_exact():
    design = jobs.drip_system((SLOPE, box(0, 0, 103, 61), (0, 0)), spacing=0.4, lateral_spacing=3.5)
    pipes = design.network.pipes
    starts = pipes.paths.vertices[pipes.paths.first[pipes.is_dripline], :2]
    across = starts[:, int(practice.row_azimuths(design)[0][1] > 45)]
    assert np.diff(np.unique(across.round(3))) == pytest.approx(3.5)
    assert set(pipes.drip_spacing[pipes.is_dripline]) == {0.4}
    assert_would_be_signed(design)


def test_a_steep_field_is_held_by_its_valves_and_needs_no_regulators():
    design = system(terrain=ground(lambda x, y: 200 - 0.2 * y))
    assert not practice.inline_settings(design.network).size
    assert_would_be_signed(design)


def test_laterals_forced_down_a_steep_slope_get_regulators_of_one_setting():
    guide = LineString([(0, 100), (150, 100)])
    design = system(terrain=ground(lambda x, y: 200 - 0.12 * y), guides=[guide])
    assert practice.inline_settings(design.network).tolist() == [35.15]  # 50 psi
    assert design.rules_met, design.warnings


@pytest.mark.parametrize("scope", ["system", "network"])
def test_a_guide_may_be_drawn_through_a_source_in_the_field(scope):
    guide = LineString([(70, 0), (70, 200)])
    design = system(source=(70, 100), guides=[guide], scope=scope, max_flow=70)
    assert design.rules_met, design.warnings
    assert_buildable(design.network, FIELD)


def test_the_main_follows_a_corridor():
    track = LineString([(-60, 0), (-60, -30), (40, -30), (50, 200)])
    network = system(source=(-60, 0), corridors=[track]).network
    assert track.buffer(0.3).contains(lines_of(network, Role.SUPPLY, Role.MAIN))
    assert_buildable(network, FIELD)


@pytest.mark.parametrize("scope", ["system", "network"])
def test_a_valve_stands_at_each_place_that_was_given(scope):
    places = [(2, 100), (148, 150), (75, 30)]
    design = system(valves=[Point(each) for each in places], scope=scope)
    network = design.network
    entering = (network.pipes.zone > 0) & (network.nodes.zone[network.pipes.start] < 0)
    assert cKDTree(network.nodes.xy[network.pipes.start[entering]]).query(places)[0].max() < 0.7
    assert design.rules_met, design.warnings
    assert_buildable(network, FIELD)


def test_a_far_valve_and_laterals_through_an_obstacle_are_warned_of():
    design = system(valves=[Point(75, 260)], obstacles=[box(50, 80, 90, 120)])
    warnings = " ".join(design.warnings)
    assert "(75.0, 260.0) lies far outside" in warnings and "through an obstacle" in warnings
    assert not plain().warnings


def with_fixed(line, source=(0, 0), **columns):
    fixed = Pipes.create(1, paths=Paths.of([np.array(line, float)]), fixed=True, **columns)
    site = replace(Site.of(SLOPE, FIELD, source), fixed_pipes=fixed)
    settings = Settings.of({"scope": "system", "search": "off", "guide_azimuth": 0})
    return design_site(site, settings, load_catalog(), None)


@pytest.mark.parametrize("source", [(90, 0), (0, 0)], ids=["on it", "elsewhere"])
def test_a_fixed_main_is_kept_and_built_on(source):
    design = with_fixed([(90, 0), (90, 200)], source, product="PVC 110 PN10")
    pipes = design.network.pipes
    assert set(pipes.product[pipes.fixed]) == {"PVC 110 PN10"}
    assert pipes.paths.lengths(2)[pipes.fixed].sum() == pytest.approx(200)
    assert valve_places(design.network)[:, 0] == pytest.approx(90)
    new = (pipes.role <= Role.MAIN) & ~pipes.fixed
    assert pipes.length[new].sum() <= 1.1 * (90 - source[0])
    assert design.rules_met, design.warnings


def test_a_fixed_lateral_is_refused():
    with pytest.raises(engine.IrrigationError, match="Keep only mains"):
        with_fixed([(0, 0), (90, 0)], product="PVC 40 PN6", role=Role.LATERAL)


def test_neighbouring_valves_of_a_drip_system_share_a_box():
    design = jobs.drip_system(
        (LEVEL, box(0, 0, 100, 42), (0, 0)), max_flow=3, lateral_spacing=4, row_azimuth=90
    )
    assert len(valve_places(design.network)) == 2
    assert np.hypot(*np.diff(valve_places(design.network), axis=0)[0]) <= 6


def test_under_its_target_the_search_pays_three_per_cent_for_a_point_and_no_more():
    rank = Preference(95, True, 80, 10).rank
    usual = rank(True, 85, 1000, 6, 85)
    assert rank(True, 87, 1060, 6, 87) < usual < rank(True, 87, 1062, 6, 87)
    assert usual < rank(True, 96, 1000, 10.1, 96) < rank(True, 79, 500, 6, 79)


@pytest.mark.parametrize(("intake", "most"), [(None, 10), (6.5, 6.5)])
def test_the_search_does_not_crowd_sprinklers_for_a_target_out_of_reach(intake, most):
    design = system(ODD, search="quick", target_cu=99, soil_intake=intake)
    assert design.rules_met, design.warnings
    assert design.uniformity.mean_rate <= most
    for other in (each for each in design.candidates if each.rules_met):
        assert design.cost <= other.cost * 1.03 ** (design.uniformity.cu - other.cu) + 1e-6
    assert "No layout that was tried reaches a CU of 99 %" in " ".join(design.warnings)


def test_each_candidate_of_a_system_can_be_built_again():
    for each in system(ODD, search="quick").candidates[:2]:
        names = ("spacing", "lateral_spacing", "pattern", "placement")
        again = system(ODD, **{name: getattr(each, name) for name in names})
        assert (again.cost, again.uniformity.cu) == (each.cost, each.cu)


def test_a_field_of_slivers_fails_openly_with_advice_that_works():
    options = {"scope": "system", "search": "off"}
    design = engine.design(*hoal_site(112), **options)
    assert [rule.id for rule in design.rules if rule.failed] == ["uniformity"]
    remedy = find_remedies(design, Settings.of(options))[0]
    assert remedy.words in " ".join(design.warnings)
    assert engine.design(*hoal_site(112), **options, **remedy.options).rules_met


@pytest.mark.parametrize("job", jobs.JOBS, ids=lambda job: job.__name__)
def test_jobs_as_clients_bring_them(job):
    design = job()
    assert_would_be_signed(design)
    assert design.solution.inlet_flow <= (design.settings.limits.max_flow or np.inf)
    if job is jobs.hillside:  # a valve's pipe is at most a size larger than what it feeds
        pipes = design.network.pipes
        for row in practice.valve_pipes(design.network):
            assert pipes.diameter[row] < 1.4 * pipes.diameter[pipes.start == pipes.end[row]].max()
    if job is jobs.vegetables:
        assert job(headworks="none").cost / 2 < 3500  # pipes, tape and valves


@pytest.mark.parametrize("lowest", [True, False])
@pytest.mark.parametrize("number", [5, 31, 56, 61, 77, 91])
def test_real_fields(number, lowest):
    sprinklers = engine.design(*hoal_site(number, lowest), scope="system", search="off")
    drip = jobs.drip_system(hoal_site(number, lowest), lateral_spacing=4)
    assert gap_to_epanet(sprinklers) < 0.02
    assert drip.figures["EU"] >= 90
    for design in (sprinklers, drip):
        assert_would_be_signed(design)
        assert practice.rows_off_a_long_side(design) <= 2


@pytest.mark.parametrize("seed", range(12))
def test_random_shapes_give_systems_that_can_be_trenched(seed):
    random = np.random.default_rng(seed)
    angles = np.sort(random.uniform(0, 2 * np.pi, random.integers(5, 20)))
    outline = random.uniform(40, 120, len(angles))[:, None] * np.c_[np.cos(angles), np.sin(angles)]
    pond = Point(random.uniform(170, 270, 2)).buffer(14)
    parcel = Polygon(outline + 220).buffer(0).difference(pond)
    site = (ground(lambda x, y: 100 + 4 * np.sin(x / 70) + 4 * np.cos(y / 90)), parcel)
    source = random.uniform(60, 380, 2)
    if seed % 3:
        edges = ("full-circle", "part-circle")[seed % 3 - 1]
        design = engine.design(*site, source, scope="system", search="off", edges=edges)
    else:
        design = jobs.drip_system((*site, source))
    assert {rule.id for rule in design.rules if rule.failed} <= {"uniformity"}
    assert_buildable(design.network, parcel)
    assert Sketch.of(design.network).network().is_tree()
