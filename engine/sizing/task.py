"""What one sizing is asked for, and all that follows from it before any size is tried."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..catalog.sources import Pump
from ..hydraulics import Friction
from ..hydraulics.emitters import EmitterLaw
from ..network import Kind, Network
from .band import Band, nearest_presets
from .choices import PipeSeries
from .options import SizingOptions
from .reaches import Reaches, cut_into_reaches, highest_below
from .strain import velocity_limits


@dataclass(frozen=True)
class Task:
    """A network to size, so that its pressures keep to a band. Heads are above the datum."""

    network: Network
    options: SizingOptions
    friction: Friction
    band: Band
    in_blocks: bool = False  # valves hold the pressure, so other regulators are a last resort
    preferred: frozenset[str] | None = None  # products to keep to, wherever one of them will do

    @cached_property
    def series(self) -> PipeSeries:
        options = self.options
        products = options.pipe_list or self.network.catalog.series(options.pipe_series)
        return PipeSeries.of(products, options.rating_share, self.preferred)

    @cached_property
    def least_head(self) -> Array:
        """[m] at each node."""
        nodes = self.network.nodes
        return np.maximum(nodes.nozzle_level + self.band.low, nodes.elevation)

    @cached_property
    def reaches(self) -> Reaches:
        return cut_into_reaches(self.network, self.least_head, self.options.sizing == "least-cost")

    @cached_property
    def need(self) -> Array:
        """The head [m] that each reach and all beyond it would need if only devices lost any."""
        reaches = self.reaches
        own = np.maximum(reaches.at_nodes(self.least_head, -np.inf), reaches.ground)
        flows = reaches.at_starts(np.nan_to_num(self.network.pipes.device_flow), 0.0)
        lost = self.lost_in_devices(flows)
        return highest_below(reaches.tree, own + lost) - lost[reaches.tree.parent]

    def lost_in_devices(self, flows: Array, clean: bool = False) -> Array:
        """[m] from the source to each reach's end, at the reaches' flows [m³/s]."""
        losses = self.network.clean_losses() if clean else self.network.pipes.device_loss
        resistance = self.reaches.at_starts(np.nan_to_num(losses), 0.0)
        return self.reaches.tree.above(resistance * flows**2)

    @cached_property
    def setting(self) -> Array:
        """The head [m] that a given regulator holds at each reach's start; or infinity."""
        reaches = self.reaches
        pressure = reaches.at_starts(self.network.pipes.regulator, np.nan)
        return np.fmin(pressure + reaches.ground[reaches.tree.parent], np.inf)

    @cached_property
    def boosters(self) -> dict[int, Pump]:
        """By the position of the reach that each starts."""
        names = self.reaches.at_starts(self.network.pipes.booster, "")
        pumps = self.network.catalog.pumps
        return {int(position): pumps[names[position]] for position in np.flatnonzero(names != "")}

    @cached_property
    def emitters(self) -> EmitterLaw:
        nodes = self.network.nodes
        return EmitterLaw.of(nodes, np.flatnonzero(nodes.is_emitter))

    @cached_property
    def emitter_setting(self) -> Array:
        """[m] of a regulator under each node. That of a dripline is settled later, so the pipes
        are sized for the highest that it can get."""
        pipes = self.network.pipes
        setting = self.band.aim.copy()
        if self.network.outfit:
            setting = nearest_presets(self.network.catalog, self.band)
        lines = pipes.end[pipes.drip_model != ""]
        setting[lines] = self.band.high[lines]
        return setting

    @cached_property
    def zones(self) -> list[int]:
        return self.network.zones()

    @cached_property
    def velocity_limit(self) -> Array:
        """[m/s] in each reach."""
        return velocity_limits(self.network, self.options)[self.reaches.pipe]

    @property
    def source(self) -> int:
        return int(self.reaches.node[0])

    @cached_property
    def pump(self) -> Pump:
        return self.network.source_pump(self.source)

    @property
    def head_is_free(self) -> bool:
        return bool(np.isnan(self.network.nodes.head[self.source]))

    def source_head(self, flow: float | None) -> float:
        """[m] at a flow [m³/s], or the static head with none. A free head counts as zero."""
        nodes = self.network.nodes
        catalog = self.network.catalog
        head = float(nodes.elevation[self.source] + np.nan_to_num(nodes.head[self.source]))
        model = nodes.model[self.source]
        if nodes.kind[self.source] == Kind.PUMP:
            if flow is not None:
                return head + float(self.pump.head(flow))
            relief = self.network.outfit.relief if self.network.outfit else np.inf
            return min(head + self.pump.highest_head, nodes.elevation[self.source] + relief)
        if nodes.kind[self.source] == Kind.HYDRANT and model and flow:
            return head - (flow / catalog.hydrants[model].coefficient) ** 2
        return head
