"""irrigation:sizepipes"""

from __future__ import annotations

from typing import Any

from ...engine.assessment import Limits, check_rules
from ...engine.errors import IrrigationError
from ...engine.language import later
from ...engine.sizing import SizingOptions, size_pipes
from ...engine.workflow.result import broken_rules
from ...engine.workflow.settings import pick
from .. import parameters
from ..base import Algorithm
from ..inputs import read_network
from ..job import Job
from ..losses import read_friction
from ..outputs import Outputs


class SizePipes(Algorithm):
    """Choose the pipes of a branched network, and the source's head if it has none.

    least-cost gives the cheapest buildable design that keeps every emitter of every zone between
    the least and greatest pressure, under the velocity limit and within each pipe's rating. labye
    gives the cheapest for the least pressure alone, with up to two sizes in a pipe. velocity takes
    the smallest pipe that is not too fast. Pipes marked fixed stay as they are.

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
        "OUTPUT_NODES",
        "OUTPUT_PIPES",
    )
    figures = ("PIPE_COST", "INLET_HEAD")
    defaults = {"REGULATORS": "none"}

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        options, drawing = job.options(), read_network(job)
        network = drawing.network.with_source_head(options["source_head"])
        sizing = size_pipes(
            network, pick(SizingOptions, options), read_friction(job, network), job.progress()
        )
        if sizing.failures:
            raise IrrigationError(" ".join(sizing.failures))
        solution = sizing.solution
        job.warn(
            [
                *solution.notes,
                *sizing.notes,
                *broken_rules(check_rules(solution, pick(Limits, options))),
            ]
        )
        outputs.network(solution.network, solution, drawing)
        return {"PIPE_COST": solution.network.pipes.cost, "INLET_HEAD": solution.inlet_head}
