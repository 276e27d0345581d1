"""The surge of an instant closure, beside TSNet's method of characteristics."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

from irrigation_designer import engine
from irrigation_designer.engine.hydraulics.surge import find_surge
from support import ROOT
from support.networks import Sketch

# TSNet is no dependency, and needs older libraries than the tests have.
_PEER = ROOT / ".venv" / "tsnet"
_REQUIREMENTS = ("tsnet==0.3.1", "wntr==1.1.0", "numpy<1.25", "pandas<2.1", "setuptools<80", "six")
_PRODUCT, _BORE, _LENGTH, _FLOW, _HEAD = "PVC 160 PN10", 147.6, 300.0, 60.0, 50.0
_NETWORK = f"""
[JUNCTIONS]
 before 0 0
 valve 0 0
 outlet 0 {_FLOW}
[RESERVOIRS]
 tank {_HEAD}
[PIPES]
 first tank before {_LENGTH / 2} {_BORE} 150 0 Open
 second before valve {_LENGTH / 2} {_BORE} 150 0 Open
[VALVES]
 zone valve outlet {_BORE} TCV 0 0
[OPTIONS]
 UNITS CMH
 HEADLOSS H-W
"""
_CLOSURE = """
import sys, tsnet
model = tsnet.network.TransientModel("line.inp")
model.set_wavespeed(float(sys.argv[1]))
model.set_time(3, 0.005)
model.valve_closure("zone", [0, 0.1, 0, 1])
model = tsnet.simulation.MOCSimulator(tsnet.simulation.Initializer(model, 0, "DD"), "no")
head = model.get_node("valve").head
print(head[30] - head[0], max(head))
"""


def surge() -> None:
    """TSNet is given our wave speed, so this checks the rise and not that speed."""
    sketch = Sketch()
    sketch.node(0, 0, kind="tank", head_m=_HEAD)
    sketch.node(_LENGTH, 0)
    sketch.node(_LENGTH + 0.5, 0, kind="outlet", demand_m3h=_FLOW, zone=1)
    sketch.pipe(0, 1, product=_PRODUCT)
    sketch.pipe(1, 2, product=_PRODUCT, zone=1)
    ours = find_surge(engine.solve(sketch.network()), 0.0)
    python = _PEER / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", _PEER], check=True)
    subprocess.run([python, "-m", "pip", "install", "-q", *_REQUIREMENTS], check=True)
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "line.inp").write_text(_NETWORK)
        command = [str(python), "-c", _CLOSURE, str(ours.speed[0])]
        printed = subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True)
    rise, peak = map(float, printed.stdout.split()[-2:])
    print(
        f"{_FLOW:g} m³/h stops at once in {_LENGTH:g} m of {_PRODUCT} ({ours.speed[0]:.0f} m/s)\n"
        f"  rise at the valve: {ours.rise[0]:.2f} m; TSNet {rise:.2f} m\n"
        f"  highest pressure there: {ours.working[0] + ours.rise[0]:.2f} m; TSNet {peak:.2f} m, "
        "with the friction that the stopped water gives back"
    )
