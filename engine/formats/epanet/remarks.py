"""Notes on what was fixed at time zero, and on where EPANET's pressures may differ from ours."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...errors import some
from ...hydraulics import Run, Solution, solve_with
from ...language import later, tr
from ...network import NO_ZONE, Kind, Network, Nodes, State, name_nodes
from ...progress import Progress
from ...tree import components
from .devices import SELF_ACTING, Device
from .draws import Draws
from .moment import STILL, Moment
from .statuses import Switch

_SAME_PRESSURE = 0.03  # [m]
_ABSURD = -100.0  # [m]; at such losses even the seepage through EPANET's closed links shows


def on_links(
    network: Network, devices: list[Device], switches: list[Switch], at_tanks: Array, idle: Array
) -> list[str]:
    """at_tanks, idle: mark the links that were closed for a tank's sake, and the pumps."""
    switched = list(dict.fromkeys(each.link for each in switches))
    return _about(
        (
            [f"{each.name} ({each.kind})" for each in devices if each.kind in SELF_ACTING],
            later(
                "Valve {0} keeps the opening that it has at time zero, as its minor_k or state. "
                "It will not adjust itself if you change the network."
            ),
        ),
        (
            switched,
            later(
                "[CONTROLS] on a junction's pressure were decided once, at time zero, for link {0}."
            ),
        ),
        (
            [
                each.name
                for each in devices
                if each.name in switched and not each.pump and each.line.keyword(4, ("GPV", "PCV"))
            ],
            later(
                "EPANET 2.3.5 does not close a GPV or a PCV on a junction's pressure, as is done "
                "here, so its pressures may differ around valve {0}."
            ),
        ),
        (
            network.pipes.ids[at_tanks],
            later("Link {0} was closed, since it would drain an empty tank or fill a full one."),
        ),
        (
            network.pipes.ids[idle],
            later("Pump {0} was closed, since it delivers nothing at time zero."),
        ),
    )


def on_draws(nodes: Nodes, draws: Draws, moment: Moment) -> list[str]:
    """Of leaks and pressure-driven demands."""
    short = draws.is_demand & (moment.drawn < nodes.demand[draws.nodes] * (1 - 1e-6))
    return _about(
        (
            nodes.ids[draws.nodes[draws.is_demand & ~short]],
            later("DEMAND MODEL PDA: node {0} is served in full at time zero, and keeps that."),
        ),
        (
            nodes.ids[draws.nodes[short]],
            later(
                "DEMAND MODEL PDA: node {0} lacks pressure, so its demand_m3h is what it gets at "
                "time zero, not what it asks."
            ),
        ),
        (
            nodes.ids[np.unique(draws.nodes[~draws.is_demand])],
            later("[LEAKAGE] was added to the demand_m3h of node {0}, as it is at time zero."),
        ),
    )


def on_nodes(nodes: Nodes, switches: list[Switch], moment: Moment, sucks: bool) -> list[str]:
    """Where EPANET's own answer is not one that water could give. sucks: emitters take water in."""
    head = moment.head[: len(nodes)]
    return _about(
        (
            nodes.ids[np.isinf(head)],
            later(
                "Node {0} is cut off from every source, though there is a demand. EPANET forces "
                "that through a closed link, so its pressures differ. Open a link."
            ),
        ),
        (
            nodes.ids[np.isnan(head)],
            later(
                "Node {0} is shut off at time zero, and has no pressure here. EPANET gives it "
                "one from the heads around it."
            ),
        ),
        (
            nodes.ids[sucks & nodes.is_emitter & (head < nodes.elevation - 1e-3)],
            later(
                "The emitter of node {0} is dry. EPANET lets water flow in there, so its "
                "pressures may differ unless the file says BACKFLOW ALLOWED NO."
            ),
        ),
        (
            moment.failing,
            later(
                "Valve {0} (PSV) cannot hold its pressure against the fixed demands behind it, "
                "and was left open. EPANET's pressures may differ."
            ),
        ),
        (
            [each.link for each in switches if each.is_disabled and each.fires(head[each.node])],
            later(
                "A DISABLED control of link {0} was left out. EPANET 2.3.5 applies it all the "
                "same, so its pressures may differ."
            ),
        ),
    )


def on_pumps(
    network: Network, devices: dict[int, Device], moment: Moment, lift: Array
) -> list[str]:
    """Of running pumps for which EPANET has no one answer."""
    pumps = {row: each for row, each in devices.items() if each.pump and moment.flow[row] > 0}
    powered = [row for row, each in pumps.items() if each.kind == "POWER"]
    return _about(
        (
            [
                each.name
                for row, each in pumps.items()
                if lift[row] > each.setting or lift[row] < (0.5 if row in powered else 0.0)
            ],
            later(
                "Pump {0} runs outside its curve, where EPANET may stop it or carry the curve on "
                "in another way, so its pressures may differ."
            ),
        ),
        (
            network.pipes.ids[_behind_valves(network, devices, powered)],
            later(
                "Pump {0} has constant power and feeds only one-way valves. It runs here. EPANET "
                "2.3 may shut it while iterating and never start it again, so its pressures may "
                "differ."
            ),
        ),
    )


def on_pressures(network: Network, head: Array, flow: Array) -> list[str]:
    """Of those that rounding decides in EPANET: in trapped water, and under absurd losses."""
    nodes, pipes = network.nodes, network.pipes
    free, solved = _is_free(network), np.isfinite(head)
    part = components(len(nodes), pipes.start[free], pipes.end[free])
    moving = np.abs(flow) > STILL
    fed = np.r_[part[pipes.start[moving]], part[pipes.end[moving]], part[nodes.is_source]]
    return _about(
        (
            nodes.ids[solved & ~np.isin(part, fed)],
            later(
                "The water at node {0} stands still behind a valve or a pump. It has the least "
                "pressure that keeps more from entering, and EPANET's may differ there."
            ),
        ),
        (
            nodes.ids[solved & (head < nodes.elevation + _ABSURD)],
            later(
                "Node {0} has a pressure far under a vacuum, and EPANET's may differ. Check the "
                "units, the demands and the diameters."
            ),
        ),
    )


def _is_free(network: Network) -> Array:
    """Marks the pipes that pass water both ways."""
    pipes = network.pipes
    return (pipes.state == State.OPEN) & (pipes.booster == "") & ~(pipes.regulator > 0)


def _behind_valves(network: Network, devices: dict[int, Device], pumps: list[int]) -> list[int]:
    """Those of the pumps that have no outlet while the one-way links are shut."""
    if not pumps:
        return []
    nodes, pipes = network.nodes, network.pipes
    free = _is_free(network)
    free[[row for row, each in devices.items() if each.kind == "PSV"]] = False
    part = components(len(nodes), pipes.start[free], pipes.end[free])
    return [row for row in pumps if part[pipes.end[row]] not in part[nodes.kind != Kind.JUNCTION]]


def on_export(solution: Solution, run: Run, progress: Progress) -> list[str]:
    """Notes on where EPANET will not give this run's pressures."""
    nodes, flow = solution.network.nodes, np.zeros(len(solution.network.pipes))
    flow[run.pipes] = run.flow
    notes = on_pressures(solution.network, run.heads(len(nodes)), flow)
    if solution.friction.formula == "darcy-weisbach" and not solution.friction.as_epanet:
        friction = replace(solution.friction, as_epanet=True)
        runs = solve_with(solution.network, friction, progress=progress).runs
        theirs = next(each for each in runs if each.zone == run.zone)
        if (gap := np.abs(theirs.pressure - run.pressure).max()) > _SAME_PRESSURE:
            notes.append(
                tr(
                    "EPANET approximates Darcy-Weisbach's friction factor, so its pressures "
                    "differ by up to {0:.2f} m.",
                    gap,
                )
            )
    waiting = np.isin(nodes.zone, (NO_ZONE, run.zone)) & (np.abs(nodes.demand) > 0)
    waiting[run.nodes] = False
    if waiting.any():
        notes.append(
            tr(
                "No water reaches {0}, so its demand was left out.",
                name_nodes(nodes, np.flatnonzero(waiting)),
            )
        )
    return notes


def _about(*notes: tuple[Array | list[str], str]) -> list[str]:
    """Each note that has names to put in it."""
    return [tr(text, some(names)) for names, text in notes if len(names)]
