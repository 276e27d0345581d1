"""What an engineer would measure on a finished design, taken from its network alone."""

import numpy as np
from shapely.geometry import LineString
from shapely.ops import unary_union

from irrigation_designer.engine.network import Role

NEAR_THE_BOUNDARY = 8.0  # [m]
SQUARE = 3.0  # [°]


def off_square(first, second):
    """Degrees from being parallel or at right angles."""
    return np.abs((first - second + 45) % 90 - 45)


def _azimuths(segments):
    return np.degrees(np.arctan2(*(segments[:, 1] - segments[:, 0]).T))


def row_azimuths(design):
    """For each parcel, the direction that most of its lateral pipe has."""
    pipes = design.network.pipes
    segments = pipes.paths.take(np.flatnonzero(pipes.role == Role.LATERAL)).straight_runs()[0]
    found = []
    for parcel in design.site.parcels:
        own = segments[[parcel.intersects(LineString(each)) for each in segments]]
        if len(own):
            lengths, azimuths = np.hypot(*(own[:, 1] - own[:, 0]).T), _azimuths(own)
            same = np.abs((azimuths[:, None] - azimuths + 90) % 180 - 90) < 0.1
            found.append((parcel, azimuths[np.argmax(same @ lengths)] % 180))
    return found


def orderly_share(design):
    """Of the mains and manifolds, and of supply lines within the parcels."""
    pipes, land = design.network.pipes, unary_union(design.site.parcels)
    segments, owner = pipes.paths.straight_runs()
    verge, rows = land.boundary.buffer(NEAR_THE_BOUNDARY), row_azimuths(design)
    total = askew = 0.0
    for segment, azimuth, role in zip(segments, _azimuths(segments), pipes.role[owner]):
        if role == Role.LATERAL:
            continue
        line = LineString(segment)
        line = line.intersection(land) if role == Role.SUPPLY else line
        total += line.length
        for parcel, along in rows:
            if off_square(azimuth, along) > SQUARE:
                askew += line.intersection(parcel).difference(verge).length
    return 1 - askew / total


def rows_off_a_long_side(design):
    """[°] in the largest parcel. A side is long if it has half the length of the longest."""
    parcel, along = max(row_azimuths(design), key=lambda each: each[0].area)
    ring = np.array(parcel.exterior.simplify(1.0).coords)
    sides = np.stack([ring[:-1], ring[1:]], axis=1)
    lengths = np.hypot(*(sides[:, 1] - sides[:, 0]).T)
    return off_square(_azimuths(sides)[lengths >= lengths.max() / 2], along).min()


def zone_flows(design):
    """[m³/h]"""
    return np.array([run.inlet_flow * 3600 for run in design.solution.runs])


def valve_pipes(network):
    """The first pipe of each block."""
    pipes = network.pipes
    feeding = np.full(len(network.nodes), -1)
    feeding[pipes.end] = pipes.valve
    return np.flatnonzero((pipes.valve > 0) & (feeding[pipes.start] != pipes.valve))


def inline_settings(network):
    """The distinct settings of regulators that are not a valve's."""
    settings = np.r_[
        np.delete(network.pipes.regulator, valve_pipes(network)), network.nodes.regulator
    ]
    return np.unique(settings[settings > 0].round(2))


def pipe_products(network):
    return set(network.pipes.product[~network.pipes.is_dripline])


def is_wide(field):
    """A 30 m circle fits over nine tenths of it."""
    return field.buffer(-15).buffer(15).area >= 0.9 * field.area
