"""python -m bench [NAME ...]"""

from __future__ import annotations

import importlib
import os
import subprocess
import sys

BENCHMARKS = {
    "design": "in_qgis",
    "search": "in_qgis",
    "solver": "hydraulics",
    "million": "hydraulics",
    "sizing": "hydraulics",
    "overlap": "water",
    "study": "in_qgis",
    "drip": "in_qgis",
    "drippers": "in_qgis",
    "field_test": "water",
    "fields": "systems",
    "pumps": "systems",
    "surge": "surge",
    "networks": "networks",
    "public_networks": "public_networks",
}

if len(sys.argv) == 2:
    print(f"\n== {sys.argv[1]}", flush=True)
    getattr(importlib.import_module(f"bench.{BENCHMARKS[sys.argv[1]]}"), sys.argv[1])()
    sys.stdout.flush()
    os._exit(0)  # QGIS can crash while Python tears its objects down
for name in sys.argv[1:] or BENCHMARKS:
    subprocess.run([sys.executable, "-m", "bench", name], check=True)
