"""Automatic design on the 56 usable HOAL fields, and on Danish and Dutch parcels."""

import numpy as np
import pytest

from irrigation_designer import engine
from irrigation_designer.engine.network.valves import valve_pipes
from support.data import HOAL_FIELDS, hoal_site, hoal_terrain
from support.layouts import assert_buildable, assert_confirmed_by_epanet
from support.networks import Sketch
from support.practice import is_wide

GRID = {"spacing": 15, "lateral_spacing": 15, "pattern": "rectangular", "pressure": 35}


def failed(design):
    return [*design.failures, *(rule.id for rule in design.rules if rule.failed)]


@pytest.mark.parametrize("max_flow", [None, 40])
@pytest.mark.parametrize("number", HOAL_FIELDS)
def test_every_field_meets_the_rules_that_it_can(number, max_flow):
    terrain, field, source = hoal_site(number)
    design = engine.design(terrain, field, source, **GRID, max_flow=max_flow, search="off")
    # An unsearched grid of full circles cannot water a sliver evenly, and must say so.
    assert failed(design) == ["uniformity"] * (design.uniformity.cu < 70), design.warnings
    assert design.rules_met or not is_wide(field)
    assert_buildable(design.network, field)
    assert_confirmed_by_epanet(design)
    assert Sketch.of(design.network).network().is_tree()
    if len(design.solution.runs) > 1:
        network = design.network
        assert sorted(network.pipes.zone[valve_pipes(network)]) == network.zones()
    assert design.solution.inlet_flow <= (max_flow or np.inf)


def test_all_fields_in_one_run():
    fields = [hoal_site(number)[1] for number in HOAL_FIELDS]
    source = max(
        (hoal_site(n)[2] for n in HOAL_FIELDS),
        key=lambda xy: hoal_terrain().sample(np.array([xy]))[0],
    )
    design = engine.design(hoal_terrain(), fields, source, **GRID, search="off", cell_size=2)
    assert failed(design) == ["uniformity"], design.warnings  # of the slivers
    assert_buildable(design.network, fields)
