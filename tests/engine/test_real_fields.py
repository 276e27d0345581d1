"""Automatic design on the 56 usable HOAL fields, and on Danish and Dutch parcels."""

import numpy as np
import pytest

from irrigation_designer import engine
from irrigation_designer.engine.assessment.materials import valve_pipes
from support.data import HOAL_FIELDS, hoal_site, hoal_terrain
from support.layouts import assert_buildable, assert_confirmed_by_epanet
from support.networks import Sketch

GRID = {"spacing": 15, "lateral_spacing": 15, "pattern": "rectangular", "pressure": 35}


@pytest.mark.parametrize("max_flow", [None, 40])
@pytest.mark.parametrize("number", HOAL_FIELDS)
def test_every_field_meets_every_rule(number, max_flow):
    terrain, field, source = hoal_site(number)
    design = engine.design(terrain, field, source, **GRID, max_flow=max_flow, search="off")
    assert design.rules_met, design.warnings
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
    assert design.rules_met, design.warnings
    assert_buildable(design.network, fields)
