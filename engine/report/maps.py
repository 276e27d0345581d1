"""Maps of a network and of where its water lands."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from shapely.geometry import Point, Polygon
from shapely.geometry.polygon import orient
from shapely.ops import unary_union

from ..application import Uniformity
from ..arrays import Array
from ..assessment.blocks import Block
from ..geometry import parts, rings
from ..hydraulics import Solution
from ..language import tr
from ..network import Kind, Network
from ..network.valves import find_valves, inline_regulators, main_pipes
from ..terrain import Terrain
from ..units import MILLIMETRE_PER_HOUR
from . import page
from .quantities import Units
from .valves import block_name, valve_clusters

RATE_COLOURS = "YlGnBu"
PRESSURE_COLOURS = "plasma"

_WIDTH = 10.4  # inches, at 100 to the inch
_LEGEND_WIDTH = 2.1
_MOST_SIZES = 18
_CASING = 2.0  # [points] wider than the main
_DRIPLINE_WEIGHT = 0.4  # so that the blocks show between the rows
_MOST_NAMES = 80  # of blocks or valves, that a map has room for
_NAME_WIDTH = 1 / 22  # of the map's, that a block's name takes
_LABEL_WIDTH = 1 / 45  # of the map's: valves closer together than this share a label
TINT_OPACITY = 0.25  # of a zone's fill, so that the ground and the rate show through
CASING_COLOUR = "#1d2830"
VALVE_COLOUR = "#c2107f"  # of no pipe
REGULATOR_COLOUR = "#ffd21f"
# Zones with following numbers often lie side by side, so following colours differ most.
_TINTS = (
    "#4e9fd6", "#f2a33a", "#62b861", "#e0669c", "#e3d43b", "#9275d1",
    "#3cc4bb", "#e5694f", "#a8c93f", "#5b6fd6", "#b98a5e", "#9aa5ad",
)  # fmt: skip


def ramp(name: str, count: int) -> list[str]:
    """Evenly spaced colours of a colour map, so that QGIS's layers match the report."""
    return [to_hex(colour) for colour in colormaps[name](np.linspace(0, 1, count))]


def size_styles(count: int) -> list[tuple[str, float]]:
    """A colour and a relative width for each of some rising pipe sizes."""
    colours = colormaps["turbo"](np.linspace(0.06, 0.97, max(count, 2)))[:, :3] * 0.88
    return [(to_hex(colours[rank]), 1 + 2.8 * rank / max(count - 1, 6)) for rank in range(count)]


def zone_tint(zone: int | None) -> str:
    """A zone has the same colour on every map."""
    return _TINTS[(int(zone or 1) - 1) % len(_TINTS)]


def plain(text: str) -> str:
    """Text that matplotlib will not read as a formula."""
    return text.replace("$", r"\$")


def map_axes(points: Array, units: Units, true_north: float = 0.0) -> tuple[Figure, Axes]:
    """An empty map around these points, with a scale bar and a north arrow."""
    low, high = points.min(axis=0), points.max(axis=0)
    span = np.maximum(high - low, 1.0) * 1.1
    frame_width = _WIDTH - _LEGEND_WIDTH
    height = float(np.clip(frame_width * span[1] / span[0], 4.6, 8.2))
    half = max(span[0] / frame_width, span[1] / height) * np.array([frame_width, height]) / 2
    figure = Figure((_WIDTH, height + 0.45), 100)
    axes = figure.add_axes(
        (0.002, 0.44 / (height + 0.45), frame_width / _WIDTH, height / (height + 0.45))
    )
    west, south = (low + high) / 2 - half
    axes.set(
        xlim=(west, west + 2 * half[0]), ylim=(south, south + 2 * half[1]), xticks=[], yticks=[]
    )
    wanted = units.convert(half[0] / 2, "length")
    bar = max(
        step * 10 ** np.floor(np.log10(wanted))
        for step in (1, 2, 5)
        if step * 10 ** np.floor(np.log10(wanted)) <= wanted
    )
    share, below = bar / wanted / 4, -0.2 / height
    axes.plot([0.005, 0.005 + share], [below] * 2, "k|-", transform=axes.transAxes, clip_on=False)
    label = units.text(bar / units.convert(1.0, "length"), "length").replace(".0 ", " ")
    axes.text(share + 0.02, below, label, transform=axes.transAxes, va="center", size=9)
    axes.text(
        0.975,
        below,
        "↑",
        transform=axes.transAxes,
        ha="center",
        va="center",
        size=17,
        rotation=-true_north,
    )
    axes.text(0.945, below, "N", transform=axes.transAxes, ha="center", va="center", size=10)
    return figure, axes


def outline_points(parcels: Sequence[Polygon]) -> Array:
    """Every vertex of the parcels."""
    return np.concatenate(
        [np.zeros((0, 2)), *(ring for parcel in parcels for ring in rings(parcel))]
    )


def draw_parcels(axes: Axes, parcels: Sequence[Polygon]) -> None:
    outlines = [ring for parcel in parcels for ring in rings(parcel)]
    axes.add_collection(LineCollection(outlines, colors="#222222", linewidths=1.0), autolim=False)


def draw_contours(axes: Axes, terrain: Terrain, units: Units) -> None:
    x, y = np.meshgrid(np.linspace(*axes.get_xlim(), 110), np.linspace(*axes.get_ylim(), 110))
    heights = units.convert(terrain.sample(np.c_[x.ravel(), y.ravel()]).reshape(x.shape), "level")
    if np.isfinite(heights).any() and np.nanmax(heights) - np.nanmin(heights) > 0.1:
        lines = axes.contour(x, y, heights, 14, colors="#c4ad8d", linewidths=0.6, zorder=0.5)
        axes.clabel(lines, list(lines.levels)[::2], fontsize=7, fmt="%g", colors="#94795a")


def draw_pipes(axes: Axes, network: Network, units: Units, weight: float = 1.0) -> list[Line2D]:
    """Pipes by size. Returns their legend."""
    pipes = network.pipes
    sizes, first, rank = np.unique(
        np.nan_to_num(pipes.diameter), return_index=True, return_inverse=True
    )
    styles = size_styles(len(sizes))
    lines = pipes.paths.flat()
    colours = np.array([colour for colour, _ in styles])[rank]
    widths = np.array([width for _, width in styles])[rank] * weight
    widths[pipes.is_dripline] *= _DRIPLINE_WEIGHT
    # The main lies beneath, in a dark casing, so that a manifold in its trench does not hide it.
    is_main = main_pipes(network)
    for chosen, shades, extra in (
        (pipes.is_dripline, colours, 0.0),
        (is_main, np.full(len(pipes), CASING_COLOUR), _CASING + 1),
        (is_main, colours, 1.0),
        (~is_main & ~pipes.is_dripline, colours, 0.0),
    ):
        rows = np.flatnonzero(chosen)
        style = {"colors": shades[rows].tolist(), "linewidths": widths[rows] + extra}
        drawn = LineCollection([lines[row] for row in rows], capstyle="round", **style)
        axes.add_collection(drawn, autolim=False)
    shown = np.unique(np.linspace(0, len(sizes) - 1, _MOST_SIZES).round().astype(int))
    labels = [pipes.product[first[each]] or units.text(sizes[each], "diameter") for each in shown]
    legend = [
        Line2D(
            [], [], color=styles[each][0], linewidth=styles[each][1], label=plain(str(label)[:30])
        )
        for each, label in zip(shown, labels)
    ]
    if is_main.any():
        casing = [withStroke(linewidth=2 + _CASING, foreground=CASING_COLOUR)]
        legend.append(Line2D([], [], c="white", lw=2, path_effects=casing, label=tr("Main")))
    return legend


def network_map(
    solution: Solution,
    units: Units,
    parcels: Sequence[Polygon] = (),
    terrain: Terrain | None = None,
    blocks: Sequence[Block] = (),
) -> Figure:
    """Blocks by zone, pipes by size and emitters by pressure."""
    network = solution.network
    nodes, pipes = network.nodes, network.pipes
    extent = np.r_[pipes.paths.vertices[:, :2], outline_points(parcels)]
    figure, axes = map_axes(extent, units, terrain.true_north if terrain else 0.0)
    if terrain:
        draw_contours(axes, terrain, units)
    draw_parcels(axes, parcels)
    drawing = nodes.kind >= Kind.OUTLET
    dot = float(np.clip(9000 / max(drawing.sum(), 1), 1.5, 34))
    legend = draw_pipes(axes, network, units, min(1.0, 0.4 + dot / 20))
    named = [block for block in blocks if block_name(block) and not block.outline.is_empty]
    _tint_blocks(axes, named)
    _name_blocks(axes, named, nodes.xy[find_valves(network).nodes])
    starts = pipes.paths.at(
        np.arange(len(pipes)), np.minimum(2.0 / np.maximum(pipes.paths.lengths(), 1e-6), 0.5)
    )[:, :2]
    for label, xy, marker, fill, size in (
        (tr("Source"), nodes.xy[nodes.is_source], "s", "#0b5cad", 9.0),
        (tr("Zone valve"), nodes.xy[find_valves(network).nodes], "X", VALVE_COLOUR, 10.0),
        (tr("In-line regulator"), starts[inline_regulators(network)], "D", REGULATOR_COLOUR, 5.0),
        (tr("Regulated emitter"), nodes.xy[nodes.regulator > 0], "o", "none", np.sqrt(dot) + 3),
        (tr("Booster"), starts[pipes.booster != ""], "^", "#0b5cad", 8.0),
        (tr("Dry"), nodes.xy[drawing & (solution.status == "dry")], "x", "none", 7.0),
    ):
        if len(xy):
            style: dict[str, Any] = {
                "mfc": fill,
                "mec": {"x": "#d62728", "X": "white"}.get(marker, "black"),
                "ms": size,
                "mew": 0.8,
            }
            legend += axes.plot(*xy.T, marker, label=label, zorder=5, **style)
    shown = drawing & ~np.isnan(solution.pressure)
    if shown.any():
        pressure = units.convert(solution.pressure[shown], "pressure")
        x, y = nodes.xy[shown].T
        dots = axes.scatter(x, y, dot, pressure, cmap=PRESSURE_COLOURS, zorder=4, linewidths=0)
        colour_bar(figure, dots, units.heading(tr("Pressure"), "pressure"))
    _name_valves(axes, network)
    axes.legend(
        handles=legend,
        loc="upper left",
        bbox_to_anchor=(1.005, 1.01),
        frameon=False,
        fontsize=8,
        labelspacing=0.25,
    )
    return figure


def rate_map(
    uniformity: Uniformity, sprinklers: Array, units: Units, true_north: float = 0.0
) -> Figure:
    """The application rate over the parcels."""
    grid = uniformity.rate
    figure, axes = map_axes(outline_points(uniformity.parcels), units, true_north)
    stride = max(grid.values.shape) // 1500 + 1
    rates = units.convert(grid.values[::stride, ::stride] * MILLIMETRE_PER_HOUR, "rate")
    west, south, east, north = grid.bounds
    top = units.convert(rate_scale_top(uniformity) * MILLIMETRE_PER_HOUR, "rate")
    limits = axes.get_xlim(), axes.get_ylim()
    image = axes.imshow(
        rates, RATE_COLOURS, aspect="auto", vmin=0, vmax=top, extent=(west, east, south, north)
    )
    draw_parcels(axes, uniformity.parcels)
    axes.plot(*sprinklers.T, ".", color="black", ms=2 if len(sprinklers) < 2000 else 0.4)
    marks = (
        (uniformity.indicators.driest, "v", "#e8710a", tr("Driest")),
        (uniformity.indicators.wettest, "^", "#d01c8b", tr("Wettest")),
    )
    for xy, shape, colour, label in marks if uniformity.indicators.driest else ():
        axes.plot(*np.array(xy), shape, color=colour, mec="black", ms=8, label=label)
        page.legend(axes)
    axes.set(xlim=limits[0], ylim=limits[1])
    colour_bar(figure, image, units.heading(tr("Application rate"), "rate"), "max")
    return figure


def rate_scale_top(uniformity: Uniformity) -> float:
    """Twice the mean [mm/h], so that the mean has the middle colour on every map."""
    return max(2 * uniformity.mean_rate, 0.1)


def colour_bar(figure: Figure, shown: Any, title: str, extend: str = "neither") -> None:
    height = figure.get_figheight()
    axes = figure.add_axes(
        (
            1 - (_LEGEND_WIDTH - 0.2) / _WIDTH,
            0.5 / height,
            (_LEGEND_WIDTH - 0.4) / _WIDTH,
            0.14 / height,
        )
    )
    figure.colorbar(shown, axes, orientation="horizontal", extend=extend)
    axes.set_title(title, size=9)
    axes.tick_params(labelsize=8)
    axes.ticklabel_format(axis="x", useOffset=False)


def _tint_blocks(axes: Axes, blocks: Sequence[Block]) -> None:
    for block in blocks:
        # A hole stays empty only if its ring runs against the outer one.
        polygons = map(orient, parts(block.outline, "Polygon"))
        outlines = [Path(ring, closed=True) for each in polygons for ring in rings(each)]
        shape = Path.make_compound_path(*outlines)
        fill = to_rgba(zone_tint(block.zone), TINT_OPACITY)
        axes.add_artist(PathPatch(shape, fc=fill, ec="#5c6b76", lw=0.5, zorder=0.4))


def _name_blocks(axes: Axes, blocks: Sequence[Block], valves: Array) -> None:
    """Each deep within its block, and clear of the valves and the other names where it can be."""
    reach = _NAME_WIDTH * np.ptp(axes.get_xlim())
    taken = [Point(xy).buffer(reach, 3) for xy in valves]
    box = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.85}
    for block in blocks if len(blocks) <= _MOST_NAMES else ():
        free = parts(block.outline.difference(unary_union(taken)), "Polygon")
        room = max(free or parts(block.outline, "Polygon"), key=lambda polygon: polygon.area)
        middle = room.centroid
        if not room.contains(middle):
            middle = room.representative_point()
        taken.append(middle.buffer(reach, 3))
        name = block_name(block)
        axes.text(middle.x, middle.y, name, ha="center", va="center", size=7, bbox=box, zorder=6)


def _name_valves(axes: Axes, network: Network) -> None:
    clusters = valve_clusters(network, np.ptp(axes.get_xlim()) * _LABEL_WIDTH)
    box = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": VALVE_COLOUR, "lw": 0.6}
    style: dict[str, Any] = {"size": 7.5, "weight": "bold", "color": VALVE_COLOUR, "bbox": box}
    for (x, y), names in clusters if len(clusters) <= _MOST_NAMES else ():
        axes.annotate(
            names, (x, y), (0, 8), textcoords="offset points", ha="center", zorder=7, **style
        )
