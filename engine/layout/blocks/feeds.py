"""Where each row is fed: on a guide, on a straight line across the rows, or along the boundary."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array, members
from ...geometry import Frame, project
from ..access import Access
from ..brief import Brief
from ..positions.planting import Patch, Row, crossing_station
from ..positions.spacing import Spacing
from ..site import Site
from .feed_lines import FeedLine
from .laterals import BARRED, RowTable, row_flow
from .strips import cut_into_strips, line_price, row_gap

_COLUMNS = 11
_SQUARE = np.tan(np.radians(1.5))  # a link this near the cross direction is straight across
_BESIDE = 10.0  # [m]; a guide along a track beside the parcel still feeds it
_JOG = 25.0  # [m] of line that a pair of elbows is worth
_BREAK = 50.0  # [m] of line that a further valve is worth
_SIDES_APART = 0.6  # of a line's price, for a second manifold where the two sides differ in height
_ROOM_PRICE = 0.3  # likewise, for the whole window
_GRAZE = 0.3  # likewise, for a feed so near a sprinkler that one of them has to move
STUB = 10.0  # [m]; a shorter dripline is a nuisance
_SHORTEST_CUT = 12.0  # [m] of dripline, under which cutting it for the ground's sake stops
_GROUND_ROUNDS = 4  # of such cuts; a dripper that needs more does not suit the ground


@dataclass(frozen=True)
class _Setting:
    """What all the rows of a patch share."""

    site: Site
    access: Access
    brief: Brief
    spacing: Spacing
    frame: Frame
    gap: float  # between rows [m]
    longest: float


def feed_patch(
    patch: Patch, site: Site, access: Access, brief: Brief, spacing: Spacing
) -> list[FeedLine]:
    """Lines that feed every row. What a line cannot serve of a row is fed by a further one."""
    # A sprinkler guide has settled the laterals' length already.
    longest = brief.longest if spacing.is_drip or patch.guide is None else np.inf
    setting = _Setting(site, access, brief, spacing, patch.frame, row_gap(patch, spacing), longest)
    lines: list[FeedLine] = []
    rounds = 0
    while patch.rows:
        rest: list[Row] = []
        for strip in cut_into_strips(patch, site.terrain, access, brief, spacing, longest):
            for rows in _chains(strip.rows, setting):
                table = RowTable(rows, site.terrain, brief, spacing)
                feeds, straight, in_corridor = _best_feeds(
                    table, strip.station, patch.guide, setting
                )
                rows, feeds = _cleared(rows, feeds, table, setting)
                rows, beyond = _trimmed(rows, feeds, table, setting, rounds < _GROUND_ROUNDS)
                lines += [
                    replace(line, main_side=1 if in_corridor else _drier_side(line))
                    for line in _linked(rows, feeds, straight, setting)
                ]
                rest += beyond
        patch = Patch(patch.frame, tuple(rest))
        rounds += 1
    return lines


def _chains(rows: list[Row], setting: _Setting) -> list[list[Row]]:
    """Runs of rows, each beside the one before. Of two rivals, the longer neighbour goes on."""
    step = max(min(setting.gap, 4.0), 1.0)
    begin, finish = (np.array([row.run[end] for row in rows]) / step for end in (0, -1))
    owner, rank = members((np.ceil(finish) - np.floor(begin) + 1).astype(int))
    column = np.floor(begin)[owner] + rank
    places = [row.at(own * step) for row, own in zip(rows, _split_by(column, owner))]
    level = setting.frame.local(np.concatenate(places))[:, 1]
    order = np.lexsort((level, column))
    rise = np.diff(level[order])
    beside = (np.diff(column[order]) == 0) & (rise > 0.05) & (rise < 1.8 * setting.gap)
    pairs, shared = np.unique(
        owner[order[:-1]][beside] * len(rows) + owner[order[1:]][beside], return_counts=True
    )
    following: dict[int, int] = {}
    heads = set(range(len(rows)))
    for pair in pairs[np.argsort(-shared, kind="stable")].tolist():
        lower, upper = divmod(pair, len(rows))
        if lower not in following and upper in heads and _last(following, upper) != lower:
            following[lower] = upper
            heads.remove(upper)
    chains = [[head] for head in sorted(heads)]
    for chain in chains:
        while chain[-1] in following:
            chain.append(following[chain[-1]])
    return [[rows[index] for index in chain] for chain in chains]


def _split_by(values: Array, owner: Array) -> list[Array]:
    return np.split(values, np.flatnonzero(np.diff(owner)) + 1)


def _last(following: dict[int, int], index: int) -> int:
    while index in following:
        index = following[index]
    return index


def _best_feeds(
    table: RowTable, station: float, guide: Array | None, setting: _Setting
) -> tuple[Array, Array, bool]:
    """Viterbi's method, row by row.

    Returns the feeds, marks on the links that run straight, and whether they follow a corridor.
    """
    low, high = table.feed_range(setting.access.piped)
    corridors, weights = setting.access.corridor_crossings(table.rows)
    # The first choice is the guide's, where there is one. A manifold lies beside a corridor.
    drawn = corridors - setting.spacing.beside
    if guide is not None:
        drawn = np.c_[[crossing_station(row, setting.frame, guide) for row in table.rows], drawn]
        weights = np.c_[np.ones(len(low)), weights]
    # Where a corridor ends, a straight line may go on.
    ends = [own[np.isfinite(own)][[0, -1]] for own in drawn.T if np.isfinite(own).any()]
    columns = _columns(table, low, high, np.concatenate([[station], *ends]), setting)
    wanted = np.c_[drawn, low, high, np.tile(columns, (len(low), 1))]
    feeds = np.clip(np.nan_to_num(wanted), low[:, None], high[:, None])
    points = table.at(feeds)
    own = _feed_costs(table, feeds, points, setting)
    if guide is not None:
        binds = np.abs(feeds - wanted)[:, 0] < _BESIDE + setting.spacing.rim
        own[binds, 1:] += BARRED
    on_line = np.full(feeds.shape, np.nan)
    on_line[:, : drawn.shape[1]] = np.where(feeds[:, : drawn.shape[1]] == drawn, weights, np.nan)
    moves, straight = _link_costs(feeds, points, on_line, low, high, setting)
    total = own[0]
    choices = []
    for move, cost in zip(moves, own[1:]):
        options = total[:, None] + move
        choices.append(options.argmin(axis=0))
        total = options.min(axis=0) + cost
    path = [int(np.argmin(total.round(6)))]
    for choice in reversed(choices):
        path.append(choice[path[-1]])
    chosen = np.array(path[::-1])
    rows = np.arange(len(chosen))
    in_corridor = (on_line[rows, chosen] < 1).mean() > 0.25
    return feeds[rows, chosen], straight[rows[:-1], chosen[:-1], chosen[1:]], bool(in_corridor)


def _columns(table: RowTable, low: Array, high: Array, stations: Array, setting: _Setting) -> Array:
    """Stations for a straight line, each moved a little to where it grazes fewest sprinklers."""
    marks = np.r_[setting.site.source[None], setting.access.valves]
    marked = setting.frame.local(marks)[:, 0] - setting.spacing.beside
    marked = marked[(marked > low.min()) & (marked < high.max())][:_COLUMNS]
    even = np.linspace(low.min(), high.max(), _COLUMNS + 2)[1:-1]
    columns = np.r_[stations, low.max(), high.min(), marked, even]
    if setting.spacing.is_drip:
        return columns
    tried = (
        columns[:, None]
        + setting.spacing.along * np.r_[0, np.outer(range(1, 7), (-1, 1)).flat] / 16
    )
    sprinklers = np.sort(np.concatenate([row.stations for row in table.rows]))
    margin = setting.spacing.margin
    grazed = np.searchsorted(sprinklers, tried + margin) - np.searchsorted(
        sprinklers, tried - margin
    )
    return tried[np.arange(len(tried)), grazed.argmin(axis=1)]


def _feed_costs(table: RowTable, feeds: Array, points: Array, setting: _Setting) -> Array:
    brief, spacing = setting.brief, setting.spacing
    left, right = table.both_sides(feeds)
    cost = table.cost(left, setting.longest) + table.cost(right, setting.longest)
    trench = setting.gap * line_price(brief)
    span = np.maximum(left.top, right.top) - np.minimum(left.bottom, right.bottom)
    cost += (
        _SIDES_APART * trench * (span > np.maximum(brief.window, np.maximum(left.span, right.span)))
    )
    # What the laterals leave of the window is room for more rows in a block.
    cost += _ROOM_PRICE * trench * np.clip(span / brief.window, 0, 1)
    if spacing.is_drip:
        shorter = np.minimum(left.length, right.length)
        cost += trench * ((shorter > 0) & (shorter < STUB))
    else:
        room = [
            np.abs(own[:, None] - row.stations).min(axis=1) for row, own in zip(table.rows, feeds)
        ]
        cost += _GRAZE * trench * (np.array(room) < spacing.margin - 1e-6)
    for valve in setting.access.valves:
        gaps = np.hypot(*(points - valve).T).T
        nearest = np.argmin(gaps.min(axis=1))
        if gaps[nearest].min() < _BESIDE + setting.gap:
            cost[nearest] += line_price(brief) * gaps[nearest]
    # The main has to come from the source, and some of that way is saved near it.
    aside = np.abs(
        setting.frame.local(points)[..., 0] - setting.frame.local(setting.site.source)[0]
    )
    return cost + 0.5 * brief.main_price() * aside / len(feeds)


def _link_costs(
    feeds: Array,
    points: Array,
    on_line: Array,
    low: Array,
    high: Array,
    setting: _Setting,
) -> tuple[Array, Array]:
    """[link, choice before, choice after]: its cost, and whether it may run straight.

    `on_line` is what a drawn line counts at the choices that lie on one, and else NaN.
    """
    beside = setting.access.is_beside(points)
    local = setting.frame.local(points)
    aside, ahead = np.moveaxis(np.abs(local[1:, None] - local[:-1, :, None]), -1, 0)
    follows = beside[1:, None] & beside[:-1, :, None]
    link, before, after = np.nonzero(follows)
    for share in (0.25, 0.5, 0.75):
        between = (1 - share) * points[link, before] + share * points[link + 1, after]
        follows[link, before, after] &= setting.access.is_beside(between)
    weight = np.maximum(on_line[1:, None], on_line[:-1, :, None])
    is_guide = np.arange(feeds.shape[1]) == 0
    drawn = np.isfinite(weight) & ((aside < 1.1 * ahead) & follows | np.outer(is_guide, is_guide))
    straight = (aside <= _SQUARE * ahead) | follows | drawn
    # A jog runs midway between the two rows, and so needs both of them there.
    first = np.maximum(low[1:], low[:-1])[:, None] - setting.gap
    last = np.minimum(high[1:], high[:-1])[:, None] + setting.gap
    jogs = ((feeds[:-1] >= first) & (feeds[:-1] <= last))[:, :, None] & (
        (feeds[1:] >= first) & (feeds[1:] <= last)
    )[:, None]
    around = setting.access.through_crop * (aside + ahead) + np.where(jogs, _JOG, _BREAK)
    direct = np.hypot(aside, ahead) * np.where(follows, 1.0, setting.access.through_crop)
    # Of two ways along the fence, the one that stays square is simpler to stake out.
    direct += 0.1 * aside
    direct = np.where(drawn, weight * np.hypot(aside, ahead), direct)
    return np.where(straight, direct, around) * line_price(setting.brief), straight


def _cleared(
    rows: list[Row], feeds: Array, table: RowTable, setting: _Setting
) -> tuple[list[Row], Array]:
    """No trench may touch a sprinkler or the source. A fitted row slides; else its feed moves."""
    spacing = setting.spacing
    rows, feeds = list(rows), feeds + _off_the_source(feeds, table, setting)
    for index, row in enumerate(rows if not spacing.is_drip else ()):
        offsets = row.stations - feeds[index]
        gap = float(offsets[np.argmin(np.abs(offsets))])
        if abs(gap) >= spacing.margin - 1e-3:
            continue
        shifts = sorted((spacing.margin - gap, -spacing.margin - gap), key=abs)
        room = row.run[[0, -1]] - row.stations[[0, -1]] + spacing.beside * np.array([1, -1])
        slides = [shift for shift in shifts if room[0] <= shift <= room[1]]
        if spacing.fitted and not spacing.part_circles and slides:
            rows[index] = replace(row, stations=row.stations + slides[0])
            continue
        # Toward the row's middle, if need be: the main needs room between it and the fence.
        inside = [s for s in shifts if row.run[0] + 0.7 <= feeds[index] - s <= row.run[-1] - 0.7]
        middle = float(row.run[[0, -1]].mean())
        feeds[index] -= (
            inside[0] if inside else min(shifts, key=lambda s: abs(feeds[index] - s - middle))
        )
        feeds[index] = np.clip(feeds[index], row.run[0] - 0.2, row.run[-1] + 0.2)
    return rows, feeds


def _off_the_source(feeds: Array, table: RowTable, setting: _Setting) -> float:
    """The shift that keeps a manifold from running through the source, toward the rows' middle."""
    inlets = table.at(feeds)
    step = setting.frame.along
    line = np.r_[inlets[:1] - step, inlets, inlets[-1:] + step]
    gap = project(setting.site.source, line[:-1], line[1:])[1].min()
    has_valves = setting.brief.has_valves or setting.site.valves
    if not has_valves or gap > setting.spacing.beside / 2:
        return 0.0
    return float(
        np.copysign(2 * setting.spacing.beside, (table.first + table.last - 2 * feeds).mean())
    )


def _trimmed(
    rows: list[Row], feeds: Array, table: RowTable, setting: _Setting, for_ground: bool
) -> tuple[list[Row], list[Row]]:
    """The rows as far as their laterals can serve them, and the parts beyond."""
    spacing, brief = setting.spacing, setting.brief
    rows, beyond = list(rows), []
    for sign, sides in zip((-1, 1), table.both_sides(feeds)):
        lengths = sides.length[:, None] * np.linspace(1, 0.05, 20)
        fits = lengths <= setting.longest
        if spacing.is_drip and for_ground:
            shorter = table.sides(feeds[:, None], feeds[:, None] + sign * lengths, samples=17)
            fits &= (shorter.span <= brief.window) | (lengths <= _SHORTEST_CUT)
        near_limit = table.flow > brief.capacity
        for index in np.flatnonzero(~fits[:, 0] | near_limit).tolist():
            reach = lengths[index, np.argmax(fits[index])] + 1e-3
            rows[index], rest = _cut_at(rows[index], feeds[index], sign, reach, setting)
            beyond += [rest] if rest else []
    return rows, beyond


def _cut_at(
    row: Row, feed: float, sign: int, reach: float, setting: _Setting
) -> tuple[Row, Row | None]:
    """A row cut on one side of its feed: at a distance, or nearer if it would draw too much."""
    spacing, brief = setting.spacing, setting.brief
    whole = row.beyond(feed, sign, spacing)
    if whole is None:
        return row, None
    if spacing.is_drip:
        length = np.ptp(whole.stations)
        reach = min(reach, 0.98 * length * brief.capacity / row_flow(whole, brief, spacing))
        # What is cut off must be worth a dripline of its own.
        reach = reach if reach > length else min(reach, max(length - STUB, length / 2))
    else:
        distances = np.abs(whole.stations - feed)[::sign]
        fits = np.cumsum(whole.scales[::sign]) * brief.flow <= brief.capacity
        count = max(int((fits & (distances <= reach)).sum()), 1)
        reach = np.r_[distances, np.inf][count - 1 : count + 1].mean()
    if reach >= np.abs(whole.stations - feed).max():
        return row, None
    cut = feed + sign * reach
    kept, rest = (row.severed(-np.inf, cut, spacing), row.severed(cut, np.inf, spacing))[::sign]
    return (kept, rest) if kept else (row, None)


def _linked(rows: list[Row], feeds: Array, straight: Array, setting: _Setting) -> list[FeedLine]:
    """The lines through the feeds, broken where no pipe has room between two of them."""
    frame, access = setting.frame, setting.access
    inlets = np.array([row.at(feed) for row, feed in zip(rows, feeds)])
    links = []
    breaks = [0]
    for index, is_straight in enumerate(straight):
        (x, y), (next_x, next_y) = frame.local(inlets[index : index + 2])
        middle = (y + next_y) / 2
        corners = frame.world(np.array([[x, middle], [next_x, middle]]))
        ways = [inlets[index : index + 2]] * bool(is_straight or abs(next_x - x) < 1.0)
        if abs(next_x - x) >= 1.0:
            ways.append(np.r_[inlets[index, None], corners, inlets[index + 1, None]])
        held = [way for way in ways if access.holds(way)]
        links.append((held or ways)[0])
        breaks += [] if held else [index + 1]
    whole = FeedLine(frame, access, tuple(rows), feeds, tuple(links), 1)
    return [whole.piece(start, stop) for start, stop in zip(breaks, [*breaks[1:], len(rows)])]


def _drier_side(line: FeedLine) -> int:
    """The side with less to water, where the main crosses fewer laterals."""
    lengths = np.abs(np.array([row.stations[[0, -1]] for row in line.rows]).T - line.feeds)
    return 1 if lengths[1].sum() <= lengths[0].sum() + 1e-3 else -1
