"""The panel in a real window, beside a real map canvas."""

import runpy
import sys
from pathlib import Path

import pytest
from qgis.core import QgsProject

from irrigation_designer.dialogs.project import equipment

Desk = runpy.run_path(str(Path(__file__).with_name("desk.py")))["Desk"]


@pytest.fixture
def desk(monkeypatch):
    # Qt hands an exception in a slot to this hook, where a test would never see it.
    raised = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, error, trace: raised.append(error))
    made = Desk.in_a_window()
    yield made
    made.close()
    QgsProject.instance().clear()
    assert {each.name for each in equipment.profile_folder().glob("*")} <= {"catalog.json"}
    equipment.user_file().unlink(missing_ok=True)
    if raised:
        raise raised[0]


@pytest.fixture
def sample(desk):
    """The sample farm, set for a design that takes no time."""
    desk.command("sample")
    desk.fill(SEARCH="off", SPACING=15, LATERAL_SPACING=18, CELL_SIZE=2)
    desk.settle()
    return desk


@pytest.fixture
def designed(sample):
    sample.design()
    return sample
