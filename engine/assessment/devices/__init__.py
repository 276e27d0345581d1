"""The devices. Each kind has a file: where it goes, what it loses and costs, and why."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...hydraulics import Solution
from . import (
    air_valve,
    check_valve,
    controller,
    drain,
    filter,
    flush_valve,
    injector,
    isolation_valve,
    meter,
    pump,
    regulator,
    relief_valve,
    thrust_block,
    zone_valve,
)
from .device import Demand, Device, DeviceKind, Symbol

__all__ = ["KINDS", "Demand", "Device", "DeviceKind", "Symbol", "closed_by", "list_devices"]

# Those of the headworks come in the order of the flow.
KINDS = (
    pump.KIND,
    check_valve.KIND,
    injector.KIND,
    filter.KIND,
    meter.KIND,
    zone_valve.KIND,
    regulator.KIND,
    isolation_valve.KIND,
    relief_valve.KIND,
    air_valve.KIND,
    flush_valve.KIND,
    drain.KIND,
    thrust_block.KIND,
    controller.KIND,
)


def closed_by(devices: Sequence[Device]) -> list[int]:
    """The nodes at which one of them takes the place of an end cap."""
    return [node for device in devices for node in device.closes]


def list_devices(solution: Solution) -> list[Device]:
    """Each with its id. A network whose devices are ideal has none."""
    if solution.network.outfit is None:
        return []
    return [
        replace(device, id=device.id or f"{kind.tag}{number}")
        for kind in KINDS
        for number, device in enumerate(kind.place(solution), 1)
    ]
