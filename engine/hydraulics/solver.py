"""Solve a network, one zone at a time."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..errors import require_choice
from ..language import tr
from ..network import NO_ZONE, Network, name_nodes, name_pipes
from ..network.driplines import expand
from ..progress import Progress, stage
from .circuit import Circuit, build_circuit
from .friction import Friction
from .golden import solve_golden
from .newton import solve_newton
from .solution import Duty, Run, Solution
from .standing import relief_setting, standing_heads
from .system import System, running_system

METHODS = ("newton", "golden-section")


def solve(
    network: Network,
    *,
    source_head: float | None = None,
    friction: str | None = None,
    water_temperature: float | None = None,
    tee_loss: float = 0.0,
    method: str = METHODS[0],
    progress: Progress = None,
) -> Solution:
    """The pressure and discharge of every emitter, and the flow in every pipe.

    source_head [m]: sets the head of a lone tank or hydrant.
    friction: "hazen-williams" or "darcy-weisbach"; by default the network's own.
    water_temperature [°C]: for Darcy-Weisbach; by default the network's own.
    tee_loss [velocity heads]: added to the pipe that leads to each sprinkler.
    method: "newton" or "golden-section".
    progress: called with the share done; a true answer cancels.
    """
    losses = Friction(
        friction or network.friction,
        network.water_temperature if water_temperature is None else water_temperature,
        tee_loss,
        network.as_epanet,
    )
    return solve_with(network.with_source_head(source_head), losses, method, progress)


def solve_with(
    network: Network, friction: Friction, method: str = METHODS[0], progress: Progress = None
) -> Solution:
    """`solve`, for callers that already hold a `Friction`."""
    require_choice("METHOD", method, METHODS)
    if network.pipes.is_dripline.any():
        return collapsed(solve_with(expand(network)[0], friction, method, progress), network)
    circuit, zones = build_circuit(network, friction), network.zones()
    solver = solve_newton if method == "newton" else solve_golden

    def solved(relief: float, progress: Progress) -> list[Run]:
        runs = []
        for number, zone in enumerate(zones):
            system = running_system(circuit, zone)
            standing = standing_heads(system, relief)
            share = stage(progress, number / len(zones), (number + 1) / len(zones))
            runs.append(_run(system, zone, standing, *solver(system, standing, share)))
        return runs

    runs = solved(relief_setting(network), progress)
    if (relief := relief_setting(network, runs)) > relief_setting(network):
        runs = solved(relief, stage(progress, 1.0, 1.0))
    notes = network.notes + tuple(_notes(network, friction, runs))
    return Solution(network, friction, tuple(runs), notes)


def collapsed(detail: Solution, drawn: Network) -> Solution:
    """The results of the drawn nodes and pipes, from those of the network with all its drippers."""
    runs = []
    for run in detail.runs:
        nodes, pipes = run.nodes < len(drawn.nodes), run.pipes < len(drawn.pipes)
        head = np.full(len(drawn.nodes), np.nan)
        head[run.nodes[nodes]] = run.head[nodes]
        own = {
            name: getattr(run, name)[nodes]
            for name in ("nodes", "pressure", "head", "standing_head", "discharge", "running")
        }
        own |= {
            name: getattr(run, name)[pipes]
            for name in ("pipes", "flow", "inlet_head", "standing_inlet_head")
        }
        runs.append(
            Run(
                zone=run.zone,
                duties=run.duties,
                loss=own["inlet_head"] - head[drawn.pipes.end[own["pipes"]]],
                **own,
            )
        )
    return Solution(drawn, detail.friction, tuple(runs), detail.notes, detail)


def _run(
    system: System, zone: int, standing: Array, head: Array, flow: Array, discharge: Array
) -> Run:
    circuit, links = system.circuit, system.links
    nodes, count = circuit.network.nodes, len(system.tree)
    outflow, running = system.demand.copy(), system.demand != 0
    outflow[system.emitter_nodes] += discharge
    running[system.emitter_nodes] = True
    feeds = np.flatnonzero(links.start == 0)
    outflow[links.end[feeds]] = flow[feeds]
    real = np.flatnonzero(system.tree.node < len(nodes))
    rows = system.tree.node[real] if len(real) < count else system.tree.node
    piped = np.flatnonzero(system.link_origin < len(circuit.network.pipes))
    start, setting = links.start[piped], links.setting[piped]
    inlet, outlet = np.minimum(head[start], setting), head[links.end[piped]]
    # Behind a valve that is shut against it, the whole pipe stands at its far end's head.
    inlet = np.where(flow[piped] == 0, outlet, inlet)
    return Run(
        zone=zone,
        nodes=rows,
        pressure=np.fmin(head[real] - nodes.nozzle_level[rows], nodes.regulator[rows]),
        head=head[real],
        standing_head=standing[real],
        discharge=outflow[real],
        running=running[real],
        pipes=system.link_origin[piped],
        flow=flow[piped],
        loss=inlet - outlet,
        inlet_head=inlet,
        standing_inlet_head=np.minimum(standing[start], setting),
        duties=tuple(
            _duty(circuit, system, link, head, flow[link])
            for link in np.flatnonzero((links.start == 0) | (links.pump >= 0)).tolist()
        ),
    )


def _duty(circuit: Circuit, system: System, link: int, head: Array, flow: float) -> Duty:
    network, links = circuit.network, system.links
    is_source = bool(links.start[link] == 0)
    ground = system.tree.node[links.end[link] if is_source else links.start[link]]
    if is_source:
        name = f"{network.nodes.ids[ground]} {network.nodes.model[ground]}".strip()
    else:
        pipe = circuit.boosted[system.link_origin[link] - len(network.pipes)]
        name = f"{network.pipes.ids[pipe]} {network.pipes.booster[pipe]}"
    pump = circuit.pumps[links.pump[link]] if links.pump[link] >= 0 else None
    if pump and is_source:  # its own head, of which the drawdown takes a part
        pump = network.catalog.pumps[network.nodes.model[ground]]
    return Duty(
        name,
        float(flow),
        float(head[links.end[link]] - network.nodes.elevation[ground]),
        float(pump.head(flow)) if pump else np.nan,
        pump.efficiency_at(float(flow)) if pump else np.nan,
        is_source,
        pump,
        int(ground),
    )


def _notes(network: Network, friction: Friction, runs: list[Run]) -> list[str]:
    nodes, pipes, notes = network.nodes, network.pipes, []
    if friction.formula == "hazen-williams":
        bare, assumed = np.isnan(pipes.hazen_williams), tr("hw_c, so C = 150")
    else:
        bare, assumed = np.isnan(pipes.roughness), tr("rough_mm, so 0.0015 mm")
    if bare.any():
        where = name_pipes(pipes, np.flatnonzero(bare))
        notes.append(tr("There is no {0} (smooth plastic) was used, for {1}.", assumed, where))
    served, dry = np.zeros((2, len(nodes)), bool)
    for run in runs:
        served[run.nodes[run.running]] = True
        dry[run.nodes[run.running & (run.pressure <= 0)]] = True
        during = "" if run.zone == NO_ZONE else tr(" in zone {0}", run.zone)
        notes += [
            tr(
                "Pump {0} runs past the end of its curve{1}. Choose a larger pump.",
                duty.name,
                during,
            )
            for duty in run.duties
            if duty.lift < 0
        ]
    cut_off = np.flatnonzero((nodes.is_emitter | (np.abs(nodes.demand) > 0)) & ~served)
    if cut_off.size:
        notes.append(
            tr(
                "No water reaches {0}: a closed pipe, a check valve or another zone's pipe is in "
                "the way.",
                name_nodes(nodes, cut_off),
            )
        )
    if dry.any():
        notes.append(
            tr(
                "There is no pressure at {0}. Raise the source's head or enlarge the pipes.",
                name_nodes(nodes, np.flatnonzero(dry)),
            )
        )
    return notes
