"""The installed package and its command, without QGIS."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from irrigation_designer.__main__ import main
from support import ROOT

FIELD = {"type": "Polygon", "coordinates": [[[0, 0], [90, 0], [90, 120], [0, 120], [0, 0]]]}


@pytest.fixture
def inputs(tmp_path):
    header = "ncols 30\nnrows 30\nxllcorner -100\nyllcorner -100\ncellsize 10"
    heights = 100 + np.add.outer(np.arange(30) * 0.2, np.zeros(30))
    np.savetxt(tmp_path / "dem.asc", heights, header=header, comments="")
    (tmp_path / "field.geojson").write_text(json.dumps(FIELD))
    return [
        str(tmp_path / "dem.asc"),
        str(tmp_path / "field.geojson"),
        "--out",
        str(tmp_path / "out"),
    ]


def test_the_wheel_runs_the_sample_outside_the_checkout(tmp_path):
    pytest.importorskip("setuptools", "70.1", "older releases cannot build a wheel by themselves")
    shutil.copytree(ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "build", "demo"))
    install = "-m pip install -q --no-deps --no-build-isolation --target site ./source"
    subprocess.run([sys.executable, *install.split()], cwd=tmp_path, check=True)
    command = [sys.executable, "-m", "irrigation_designer", "--sample", "--out", "out"]
    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert ["RULES_MET", "True"] in [line.split() for line in done.stdout.splitlines()], done.stderr
    written = sorted(file.name for file in (tmp_path / "out").iterdir())
    assert written == ["nodes.geojson", "pipes.geojson", "rate.asc", "report.html"]


def test_a_grid_and_geojson_are_designed(inputs, tmp_path):
    assert main([*inputs, "--source", "-20,35"]) == 0
    source, *others = json.loads((tmp_path / "out" / "nodes.geojson").read_text())["features"]
    assert source["geometry"]["coordinates"] == [-20, 35]
    assert source["properties"]["elev_m"] == pytest.approx(103.2)
    assert {each["properties"]["status"] for each in others} == {"ok"}
    assert np.loadtxt(tmp_path / "out" / "rate.asc", skiprows=6).shape == (120, 90)


def test_an_error_is_one_message_and_writes_nothing(inputs, tmp_path, capsys):
    assert main([*inputs, "--source", "900,35"]) == 1
    assert "off the DEM" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
