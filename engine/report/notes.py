"""The notes for the installer, the basis of the design, and what it assumes."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from ..assessment.device_items import has_suction_pipe, main_rating
from ..assessment.devices.mainline import highest_heads
from ..assessment.devices.thrust_block import TEST_FACTOR, find_joints
from ..assessment.fittings import pipe_sizes
from ..assessment.flushing import LINES_AT_ONCE
from ..catalog.entries import usual_joint
from ..catalog.equipment import PipeProduct
from ..catalog.sources import MOTOR_MARGIN
from ..hydraulics.friction import bore_area
from ..language import later, tr
from ..network import Kind, Network
from ..network.heights import level_warning
from ..network.valves import find_valves
from ..units import CUBIC_METRE_PER_HOUR, MILLIMETRE, MILLIMETRE_PER_HOUR
from . import summary
from .lines import station_name
from .quantities import Units
from .sections import spacing_words
from .summary import Findings
from .topic import Topic, text_columns

# [m] of earth over pipe of less than a nominal size [m]: up to 2½ in, to 5 in, and from 6 in
# (NRCS specification 430-DD).
_COVERS = ((0.076, 0.46), (0.15, 0.61), (math.inf, 0.76))
_FILLING = 0.3  # [m/s] at which air leaves ahead of the water (AWWA M51)
_MOST_MODELS = 5
_WATERS = {
    "well": later("from a well"),
    "surface": later("from a river, canal or pond"),
    "mains": later("from the drinking-water supply"),
}


def emitter_counts(network: Network) -> list[str]:
    """The commonest models, each with its number."""
    models = Counter(network.nodes.model[network.nodes.is_emitter].tolist())
    return [
        f"{count:,} × {model or tr('emitter')}" for model, count in models.most_common(_MOST_MODELS)
    ]


def installation_topic(findings: Findings, units: Units) -> Topic:
    """In the order of the work."""
    network = findings.solution.network
    notes = [
        tr(
            "Have buried services located before digging. Local rules and the makers' "
            "instructions overrule these notes."
        ),
        _cover(network, units),
        _jointing(network),
        *_assemblies(findings, units),
        _filling(findings, units),
        _testing(findings, units),
        _flushing(network),
        *_commissioning(findings, units),
        *_power(findings, units),
    ]
    if any(each.kind == "drain" for each in findings.devices):
        notes.append(
            tr("Before a frost, open the drains and flush valves, and empty the headworks.")
        )
    return Topic(tr("Notes for the installer"), notes=notes, is_numbered=True)


def _buried(network: Network) -> dict[str, tuple[float, PipeProduct | None]]:
    """The nominal size [m] and the product of each kind of pipe that is no dripline."""
    sizes = pipe_sizes(network)
    return {
        sizes.names[size]: (
            float(sizes.nominal[size]),
            network.catalog.pipes.get(sizes.names[size]),
        )
        for size in np.unique(sizes.of_pipe[~network.pipes.is_dripline]).tolist()
    }


def _cover(network: Network, units: Units) -> str:
    by_cover: dict[float, list[str]] = {}
    for name, (size, _) in _buried(network).items():
        by_cover.setdefault(next(cover for top, cover in _COVERS if size < top), []).append(name)
    if not by_cover:
        return ""
    covers = "; ".join(
        tr(
            "{0} over {1}",
            units.text(cover, "level"),
            ", ".join(names) if len(by_cover) > 1 else tr("all pipe"),
        )
        for cover, names in sorted(by_cover.items())
    )
    return tr(
        "Earth cover, at least: {0}. Go deeper than frost and tillage reach. Bed the pipe on soil "
        "free of stones, and keep the trench's floor even, so that no new summit holds air. Pipes "
        "drawn side by side share a trench.",
        covers,
    )


def _jointing(network: Network) -> str:
    by_way: dict[str, list[str]] = {}
    for name, (size, product) in _buried(network).items():
        material = product.material if product else ""
        if product and material and (product.joint or usual_joint(material, size)) == "push-fit":
            way = tr("gasketed sockets, with a thrust block wherever the plan shows one")
        elif material == "pvc":
            way = tr("solvent cement, left to cure for a day before the test")
        elif material == "pe":
            way = tr("compression or fusion fittings")
        else:
            way = tr("as the pipe's maker says")
        by_way.setdefault(way, []).append(name)
    ways = [
        f"{way} ({', '.join(names)})" if len(by_way) > 1 else way for way, names in by_way.items()
    ]
    return tr("Joints: {0}.", "; ".join(ways)) if ways else ""


def _assemblies(findings: Findings, units: Units) -> list[str]:
    network = findings.solution.network
    nodes = network.nodes
    notes = []
    if len(find_valves(network).pipes):
        notes.append(
            tr(
                "Each zone valve stands on a tee of the main, in a box, with unions and a port for "
                "a gauge just beyond it."
            )
        )
    if network.outfit and math.isfinite(rating := main_rating(findings.solution)):
        notes.append(
            tr(
                "The headworks, and every valve on the main, must be rated for at least {0}, as "
                "the main's strongest pipe is.",
                units.on_gauge(rating),
            )
        )
    if any(each.kind == "air-valve" for each in findings.devices):
        notes.append(tr("Air valves stand upright on the pipe's crown, and vent above the ground."))
    is_sprinkler = nodes.kind == Kind.SPRINKLER
    risers = np.unique(nodes.riser[is_sprinkler & (nodes.riser > 0)])
    if risers.size:
        heights = " – ".join(dict.fromkeys(units.text(each, "level") for each in risers[[0, -1]]))
        notes.append(
            tr(
                "Sprinklers stand plumb on staked risers, with their nozzles {0} above the ground.",
                heights,
            )
        )
    if (is_sprinkler & ((nodes.scale != 1) | np.isfinite(nodes.arc_from))).any():
        notes.append(
            tr(
                "The stake-out list gives the arc and nozzle of each sprinkler "
                "that differs from the rest."
            )
        )
    if network.pipes.is_dripline.any():
        notes.append(
            tr(
                "Driplines lie on the ground along the rows, slack and with their outlets up. Each "
                "joins its manifold by a start connector and a short tube up from the trench."
            )
        )
    return notes


def _filling(findings: Findings, units: Units) -> str:
    if not findings.lines.mains:
        return ""
    line, pipes = findings.lines.mains[0], findings.solution.network.pipes
    bore = pipes.diameter[line.pipes[np.argmax(pipes.length[line.pipes])]]
    return tr(
        "Fill the main at no more than {0}, which is {1}, with its ends open until the air is out.",
        units.text(_FILLING, "velocity"),
        units.text(_FILLING * bore_area(bore), "flow"),
    )


def proof_pressures(findings: Findings) -> list[tuple[int, float, float]]:
    """For each part of the main with its own static level: a line, a chainage, and a pressure [m].

    The gauge is at the part's lowest point. The test is at so many times the standing pressure
    there, but nowhere passes a pipe's rating or what a thrust block is sized for.
    """
    network, mains = findings.solution.network, findings.lines.mains
    if not mains:
        return []
    index = np.concatenate([np.full(len(line.chainage), rank) for rank, line in enumerate(mains)])
    chainage = np.concatenate([line.chainage for line in mains])
    rows = np.concatenate([line.pipes[line.paths.owners()] for line in mains])
    ground = np.concatenate([line.paths.vertices[:, 2] for line in mains])
    static = highest_heads(findings.solution)[rows]
    standing = (static - ground).clip(0)
    blocked = np.where(find_joints(network)[1][rows], TEST_FACTOR * standing, np.inf)
    borne = ground + np.fmin(blocked, network.pipes.rating[rows])
    found = []
    for level in np.unique(static[np.isfinite(static)].round(1))[::-1]:
        part = np.flatnonzero(static.round(1) == level)
        lowest = part[np.argmin(ground[part])]
        most = min(borne[part].min() - ground[lowest], TEST_FACTOR * standing[lowest])
        pressure = max(math.floor(most + 1e-6), standing[lowest])
        found.append((int(index[lowest]), float(chainage[lowest]), float(pressure)))
    return found


def _testing(findings: Findings, units: Units) -> str:
    tests = [
        tr(
            "{0} on a gauge at {1}",
            units.on_gauge(pressure),
            station_name(findings.lines.mains[index], chainage, units),
        )
        for index, chainage, pressure in proof_pressures(findings)
        if pressure > 0
    ]
    if not tests:
        return ""
    note = tr(
        "Before its joints are buried, shut the main off from the source, the relief valves and "
        "the blocks. Test it for an hour at {0}. No joint may leak.",
        "; ".join(tests),
    )
    if len(tests) > 1:
        note += tr(" Test the parts between regulators and boosters one at a time.")
    if len(find_valves(findings.solution.network).pipes):
        note += tr(" Check the blocks for leaks at their working pressure.")
    return note


def _flushing(network: Network) -> str:
    if network.pipes.is_dripline.any():
        return tr(
            "Flush the main, then each manifold, then the driplines, until the water runs clear. "
            "Open {0} ends at a time, unless the assumptions say otherwise. Do so again each "
            "month of the season.",
            LINES_AT_ONCE[0],
        )
    return tr("Flush the main, then each manifold and lateral, before the emitters are fitted.")


def _commissioning(findings: Findings, units: Units) -> list[str]:
    network = findings.solution.network
    valves = find_valves(network).pipes
    notes = []
    if (network.pipes.regulator[valves] > 0).any():
        notes.append(
            tr(
                "Set each pilot while its whole zone runs: start low, and raise it until a gauge "
                "just beyond the valve reads the schedule's setting. The zone should then draw "
                "the schedule's flow."
            )
        )
    if network.outfit and valves.size:
        notes.append(
            tr(
                "Set the valves to take at least {0:g} s to close. The controller opens the next "
                "zone before it shuts the last.",
                network.outfit.closing_time,
            )
        )
    return notes


def _power(findings: Findings, units: Units) -> list[str]:
    points = findings.pumping.points if findings.pumping else ()
    notes = []
    motors: dict[str, float] = {}
    for point in points:
        stated = point.pump.motor if point.pump else math.nan
        name = point.pump.name if point.pump else ""
        motor = max(stated, point.power) if math.isfinite(stated) else MOTOR_MARGIN * point.power
        motors[name] = max(motors.get(name, 0.0), motor)
    if motors:
        size = " + ".join(units.text(each, "power") for each in motors.values())
        if "" in motors:
            size = tr("{0}, or more with a lift from the water", size)
        notes.append(
            tr(
                "Power: a supply for a motor of about {0}, at the voltage and phases on its plate, "
                "with an isolator, earthing, and protection against overload and running dry. An "
                "electrician sizes the cable. The pump must never run with all valves shut.",
                size,
            )
        )
    if has_suction_pipe(findings.solution):
        notes.append(tr("Lay the suction pipe rising to the pump, and prime both before starting."))
    if any(each.kind == "controller" for each in findings.devices):
        note = tr("The controller needs a power socket, or a solar supply, at the headworks.")
        if motors:
            note += tr(" It starts the pump through a relay.")
        notes.append(
            note + tr(" Splice its wires only in valve boxes, with waterproof connectors.")
        )
    return notes


def basis_topic(findings: Findings, units: Units) -> Topic:
    """What the figures rest on."""
    solution, limits, watering = findings.solution, findings.limits, findings.watering
    network = solution.network
    nodes = solution.detail.network.nodes
    working = solution.detail.pressure[nodes.is_emitter]
    working = working[np.isfinite(working)]
    velocity = units.text(limits.max_velocity, "velocity")
    if limits.max_main_velocity:
        velocity += tr("; {0} in the main", units.text(limits.max_main_velocity, "velocity"))
    is_varying = any(rule.id == "variation" for rule in findings.rules)
    evenness = ""
    if findings.uniformity:
        name = "EU" if "EU" in findings.uniformity.figures else "CU"
        least = limits.min_eu if name == "EU" else limits.min_cu
        evenness = tr(
            "{0} {1:.1f} %; at least {2:g} %", name, findings.uniformity.figures[name], least
        )

    def given(value: float | None, size: float, quantity: str) -> str:
        return units.text(value * size, quantity) if value else ""

    rows = [
        (tr("Area watered"), given(findings.area, 1, "area")),
        (tr("Gross need, a day"), given(watering.daily_need, MILLIMETRE, "depth")),
        (tr("Depth of one irrigation"), given(watering.depth, MILLIMETRE, "depth")),
        (tr("Hours available"), f"{watering.hours_available:g} h" if findings.schedule else ""),
        (tr("Greatest flow allowed"), given(limits.max_flow, CUBIC_METRE_PER_HOUR, "flow")),
        (tr("Soil's intake"), given(limits.soil_intake, MILLIMETRE_PER_HOUR, "rate")),
        (
            tr("Filter chosen for water"),
            tr(_WATERS[network.outfit.water_quality]) if network.outfit else "",
        ),
        (tr("Emitters"), "; ".join(emitter_counts(solution.detail.network))),
        (tr("Spacing"), spacing_words(network, units)),
        (
            tr("Pressure at the emitters"),
            tr("{0} to {1}", units.on_gauge(working.min()), units.on_gauge(working.max()))
            if working.size
            else "",
        ),
        (tr("Evenness"), evenness),
        (
            tr("Pressure variation in a zone"),
            tr("at most {0:g} %", limits.max_variation) if is_varying else "",
        ),
        (tr("Velocity"), tr("at most {0}", velocity)),
        (tr("Working pressure"), tr("at most {0:g} % of a pipe's rating", limits.rating_share)),
        (tr("Friction"), solution.friction.formula.title()),
    ]
    stated = [row for row in rows if row[1]]
    return Topic(tr("Basis of design"), text_columns((tr("Item"), tr("Value")), stated))


def assumption_topic(findings: Findings, units: Units) -> Topic:
    """What nobody measured, and should be checked on the site."""
    network = findings.solution.network
    notes = [
        summary.assumptions(findings, units),
        summary.not_checked(findings),
        level_warning()
        if findings.is_level_assumed
        else tr(
            "Levels are those of the terrain model or the drawing. Check the source's, "
            "and the main's summits and hollows, on the site."
        ),
    ]
    pumps = np.flatnonzero(network.nodes.kind == Kind.PUMP)
    if (network.nodes.head[pumps] < 0).any():
        note = tr("The well or sump gives the largest zone's flow all season at the level shown.")
        if not (network.nodes.drawdown[pumps] > 0).any():
            note += tr(" No drawdown was given, so none is allowed for.")
        notes.append(note)
    else:
        notes.append(tr("The source gives the largest zone's flow all season at the head shown."))
    if network.outfit:
        notes.append(
            tr(
                "Devices lose what the catalogue says, and the filter is as dirty as it may get. "
                "Surge is that of valves that close evenly; a power cut is not worked out."
            )
        )
    notes.append(tr("Ratings hold for water at 20 °C. Warmer water lowers them."))
    if findings.pumping and findings.pumping.points:
        notes.append(tr("Energy is that at the pump's shaft. Prices are indicative."))
    return Topic(tr("Assumptions"), notes=[*notes, *findings.notes], is_numbered=True)
