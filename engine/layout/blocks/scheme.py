"""The number of zones, and their blocks, that cost least to own."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path
from scipy.spatial.distance import cdist
from shapely.geometry import LineString, MultiLineString

from ...arrays import Array
from ...network import NO_ZONE
from ...progress import Progress, advance
from ..access import Access
from ..brief import Brief
from ..positions.planting import Planting
from ..positions.spacing import Spacing
from ..site import Site
from .feed_lines import FeedLine, split_sides
from .feeds import feed_patch
from .grouping import Loads, Section, Tour
from .laterals import row_flow
from .spurs import hang_spurs
from .zones import EVEN, consecutive_zones, evened_zones, evenness, fewest_zones

# Times its length that a trench across the rows counts. A solid set's field is all trenched anyway,
# and a small one is worth planning both ways. Drip rows are often trees or beds, which it cuts.
_AMONG_SPRINKLERS = (1.08, 1.4)
_THROUGH_ROWS = 1.4
_SMALL = 60  # rows
_LATERAL_SHARES = (1.0, 0.7, 0.45)  # of a zone's flow
_MOST_COUNTS = 14  # numbers of zones that are tried
_ONE_PUMP = 0.815  # the least zone's flow over the greatest's that one pump suits, and a little
_LOPSIDED = 0.5  # likewise, under which the laterals are cut anew
_UNEVEN = 0.2  # of the cost, for zones that differ more
_CORRIDOR_CREDIT = 0.5  # of a main's price, for its trench and its valves being on a track
_SCRAP = 25.0  # [m] of dripline, which costs a small share of a valve and a pipe of its own
_SCRAP_SHARE = 0.005  # of a parcel's dripline, above which even so little is kept
_BESIDE = 2.0  # [m]
_STEEP = 0.25  # of a line's rows too steep for one valve, which makes splitting it worth a try


@dataclass(frozen=True)
class Scheme:
    """Sections without a zone have no valve: all runs at once."""

    sections: list[Section]
    cost: float  # to own, roughly, and only good for comparing
    dry: Array  # sprinklers on the boundary that no pipe can reach; or scraps of dripline
    forced: int = 0  # zones past the most that the hours allow, which only the source can excuse

    @property
    def rank(self) -> tuple[int, float]:
        return self.forced, self.cost

    @property
    def has_valves(self) -> bool:
        return self.sections[0].zone != NO_ZONE

    @property
    def zone_flows(self) -> Array:
        zone = np.unique([each.zone for each in self.sections], return_inverse=True)[1]
        return np.bincount(zone, [each.flow for each in self.sections])


def plan_blocks(
    plantings: Sequence[Planting],
    site: Site,
    brief: Brief,
    spacing: Spacing,
    progress: Progress = None,
    *,
    rough: bool = False,
) -> Scheme:
    """Feed the rows, then try each number of zones that the source and the hours allow."""
    is_small = brief.regulates and sum(len(each.rows) for each in plantings) < _SMALL
    weights = (_THROUGH_ROWS,) if spacing.is_drip else _AMONG_SPRINKLERS
    best = Scheme([], np.inf, np.zeros((0, 2)), sys.maxsize)
    seen = set()
    for weight in weights[: 1 + (is_small and not rough)]:
        lines, dry = _fed(plantings, site, brief, spacing, weight, progress)
        feeds = np.concatenate([line.feeds for line in lines]).round(1).tobytes()
        if feeds not in seen:
            seen.add(feeds)
            best = _cheapest(lines, dry, site, brief, spacing, best, progress)
    flows = best.zone_flows
    if brief.regulates and not rough and flows.min() < _LOPSIDED * flows.max():
        # With few rows, one long lateral is a zone by itself, and no exchange of rows evens that.
        shorter = replace(brief, capacity=max(float(flows.mean()), brief.flow) * (1 + 1e-6))
        lines, dry = _fed(plantings, site, shorter, spacing, weights[0], progress)
        if len(dry) <= len(best.dry):
            best = _cheapest(lines, dry, site, brief, spacing, best, progress)
    return best


def _fed(
    plantings: Sequence[Planting],
    site: Site,
    brief: Brief,
    spacing: Spacing,
    through_crop: float,
    progress: Progress,
) -> tuple[list[FeedLine], Array]:
    """The feed lines of all parcels, and the sprinklers that no pipe reaches."""
    lines: list[FeedLine] = []
    dry = [np.zeros((0, 2))]
    for number, planting in enumerate(plantings):
        advance(progress, 0.6 * number / len(plantings))
        access = Access(planting.parcel, site, spacing, through_crop)
        own, left = _fed_parcel(planting, site, access, brief, spacing)
        lines += own
        dry.append(left)
    return lines, np.concatenate(dry)


def _fed_parcel(
    planting: Planting, site: Site, access: Access, brief: Brief, spacing: Spacing
) -> tuple[list[FeedLine], Array]:
    """Laterals that draw all that a zone may are shortened, to leave their spurs some water."""
    tried = []
    for share in _LATERAL_SHARES:
        own = replace(brief, capacity=max(share * brief.capacity, min(brief.flow, brief.capacity)))
        lines = [
            line
            for patch in planting.patches
            for line in feed_patch(patch, site, access, own, spacing)
        ]
        if spacing.is_drip:
            return (lines, np.zeros((0, 2))) if site.rows else _without_scraps(lines)
        tried.append(hang_spurs(lines, planting, brief, spacing))
        lines, dry = tried[-1]
        fullest = max(row_flow(row, brief, spacing) for line in lines for row in line.rows)
        if not len(dry) or fullest + brief.flow <= brief.capacity:
            break
    return min(tried, key=lambda each: len(each[1]))


def _without_scraps(lines: list[FeedLine]) -> tuple[list[FeedLine], Array]:
    """The lines that are worth a manifold and a pipe to it, and where the others were."""
    tube = np.array([sum(np.ptp(row.stations) for row in line.rows) for line in lines])
    is_scrap = tube < min(_SCRAP, _SCRAP_SHARE * tube.sum())
    places = [line.inlets[0] for line, scrap in zip(lines, is_scrap) if scrap]
    return [line for line, scrap in zip(lines, is_scrap) if not scrap], np.reshape(places, (-1, 2))


def _cheapest(
    lines: list[FeedLine],
    dry: Array,
    site: Site,
    brief: Brief,
    spacing: Spacing,
    best: Scheme,
    progress: Progress,
) -> Scheme:
    """The best scheme on these lines, or `best` if none beats it."""
    loads = [Loads.of(line, site, brief, spacing) for line in lines]
    total = sum(float(each.flow.sum()) for each in loads)
    main = _main_lengths(lines, site.source)
    credit = _CORRIDOR_CREDIT * brief.main_price() * _along_corridors(lines, site)
    if total <= brief.capacity and not brief.regulates and not site.valves:
        sections = [Section(each, 0, len(each.flow), NO_ZONE) for each in loads]
        cost = sum(each.cost for each in loads) + brief.main_cost(total / 2, *main)
        return Scheme(sections, cost, dry)
    for variant in _variants(loads, site, brief, spacing):
        tour = Tour(variant, site.source, brief)
        laterals = sum(each.cost for each in variant) - credit
        least_blocks = tour.least_cost()
        for count in _counts(tour, brief):
            advance(progress, 0.8)
            forced = max(count - _most_zones(tour, brief), 0)
            if (
                forced,
                laterals + least_blocks + brief.main_cost(total / count, *main),
            ) >= best.rank:
                continue
            for zone in _zonings(tour, count, brief):
                largest = float(np.bincount(zone, tour.flow).max())
                cost = laterals + tour.cost(zone) + brief.main_cost(largest, *main)
                cost = round(cost * _unevenness(evenness(tour, zone)) ** brief.regulates, 2)
                if (forced, cost) < best.rank:
                    best = Scheme(
                        _at_least(tour.sections(zone), len(site.valves)), cost, dry, forced
                    )
    return best


def _unevenness(share: float) -> float:
    """What zones weigh, times their cost, whose least draws this share of the greatest's flow."""
    return 1 + _UNEVEN * (share < _ONE_PUMP) + max(EVEN - share, 0)


def _variants(loads: list[Loads], site: Site, brief: Brief, spacing: Spacing) -> list[list[Loads]]:
    """With two-sided lines split where they must be; where they are steep too; and all."""
    variants: dict[tuple[bool, ...], list[Loads]] = {}
    halves: dict[int, list[Loads]] = {}
    needed = [(each.flow > brief.capacity) | _beyond_regulators(each, brief) for each in loads]
    must = np.array([each.any() for each in needed])
    steep = np.array([_is_steep(each, brief) for each in loads])
    is_small = sum(len(each.flow) for each in loads) < 200
    for marks in (must, must | steep, must | steep | is_small)[: 3 if brief.regulates else 1]:
        for index in set(np.flatnonzero(marks).tolist()) - set(halves):
            split = split_sides(loads[index].line, spacing, needed[index])
            halves[index] = [Loads.of(line, site, brief, spacing) for line in split]
        key = tuple(mark and len(halves[index]) > 1 for index, mark in enumerate(marks))
        variants[key] = [
            each
            for index, whole in enumerate(loads)
            for each in (halves[index] if key[index] else [whole])
        ]
    return list(variants.values())


def _beyond_regulators(loads: Loads, brief: Brief) -> Array:
    """Marks the rows whose sides one valve cannot serve, and no regulator can even out."""
    return brief.regulates & loads.trickles & (loads.top - loads.bottom > brief.window)


def _is_steep(loads: Loads, brief: Brief) -> bool:
    """Its two sides often differ in height by more than one valve can serve."""
    span = loads.top - loads.bottom
    return bool(((span > 0.7 * brief.window) & (span > 1.3 * loads.sides_span)).mean() > _STEEP)


def _most_zones(tour: Tour, brief: Brief) -> int:
    return max(int(tour.drawn[-1] / brief.least_flow), 1) if brief.least_flow else 1


def _capacity(tour: Tour, brief: Brief) -> float:
    return max(brief.capacity, float(tour.flow.max()))


def _counts(tour: Tour, brief: Brief) -> list[int]:
    """The numbers of zones that are worth pricing, the greatest first."""
    filled = len(fewest_zones(tour, _capacity(tour, brief))) - 1
    if not brief.regulates:
        return [filled]
    fewest = int(np.ceil(tour.drawn[-1] / _capacity(tour, brief) - 1e-9))
    most = max(min(_most_zones(tour, brief), len(tour)), filled)
    counts = np.unique(np.geomspace(fewest, most, 2 * _MOST_COUNTS).round().astype(int))
    return counts[::-1][:_MOST_COUNTS].tolist()


def _zonings(tour: Tour, count: int, brief: Brief) -> Iterator[Array]:
    """Each row's zone: neighbours together, and if those are uneven, with rows exchanged."""
    zone = consecutive_zones(tour, count, _capacity(tour, brief))
    if zone is not None:
        yield zone
    if brief.regulates and (zone is None or evenness(tour, zone) < EVEN):
        yield from evened_zones(tour, count, _capacity(tour, brief), zone)


def _main_lengths(lines: list[FeedLine], source: Array) -> tuple[float, float]:
    """[m] of a main along all the lines and between them; and of its longest way."""
    places = [source[None], *(line.inlets[:: len(line.rows) // 8 + 1] for line in lines)]
    starts = np.cumsum([0, *map(len, places[:-1])])
    points = lines[0].frame.local(np.concatenate(places))
    gaps = cdist(points, points, "cityblock") + 1e-6
    gaps = np.minimum.reduceat(np.minimum.reduceat(gaps, starts), starts, axis=1)
    np.fill_diagonal(gaps, 0)
    tree = minimum_spanning_tree(gaps)
    along = np.r_[0, [line.link_lengths.sum() for line in lines]]
    reach = shortest_path(tree, directed=False, indices=0) + along
    return float(tree.sum() + along.sum()), float(reach.max())


def _along_corridors(lines: list[FeedLine], site: Site) -> float:
    """[m] of the lines that run beside one."""
    if not site.corridors:
        return 0.0
    tracks = MultiLineString([each.tolist() for each in site.corridors]).buffer(_BESIDE)
    return sum(LineString(line.path()).intersection(tracks).length for line in lines if line.links)


def _at_least(sections: list[Section], count: int) -> list[Section]:
    """With the largest halved until each valve that the designer asked for has a block."""
    while len(sections) < count and (wide := [s for s in sections if s.stop - s.start > 1]):
        whole = max(wide, key=lambda each: each.flow)
        middle = (whole.start + whole.stop) // 2
        index = next(number for number, each in enumerate(sections) if each is whole)
        sections[index : index + 1] = [replace(whole, stop=middle), replace(whole, start=middle)]
    return sections
