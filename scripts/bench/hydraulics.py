"""The solver beside EPANET, and least-cost sizing beside a linear programme."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from epanet import toolkit
from shapely.geometry import box

from irrigation_designer import engine
from irrigation_designer.engine.catalog import load_catalog
from irrigation_designer.engine.hydraulics import Friction
from irrigation_designer.engine.layout import Site
from irrigation_designer.engine.sizing import SizingOptions, size_pipes
from irrigation_designer.engine.workflow.settings import Settings
from irrigation_designer.engine.workflow.steps import laid_out
from support import oracle
from support.networks import ground

from . import timed


def _write(path: Path, count: int, regular: bool, formula: str = "H-W") -> None:
    """A comb with 200 emitters to a lateral; or a random tree that forks at one node in ten."""
    random, node = np.random.default_rng(0), np.arange(1, count + 1)
    if regular:
        parent = np.where(node % 200 == 1, np.maximum(node - 200, 0), node - 1)
    else:
        parent = np.where(
            random.random(count) < 0.1, (random.random(count) * node).astype(int), node - 1
        )
    served = [1] * (count + 1)
    for child, above in zip(node[::-1].tolist(), parent[::-1].tolist()):
        served[above] += served[child]
    bore = np.maximum(16.2, 18.8 * np.sqrt(np.array(served[1:]) * 0.002 / 0.8))
    level, wall = random.uniform(0, 1, count), 150 if formula == "H-W" else 0.0015
    with path.open("w") as file:
        file.write("[RESERVOIRS]\n0 14\n[JUNCTIONS]\n")
        file.writelines(f"{n} {z:.3f}\n" for n, z in zip(node, level))
        file.write("[PIPES]\n")
        file.writelines(f"{n} {p} {n} 0.5 {d:.1f} {wall}\n" for n, p, d in zip(node, parent, bore))
        file.write("[EMITTERS]\n")
        file.writelines(f"{n} 0.000568\n" for n in node)
        file.write(f"[OPTIONS]\nUNITS CMH\nHEADLOSS {formula}\nEMITTER EXPONENT 0.45\n")


def _ours(path: Path, repeats: int) -> tuple[float, np.ndarray]:
    seconds = []
    for _ in range(repeats):
        network = engine.read_epanet(path)
        took, pressure = timed(lambda n=network: engine.solve(n).pressure, 1)
        seconds.append(took)
    return min(seconds), pressure


def _theirs(path: Path) -> tuple[float, np.ndarray]:
    seconds = []
    for _ in range(3):
        with oracle.opened(path) as project:
            start = time.perf_counter()
            oracle.run(project)
            seconds.append(time.perf_counter() - start)
            count = toolkit.getcount(project, toolkit.NODECOUNT)
            pressure = [toolkit.getnodevalue(project, n, toolkit.PRESSURE) for n in range(1, count)]
    return min(seconds), np.array(pressure)


def solver() -> None:
    """100,000 emitters, on a freshly read network each time."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "bench.inp"
        for name, regular, formula in (
            ("comb", True, "H-W"),
            ("irregular tree", False, "H-W"),
            ("comb", True, "D-W"),
        ):
            _write(path, 100_000, regular, formula)
            (ours, pressure), (theirs, expected) = _ours(path, 4), _theirs(path)
            gap = np.abs(pressure[:-1] - expected).max()
            print(
                f"{name}, {formula}: {ours * 1000:.0f} ms; EPANET {theirs * 1000:.0f} ms; "
                f"{theirs / ours:.1f} times as fast; gap {gap:.4f} m"
            )


def million() -> None:
    """Scaling, and the memory of reading and solving."""
    with tempfile.TemporaryDirectory() as folder:
        path, seconds = Path(folder) / "bench.inp", []
        for count in (10_000, 100_000, 1_000_000):
            _write(path, count, True)
            seconds.append(_ours(path, 3)[0])
            print(
                f"{count:,} emitters: {seconds[-1] * 1000:.0f} ms, "
                f"{seconds[-1] / seconds[-2:][0]:.1f} times the one before"
            )
        script = (
            "import bench, sys; from irrigation_designer import engine as e; "
            "e.solve(e.read_epanet(sys.argv[1])).pressure; print(round(bench.peak_megabytes()))"
        )
        peak = subprocess.run(
            [sys.executable, "-c", script, path], capture_output=True, text=True, check=True
        )
        print(f"a new process that reads and solves the million: peak {peak.stdout.strip()} MB")


def sizing() -> None:
    """A level field at a given head, and a rolling one with regulators and a free head."""
    quarter = {"name": "Quarter", "k": 0.0638, "x": 0.49, "nominal_m": 35, "riser_m": 0.6}
    catalog = load_catalog().overlaid({"sprinklers": [quarter]}, "The benchmark")
    for name, height, head in (
        ("level", lambda x, y: 0, 42),
        ("rolling", lambda x, y: 6 * np.sin(y / 90), None),
    ):
        site = Site.of(ground(height), box(0, 0, 520, 535), (260, -20))
        settings = Settings.of({"sprinkler": "Quarter", "spacing": 7.5, "source_head": head})
        network = laid_out(site, settings, catalog, settings.layout.grid(catalog))[1]
        for method in ("least-cost", "labye"):
            seconds, sized = timed(
                lambda n=network, m=method: size_pipes(n, SizingOptions(m), Friction()), 1
            )
            print(
                f"{len(network.pipes):,} pipes, {name}, {method}: {seconds:.2f} s, cost "
                f"{sized.solution.network.pipes.cost:,.0f}",
                *sized.failures,
            )
