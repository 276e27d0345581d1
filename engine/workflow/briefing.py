"""The first step of a design: from the need, the source and the equipment to a layout's brief."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from shapely.geometry import Polygon

from ..arrays import Array
from ..catalog import Catalog, find
from ..catalog.entries import PLASTIC_HAZEN_WILLIAMS, PLASTIC_ROUGHNESS
from ..catalog.equipment import Emitter, PipeProduct
from ..errors import IrrigationError
from ..geometry import rings
from ..hydraulics.driplines import longest_lateral
from ..hydraulics.emitters import EmitterLaw
from ..hydraulics.friction import bore_area
from ..language import tr
from ..layout import LayoutOptions, Site
from ..layout.brief import Brief, PipePrices
from ..layout.positions.spacing import Spacing
from ..network import Kind, Network, Nodes, Paths, Pipes
from ..network.equip import equip
from ..reader_units import in_units
from ..sizing import SizingOptions
from ..sizing.band import check_design_pressure, pressure_band
from ..supply.headworks import USUAL_LOSS
from ..supply.need import least_zone_flow, needed_flow
from ..supply.source import source_flow
from ..units import CUBIC_METRE_PER_HOUR
from .settings import Settings

_MAIN_GRADIENT = 0.012  # a usual friction slope from the source to the farthest emitter
_LATERAL_GRADIENT = 0.02  # the same along a sprinkler lateral, until it has spent its share:
_LATERAL_SHARE = 0.25  # of the pressure band
_KEPT_BACK = 0.12  # of the band, for what heights between the samples and the manifold take
_LEAST_KEPT_BACK = 0.3  # [m]
_SHORTEST_DRIPLINE = 6.0  # [m] that the flow must allow
_OPEN_BAND = 10.0  # times the design pressure, where nothing else limits it
_VALVE_LOSS = 2.0  # [m] in a usual zone valve
# Of a pump's best flow, from which HI 9.6.3 prefers it to work; and of its least, for uneven zones.
_PREFERRED_FLOW = 0.7
_ABOVE_LEAST = 1.2
_SAMPLE_STEP = 20.0  # [m]


def write_brief(
    site: Site, settings: Settings, catalog: Catalog, spacing: Spacing, share: float = 1.0
) -> Brief:
    """`share` holds the zones under what the source could give, and shortens driplines."""
    sizes, is_system = settings.sizes, settings.layout.is_system
    model = _emitter_model(settings, catalog, spacing)
    ends = _source_and_emitter(site, settings, catalog, model)
    check_design_pressure(ends, sizes)
    band = pressure_band(ends, sizes)
    low, aim = float(band.low[1]), float(band.aim[1])
    high = min(float(band.high[1]), _OPEN_BAND * aim)
    law = EmitterLaw.of(ends.nodes, np.array([1]))
    usual, most = (float(law.discharge(np.array([each]))[0]) for each in (aim, high))
    # Valves hold a system near its design pressure. A network may run at the top of its band.
    emitter_flow = usual if is_system else most
    heights, distances = _ground(site)
    highest = float(np.nanmax(heights + _MAIN_GRADIENT * distances)) + model.riser + aim
    highest += (USUAL_LOSS + _VALVE_LOSS) * settings.devices.are_real
    head = float(ends.nodes.head[0])
    is_free = np.isnan(head)
    products = sizes.pipe_list or catalog.series(sizes.pipe_series)
    static = np.fmax(highest, heights[0] + head) - np.nanmin(heights)
    main_pipes = _prices(products, static * 100 / sizes.rating_share)
    velocity = sizes.max_main_velocity or sizes.max_velocity
    capacity = min(
        (settings.limits.max_flow or np.inf) * CUBIC_METRE_PER_HOUR,
        bore_area(main_pipes.bores[-1]) * velocity,
        max(share * source_flow(ends, highest - heights[0]), _least(most, spacing)),
    )
    _require_enough(settings, _least(most, spacing))
    area = sum(parcel.area for parcel in site.parcels)
    least_flow = least_zone_flow(area, settings.watering)
    if ends.nodes.kind[0] == Kind.PUMP and settings.devices.are_real:
        pump = catalog.pumps[settings.layout.source_model]
        capacity = max(min(capacity, pump.working_range[1]), _least(most, spacing))
        preferred = _PREFERRED_FLOW * min(pump.usual_flow, capacity)
        # A strong pump must draw enough to come down to what the strongest class may work at.
        strongest = max(np.fmin(each.rating, np.inf) for each in products)
        borne = strongest * sizes.rating_share / 100 - (heights[0] - np.nanmin(heights))
        lowest = max(
            pump.working_range[0], source_flow(ends, borne) * (head + pump.highest_head > borne)
        )
        least_flow = max(least_flow, preferred, min(_ABOVE_LEAST * lowest, capacity))
    total = emitter_flow * area / (spacing.along * spacing.between)
    pumped = needed_flow(area, settings.watering) if is_system else min(total, capacity)
    spare = heights[0] + head - float(np.nanmax(heights)) - model.riser - low
    spare -= (USUAL_LOSS + _VALVE_LOSS) * settings.devices.are_real
    if is_system and np.isfinite(model.regulated_above):
        low = max(low, min(aim, (low + high) / 2))
    longest = settings.layout.max_lateral_length
    if spacing.is_drip:
        longest = share * min(longest, allowable_length(settings, catalog) - spacing.along)
    return Brief(
        catalog=catalog,
        flow=emitter_flow / spacing.along if spacing.is_drip else emitter_flow,
        pressure=sizes.pressure or model.nominal_pressure,
        window=max(high - low - max(_KEPT_BACK * (high - low), _LEAST_KEPT_BACK), _LEAST_KEPT_BACK),
        headroom=max(model.tube.rating - high, 0.0) if model.tube else np.inf,
        longest=max(longest, _SHORTEST_DRIPLINE),
        friction=_lateral_friction(settings, model, spacing, usual, high - low),
        capacity=capacity * emitter_flow / most,
        least_flow=least_flow if is_system else None,
        total_flow=total,
        block_pipes=_prices(products, high * 100 / sizes.rating_share),
        main_pipes=main_pipes,
        main_velocity=velocity,
        head_price=sizes.head_price(pumped) if is_free else 0.0,
        spare_head=spare if ends.nodes.kind[0] != Kind.PUMP and spare > 0 else np.inf,
    )


def at_yearly_volume(
    sizes: SizingOptions, parcels: Sequence[Polygon], settings: Settings, flow: float
) -> SizingOptions:
    """With the hours in which zones of this flow [m³/s] pump the need's yearly volume."""
    need = needed_flow(sum(parcel.area for parcel in parcels), settings.watering)
    return replace(sizes, annual_hours=sizes.annual_hours * need / flow) if need else sizes


def allowable_length(settings: Settings, catalog: Catalog) -> float:
    """[m] of a level dripline that uses all of its drippers' pressure band."""
    spacing = settings.layout.drip_grid()
    model = _emitter_model(settings, catalog, spacing)
    nodes = Nodes.create(1, xy=np.zeros((1, 2)), kind=Kind.DRIPPER, model=model.name)
    band = pressure_band(equip(Network(nodes, _no_pipes(), catalog)), settings.sizes)
    high = min(band.high[0], _OPEN_BAND * band.aim[0])
    velocity = settings.sizes.max_velocity
    return longest_lateral(model, spacing.along, band.low[0], high, velocity, settings.losses)


def with_free_head(layout: LayoutOptions) -> LayoutOptions:
    """With a tank in place of the pump."""
    return replace(layout, source_kind="tank", source_model="", water_level=None, drawdown=None)


def _no_pipes() -> Pipes:
    return Pipes.create(0, paths=Paths.of([]))


def _emitter_model(settings: Settings, catalog: Catalog, spacing: Spacing) -> Emitter:
    layout = settings.layout
    if spacing.is_drip:
        return find(catalog.drippers, "dripper", layout.dripper)
    if layout.edge_sprinkler:
        find(catalog.sprinklers, "sprinkler", layout.edge_sprinkler)
    return find(catalog.sprinklers, "sprinkler", layout.sprinkler)


def _source_and_emitter(
    site: Site, settings: Settings, catalog: Catalog, model: Emitter
) -> Network:
    """The two ends of the system, with their catalogue figures."""
    layout = settings.layout
    pump = catalog.pumps.get(layout.source_model)
    if pump and pump.is_duty:  # it was made for the layout that a free head gives
        layout = with_free_head(layout)
    emitter = Nodes.create(1, xy=site.source[None], kind=Kind.SPRINKLER, model=model.name)
    nodes = layout.source_node(site.source).joined(emitter)
    return equip(Network(nodes, _no_pipes(), catalog)).with_source_head(settings.source_head)


def _least(emitter_flow: float, spacing: Spacing) -> float:
    """[m³/s] of the smallest zone that can be built."""
    return emitter_flow * (_SHORTEST_DRIPLINE / spacing.along if spacing.is_drip else 1)


def _require_enough(settings: Settings, least: float) -> None:
    if least > (settings.limits.max_flow or np.inf) * CUBIC_METRE_PER_HOUR:
        raise IrrigationError(
            tr(
                "MAX_FLOW is {0:g} m³/h, but one sprinkler or dripline draws up to {1:.2f}. "
                "Allow more.",
                in_units(settings.limits.max_flow or 0.0, "flow"),
                in_units(least / CUBIC_METRE_PER_HOUR, "flow"),
            )
        )


def _ground(site: Site) -> tuple[Array, Array]:
    """Heights on the parcels, after the source's; and their distances from the source."""
    outlines = [ring for parcel in site.parcels for ring in rings(parcel.simplify(1.0))]
    inner = [
        ring for parcel in site.parcels for ring in rings(parcel.buffer(-np.sqrt(parcel.area) / 4))
    ]
    points = Paths.of(outlines + inner).densified(_SAMPLE_STEP).vertices[:, :2]
    points = np.r_[site.source[None], points]
    return site.terrain.sample(points), np.hypot(*(points - site.source).T)


def _prices(products: Sequence[PipeProduct], pressure: float) -> PipePrices:
    rating = min(pressure, max(each.rating for each in products))
    strong = sorted((each.diameter, each.price) for each in products if each.rating >= rating)
    bores, prices = np.array(strong).T
    # A narrower pipe that costs no less than a wider one is of no use here.
    worthwhile = prices <= np.minimum.accumulate(prices[::-1])[::-1]
    return PipePrices(bores[worthwhile], prices[worthwhile])


def _lateral_friction(
    settings: Settings, model: Emitter, spacing: Spacing, flow: float, band: float
) -> tuple[Array, Array]:
    """A dripline's own; for sprinklers what sizing usually spends."""
    if model.tube is None:
        spent = _LATERAL_SHARE * band
        return np.array([0.0, spent / _LATERAL_GRADIENT]), np.array([0.0, spent])
    count = int(3 * settings.layout.max_lateral_length / spacing.along) + 2
    figures = (
        spacing.along,
        model.tube.diameter,
        PLASTIC_HAZEN_WILLIAMS,
        PLASTIC_ROUGHNESS,
        model.tube.dripper_loss,
    )
    drippers = np.arange(min(count, 20_000))
    law = settings.losses.pipe_loss(*np.outer(figures, np.ones(len(drippers))))
    return drippers * spacing.along, np.cumsum(law(drippers * flow)[0])
