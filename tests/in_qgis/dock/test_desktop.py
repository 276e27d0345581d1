"""The zip in the QGIS desktop."""

import runpy
import shutil
from pathlib import Path

import pytest
from qgis.core import Qgis

from irrigation_designer.plugin import installation_advice

HERE = Path(__file__).parent


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs the package xvfb")
def test_from_sample_farm_to_design_edit_update_and_unloading(tmp_path):
    told = runpy.run_path(str(HERE / "desktop.py"))["in_desktop"](tmp_path, HERE / "walk.py")
    assert told["version"] == Qgis.version()
    assert told["traces"] == 4  # panel, toolbar, menu and provider
    assert told["designed"]["CU"] > 80
    assert told["stale"] == "These results are out of date."
    added = told["flows"][1] - told["flows"][0]
    assert 0 < added < 1.6  # one sprinkler's flow, less what the others lose by it
    assert told["undone"]
    assert told["left"] == [0, 0, 0]
    assert any("sudo apt install python3-shapely" in each for each in told["advice"])


@pytest.mark.parametrize(
    ("platform", "words"),
    [("win32", "OSGeo4W Shell"), ("darwin", "QGIS.app"), ("flatpak", "flatpak run")],
)
def test_the_advice_fits_the_platform(platform, words):
    advice = installation_advice(["scipy", "networkx"], platform)
    assert words in advice
    assert "scipy networkx" in advice
