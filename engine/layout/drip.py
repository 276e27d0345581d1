"""A drip layout: rows of dripline, fed by manifolds across them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from shapely.geometry import LineString, Point

from ..arrays import Array
from ..catalog import Catalog, find
from ..errors import IrrigationError
from ..geometry import Frame, coordinates, inset, parts
from ..language import tr
from ..network import Network, Role
from ..network.driplines import require_few_enough
from ..progress import Progress, advance, stage
from .guides import ParcelPlan
from .options import LayoutOptions
from .piping import lay_pipes
from .placement import Placement
from .rows import Planting, Row, dripline_ends, place_rows, takeoff
from .site import Site
from .spacing import Spacing
from .system import connect, join_parcels, name_parcels, plan_placed, plan_site, source_node

_SHORTEST = 0.6  # [m] of dripline, so that both its ends do not snap to one joint


@dataclass
class _DrawnRow(Row):
    """A row that may bend."""

    path: Array = field(default_factory=lambda: np.zeros((0, 2)))
    run: Array = field(default_factory=lambda: np.zeros(0))

    def at(self, stations: Array | float) -> Array:
        return np.stack([np.interp(stations, self.run, axis) for axis in self.path.T], axis=-1)

    def stretch(self, begin: float, finish: float) -> Array:
        inner = self.run[(self.run > min(begin, finish)) & (self.run < max(begin, finish))]
        return self.at(np.r_[begin, inner if begin < finish else inner[::-1], finish])


def plan_drip(site: Site, options: LayoutOptions) -> list[ParcelPlan]:
    """Blocks whose guides run across the rows: as drawn, at ROW_AZIMUTH, or down the slope."""
    grid = options.drip_grid()
    require_few_enough(
        sum(parcel.area for parcel in site.parcels) / (grid.between * grid.dripper_step)
    )
    if options.row_azimuth is not None and (site.rows or site.guides):
        raise IrrigationError(
            tr("ROW_AZIMUTH cannot be given together with ROWS or GUIDES, which set the direction.")
        )
    if not site.rows or site.guides:
        across = None if options.row_azimuth is None else options.row_azimuth + 90
        return plan_site(site, replace(options, guide_azimuth=across))
    plans = []
    for parcel in site.parcels:
        chords = [row[-1] - row[0] for row in site.rows if parcel.intersects(LineString(row))]
        # Doubling the angles makes a row's two directions one.
        doubled = sum((north + 1j * east) ** 2 for east, north in chords)
        across = float(np.degrees(np.angle(doubled)) / 2 + 90 - site.terrain.true_north)
        plans.append(plan_placed(site, parcel, options, Placement(across)))
    return plans


def lay_out_drip(
    site: Site,
    plans: Sequence[ParcelPlan],
    options: LayoutOptions,
    catalog: Catalog,
    cuts: Array,
    progress: Progress = None,
) -> Network:
    """Each dripline is one pipe. Only the driplines have a size. Rows are broken at the cuts."""
    find(catalog.drippers, "dripper", options.dripper)
    spacing, pipings, empty = options.drip_grid(), [], []
    for number, plan in enumerate(plans):
        advance(progress, 0.6 * number / len(plans))
        planting = (
            _follow(plan, site.rows, spacing)
            if site.rows
            else place_rows(plan, spacing, Placement(), site.source)
        )
        if planting.rows:
            planting = replace(
                planting,
                rows=[part for row in planting.rows for part in _broken(row, cuts, spacing)],
            )
            pipings.append(lay_pipes(plan.parcel, planting, spacing, site.source))
        else:
            empty.append(plan.parcel)
    too_small = tr(
        "No row fits on the parcel at {0}: it is too small or too narrow for a HEADLAND of {1:g} "
        "m, or no line of ROWS crosses it.",
        name_parcels(empty),
        options.headland,
    )
    if not pipings:
        raise IrrigationError(too_small)
    pipes = join_parcels(site, pipings, stage(progress, 0.6, 0.9))
    lateral = pipes.role == Role.LATERAL
    pipes = pipes.updated(lateral, drip_model=options.dripper, drip_spacing=spacing.dripper_step)
    pipes = pipes.take(
        np.flatnonzero(~lateral | (pipes.paths.lengths(2) > max(spacing.dripper_step, _SHORTEST)))
    )
    network = connect(site, source_node(site, options), pipes, catalog)
    return _with_manifolds(network).noted(*[too_small] * bool(empty))


def _broken(row: Row, cuts: Array, spacing: Spacing) -> list[Row]:
    """A row in parts, of which only the one on the guide is fed from it."""
    line = LineString(row.stretch(0, row.length)) if len(cuts) else None
    near = cuts[np.hypot(*(cuts - row.at(row.length / 2)).T) < row.length / 2]
    stations = (
        sorted(line.project(Point(cut)) for cut in near if line.distance(Point(cut)) < 0.05)
        if line
        else []
    )
    if not stations:
        return [row]
    edges, pieces = [0.0, *stations, row.length], []
    for begin, finish in zip(edges, edges[1:]):
        ends = begin + dripline_ends(finish - begin, spacing)
        if ends.size:
            on_guide = (
                row.on_guide
                if row.on_guide and ends[0] + 0.3 < row.on_guide < ends[1] - 0.3
                else None
            )
            pieces.append(
                replace(row, begin=begin, length=finish, stations=ends, on_guide=on_guide)
            )
    return pieces


def _with_manifolds(network: Network) -> Network:
    """A main that runs from one dripline's inlet to another's is a manifold."""
    pipes = network.pipes
    inlet = np.isin(np.arange(len(network.nodes)), pipes.start[pipes.is_dripline])
    feeding = (
        (pipes.role == Role.MAIN) & inlet[pipes.end] & (inlet[pipes.start] | (pipes.length < 10))
    )
    return network.replace(pipes=pipes.updated(feeding, role=Role.MANIFOLD))


def _follow(plan: ParcelPlan, drawn: Sequence[Array], spacing: Spacing) -> Planting:
    """The user's rows, cut at the headland and between blocks."""
    rows: list[Row] = []
    planted = inset(plan.parcel, spacing.rim)
    for number, block in enumerate(plan.blocks):
        area, chord = block.area.intersection(planted), block.guide[-1] - block.guide[0]
        frame = Frame(block.guide[0], chord / np.hypot(*chord))
        guide = LineString(frame.world(np.array([[0, -1e4], [0, 1e4]])))
        own = [
            row
            for line in drawn
            for piece in parts(LineString(line).intersection(area), "LineString")
            if (row := _row(piece, guide, number, spacing))
        ]
        own.sort(
            key=lambda row: frame.local(
                row.at(row.length / 2 if row.on_guide is None else row.on_guide)
            )[1]
        )
        for line, row in enumerate(row for row in own if row.on_guide is not None):
            row.line = line
        rows += own
    lanes = [
        row.at(np.arange(1.0, row.length, spacing.along)) + row.direction[::-1] * (1, -1)
        for row in rows
    ]
    return Planting(rows, np.concatenate([np.zeros((0, 2)), *lanes]), np.zeros((0, 2)))


def _row(piece: LineString, guide: LineString, block: int, spacing: Spacing) -> Row | None:
    path, ends = coordinates(piece), dripline_ends(piece.length, spacing)
    if not ends.size:
        return None
    crossings = parts(piece.intersection(guide), "Point")
    on_guide = (
        takeoff(piece.project(crossings[0]), ends, piece.length, spacing) if crossings else None
    )
    chord, run = path[-1] - path[0], np.r_[0, np.cumsum(np.hypot(*np.diff(path, axis=0).T))]
    return _DrawnRow(
        path[0],
        chord / max(np.hypot(*chord), 1e-9),
        piece.length,
        ends,
        block,
        -2,
        on_guide,
        path=path,
        run=run,
    )
