"""Each limit is refused in a process that has only 2 GB to address."""

import os
import subprocess
import sys

import pytest

from support import ROOT

START = """
import resource, support
resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
import numpy as np
from shapely.geometry import box
from irrigation_designer import engine
from irrigation_designer.engine.application import Weather
from irrigation_designer.engine.catalog import load_catalog
from irrigation_designer.engine.formats.step_table import read_steps
from irrigation_designer.engine.formats.tables import Sheet
from support.networks import Sketch
ground, field = engine.Terrain(np.zeros((9, 9)), 0, 9000, 1000, 1000), box(0, 0, 8000, 8000)
line = Sketch()
ends = line.node(0, 0, head_m=9), line.node(9000, 0)
line.pipe(*ends, drip_model="UniRam AS 16012 (2.3 L/h)", drip_sp_m=1e-4)
open("huge", "wb").truncate(500_000_001)
open("steps", "w").write("minutes\\n" + "1\\n" * 10_001)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize(
    ("job", "message"),
    [
        ("engine.design(ground, field, (0, 0))", "limit is 200,000. Use a wider SPACING"),
        (
            "engine.design(ground, box(0, 0, 900, 900), (0, 0), cell_size=0.01)",
            "200,000,000. Give a larger CELL_SIZE",
        ),
        ("engine.solve(line.network())", "limit is 5,000,000"),
        ("engine.read_epanet('huge')", "limit is 500,000,000"),
        ("load_catalog('huge')", "limit is 500,000,000"),
        ("Sheet.read('huge')", "limit is 500,000,000"),
        ("read_steps(Sheet.read('steps'), Weather())", "limit is 10,000. Shorten STEPS"),
    ],
)
def test_a_limit_is_refused_before_it_allocates(job, message, tmp_path):
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "tests"), "OMP_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-c", START + job],
        cwd=tmp_path,
        env=environment,
        capture_output=True,
        text=True,
    )
    last = done.stderr.splitlines()[-1]
    assert "IrrigationError" in last
    assert message in last
