"""A folder of .inp files through `importepanet`, `hydraulics` and `exportepanet`, beside EPANET."""

from __future__ import annotations

import os
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from support import oracle
from support.application import start
from support.data import DATA

start()
from qgis.core import QgsProcessingException  # noqa: E402

from support.layers import Feedback, network_of, rows, run  # noqa: E402

TOLERANCE = 0.05  # [m]
_ABSURD = -1000.0  # [m]; EPANET gives far less where it forces water through a closed link
_VERDICTS = ("match", "warned", "refused", "silently different")


def _judged(ours: dict[str, float], theirs: dict[str, float], warnings: list[str]) -> list[str]:
    """The verdict and its reason. Only a warning that EPANET's answer differs excuses a gap."""
    gaps = [(abs(ours[name] - theirs[name]), name) for name in ours.keys() & theirs.keys()]
    gap, node = max(gaps, default=(0.0, ""))
    if gap <= TOLERANCE:
        return ["match", f"{gap:.3f} m"]
    excuses = [each for each in warnings if "EPANET" in each and "differ" in each]
    return [_VERDICTS[1 if excuses else 3], f"{gap:.3g} m at {node}. {' '.join(excuses)}"]


def _imported(path: Path, theirs: dict[str, float]) -> tuple[list[str], Any, list[Any]]:
    feedback = Feedback()
    try:
        layers = network_of(run("importepanet", feedback, INP=str(path)))
        nodes = rows(run("hydraulics", feedback, **layers)["OUTPUT_NODES"])
    except QgsProcessingException as error:
        return ["refused", str(error).strip()], None, []
    wet = [node for node in nodes if node["press_m"] is not None]
    # A node that is shut off has no pressure here. That is a gap only if it should draw water.
    ours = {node["node_id"]: float("inf") for node in nodes if node["demand_m3h"]}
    ours |= {node["node_id"]: node["press_m"] for node in wet}
    verdict, reason = _judged(ours, theirs, feedback.warnings)
    shut_off = len(theirs.keys() - ours.keys())
    return [verdict, reason + f" ({shut_off} shut off)" * bool(shut_off)], layers, wet


def _exported(layers: Any, wet: list[Any]) -> list[str]:
    feedback = Feedback()
    with tempfile.TemporaryDirectory() as folder:
        run("exportepanet", feedback, **layers, OUTPUT_INP=f"{folder}/out.inp")
        try:
            theirs = oracle.converged_pressures(f"{folder}/out.inp")
        except Exception as error:  # the toolkit raises nothing narrower
            return ["refused", f"by EPANET: {error}"]
    # A tank's level under its ground becomes a reservoir, which has no pressure.
    ours = {node["node_id"]: node["press_m"] for node in wet if node["kind"] != "tank"}
    return _judged(ours, theirs, feedback.warnings)


def public_networks() -> None:
    """The files under the folder that the environment's INP names, or else the shared ones."""
    folder = Path(os.environ.get("INP", DATA / "networks"))
    counts: dict[str, Counter[str]] = {}
    for path in sorted(each for each in folder.rglob("*") if each.suffix.lower() == ".inp"):
        name = path.relative_to(folder)
        try:
            theirs = oracle.converged_pressures(path)
        except Exception as error:
            print(f"{name}: not counted, since EPANET refuses it ({error})")
            continue
        group = "sound" if min(theirs.values()) > _ABSURD else f"under {_ABSURD:g} m in EPANET"
        verdict, layers, wet = _imported(path, theirs)
        steps = {"import": verdict, **({"export": _exported(layers, wet)} if layers else {})}
        for step, (word, reason) in steps.items():
            counts.setdefault(f"{step}, {group}", Counter())[word] += 1
            print(f"{name}, {step}: {word}, {reason}", flush=True)
    for title, count in sorted(counts.items()):
        shares = ", ".join(f"{count[word]} {word}" for word in _VERDICTS)
        print(f"{title}: of {sum(count.values())} files, {shares}")
