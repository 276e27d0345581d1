"""Small algorithms that only the panel runs: what a plot or a figure needs of a network."""

from __future__ import annotations

import json
from typing import Any, ClassVar

import numpy as np

from ...engine.arrays import Array
from ...engine.assessment import list_materials, price_notes, total_cost
from ...engine.errors import IrrigationError
from ...engine.geometry import contains, rings
from ...engine.hydraulics import Friction, solve_with
from ...engine.hydraulics.curves import characteristic_curves
from ...engine.language import later, tr
from ...engine.network import NO_ZONE, Network
from ...engine.report.curves import source_curve
from ...engine.tree import grow_tree
from ...engine.units import HOUR
from ...engine.workflow.result import hydraulic_figures
from ...processing_provider import parameters
from ...processing_provider.base import Algorithm
from ...processing_provider.devices import write_devices
from ...processing_provider.inputs import read_network, read_parcels, terrain_under
from ...processing_provider.job import Job
from ...processing_provider.losses import read_friction, with_devices
from ...processing_provider.outputs import Outputs
from ...processing_provider.verdicts import judge_drawing, rules_text
from ...processing_provider.zones import write_zones

_SAMPLES = 50  # along each side of a parcel

Line = tuple[str, Array, Array]  # a name, x and y


class _Query(Algorithm):
    section = ""
    listed: ClassVar[tuple[str, ...]] = (
        *parameters.NETWORK,
        *parameters.LOSSES,
        *parameters.DEVICES,
    )


def _as_solved(job: Job, network: Network) -> tuple[Network, Friction]:
    """With the devices that suit it as it is now drawn."""
    friction = read_friction(job, network)
    return with_devices(job, network, friction), friction


class Appraisal(_Query):
    """What an update needs from one solve: the layers of `hydraulics`, the figures of `report`.

    It also takes the weather, which layers without a basis cannot bring.
    """

    key, title = "appraisal", later("Cost and rules")
    listed = (
        *_Query.listed, "PARCELS?", "METHOD", "UNITS", *parameters.LIMITS, *parameters.OVERLAP,
        *parameters.ECONOMICS, "OUTPUT_NODES", "OUTPUT_PIPES", "OUTPUT_ZONES", "OUTPUT_DEVICES",
    )  # fmt: skip

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        drawing = read_network(job)
        network, friction = _as_solved(job, drawing.network)
        method = job.options()["method"]
        solution = solve_with(network, friction, method, job.progress(0.1, 0.5))
        verdict = judge_drawing(job, drawing, solution, 0.5, 0.8)
        items = list_materials(solution)
        prices = price_notes(items, network.catalog.currency)
        job.warn([*solution.notes, *verdict.warnings, *prices])
        outputs.network(network, solution, drawing)
        write_devices(job, outputs, solution)
        write_zones(job, outputs, solution, drawing.watered, verdict.schedule)
        return {
            **hydraulic_figures(solution),
            **verdict.figures,
            "COST": total_cost(items),
            "ANNUAL_COST": verdict.pumping.annual_cost(total_cost(items)),
            "ZONE_COUNT": len(solution.runs),
            "RULES": rules_text(verdict.rules, job.workspace),
        }


class FieldFacts(_Query):
    """The area [m²] of PARCELS, and the ground's lowest and highest point in them."""

    key, title = "fieldfacts", later("Area and relief")
    listed = ("PARCELS", "DEM?", "Z_UNIT", "UNITS")

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        parcels = read_parcels(job)
        facts = {"AREA": sum(each.area for each in parcels)}
        if not job.is_given("DEM"):
            return facts
        terrain = terrain_under(job, parcels)
        heights = np.concatenate([terrain.sample(_spread_over(each)) for each in parcels])
        if np.isnan(heights).all():
            raise IrrigationError(tr("The DEM gives no height in the field. Choose another."))
        if np.isnan(heights).any():
            job.warn([tr("The DEM gives no height for a part of the field.")])
        return {**facts, "LOWEST": float(np.nanmin(heights)), "HIGHEST": float(np.nanmax(heights))}


def _spread_over(parcel: Any) -> Array:
    west, south, east, north = parcel.bounds
    x, y = np.meshgrid(np.linspace(west, east, _SAMPLES), np.linspace(south, north, _SAMPLES))
    points = np.c_[x.ravel(), y.ravel()]
    return np.r_[points[contains(parcel, points)], rings(parcel)[0]]


class NetworkCurves(_Query):
    """Each zone's curve and the source's, in m³/h and m."""

    key, title = "networkcurves", later("Network against source")

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        network, friction = _as_solved(job, read_network(job).network)
        zones = characteristic_curves(network, friction, job.progress()).zones
        lines = [
            (tr("Network") if each.zone == NO_ZONE else tr("Zone {0}", each.zone),)
            + (each.flows, each.pressures)
            for each in zones
        ]
        lines.append((tr("Source"), *source_curve(network, 1.1 * zones[0].flows.max())))
        flows, pressures = np.transpose([(each.flow, each.pressure) for each in zones])
        lines.append((tr("Operating point"), flows, pressures))
        return _as_results([(name, flows * HOUR, heads) for name, flows, heads in lines])


class GradeLine(_Query):
    """The grade line and the ground from the source to the node nearest ORIGIN, in m."""

    key, title = "gradeline", later("Grade line")
    listed = (*_Query.listed, "ORIGIN")

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        network, friction = _as_solved(job, read_network(job).network)
        place = job.workspace.inward(job.point("ORIGIN", job.workspace.given)[0][None])
        node = int(np.argmin(np.hypot(*(network.nodes.xy - place).T)))
        solution = solve_with(network, friction, progress=job.progress())
        zone = network.nodes.zone[node]
        for run in solution.runs:
            if zone in (NO_ZONE, run.zone) and node in run.nodes:
                return _as_results(_profile(network, run, node))
        raise IrrigationError(tr("No water reaches {0}.", network.nodes.ids[node]))


def _profile(network: Network, run: Any, node: int) -> list[Line]:
    pipes, stretches, travelled = network.pipes, [], 0.0
    for link, is_forward in _way_from_source(network, run, node):
        vertices = pipes.paths[run.pipes[link]]
        share = np.r_[0, np.cumsum(np.linalg.norm(np.diff(vertices, axis=0), axis=1))]
        share /= max(share[-1], 1e-9)
        length = pipes.length[run.pipes[link]]
        distance = travelled + length * (share if is_forward else 1 - share)
        stretch = np.c_[distance, run.inlet_head[link] - run.loss[link] * share, vertices[:, 2]]
        stretches.append(stretch if is_forward else stretch[::-1])
        travelled += length
    if not stretches:
        raise IrrigationError(tr("That is the source. Click a node further along."))
    distance, grade, ground = np.concatenate(stretches).T
    return [(tr("Grade line"), distance, grade), (tr("Ground"), distance, ground)]


def _way_from_source(network: Network, run: Any, node: int) -> list[tuple[int, bool]]:
    """The run's pipes from the nearest source, each with whether it is drawn that way."""
    start, end = network.pipes.start[run.pipes], network.pipes.end[run.pipes]
    tree = grow_tree(len(network.nodes), start, end, node)
    toward = dict(zip(tree.node.tolist(), tree.link.tolist()))
    here, way = int(tree.node[np.argmax(network.nodes.is_source[tree.node])]), []
    while here != node:
        link = toward[here]
        way.append((link, bool(start[link] == here)))
        here = int(start[link] + end[link] - here)
    return way


def _as_results(lines: list[Any]) -> dict[str, Any]:
    return {"LINES": json.dumps([(name, x.tolist(), y.tolist()) for name, x, y in lines])}


def query(kind: type[Algorithm]) -> Algorithm:
    """Ready to run, as the registry's algorithms are."""
    made = kind()
    made.initAlgorithm()
    return made
