"""irrigation:sizepipes"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...engine.errors import IrrigationError
from ...engine.language import later, tr
from ...engine.sizing import Sizing, size_pipes
from ...engine.sizing.valves import is_in_blocks, with_source_first
from ...engine.workflow.settings import Settings
from ...engine.workflow.steps import size_system
from .. import parameters
from ..base import Algorithm
from ..inputs import Drawing, read_network
from ..job import Job
from ..losses import read_friction, with_devices
from ..outputs import Outputs
from ..verdicts import judge_drawing


class SizePipes(Algorithm):
    """Choose the pipes of a branched network, and the source's head if it has none.

    least-cost gives the cheapest buildable design that keeps every emitter of every zone between
    the least and greatest pressure, under the velocity limit and within each pipe's rating. labye
    gives the cheapest for the least pressure alone, with up to two sizes in a pipe. velocity takes
    the smallest pipe that is not too fast. Pipes marked fixed stay as they are.

    The layers of a whole system are sized as its design was: each block with its valve's setting,
    then the main, in few products.

    Each sizing is confirmed by a full solve. When none can work, the error says which emitter
    governs and what head would do. Built-in prices are indicative.
    """

    key = "sizepipes"
    title = later("Size pipes")
    section = later("Steps")
    listed = (
        *parameters.NETWORK,
        "SOURCE_HEAD",
        "PRESSURE",
        *parameters.SIZING,
        *parameters.LOSSES,
        *parameters.DEVICES,
        "UNITS?",
        "OUTPUT_NODES",
        "OUTPUT_PIPES",
    )
    figures = ("PIPE_COST", "INLET_HEAD")
    defaults = {"REGULATORS": "none"}

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        drawing = read_network(job)
        sizing = _size(job, drawing)
        if sizing.failures:
            raise IrrigationError(" ".join(sizing.failures))
        solution = sizing.solution
        job.warn(
            [
                *solution.notes,
                *sizing.notes,
                *judge_drawing(job, drawing, solution, 0.8, 0.9).warnings,
            ]
        )
        outputs.network(solution.network, solution, drawing)
        return {"PIPE_COST": solution.network.pipes.cost, "INLET_HEAD": solution.inlet_head}


def _size(job: Job, drawing: Drawing) -> Sizing:
    settings = Settings.picked(job.options())
    network = drawing.network.with_source_head(settings.source_head)
    settings = replace(settings, losses=read_friction(job, network))
    network = with_devices(job, network, settings.losses)
    progress = job.progress(0.0, 0.8)
    if settings.layout.is_system:
        if is_in_blocks(network):
            return size_system(with_source_first(network), drawing.watered, settings, progress)
        note = tr(
            "The network is sized as a whole, and its valves keep their settings. To size it block "
            "by block, give every pipe beyond a valve that block's valve and zone, and keep "
            "outlets, boosters and closed pipes out of it."
        )
        job.warn([note])
    return size_pipes(network, settings.sizes, settings.losses, progress)
