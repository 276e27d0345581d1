"""irrigation:hydraulics"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine.hydraulics import solve_with
from ...engine.language import later
from ...engine.report.quantities import Units
from ...engine.report.steps import hydraulics_report
from ...engine.workflow.reporting import findings_of
from ...engine.workflow.result import hydraulic_figures
from ...engine.workflow.settings import Settings
from .. import parameters
from ..base import Algorithm
from ..inputs import read_network
from ..job import Job
from ..losses import read_friction, with_devices
from ..outputs import Outputs
from ..verdicts import judge_drawing, rules_text


class Hydraulics(Algorithm):
    """Solve the pressure and discharge of every emitter, and the flow in every pipe.

    The network may be drawn by hand: lines join at their ends and at nodes, within the snapping
    tolerance. It may hold tanks, pumps, hydrants, boosters, regulators, check valves, loops and
    zones, which run one at a time. An emitter above the grade line is dry.

    The layers of a design carry its basis: parcels, catalogue entries, friction and limits. What
    you leave empty is taken from it, so the pressures and the verdict are the design's.

    The report has the map, the design rules, the duty points and the tables.
    """

    key = "hydraulics"
    title = later("Solve hydraulics")
    section = later("Steps")
    listed = (
        *parameters.NETWORK,
        "PARCELS?",
        "SOURCE_HEAD",
        *parameters.LOSSES,
        "METHOD",
        *parameters.LIMITS,
        *parameters.DEVICES,
        "UNITS",
        "OUTPUT_NODES",
        "OUTPUT_PIPES",
        "OUTPUT_EMITTERS?",
        "OUTPUT_REPORT",
    )
    figures = ("INLET_FLOW", "INLET_HEAD", "PRESSURE_VARIATION", "RULES_MET", "RULES")

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        options, drawing = job.options(), read_network(job)
        network = drawing.network.with_source_head(options["source_head"]).noted(*job.notes)
        friction = read_friction(job, network)
        network = with_devices(job, network, friction)
        solution = solve_with(network, friction, options["method"], job.progress(0.1, 0.5))
        verdict = judge_drawing(job, drawing, solution, 0.5, 0.8)
        job.warn([*solution.notes, *verdict.warnings])
        outputs.network(network, solution, drawing)
        emitters = np.flatnonzero(solution.detail.network.nodes.is_emitter)
        outputs.emitters(solution.detail, network, emitters, drawing.nodes)
        outputs.text(
            "OUTPUT_REPORT",
            lambda: hydraulics_report(
                findings_of(solution, Settings.picked(options), drawing.parcels, verdict),
                Units(job.value("UNITS")),
                job.workspace.outward,
            ),
        )
        return {
            **hydraulic_figures(solution),
            "RULES_MET": verdict.met,
            "RULES": rules_text(verdict.rules, job.workspace),
        }
