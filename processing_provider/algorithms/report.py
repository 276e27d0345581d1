"""irrigation:report"""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np

from ...engine.assessment import price_notes, total_cost
from ...engine.errors import IrrigationError
from ...engine.hydraulics import Solution, solve_with
from ...engine.language import later, tr
from ...engine.network import Network
from ...engine.report.maps import outline_points
from ...engine.report.package import MATERIAL_FIELDS, STAKE_FIELDS, Package, in_feet
from ...engine.report.quantities import Units
from ...engine.terrain import Terrain
from ...engine.terrain.gridding import ground_near
from ...engine.workflow.reporting import findings_of
from ...engine.workflow.result import hydraulic_figures, pump_model
from ...engine.workflow.settings import Settings
from .. import parameters
from ..base import Algorithm
from ..devices import write_devices
from ..exports import write_exports
from ..inputs import read_network
from ..job import Job
from ..losses import read_friction, with_devices
from ..outputs import Outputs
from ..sheet import Sheet
from ..verdicts import judge_drawing, rules_text
from ..zones import write_zones

_EVENNESS = ("CU", "DU", "EU")


class BuildPackage(Algorithm):
    """All that a builder needs for any network: materials, stake-out list, run times, plan sheet.

    The bill of materials counts pipe, sprinklers, driplines, valves and regulators, and the tees,
    elbows, reducers and end caps that the drawing calls for. Prices are indicative. Run times need
    the parcels and a depth or a daily need, which the layers of a design carry with its limits.

    The report has the rules, and CU and DU with the rate map, or EU with the drippers' maps.

    The sheets are a PDF: the plan to scale, then the main's profile, the headworks, the duty, the
    schedules, the setting out and the installer's notes. They also come as a QGIS project with
    their print layout and layers: open that to change them. The plan also comes as DXF and KML.
    """

    key = "report"
    title = later("Make the build package")
    section = later("Design")
    listed = (
        *parameters.NETWORK,
        "PARCELS?",
        "SOURCE_HEAD",
        *parameters.LOSSES,
        "METHOD",
        *parameters.LIMITS,
        *(f"{name}?" for name in parameters.OVERLAP),
        *parameters.DEVICES,
        *parameters.ECONOMICS,
        "TITLE",
        "PAPER",
        "UNITS",
        "TABLE_UNITS?",
        "OUTPUT_ZONES",
        "OUTPUT_DEVICES",
        "OUTPUT_MATERIALS",
        "OUTPUT_STAKEOUT",
        "OUTPUT_SHEET",
        "OUTPUT_LAYOUT",
        "OUTPUT_REPORT",
        "OUTPUT_DXF?",
        "OUTPUT_KML?",
    )
    figures = (
        *_EVENNESS,
        "COST",
        "ANNUAL_COST",
        "PUMP_MODEL",
        "PIPE_COST",
        "INLET_FLOW",
        "INLET_HEAD",
        "PRESSURE_VARIATION",
        "ZONE_COUNT",
        "RULES_MET",
        "RULES",
        "CYCLE_HOURS",
        "CYCLE_FITS",
    )
    defaults: ClassVar[dict[str, Any]] = {"PAPER": "A3"}

    def flags(self) -> Any:
        """Print layouts may be made on the main thread only."""
        return super().flags() | self.Flag.FlagNoThreading

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        options = job.options()
        drawing = read_network(job)
        network = drawing.network.with_source_head(options["source_head"])
        parcels = list(drawing.parcels)
        friction = read_friction(job, network)
        network = with_devices(job, network, friction)
        solution = solve_with(network, friction, options["method"], job.progress(0.1, 0.4))
        verdict = judge_drawing(job, drawing, solution, 0.4, 0.6)
        if not verdict.schedule and (job.is_given("GROSS_DEPTH") or job.is_given("DAILY_NEED")):
            raise _no_run_times(solution, parcels)
        package = Package(
            options["title"] or tr("Irrigation system"),
            findings_of(solution, Settings.picked(options), parcels, verdict),
            _ground(job, network, parcels),
            Units(job.value("UNITS")),
            job.workspace.outward,
        )
        job.warn([*solution.notes, *verdict.warnings])
        if package.is_schematic:
            job.warn(
                [
                    tr(
                        "The pipes' stated lengths (set_len_m) differ from the drawing, so the "
                        "sheet is not to scale and the stakes' positions are schematic."
                    )
                ]
            )
        job.warn(price_notes(package.items, network.catalog.currency))
        write_devices(job, outputs, solution)
        write_zones(job, outputs, solution, drawing.watered, verdict.schedule)
        for name, fields, rows in (
            ("OUTPUT_MATERIALS", MATERIAL_FIELDS, package.material_rows),
            ("OUTPUT_STAKEOUT", STAKE_FIELDS, package.stake_rows),
        ):
            if outputs.wants(name) and options["table_units"] == "us":
                outputs.table(name, *in_feet(fields, rows()))
            elif outputs.wants(name):
                outputs.table(name, fields, rows())
        others = [note for note in job.notes if note not in verdict.warnings]
        outputs.text("OUTPUT_REPORT", lambda: package.html(others))
        write_exports(job, outputs, package.findings)
        if outputs.wants("OUTPUT_SHEET") or outputs.wants("OUTPUT_LAYOUT"):
            sheet = Sheet(package, job.workspace.crs, options["paper"], has_dem=job.is_given("DEM"))
            job.cleanup.callback(sheet.close)
            outputs.file("OUTPUT_SHEET", sheet.write_pdf)
            outputs.file("OUTPUT_LAYOUT", sheet.write_project)
        evenness = verdict.uniformity.figures if verdict.uniformity else {}
        return {
            **{name: evenness.get(name) for name in _EVENNESS},
            "COST": total_cost(package.items),
            "ANNUAL_COST": verdict.pumping.annual_cost(total_cost(package.items)),
            "PUMP_MODEL": pump_model(network),
            "PIPE_COST": network.pipes.cost,
            **hydraulic_figures(solution),
            **verdict.figures,
            "ZONE_COUNT": len(solution.runs),
            "RULES": rules_text(verdict.rules, job.workspace),
        }


def _ground(job: Job, network: Network, parcels: list[Any]) -> Terrain:
    """For the contours: the DEM, or else what the pipes' own heights tell."""
    vertices = network.pipes.paths.vertices
    if job.is_given("DEM"):
        return job.terrain(np.r_[vertices[:, :2], outline_points(parcels)])
    return ground_near(vertices, job.workspace.true_north)


def _no_run_times(solution: Solution, parcels: list[Any]) -> IrrigationError:
    if parcels and solution.detail.network.nodes.is_emitter.any():
        return IrrigationError(
            tr("No emitter stands in PARCELS. Choose the network's own parcels.")
        )
    return IrrigationError(
        tr(
            "Run times need PARCELS and a network with sprinklers or drippers. Give them, or "
            "leave GROSS_DEPTH and DAILY_NEED empty."
        )
    )
