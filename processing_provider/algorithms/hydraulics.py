"""irrigation:hydraulics"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...engine.assessment import Limits, check_rules
from ...engine.hydraulics import solve_with
from ...engine.language import later
from ...engine.report.quantities import Units
from ...engine.report.steps import hydraulics_report
from ...engine.workflow.result import broken_rules, hydraulic_figures
from ...engine.workflow.settings import pick
from .. import parameters
from ..base import Algorithm
from ..inputs import read_network
from ..job import Job
from ..losses import read_friction
from ..outputs import Outputs
from ..verdicts import rules_text


class Hydraulics(Algorithm):
    """Solve the pressure and discharge of every emitter, and the flow in every pipe.

    The network may be drawn by hand: lines join at their ends and at nodes, within the snapping
    tolerance. It may hold tanks, pumps, hydrants, boosters, regulators, check valves, loops and
    zones, which run one at a time. An emitter above the grade line is dry.

    The report has the map, the design rules, the duty points and the tables.
    """

    key = "hydraulics"
    title = later("Solve hydraulics")
    section = later("Steps")
    listed = (
        *parameters.NETWORK,
        "SOURCE_HEAD",
        *parameters.LOSSES,
        "METHOD",
        "MAX_VARIATION",
        "MAX_VELOCITY",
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
        solution = solve_with(
            network, read_friction(job, network), options["method"], job.progress(0.1, 0.8)
        )
        rules = check_rules(solution, pick(Limits, options))
        job.warn([*solution.notes, *broken_rules(rules)])
        outputs.network(network, solution, drawing)
        emitters = np.flatnonzero(solution.detail.network.nodes.is_emitter)
        outputs.emitters(solution.detail, network, emitters, drawing.nodes)
        outputs.text(
            "OUTPUT_REPORT",
            lambda: hydraulics_report(
                solution, rules, Units(job.value("UNITS")), job.workspace.outward
            ),
        )
        return {
            **hydraulic_figures(solution),
            "RULES_MET": all(rule.passed for rule in rules),
            "RULES": rules_text(rules, job.workspace),
        }
