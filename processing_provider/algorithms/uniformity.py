"""irrigation:uniformity"""

from __future__ import annotations

from typing import Any

from ...engine.application import map_uniformity
from ...engine.formats.layers import read_pressures
from ...engine.language import later
from ...engine.network import Kind
from ...engine.network.equip import equip_emitters
from ...engine.report.quantities import Units
from ...engine.report.steps import uniformity_report
from ...engine.workflow.settings import pick_rates
from .. import parameters
from ..base import Algorithm
from ..inputs import read_nodes, read_parcels, settle_on_nodes
from ..job import Job
from ..outputs import Outputs


class Uniformity(Algorithm):
    """Map where the sprinklers' water lands, and judge how evenly.

    Each sprinkler's measured profile is taken at its own press_m, solved or measured, with its arc
    and nozzle, and all are added up. CU and DU are over the parcels, edges included: those given,
    or else the design's. Without either, they are over the area that the sprinklers enclose.

    With a wind speed, each pattern is distorted by a ballistic model, and evaporation and drift are
    taken off. That model depends on K1 and K2, which 'Calibrate wind' fits.
    """

    key = "uniformity"
    title = later("Map uniformity")
    section = later("Steps")
    listed = (
        "NODES",
        "PARCELS?",
        *parameters.OVERLAP,
        "CATALOG?",
        "UNITS",
        *parameters.RATE,
        "OUTPUT_REPORT",
    )
    figures = (*parameters.EVENNESS, "OVERSPRAY")

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        features = job.features("NODES")
        parcels = read_parcels(job) if job.is_given("PARCELS") else settle_on_nodes(job, features)
        nodes, true_north = (
            equip_emitters(read_nodes(job, features, features.table()), job.catalog),
            job.workspace.true_north,
        )
        uniformity = map_uniformity(
            nodes,
            read_pressures(features.table(), nodes, features.locate),
            job.catalog,
            parcels,
            pick_rates(job.options()),
            true_north,
            job.progress(),
        )
        job.warn(uniformity.notes)
        job.feedback.pushInfo(uniformity.method)
        outputs.rate(uniformity)
        sprinklers = nodes.xy[nodes.kind == Kind.SPRINKLER]
        outputs.text(
            "OUTPUT_REPORT",
            lambda: uniformity_report(
                uniformity, sprinklers, Units(job.value("UNITS")), true_north
            ),
        )
        return uniformity.figures
