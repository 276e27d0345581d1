"""The plan as plain named shapes, for CAD and for a phone's map."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from shapely.geometry import LineString

from ..arrays import Array
from ..assessment.devices import KINDS, Device
from ..assessment.fittings import pipe_sizes
from ..geometry import coordinates, parts, rings
from ..language import tr
from ..network import Kind
from ..network.heights import level_caution, level_warning
from ..network.valves import find_valves, inline_regulators
from .headworks import in_the_headworks
from .lines import Line
from .maps import REGULATOR_COLOUR, VALVE_COLOUR, zone_tint
from .quantities import Units
from .sizes import size_looks
from .summary import Findings
from .topic import INK, WATER
from .valves import block_name, valve_name

_STRAIGHT = 0.001  # [m] within which a vertex only carries a height
_CLEAR = 0.04  # of the plan's size, between it and a note


@dataclass(frozen=True)
class Feature:
    """A point if it has one row of x and y, and else a line."""

    folder: str  # its part of the system
    layer: str  # its pipe product, or its kind of device
    name: str
    xy: Array
    colour: str
    label: str = ""  # to be drawn beside it
    description: str = ""


def list_features(findings: Findings, units: Units) -> list[Feature]:
    """Those of a folder follow one another."""
    features = [
        *_sources(findings, units),
        *(_device(findings, each, units) for each in findings.devices),
        *(_ideal_devices(findings, units) if findings.solution.network.outfit is None else ()),
        *_pipes(findings, units),
        *_emitters(findings, units),
        *_ground(findings),
    ]
    if findings.is_level_assumed:
        features.insert(0, _level_note(features))
    rank = {folder: rank for rank, folder in enumerate(dict.fromkeys(f.folder for f in features))}
    return sorted(features, key=lambda each: rank[each.folder])


def _point(kind: str, name: str, xy: Array, colour: str, description: str = "") -> Feature:
    return Feature(kind, kind, name, xy[None], colour, name, description)


def _level_note(features: list[Feature]) -> Feature:
    """Above the plan's upper left corner, where it hides nothing."""
    points = np.concatenate([each.xy for each in features])
    low, high = points.min(axis=0), points.max(axis=0)
    xy = np.array([low[0], high[1] + _CLEAR * (high - low).max()])
    return _point(tr("Notes"), level_caution(), xy, INK, level_warning())


def _sources(findings: Findings, units: Units) -> list[Feature]:
    nodes, solution = findings.solution.network.nodes, findings.solution
    return [
        _point(
            tr("Source"),
            tr("Source {0}", nodes.ids[row]),
            nodes.xy[row],
            WATER,
            f"{nodes.model[row]} {units.text(solution.discharge[row], 'flow')}".strip(),
        )
        for row in np.flatnonzero(nodes.is_source).tolist()
    ]


def _device(findings: Findings, device: Device, units: Units) -> Feature:
    kind = next(each for each in KINDS if each.id == device.kind)
    words = [f"{device.count} × " * (device.count > 1) + device.product]
    if device.zone > 0:
        words.append(tr("Zone {0}", device.zone))
    if np.isfinite(device.setting):
        words.append(tr("Set to {0}", units.on_gauge(device.setting)))
    told = ". ".join([*words, device.reason])
    feature = _point(tr(kind.name), device.id, device.xy, kind.symbol.colour, told)
    is_gathered = in_the_headworks(findings.solution.network, device)
    return replace(feature, folder=tr("Headworks")) if is_gathered else feature


def _ideal_devices(findings: Findings, units: Units) -> list[Feature]:
    network = findings.solution.network
    pipes, valves = network.pipes, find_valves(network)

    def setting(row: int) -> str:
        held = pipes.regulator[row]
        return tr("Set to {0}", units.on_gauge(held)) if held > 0 else ""

    xy = network.nodes.xy
    features = [
        _point(tr("Zone valve"), valve_name(number), xy[node], VALVE_COLOUR, setting(row))
        for row, node, number in zip(valves.pipes, valves.nodes, valves.numbers.tolist())
    ]
    features += [
        _point(tr("Regulator"), setting(row), xy[pipes.start[row]], REGULATOR_COLOUR)
        for row in np.flatnonzero(inline_regulators(network)).tolist()
    ]
    return features + [
        _point(tr("Booster pump"), pipes.booster[row], xy[pipes.start[row]], WATER)
        for row in np.flatnonzero(pipes.booster != "").tolist()
    ]


def _pipes(findings: Findings, units: Units) -> list[Feature]:
    """Each stretch of one product is one line."""
    network, lines = findings.solution.network, findings.lines
    pipes, sizes, looks = network.pipes, pipe_sizes(network), size_looks(network)

    def stretches(folder: str, line: Line) -> list[Feature]:
        of_vertex = line.stations[line.paths.owners()]
        features = []
        for size, begin, end in line.stretches(sizes.of_pipe):
            xy = line.paths.vertices[(of_vertex >= begin) & (of_vertex < end), :2]
            product, look = sizes.names[size], looks[size]
            name, label = f"{line.name} {product}", f"{line.name} {look.mark}"
            length = units.text(end - begin, "length")
            if len(xy):
                features.append(
                    Feature(folder, product, name, _bends(xy), look.colour, label, length)
                )
        return features

    folders = (
        (tr("Mains"), lines.mains),
        (tr("Manifolds"), lines.manifolds),
        (tr("Laterals"), lines.laterals),
    )
    features = [each for folder, own in folders for line in own for each in stretches(folder, line)]
    for row in np.flatnonzero(pipes.is_dripline).tolist():
        size = sizes.of_pipe[row]
        xy = _bends(pipes.paths[row][:, :2])
        told = f"{sizes.names[size]}; {units.text(pipes.length[row], 'length')}"
        layer = pipes.drip_model[row]
        features.append(
            Feature(tr("Driplines"), layer, pipes.ids[row], xy, looks[size].colour, "", told)
        )
    return features


def _bends(xy: Array) -> Array:
    return coordinates(LineString(xy).simplify(_STRAIGHT))


def _emitters(findings: Findings, units: Units) -> list[Feature]:
    solution = findings.solution
    nodes = solution.network.nodes
    names = {
        Kind.OUTLET: tr("Outlet"),
        Kind.SPRINKLER: tr("Sprinkler"),
        Kind.DRIPPER: tr("Dripper"),
    }
    features = []
    for row in np.flatnonzero(nodes.kind >= Kind.OUTLET).tolist():
        words = [nodes.model[row], units.text(solution.discharge[row], "flow")]
        if np.isfinite(nodes.arc_from[row]):
            words.append(
                tr("Arc from {0:.0f}° to {1:.0f}°", nodes.arc_from[row], nodes.arc_to[row])
            )
        kind, told = names[Kind(nodes.kind[row])], "; ".join(filter(None, words))
        features.append(Feature(kind, kind, nodes.ids[row], nodes.xy[[row]], WATER, "", told))
    return features


def _ground(findings: Findings) -> list[Feature]:
    features = []
    blocks, boundary = tr("Blocks"), tr("Parcel boundary")
    for block in findings.blocks:
        if name := block_name(block).replace("\n", ", "):
            features += [
                Feature(blocks, blocks, name, ring, zone_tint(block.zone))
                for polygon in parts(block.outline, "Polygon")
                for ring in rings(polygon)
            ]
    features += [
        Feature(boundary, boundary, boundary, ring, INK)
        for parcel in findings.parcels
        for ring in rings(parcel)
    ]
    if baseline := findings.baseline:
        corners = zip("AB", (baseline.start, baseline.end))
        features += [_point(tr("Baseline"), name, xy, INK) for name, xy in corners]
    return features
