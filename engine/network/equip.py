"""Look the network's equipment up in the catalogue, and check the figures that remain."""

from __future__ import annotations

import json
from collections.abc import Sequence

import numpy as np

from ..arrays import Array, by_name
from ..catalog import Catalog, find
from ..catalog.entries import PLASTIC_HAZEN_WILLIAMS, PLASTIC_ROUGHNESS
from ..catalog.equipment import PipeProduct
from ..errors import IrrigationError, unknown
from ..language import tr
from .columns import Columns, Kind, Nodes, Pipes
from .model import Network, name_nodes, name_pipes

_ROUNDING = 1e-4  # share of a figure that storing it in a file may change


def equip(network: Network) -> Network:
    """Fill in the figures of every named model, product and fitting."""
    network = network.replace(catalog=_with_carried_curves(network))
    nodes = equip_emitters(network.nodes, network.catalog)
    network = network.noted(*_overruled_laws(network.nodes, nodes))
    for row in np.flatnonzero(nodes.is_source & (nodes.kind != Kind.TANK)).tolist():
        nodes = _equip_source(nodes, row, network.catalog)
    pipes, notes = _equip_pipes(network.pipes, network.catalog)
    if pipes.is_dripline.any() or (nodes.kind == Kind.DRIPPER).any():
        network = network.replace(friction="darcy-weisbach")
    return network.replace(nodes=nodes, pipes=pipes).noted(*notes)


def with_product(pipes: Pipes, rows: Array, product: PipeProduct) -> Pipes:
    """Make these pipes of one product."""
    return pipes.updated(
        rows,
        product=product.name,
        diameter=product.diameter,
        hazen_williams=product.hazen_williams,
        roughness=product.roughness,
        rating=product.rating if np.isfinite(product.rating) else np.nan,
        price=product.price,
    )


def equip_emitters(nodes: Nodes, catalog: Catalog) -> Nodes:
    """Fill in the figures of the emitters that name a model."""
    for name, rows in by_name(np.where(nodes.is_emitter, nodes.model, "")):
        if name not in catalog.sprinklers and name not in catalog.drippers:
            is_dripper = nodes.kind[rows[0]] == Kind.DRIPPER
            missing = (
                unknown("dripper", name, catalog.drippers)
                if is_dripper
                else unknown("sprinkler", name, catalog.sprinklers)
            )
            raise IrrigationError(tr("The model of {0}: {1}", name_nodes(nodes, rows), missing))
        model = catalog.emitter(name)
        nodes = nodes.updated(
            rows,
            kind=Kind.DRIPPER if model.tube else Kind.SPRINKLER,
            coefficient=model.coefficient,
            exponent=model.exponent,
            nominal_pressure=model.nominal_pressure,
            lowest_pressure=model.lowest_pressure,
            highest_pressure=model.highest_pressure,
            regulated_above=model.regulated_above,
            riser=np.where(np.isnan(nodes.riser[rows]), model.riser, nodes.riser[rows]),
        )
    _check_nodes(nodes)
    return nodes


def _overruled_laws(given: Nodes, equipped: Nodes) -> list[str]:
    changed = np.flatnonzero(_differ(given, equipped, ("coefficient", "exponent")))
    note = tr(
        "The emit_k or emit_x of {0} differed from the catalogue's, which govern. Clear model to "
        "use figures of your own, or give the design's catalogue as 'Your catalogue'.",
        name_nodes(given, changed),
    )
    return [note] if changed.size else []


def _differ(given: Columns, equipped: Columns, columns: Sequence[str]) -> Array:
    """The rows in which the catalogue replaced a figure by more than a file's rounding."""
    changed = np.zeros(len(given), bool)
    for column in columns:
        before, after = getattr(given, column), getattr(equipped, column)
        changed |= np.abs(before - after) > _ROUNDING * np.abs(after) + 1e-15
    return changed


def _equip_source(nodes: Nodes, row: int, catalog: Catalog) -> Nodes:
    name, head = nodes.model[row], nodes.head[row]
    if nodes.kind[row] == Kind.PUMP:
        if not name:
            raise IrrigationError(
                tr(
                    "The {0} has no model. Name a pump of the catalogue, or make the source a "
                    "tank to give it a fixed head.",
                    name_nodes(nodes, [row]),
                )
            )
        entry, usual_head = find(catalog.pumps, "pump", name).entry, 0.0
    elif name:
        hydrant = find(catalog.hydrants, "hydrant", name)
        entry, usual_head = hydrant.entry, hydrant.upstream_head
    else:
        return nodes
    return nodes.updated(row, curve=_as_text(entry), head=usual_head if np.isnan(head) else head)


def _check_nodes(nodes: Nodes) -> None:
    emitter = nodes.is_emitter
    lawful = (nodes.coefficient > 0) & (nodes.exponent >= 0) & (nodes.exponent <= 1.5)
    for faulty, advice in (
        (emitter & ~lawful, tr("a model, or emit_k above zero with emit_x from 0 to 1.5")),
        (emitter & (nodes.flow_scale <= 0), tr("a flow_scale above zero, or none")),
        (emitter & (nodes.riser < 0), tr("a riser_m of zero or more")),
        (nodes.drawdown < 0, tr("a drawdown of zero or more")),
        ((nodes.drawdown > 0) & (nodes.kind != Kind.PUMP), tr("no drawdown: only a pump has one")),
        (nodes.regulator <= 0, tr("a regul_m above zero, or none")),
        (
            ~emitter & (nodes.regulator > 0),
            tr("an empty regul_m: a regulator stands under an emitter or on a pipe"),
        ),
        (
            np.isnan(nodes.arc_from) != np.isnan(nodes.arc_to),
            tr("both arc_from and arc_to, or neither"),
        ),
        ((nodes.kind == Kind.OUTLET) & np.isnan(nodes.demand), tr("a demand_m3h")),
    ):
        if faulty.any():
            raise IrrigationError(
                tr("Give {0} {1}.", name_nodes(nodes, np.flatnonzero(faulty)), advice)
            )


def _equip_pipes(pipes: Pipes, catalog: Catalog) -> tuple[Pipes, list[str]]:
    given = pipes
    for name, rows in by_name(pipes.product):
        if name in catalog.pipes:
            pipes = with_product(pipes, rows, catalog.pipes[name])
    pipes = _equip_driplines(pipes, catalog)
    for name, rows in by_name(pipes.fitting):
        if name in catalog.fittings:
            pipes = pipes.updated(rows, minor_loss=catalog.fittings[name].loss_coefficient)
        elif np.isnan(pipes.minor_loss[rows]).any():
            missing = unknown("fitting", name, catalog.fittings)
            raise IrrigationError(tr("{0} has no minor_k. {1}", name_pipes(pipes, rows), missing))
    for name, rows in by_name(pipes.booster):
        pipes = pipes.updated(rows, curve=_as_text(find(catalog.pumps, "pump", name).entry))
    _check_pipes(pipes)
    changed = _differ(
        given, pipes, ("diameter", "hazen_williams", "roughness", "rating", "minor_loss")
    )
    note = tr(
        "The stored figures of {0} differed from the catalogue's, which govern. Clear product or "
        "fitting to use figures of your own.",
        name_pipes(pipes, np.flatnonzero(changed)),
    )
    return pipes, [note] if changed.any() else []


def _equip_driplines(pipes: Pipes, catalog: Catalog) -> Pipes:
    """A dripline is of its dripper's tube, unless it states a pipe or a diameter of its own."""
    for name, rows in by_name(pipes.drip_model):
        if name not in catalog.drippers:
            missing = unknown("dripper", name, catalog.drippers)
            raise IrrigationError(
                tr("The drip_model of {0}: {1}", name_pipes(pipes, rows), missing)
            )
        model = catalog.drippers[name]
        own = np.isnan(pipes.diameter[rows]) | np.array(
            [each in catalog.drippers for each in pipes.product[rows]]
        )
        if model.tube:
            bore = model.tube.diameter
            tube = PipeProduct(
                name,
                "",
                bore,
                bore,
                model.price or np.nan,
                PLASTIC_HAZEN_WILLIAMS,
                PLASTIC_ROUGHNESS,
                model.tube.rating,
            )
            pipes = with_product(pipes, rows[own], tube)
    return pipes


def _check_pipes(pipes: Pipes) -> None:
    for faulty, advice in (
        ((pipes.drip_model != "") & ~pipes.is_dripline, tr("a drip_sp_m above zero")),
        ((pipes.drip_model == "") & pipes.is_dripline, tr("a drip_model, or no drip_sp_m")),
        (pipes.diameter <= 0, tr("a diam_mm above zero")),
        (pipes.hazen_williams <= 0, tr("a hw_c above zero")),
        (pipes.roughness < 0, tr("a rough_mm of zero or more")),
        (pipes.roughness >= pipes.diameter, tr("a rough_mm smaller than its diam_mm")),
        (pipes.rating <= 0, tr("a rating_m above zero, or none")),
        (pipes.price < 0, tr("a price_m of zero or more")),
        (pipes.minor_loss < 0, tr("a minor_k of zero or more")),
        (pipes.stated_length <= 0, tr("a set_len_m above zero, or none")),
        (pipes.regulator <= 0, tr("a regul_m above zero, or none")),
    ):
        if faulty.any():
            raise IrrigationError(
                tr("Give {0} {1}.", name_pipes(pipes, np.flatnonzero(faulty)), advice)
            )


def _with_carried_curves(network: Network) -> Catalog:
    """Add the pumps and hydrants that the layers describe and the catalogue lacks."""
    nodes, pipes, catalog = network.nodes, network.pipes, network.catalog
    carried = [
        (
            "pumps" if nodes.kind[row] == Kind.PUMP else "hydrants",
            nodes.model[row],
            nodes.curve[row],
        )
        for row in np.flatnonzero(nodes.is_source & (nodes.kind != Kind.TANK))
    ] + [("pumps", name, pipes.curve[rows[0]]) for name, rows in by_name(pipes.booster)]
    for section, name, text in carried:
        if not name or not text or name in getattr(catalog, section):
            continue
        try:
            entry = json.loads(text)
        except ValueError as error:
            raise IrrigationError(
                tr(
                    "The field 'curve' of '{0}' is damaged or cut short (a shapefile holds 254 "
                    "characters). Give the catalogue that lists it as CATALOG.",
                    name,
                )
            ) from error
        # A curve left over from another model must not pass for the one that is named now.
        if isinstance(entry, dict) and entry.get("name") == name:
            catalog = catalog.overlaid({section: [entry]}, tr("The field 'curve'"))
    return catalog


def _as_text(entry: dict[str, object]) -> str:
    wanted = {key: value for key, value in entry.items() if key != "note"}
    return json.dumps(wanted, separators=(",", ":"), ensure_ascii=False)
