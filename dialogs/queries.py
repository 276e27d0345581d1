"""Small algorithms that only the panel runs: what a plot or a figure needs of a network."""

from __future__ import annotations

import json
from typing import Any, ClassVar

import numpy as np

from ..engine.application import map_uniformity
from ..engine.arrays import Array
from ..engine.assessment import Limits, check_rules, list_materials, total_cost
from ..engine.errors import IrrigationError
from ..engine.geometry import clean_parcels
from ..engine.hydraulics import solve_with
from ..engine.hydraulics.curves import characteristic_curves
from ..engine.language import later, tr
from ..engine.network import NO_ZONE, Kind, Network
from ..engine.report.curves import source_curve
from ..engine.tree import grow_tree
from ..engine.units import HOUR
from ..engine.workflow.settings import pick, pick_rates
from ..processing_provider import parameters
from ..processing_provider.base import Algorithm
from ..processing_provider.inputs import read_network
from ..processing_provider.job import Job
from ..processing_provider.losses import read_friction
from ..processing_provider.outputs import Outputs
from ..processing_provider.verdicts import rules_text

Line = tuple[str, Array, Array]  # a name, x and y


class _Query(Algorithm):
    section = ""
    listed: ClassVar[tuple[str, ...]] = (*parameters.NETWORK, *parameters.LOSSES)


class Appraisal(_Query):
    """The cost and all the rules of a design, of which `hydraulics` knows only some."""

    key, title = "appraisal", later("Cost and rules")
    listed = (
        *_Query.listed, "PARCELS?", "METHOD", "MAX_VARIATION", "MAX_VELOCITY", "MAX_FLOW",
        "SOIL_INTAKE", *parameters.OVERLAP,
    )  # fmt: skip

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        network, options = read_network(job).network, job.options()
        solution = solve_with(network, read_friction(job, network), options["method"])
        limits, uniformity = pick(Limits, options), None
        if limits.soil_intake and job.is_given("PARCELS") and Kind.SPRINKLER in network.nodes.kind:
            uniformity = map_uniformity(
                network.nodes,
                np.nan_to_num(solution.pressure),
                job.catalog,
                clean_parcels(job.shapes("PARCELS"))[0],
                pick_rates(options),
                job.workspace.true_north,
                job.progress(),
            )
        return {
            "COST": total_cost(list_materials(solution)),
            "RULES": rules_text(check_rules(solution, limits, uniformity), job.workspace),
        }


class NetworkCurves(_Query):
    """Each zone's curve and the source's, in m³/h and m."""

    key, title = "networkcurves", later("Network against source")

    def work(self, job: Job, outputs: Outputs) -> dict[str, Any]:
        network = read_network(job).network
        zones = characteristic_curves(network, read_friction(job, network), job.progress()).zones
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
        network = read_network(job).network
        place = job.workspace.inward(job.point("ORIGIN", job.workspace.given)[0][None])
        node = int(np.argmin(np.hypot(*(network.nodes.xy - place).T)))
        solution = solve_with(network, read_friction(job, network), progress=job.progress())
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
