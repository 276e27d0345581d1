"""Pipes that run too fast, or stand more pressure than they may."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..hydraulics import Solution
from ..hydraulics.grade import pressures_along, without_shut_off
from ..hydraulics.surge import find_surge
from ..language import tr
from ..network import NO_ZONE, Network, name_pipes
from ..reader_units import in_units
from .options import SizingOptions

_ROUNDING = 1e-6  # [m] or [m/s] past a limit that is not worth a word


def velocity_limits(network: Network, options: SizingOptions) -> Array:
    """[m/s] in each pipe. A main is a pipe without a zone, in a network that has zones."""
    is_main = (network.pipes.zone == NO_ZONE) & (network.zones() != [NO_ZONE])
    in_mains = min(options.max_main_velocity or np.inf, options.max_velocity)
    return np.where(is_main, in_mains, options.max_velocity)


def needed_ratings(solution: Solution, options: SizingOptions) -> Array:
    """[m] for each pipe: it works at a share of its rating, but a pump's shut-off may use all."""
    highest = pressures_along(solution)[1].pressure
    without_pumps = without_shut_off(solution)
    working = highest if without_pumps is solution else pressures_along(without_pumps)[1].pressure
    needed = np.maximum(highest, working / (options.rating_share / 100))
    return np.maximum(needed, surge_peaks(solution))


def surge_peaks(solution: Solution) -> Array:
    """[m] of pressure in each pipe as the valves close; zero where that does not count."""
    network = solution.network
    if network.outfit is None:
        return np.zeros(len(network.pipes))
    return np.nan_to_num(find_surge(solution, network.outfit.closing_time).peak)


def too_fast(solution: Solution, options: SizingOptions, slack: float = 0.0) -> Array:
    """Marks the pipes, other than fixed ones, that exceed their velocity limit."""
    network = solution.network
    fast = solution.velocity > velocity_limits(network, options) + slack
    return fast & _is_chosen(network)


def too_weak(solution: Solution, options: SizingOptions, slack: float = 0.0) -> Array:
    """Marks the pipes, other than fixed ones, whose rating is too low."""
    network = solution.network
    weak = needed_ratings(solution, options) > network.pipes.rating + slack
    return weak & _is_chosen(network)


def overloads(solution: Solution, options: SizingOptions) -> list[str]:
    """What to tell the user of pipes for which nothing on offer is large or strong enough."""
    pipes = solution.network.pipes
    failures = []
    fast = np.flatnonzero(too_fast(solution, options, _ROUNDING))
    if fast.size:
        fastest = fast[np.argmax(solution.velocity[fast])]
        failures.append(
            tr(
                "No pipe on offer keeps {0} under {1:g} m/s ({2:.2f} m/s). Lower 'Greatest flow' "
                "to get more zones, or choose a 'Pipe series' with larger pipes.",
                name_pipes(pipes, fast),
                in_units(velocity_limits(solution.network, options)[fastest], "velocity"),
                in_units(solution.velocity[fastest], "velocity"),
            )
        )
    weak = np.flatnonzero(too_weak(solution, options, _ROUNDING))
    if weak.size:
        failure = tr(
            "No pipe on offer stands the {0:.0f} m in {1}. Lower 'Head at the source', or choose "
            "a 'Pipe series' with a stronger class.",
            in_units(
                np.maximum(pressures_along(solution)[1].pressure, surge_peaks(solution))[
                    weak
                ].max(),
                "pressure",
            ),
            name_pipes(pipes, weak),
        )
        if options.regulators == "none":
            failure = tr("{0} Or set 'Pressure regulators' to auto.", failure)
        failures.append(failure)
    return failures


def _is_chosen(network: Network) -> Array:
    """A dripline is its maker's tube, and no choice of the sizing."""
    return ~network.pipes.fixed & ~network.pipes.is_dripline
