"""irrigation:report"""

from __future__ import annotations

from typing import Any, ClassVar

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import MultiPoint

from ...engine.assessment import Limits, check_rules, total_cost
from ...engine.assessment.schedule import Schedule, Watering, plan_schedule
from ...engine.errors import IrrigationError, some
from ...engine.geometry import clean_parcels
from ...engine.hydraulics import Solution, solve_with
from ...engine.language import later, tr
from ...engine.network import Network
from ...engine.report.maps import outline_points
from ...engine.report.package import MATERIAL_FIELDS, STAKE_FIELDS, Package
from ...engine.report.quantities import Units
from ...engine.terrain import Terrain
from ...engine.terrain.gridding import ground_near
from ...engine.workflow.result import broken_rules, hydraulic_figures, overrun, schedule_figures
from ...engine.workflow.settings import pick
from .. import parameters
from ..base import Algorithm
from ..inputs import read_network
from ..job import Job
from ..losses import read_friction
from ..outputs import Outputs
from ..sheet import Sheet


class BuildPackage(Algorithm):
    """All that a builder needs for any network: materials, stake-out list, run times, plan sheet.

    The bill of materials counts pipe, sprinklers, driplines, valves and regulators, and the tees,
    elbows, reducers and end caps that the drawing calls for. Prices are indicative. Run times need
    the parcels and a depth or a daily need.

    The plan sheet is a PDF to scale. It also comes as a QGIS project that holds its print layout
    and layers: open that to change the sheet.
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
        "MAX_VARIATION",
        "MAX_VELOCITY",
        *parameters.WATERING,
        "TITLE",
        "PAPER",
        "UNITS",
        "OUTPUT_MATERIALS",
        "OUTPUT_STAKEOUT",
        "OUTPUT_SHEET",
        "OUTPUT_LAYOUT",
        "OUTPUT_REPORT",
    )
    figures = (
        "COST",
        "PIPE_COST",
        "INLET_FLOW",
        "INLET_HEAD",
        "PRESSURE_VARIATION",
        "RULES_MET",
        "CYCLE_HOURS",
        "CYCLE_FITS",
    )
    defaults: ClassVar[dict[str, Any]] = {"PAPER": "A3"}

    def flags(self) -> Any:
        """Print layouts may be made on the main thread only."""
        return super().flags() | self.Flag.FlagNoThreading

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        options = job.options()
        network = read_network(job).network.with_source_head(options["source_head"])
        parcels, notes = (
            clean_parcels(job.shapes("PARCELS")) if job.is_given("PARCELS") else ([], [])
        )
        solution = solve_with(
            network, read_friction(job, network), options["method"], job.progress(0.1, 0.6)
        )
        rules = check_rules(solution, pick(Limits, options))
        package = Package(
            options["title"] or tr("Irrigation system"),
            solution,
            rules,
            parcels,
            _ground(job, network, parcels),
            _schedule(job, solution, parcels, pick(Watering, options)),
            Units(job.value("UNITS")),
            job.workspace.outward,
        )
        job.warn([*notes, *solution.notes, *broken_rules(rules), *overrun(package.schedule)])
        if package.is_schematic:
            job.warn(
                [
                    tr(
                        "The pipes' stated lengths (set_len_m) differ from the drawing, so the "
                        "sheet is not to scale and the stakes' positions are schematic."
                    )
                ]
            )
        if package.unpriced:
            job.warn(
                [
                    tr(
                        "COST leaves out what has no price: {0}. Give prices in a catalogue.",
                        some(package.unpriced),
                    )
                ]
            )
        outputs.table("OUTPUT_MATERIALS", MATERIAL_FIELDS, package.material_rows())
        if outputs.wants("OUTPUT_STAKEOUT"):
            outputs.table("OUTPUT_STAKEOUT", STAKE_FIELDS, package.stake_rows())
        outputs.text("OUTPUT_REPORT", lambda: package.html(job.notes))
        if outputs.wants("OUTPUT_SHEET") or outputs.wants("OUTPUT_LAYOUT"):
            sheet = Sheet(package, job.workspace.crs, options["paper"], has_dem=job.is_given("DEM"))
            job.cleanup.callback(sheet.close)
            outputs.file("OUTPUT_SHEET", sheet.write_pdf)
            outputs.file("OUTPUT_LAYOUT", sheet.write_project)
        return {
            "COST": total_cost(package.items),
            "PIPE_COST": network.pipes.cost,
            **hydraulic_figures(solution),
            "RULES_MET": all(rule.passed for rule in rules),
            **schedule_figures(package.schedule),
        }


def _ground(job: Job, network: Network, parcels: list[Any]) -> Terrain:
    """For the contours: the DEM, or else what the pipes' own heights tell."""
    vertices = network.pipes.paths.vertices
    if job.is_given("DEM"):
        return job.terrain(np.r_[vertices[:, :2], outline_points(parcels)])
    return ground_near(vertices, job.workspace.true_north)


def _schedule(
    job: Job, solution: Solution, parcels: list[Any], watering: Watering
) -> Schedule | None:
    if not (watering.gross_depth or watering.daily_need):
        return None
    nodes = solution.detail.network.nodes
    if not parcels or not nodes.is_emitter.any():
        raise IrrigationError(
            tr(
                "Run times need PARCELS and a network with sprinklers or drippers. Give them, or "
                "leave GROSS_DEPTH and DAILY_NEED empty."
            )
        )
    # A layer of all the farm's fields would stretch the run times over ground that gets no water.
    emitters = cKDTree(nodes.xy[nodes.is_emitter])
    watered = [each for each in parcels if _holds_emitter(each, emitters)]
    if not watered:
        raise IrrigationError(tr("No emitter stands in PARCELS. Choose the network's own parcels."))
    if len(watered) < len(parcels):
        job.warn(
            [
                tr(
                    "Run times leave out the parcels that hold no emitter: {0}.",
                    len(parcels) - len(watered),
                )
            ]
        )
    return plan_schedule(solution, watered, watering)


def _holds_emitter(parcel: Any, emitters: cKDTree) -> bool:
    nearest = emitters.query(parcel.representative_point().coords[0], min(emitters.n, 50))[1]
    return bool(parcel.intersects(MultiPoint(emitters.data[np.atleast_1d(nearest)].tolist())))
