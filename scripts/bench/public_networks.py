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
_VERDICTS = ("match", "warned", "refused", "silently different")


def _judged(ours: dict[str, float], theirs: dict[str, float], warnings: list[str]) -> list[str]:
    """The verdict and its reason. Only a warning that speaks of EPANET excuses a gap."""
    gap, node = max((abs(ours[name] - theirs[name]), name) for name in ours.keys() & theirs.keys())
    if gap <= TOLERANCE:
        return ["match", f"{gap:.3f} m"]
    excuses = [each for each in warnings if "EPANET" in each]
    return [_VERDICTS[1 if excuses else 3], f"{gap:.3f} m at {node}. {' '.join(excuses)}"]


def _imported(path: Path, theirs: dict[str, float]) -> tuple[list[str], Any, dict[str, float]]:
    feedback = Feedback()
    try:
        layers = network_of(run("importepanet", feedback, INP=str(path)))
        nodes = rows(run("hydraulics", feedback, **layers)["OUTPUT_NODES"])
    except QgsProcessingException as error:
        return ["refused", str(error)], None, {}
    ours = {node["node_id"]: node["press_m"] for node in nodes if node["press_m"] is not None}
    # A node that is shut off has no pressure here. That is a gap only if it should draw water.
    thirsty = {
        node["node_id"]: float("inf")
        for node in nodes
        if node["press_m"] is None and node["demand_m3h"]
    }
    verdict, reason = _judged(ours | thirsty, theirs, feedback.warnings)
    shut_off = len(theirs.keys() - ours.keys())
    return [verdict, reason + f" ({shut_off} shut off)" * bool(shut_off)], layers, ours


def _exported(layers: Any, ours: dict[str, float]) -> list[str]:
    feedback = Feedback()
    with tempfile.TemporaryDirectory() as folder:
        run("exportepanet", feedback, **layers, OUTPUT_INP=f"{folder}/out.inp")
        theirs = oracle.solve_file(f"{folder}/out.inp")[0]
    return _judged(ours, theirs, [each for each in feedback.warnings if "differ" in each])


def public_networks() -> None:
    """The files under the folder that the environment's INP names, or else the shared ones."""
    folder = Path(os.environ.get("INP", DATA / "networks"))
    counts: dict[str, Counter[str]] = {"import": Counter(), "export": Counter()}
    for path in sorted(each for each in folder.rglob("*") if each.suffix.lower() == ".inp"):
        try:
            theirs = oracle.solve_file(path)[0]
        except Exception as error:  # the toolkit raises nothing narrower
            print(f"{path.name}: not counted, since EPANET refuses it ({error})")
            continue
        verdict, layers, ours = _imported(path, theirs)
        for step, (word, reason) in [
            ("import", verdict),
            *([("export", _exported(layers, ours))] if layers else []),
        ]:
            counts[step][word] += 1
            print(f"{path.name}, {step}: {word}, {reason}", flush=True)
    for step, count in counts.items():
        shares = ", ".join(f"{count[word]} {word}" for word in _VERDICTS)
        print(f"{step} of {sum(count.values())} files: {shares}")
