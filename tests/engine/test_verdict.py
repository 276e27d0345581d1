"""The rules, on networks whose figures can be worked out by hand, and what the scope fills in."""

import math
import re

import numpy as np
import pytest
from shapely.geometry import box

from irrigation_designer import engine
from irrigation_designer.engine.workflow.basis import Basis, basis_of
from irrigation_designer.engine.workflow.settings import Settings
from irrigation_designer.engine.workflow.verdict import judge
from support.blocks import COMPENSATING
from support.networks import AGROS, Sketch, ground, lateral

STEADY = {"kind": "sprinkler", "emit_k": 10.0, "emit_x": 0.0}  # 10 m³/h at any pressure
HECTARES = [box(0, -50, 200, 50)]  # two of them
PUMP = {"pumps": [{"name": "P", "shutoff_m": 58, "factor": 0.2, "exponent": 2}]}  # 38 m at 10 m³/h


def verdict_on(sketch, parcels=(), **options):
    return judge(engine.solve(sketch.network()), Settings.of(options), parcels)


def rule(verdict, name):
    (found,) = [each for each in verdict.rules if each.id == name]
    return found


def two_zones(main=100.0, beyond=100.0, rating=60.0, **source):
    """A main, and two zones that each water a hectare with 10 m³/h."""
    sketch = Sketch(catalog=source.pop("catalog", {}))
    sketch.node(100, -60, **(source or {"kind": "tank", "head_m": 40}))
    fork = sketch.node(100, 0, kind="junction")
    sketch.pipe(0, fork, diam_mm=main, rating_m=rating, hw_c=150)
    for zone, x in ((1, 50), (2, 150)):
        emitter = sketch.node(x, 0, zone=zone, **STEADY)
        sketch.pipe(fork, emitter, diam_mm=beyond, zone=zone, hw_c=150)
    return sketch


def bore_for(velocity):
    """[mm] in which 10 m³/h has this velocity."""
    return 1000 * math.sqrt(10 / 3600 / velocity * 4 / math.pi)


def test_a_rule_that_lacks_its_input_is_not_checked_and_fails_nothing():
    verdict = verdict_on(lateral(4, 12, 50, 0, 35))
    assert {each.id: each.passed for each in verdict.rules} == {
        **dict.fromkeys(("variation", "range", "velocity", "suction"), True),
        **dict.fromkeys(("rating", "flow", "intake", "uniformity", "cycle")),
    }
    assert verdict.met and not verdict.warnings
    assert "'Parcels'" in rule(verdict, "uniformity").advice


@pytest.mark.parametrize(
    ("main", "beyond", "options", "passed", "limit"),
    [
        (1.8, 1.0, {}, True, 2.0),
        (1.8, 1.0, {"scope": "system"}, False, 1.5),
        (1.0, 1.8, {"scope": "system"}, True, 2.0),
        (1.8, 1.0, {"scope": "system", "max_velocity": 1.9}, True, 1.9),
    ],
)
def test_mains_are_held_to_a_lower_velocity_in_a_system(main, beyond, options, passed, limit):
    found = rule(verdict_on(two_zones(bore_for(main), bore_for(beyond)), **options), "velocity")
    assert (found.passed, found.limit, found.figure) == (passed, limit, pytest.approx(1.8))


@pytest.mark.parametrize(("head", "passed"), [(43.1, True), (43.3, False)])
def test_a_tanks_head_may_use_72_percent_of_the_rating(head, passed):
    sketch = two_zones(kind="tank", head_m=head)
    found = rule(verdict_on(sketch, scope="system"), "rating")
    assert (found.passed, found.limit) == (passed, pytest.approx(43.2))
    assert rule(verdict_on(sketch), "rating").passed


@pytest.mark.parametrize(("rating", "passed", "figure"), [(60, True, 58), (57, False, 58)])
def test_a_pumps_shut_off_may_use_the_whole_rating(rating, passed, figure):
    sketch = two_zones(rating=rating, kind="pump", model="P", catalog=PUMP)
    found = rule(verdict_on(sketch, scope="system"), "rating")
    assert (found.passed, found.figure, found.limit) == (passed, pytest.approx(figure), rating)
    running = rule(verdict_on(sketch, rating_share=40), "rating")
    assert running.failed and running.figure == pytest.approx(38, abs=0.01)


def dripline(head, fall=0.0):
    sketch = Sketch()
    sketch.node(0, 0, kind="tank", head_m=head)
    sketch.pipe(0, sketch.node(40, 0, -fall, kind="junction"), drip_model=COMPENSATING, drip_sp_m=1)
    return sketch


def test_a_dripline_keeps_its_makers_limit():
    found = rule(verdict_on(dripline(35), scope="system"), "rating")
    assert found.passed and found.limit == 35.7


def test_pressure_that_compensating_drippers_absorb_is_no_variation():
    assert engine.solve(dripline(6, fall=25).network()).pressure_variation == 0
    # From 2.6 m at the first dripper, half of the 5.1 m at which they begin to regulate.
    assert 40 < engine.solve(dripline(2, fall=25).network()).pressure_variation < 60


def test_a_source_too_small_for_the_need_says_what_would_do():
    # 2 ha × 8 mm = 160 m³, which takes 16 h at 10 m³/h, and 13.3 m³/h in 12 h.
    verdict = verdict_on(two_zones(), HECTARES, daily_need=8, hours_available=12, max_flow=10)
    found = rule(verdict, "cycle")
    assert (found.figure / 3600, found.limit / 3600) == pytest.approx((16, 12))
    assert not verdict.met and not verdict.figures["CYCLE_FITS"]
    (warning,) = verdict.warnings
    for words in ("gives 10.0 m³/h", "asks for 13.3", "3.3 m³/h more", "1.50 ha", "16.0 a day"):
        assert words in warning


def test_more_hours_than_a_day_has_are_not_advised():
    advice = rule(verdict_on(two_zones(), HECTARES, daily_need=16.5), "cycle").advice
    assert "would take 33.0 hours a day" in advice and "'Hours available'" not in advice


def test_a_system_warns_of_a_cycle_with_no_tenth_to_spare():
    def warnings(hours, scope):
        options = {"daily_need": 8, "hours_available": hours, "scope": scope}
        return verdict_on(two_zones(), HECTARES, **options).warnings

    assert "less than a tenth" in warnings(17.5, "system")[0]
    assert warnings(18, "system") == warnings(17.5, "network") == []


def test_a_zone_that_a_hydrants_limiter_starves_breaks_the_flow_rule():
    sketch = lateral(8, 12, 80, 0, 60)
    sketch.catalog = {"hydrants": [{"name": "H", "xi": 30, "head_m": 60, "max_flow_m3h": 6}]}
    sketch.nodes[0].update(kind="hydrant", model="H")
    found = rule(verdict_on(sketch), "flow")
    assert found.failed and found.limit * 3600 == pytest.approx(6)


def test_one_poor_parcel_fails_a_farm_that_is_even_as_a_whole():
    parcels = [box(0, 0, 180, 180), box(200, 0, 212, 30)]
    design = engine.design(ground(lambda x, y: 100), parcels, (190, -20), search="off")
    rate = design.rate
    strip = rate.values[:, rate.x > 195]
    strip = strip[~np.isnan(strip)]
    expected = 100 * (1 - np.abs(strip / strip.mean() - 1).mean())
    limit = (expected + design.uniformity.cu) / 2
    assert expected < limit < design.uniformity.cu
    verdict = judge(design.solution, Settings.of({"min_uniformity": limit}), parcels)
    found = rule(verdict, "uniformity")
    assert found.failed and found.figure == pytest.approx(expected, abs=0.01)
    assert found.xy[0] > 200


def test_eu_is_that_of_each_parcels_own_drippers():
    # Half of the second line stands above its water, so its low quarter gets nothing.
    sketch = dripline(10)
    sketch.pipe(0, sketch.node(0, 40, 20, kind="junction"), drip_model=COMPENSATING, drip_sp_m=1)
    level, rising = box(0.5, -2, 41, 2), box(-2, 2, 2, 41)
    assert rule(verdict_on(sketch, [level], cv=0), "uniformity").figure == pytest.approx(100)
    found = rule(verdict_on(sketch, [level, rising], cv=0, scope="system"), "uniformity")
    assert (found.failed, found.figure, found.limit) == (True, 0, 85)


def test_a_system_assumes_what_was_left_empty_and_says_which():
    network = Settings.of({})
    assert (network.watering.daily_need, network.watering.hours_available) == (None, 24)
    assert (network.limits.min_cu, network.limits.min_eu, network.watering.assumed) == (70, 70, ())
    system = Settings.of({"scope": "system", "hours_available": 20, "daily_need": None})
    assert (system.watering.daily_need, system.watering.assumed) == (7, ("daily_need",))
    assert (system.limits.min_cu, system.limits.min_eu, system.sizes.rating_share) == (80, 85, 72)


def test_a_depth_alone_is_spread_over_the_days_that_the_assumed_need_allows():
    found = rule(verdict_on(two_zones(), HECTARES, scope="system", gross_depth=21), "cycle")
    assert (found.figure / 3600, found.limit / 3600) == pytest.approx((42, 3 * 18))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"scope": "system", "gross_depth": 30, "hours_available": 72}, "per day"),
        ({"max_main_velocity": 1}, "no option named"),
        ({"min_uniformity": 120}, "MIN_UNIFORMITY"),
        ({"rating_share": 0.72}, "RATING_SHARE"),
        ({"headworks": "all"}, "HEADWORKS"),
    ],
)
def test_options_that_make_no_sense_are_refused(options, words):
    with pytest.raises(engine.IrrigationError, match=words):
        Settings.of(options)


def test_no_part_of_a_basis_passes_for_the_whole():
    field = box(0, 0, 60, 60).difference(box(20, 20, 24, 24))
    design = engine.design(ground(lambda x, y: 100), field, (0, -9), search="off", sprinkler=AGROS)
    text = basis_of(design, "").text()
    assert Basis.read(text).parcels[0].equals(field)
    assert not any(Basis.read(text[:length]) for length in range(len(text)))
    assert Basis.read(text.replace('"tee_loss":0.0', '"tee_loss":"high"')) is None


@pytest.mark.parametrize("scope", ["network", "system"])
@pytest.mark.parametrize(("side", "flow"), [(120, 4), (200, 12)])
def test_the_flow_that_a_failed_cycle_advises_makes_it_fit(scope, side, flow):
    def cycle(max_flow):
        design = engine.design(
            ground(lambda x, y: 100 - 0.01 * y),
            box(0, 0, side, side),
            (0, -10),
            search="off",
            daily_need=7,
            hours_available=18,
            scope=scope,
            max_flow=max_flow,
        )
        return rule(design.verdict, "cycle")

    advised = float(re.search(r"about (\d+) m³/h", cycle(flow).advice)[1])
    needed = side**2 * 0.007 / 18
    assert cycle(advised).passed and advised < 2 * needed


def test_a_cycle_that_fails_for_want_of_pressure_says_so():
    sketch = Sketch()
    sketch.node(0, 0, kind="tank", head_m=5)
    sketch.pipe(0, sketch.node(50, 0, kind="sprinkler", model=AGROS), diam_mm=50, hw_c=150)
    cycle = rule(verdict_on(sketch, HECTARES, daily_need=7), "cycle")
    assert cycle.failed and "lack pressure" in cycle.advice
