"""The fields of the node and pipe layers, whatever file or program holds them."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from numbers import Real
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import IrrigationError, unknown
from ..hydraulics import Solution
from ..hydraulics.emitters import nominal_flows
from ..hydraulics.friction import velocity_head
from ..language import later, tr
from ..network import NO_ZONE, Kind, Network, Nodes, Paths, Pipes, Role, State, name_nodes
from ..units import CUBIC_METRE_PER_HOUR, MILLIMETRE
from ..values import read_truth
from .text import parse_number

FORMAT_VERSION = 2
VERSION_FIELD = "irr_format"
BASIS_FIELD = "irr_basis"  # filled in one row of each layer
DEVICE_FIELD = "device_k"  # so that devices that are fitted again are not counted twice
_LARGEST = 2**31 - 1  # that an integer field holds; nor is any figure of a network as large

_BEYOND_ANY_PRESSURE = 900.0  # [m]; such a value stands for nodata

Table = Mapping[str, Sequence[Any]]  # columns by lower-case field name; None is NULL
EnumType = type[IntEnum]
Locate = Callable[[int], str]  # words that let the user find a row


@dataclass(frozen=True)
class Field:
    """A layer field. One without a column is a result, written and never read."""

    name: str
    type: type
    alias: str
    column: str = ""
    unit: float = 1.0
    choices: EnumType | None = None


NODE_FIELDS = (
    Field("node_id", str, later("Node"), "ids"),
    Field("kind", str, later("Kind"), "kind", choices=Kind),
    Field("model", str, later("Model"), "model"),
    Field("emit_k", float, later("Emitter k (m³/h at 1 m)"), "coefficient", CUBIC_METRE_PER_HOUR),
    Field("emit_x", float, later("Emitter exponent"), "exponent"),
    Field("flow_scale", float, later("Nozzle (share of the model's flow)"), "flow_scale"),
    Field("arc_from", float, later("Arc from (°)"), "arc_from"),
    Field("arc_to", float, later("Arc to (°)"), "arc_to"),
    Field("elev_m", float, later("Ground level (m)"), "elevation"),
    Field("surveyed", bool, later("Level is surveyed"), "surveyed"),
    Field("riser_m", float, later("Riser (m)"), "riser"),
    Field("head_m", float, later("Source head (m)"), "head"),
    Field("drawdown", float, later("Drawdown (m per m³/h)"), "drawdown", 1 / CUBIC_METRE_PER_HOUR),
    Field("demand_m3h", float, later("Demand (m³/h)"), "demand", CUBIC_METRE_PER_HOUR),
    Field("regul_m", float, later("Regulator (m)"), "regulator"),
    Field("zone", int, later("Zone"), "zone"),
    Field("press_m", float, later("Pressure (m)")),
    Field("press_max", float, later("Highest pressure (m)")),
    Field("flow_m3h", float, later("Discharge (m³/h)")),
    Field("status", str, later("Status")),
    Field("curve", str, later("Pump or hydrant curve"), "curve"),
    Field(BASIS_FIELD, str, later("Basis of the design")),
    Field(VERSION_FIELD, int, later("Format version")),
)
PIPE_FIELDS = (
    Field("pipe_id", str, later("Pipe"), "ids"),
    Field("from_node", str, later("From")),
    Field("to_node", str, later("To")),
    Field("role", str, later("Role"), "role", choices=Role),
    Field("product", str, later("Product"), "product"),
    Field("diam_mm", float, later("Inside diameter (mm)"), "diameter", MILLIMETRE),
    Field("hw_c", float, later("Hazen-Williams C"), "hazen_williams"),
    Field("rough_mm", float, later("Roughness (mm)"), "roughness", MILLIMETRE),
    Field("rating_m", float, later("Rating (m)"), "rating"),
    Field("price_m", float, later("Price per metre"), "price"),
    Field("fixed", bool, later("Keep this size"), "fixed"),
    Field("state", str, later("State"), "state", choices=State),
    Field("fitting", str, later("Fitting"), "fitting"),
    Field("minor_k", float, later("Local loss coefficient"), "minor_loss"),
    Field(DEVICE_FIELD, float, later("Devices' part of the local loss")),
    Field("set_len_m", float, later("Stated length (m)"), "stated_length"),
    Field("regul_m", float, later("Regulator (m)"), "regulator"),
    Field("booster", str, later("Booster pump"), "booster"),
    Field("drip_model", str, later("Dripper"), "drip_model"),
    Field("drip_sp_m", float, later("Dripper spacing (m)"), "drip_spacing"),
    Field("zone", int, later("Zone"), "zone"),
    Field("valve", int, later("Valve"), "valve"),
    Field("length_m", float, later("Length (m)")),
    Field("flow_m3h", float, later("Flow (m³/h)")),
    Field("vel_ms", float, later("Velocity (m/s)")),
    Field("loss_m", float, later("Head loss (m)")),
    Field("cost", float, later("Cost")),
    Field("curve", str, later("Booster curve"), "curve"),
    Field(BASIS_FIELD, str, later("Basis of the design")),
    Field(VERSION_FIELD, int, later("Format version")),
)


def read_nodes(table: Table, xy: Array, locate: Locate) -> Nodes:
    """Nodes from a layer's columns. Where `kind` is empty, the other fields tell it."""
    nodes = Nodes.create(
        len(xy), xy=xy, feature=np.arange(len(xy)), **_read(NODE_FIELDS, table, locate)
    )
    if VERSION_FIELD in table:
        nodes = nodes.replace(generated=read_numbers(table, VERSION_FIELD, locate) > 0)
    unstated = nodes.kind < 0 if "kind" in table else np.ones(len(xy), bool)
    kind = np.select(
        [
            ~np.isnan(nodes.head),
            (nodes.model != "") | (nodes.coefficient > 0),
            np.abs(nodes.demand) > 0,
        ],
        [Kind.TANK, Kind.SPRINKLER, Kind.OUTLET],
        Kind.JUNCTION,
    )
    return nodes.updated(unstated, kind=kind[unstated])


def read_pipes(table: Table, paths: Paths, feature: Array, locate: Locate) -> Pipes:
    """Lines from a layer's columns. `feature` gives each path's row; a row may have several."""
    if has_own_valve_field(table):
        table = {name: column for name, column in table.items() if name != "valve"}
    columns = {name: values[feature] for name, values in _read(PIPE_FIELDS, table, locate).items()}
    pipes = Pipes.create(len(paths), paths=paths, feature=feature, **columns)
    if DEVICE_FIELD in table and BASIS_FIELD in table:
        part = np.minimum(read_numbers(table, DEVICE_FIELD, locate)[feature], pipes.minor_loss)
        rows = np.flatnonzero((part > 0) & (pipes.diameter > 0))
        pipes = pipes.updated(
            rows,
            minor_loss=pipes.minor_loss[rows] - part[rows],
            device_loss=part[rows] * velocity_head(pipes.diameter[rows]),
        )
    drawn = np.maximum(paths.lengths(2), 1e-9)
    return pipes.replace(
        state=np.maximum(pipes.state, State.OPEN),
        stated_length=pipes.stated_length * drawn / np.bincount(feature, drawn)[feature],
    )


def has_own_valve_field(table: Table) -> bool:
    """Whether `valve` is the user's: before format 2 it was free for any use."""
    if "valve" not in table or BASIS_FIELD in table:
        return False
    versions = {str(each) for each in table.get(VERSION_FIELD, ()) if each is not None}
    if versions:
        return versions <= {"1", "1.0"}
    return any(isinstance(each, (str, bool)) for each in table["valve"])


def read_pressures(table: Table, nodes: Nodes, locate: Locate) -> Array:
    """`press_m` of each node. A sprinkler may lack it only if it is known to be dry."""
    count = int(nodes.feature.max()) + 1
    pressure = read_numbers({"press_m": [None] * count, **table}, "press_m", locate)[nodes.feature]
    dry = np.array([status == "dry" for status in table.get("status", [None] * count)])[
        nodes.feature
    ]
    for row in np.flatnonzero((np.abs(pressure) > _BEYOND_ANY_PRESSURE) & nodes.is_emitter & ~dry):
        fault = tr("{0:g} m is no emitter's pressure. Correct it.", pressure[row])
        raise IrrigationError(
            tr("{0}, field {1}: {2}", locate(nodes.feature[row]), "press_m", fault)
        )
    lacking = np.flatnonzero((nodes.kind == Kind.SPRINKLER) & np.isnan(pressure) & ~dry)
    if lacking.size:
        raise IrrigationError(
            tr(
                "There is no press_m for {0} ({1}). Run 'Solve hydraulics' first, or type in the "
                "measured pressures.",
                name_nodes(nodes, lacking),
                locate(nodes.feature[lacking[0]]),
            )
        )
    return np.nan_to_num(pressure)


def read_numbers(table: Table, name: str, locate: Locate) -> Array:
    """One numeric field as it is stored, with NaN for NULL."""
    return _column(Field(name, float, name), table[name], locate)


def read_names(table: Table, name: str) -> Array:
    """One text field, with "" for NULL."""
    return _column(Field(name, str, name), table[name], str)


def _read(fields: Sequence[Field], table: Table, locate: Locate) -> dict[str, Array]:
    if VERSION_FIELD in table:
        newer = np.flatnonzero(read_numbers(table, VERSION_FIELD, locate) > FORMAT_VERSION)
        if newer.size:
            raise IrrigationError(
                tr(
                    "{0} was written by a newer release. Update Irrigation Designer.",
                    locate(newer[0]),
                )
            )
    return {
        field.column: _column(field, table[field.name], locate)
        for field in fields_read(fields, table)
    }


def fields_read(fields: Sequence[Field], table: Table) -> list[Field]:
    """Those of the fields that a table has, and that are no results."""
    if BASIS_FIELD not in table:  # before format 2 this name was free for any use
        fields = [field for field in fields if field.name != "drawdown"]
    return [field for field in fields if field.column and field.name in table]


def _column(field: Field, values: Sequence[Any], locate: Locate) -> Array:
    parsed: dict[Any, Any] = {}
    for row, value in enumerate(values):
        if value not in parsed:
            try:
                parsed[value] = _value(field, value.strip() if isinstance(value, str) else value)
            except (ValueError, TypeError, IrrigationError) as error:
                raise IrrigationError(
                    tr("{0}, field {1}: {2}", locate(row), field.name, error)
                ) from error
    dtype = np.int8 if field.choices else object if field.type is str else field.type
    return np.array([parsed[value] for value in values], dtype)


def _value(field: Field, value: Any) -> Any:
    empty = value is None or value == "" or (isinstance(value, float) and math.isnan(value))
    if field.choices:
        names = {member.name.lower(): member for member in field.choices if member >= 0}
        if not empty and str(value).lower() not in names:
            raise unknown(field.name, str(value), names)
        return -1 if empty else names[str(value).lower()]
    if empty:
        return {str: "", float: math.nan, bool: False, int: NO_ZONE}[field.type]
    if field.type is str:
        return f"{value:.0f}" if isinstance(value, float) and value.is_integer() else str(value)
    if field.type is bool:
        return read_truth(value)
    if isinstance(value, bool) or not isinstance(value, (str, Real)):
        raise ValueError(tr("'{0}' is not a number.", value))
    number = parse_number(value)
    if abs(number) > _LARGEST and field.column:
        raise ValueError(tr("{0:g} is too large. Correct it, or empty the field.", number))
    if field.type is int and (number < 0 or not number.is_integer()):
        raise ValueError(tr("'{0}' is not a whole number of zero or more.", value))
    return int(number) if field.type is int else number * field.unit


def node_table(
    network: Network, solution: Solution | None, pressure: Array | None = None, basis: str = ""
) -> dict[str, list[Any]]:
    """The node layer's columns, in plain Python values. `pressure` is for an unsolved network."""
    results: dict[str, Array] = {} if pressure is None else {"press_m": pressure}
    if solution is not None:
        results = _node_results(solution)
    # The source is the node that is least likely to be deleted or copied.
    results[BASIS_FIELD] = _in_one_row(basis, network.nodes.is_source)
    return _table(NODE_FIELDS, network.nodes, results)


def emitter_table(network: Network, solution: Solution, rows: Array) -> dict[str, list[Any]]:
    """The same for some emitters. A plugged dripper, solved as a junction, is a dry one."""
    nodes, results = (
        network.nodes.take(rows),
        {name: column[rows] for name, column in _node_results(solution).items()},
    )
    results["status"][~nodes.is_emitter] = "dry"
    return _table(NODE_FIELDS, nodes.updated(~nodes.is_emitter, kind=Kind.DRIPPER), results)


def _node_results(solution: Solution) -> dict[str, Array]:
    return {
        "press_m": solution.pressure,
        "press_max": solution.highest_pressure,
        "flow_m3h": solution.discharge / CUBIC_METRE_PER_HOUR,
        "status": solution.status,
    }


def pipe_table(
    network: Network, solution: Solution | None, basis: str = ""
) -> dict[str, list[Any]]:
    """The pipe layer's columns, in plain Python values."""
    pipes = network.pipes
    part = pipes.device_loss / velocity_head(pipes.diameter)
    pipes = pipes.updated(part > 0, minor_loss=(np.nan_to_num(pipes.minor_loss) + part)[part > 0])
    results = {
        DEVICE_FIELD: part,
        "from_node": network.nodes.ids[pipes.start],
        "to_node": network.nodes.ids[pipes.end],
        "length_m": pipes.length,
        "cost": pipes.length * pipes.price,
        BASIS_FIELD: _in_one_row(basis, network.nodes.is_source[pipes.start]),
    }
    if solution is not None:
        results |= {
            "flow_m3h": solution.flow / CUBIC_METRE_PER_HOUR,
            "vel_ms": solution.velocity,
            "loss_m": solution.loss,
        }
    elif len(pipes) and np.isnan(pipes.diameter[~pipes.is_dripline]).all() and network.is_tree():
        results["flow_m3h"] = nominal_flows(network) / CUBIC_METRE_PER_HOUR
    return _table(PIPE_FIELDS, pipes, results)


def _in_one_row(text: str, preferred: Array) -> Array:
    column = np.full(len(preferred), "", object)
    if len(column):
        column[np.argmax(preferred)] = text
    return column


def _table(
    fields: Sequence[Field], rows: Nodes | Pipes, results: dict[str, Array]
) -> dict[str, list[Any]]:
    results[VERSION_FIELD] = np.full(len(rows), FORMAT_VERSION)
    table: dict[str, list[Any]] = {}
    for field in fields:
        values = getattr(rows, field.column) if field.column else results.get(field.name)
        if values is None:
            table[field.name] = [None] * len(rows)
        elif field.choices:
            names = {member.value: member.name.lower() for member in field.choices if member >= 0}
            table[field.name] = [names.get(value) for value in values.tolist()]
        elif field.type is float:
            # Twelve decimals take off the dust that converting units leaves.
            cleaned = np.round(values / field.unit, 12)
            table[field.name] = np.where(np.isfinite(cleaned), cleaned, np.array(None)).tolist()
        else:
            empty = {str: "", int: NO_ZONE, bool: None}[field.type]
            table[field.name] = [None if value == empty else value for value in values.tolist()]
    return table
