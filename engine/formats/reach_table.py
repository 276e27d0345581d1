"""A network from a table of pipe reaches: a mainline, a manifold, and laterals to either side."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import limits
from ..arrays import Array
from ..catalog import Catalog
from ..errors import unknown
from ..geometry import Frame
from ..language import tr
from ..network import Kind, Network, Nodes, Paths, Pipes, Role
from ..network.assembly import named
from ..network.equip import equip
from ..units import CUBIC_METRE_PER_HOUR, MILLIMETRE
from .pipe_list import BORE, WALL_COLUMNS
from .tables import Column, Record
from .tables.measures import FLOWS, METRES, PURE, SLOPES, counted_in

COLUMNS = (
    Column("part", ("role", "side", "line", "section")),
    Column("lateral", ("lateral number", "lateral no"), units=PURE),
    Column("count", ("repeat", "reaches"), units=PURE),
    Column("length_m", ("length",), True, METRES, ("pipe length", "longitud"), ("l",)),
    Column("slope_pct", ("slope", "fall"), units=SLOPES, vague=("grade", "gradient", "pendiente")),
    BORE,
    Column("product", ("pipe",)),
    *WALL_COLUMNS,
    Column("fitting", ("fittings",)),
    Column("minor_k", ("loss coefficient",), units=PURE),
    Column(
        "discharge_m3h",
        ("discharge", "demand", "flow"),
        units=counted_in("m3/h", FLOWS),
        vague=("flow rate", "caudal"),
        with_unit=("q",),
    ),
    Column("model", ("sprinkler", "emitter")),
    Column("drip_model", ("dripper", "dripline")),
    Column("drip_sp_m", ("drip sp", "dripper spacing"), units=METRES),
    Column("zone", units=PURE),
)

_PARTS = {
    "main": "main",
    "mainline": "main",
    "manifold": "manifold",
    "left": "left",
    "right": "right",
}
_ROLES = {"main": Role.MAIN, "manifold": Role.MANIFOLD, "left": Role.LATERAL, "right": Role.LATERAL}
_HEADINGS = {"main": (0, 1), "manifold": (0, 1), "left": (-1, 0), "right": (1, 0)}


@dataclass
class _Drawing:
    """Reach i ends at point i + 1. Points are x, y and z in the mainline's frame."""

    points: list[Array]
    starts: list[int] = field(default_factory=list)
    reaches: list[dict[str, Any]] = field(default_factory=list)

    def extend(self, start: int, records: Sequence[Record], part: str) -> list[int]:
        """Draw reaches one after another. Returns their ends."""
        ends = [start]
        for record in records:
            length, fall = record.values["length_m"], record.values.get("slope_pct", 0.0) / 100
            step = length * np.r_[np.sqrt(1 - fall**2) * np.array(_HEADINGS[part]), -fall]
            for _ in range(int(record.values.get("count", 1))):
                self.starts.append(ends[-1])
                self.reaches.append({**record.values, "role": _ROLES[part]})
                self.points.append(self.points[ends[-1]] + step)
                ends.append(len(self.points) - 1)
        return ends

    def column(self, name: str, empty: Any = np.nan) -> Array:
        return np.array([reach.get(name, empty) for reach in self.reaches])


def network_from_reaches(
    records: Sequence[Record], source: Nodes, azimuth: float, catalog: Catalog
) -> Network:
    """Draw the reaches from the source, with the mainline at an azimuth on the map's grid.

    Lateral 1 leaves at the end of the mainline, and each further one a manifold reach later.
    """
    lines = _lines(records, catalog)
    drawing = _Drawing([np.array([0.0, 0.0, source.elevation[0]])])
    main_end = drawing.extend(0, lines.pop(("main", 0), []), "main")[-1]
    takeoffs = drawing.extend(main_end, lines.pop(("manifold", 0), []), "manifold")
    for (side, number), reaches in sorted(lines.items(), key=lambda each: each[0][::-1]):
        if number > len(takeoffs):
            raise reaches[0].fault(
                tr(
                    "lateral {0} needs {1} manifold reaches, and there are {2}.",
                    number,
                    number - 1,
                    len(takeoffs) - 1,
                )
            )
        drawing.extend(takeoffs[number - 1], reaches, side)
    points, count = np.array(drawing.points), len(drawing.reaches)
    points[:, :2] = Frame.at_azimuth(source.xy[0], azimuth).world(points[:, :2])
    model, discharge, zone = (
        drawing.column("model", ""),
        drawing.column("discharge_m3h"),
        drawing.column("zone", -1),
    )
    ends = Nodes.create(
        count,
        xy=points[1:, :2],
        elevation=points[1:, 2],
        kind=np.select([model != "", discharge > 0], [Kind.SPRINKLER, Kind.OUTLET], Kind.JUNCTION),
        model=model.tolist(),
        demand=np.where(discharge > 0, discharge, np.nan) * CUBIC_METRE_PER_HOUR,
        zone=zone,
    )
    pipes = Pipes.create(
        count,
        paths=Paths.straight(points[drawing.starts], points[1:]),
        start=drawing.starts,
        end=np.arange(1, count + 1),
        role=drawing.column("role"),
        product=drawing.column("product", "").tolist(),
        diameter=drawing.column("diam_mm") * MILLIMETRE,
        hazen_williams=drawing.column("hw_c"),
        roughness=drawing.column("rough_mm") * MILLIMETRE,
        fitting=drawing.column("fitting", "").tolist(),
        minor_loss=drawing.column("minor_k"),
        drip_model=drawing.column("drip_model", "").tolist(),
        drip_spacing=drawing.column("drip_sp_m"),
        zone=zone,
    )
    return equip(named(Network(source.joined(ends), pipes.measured(), catalog)))


def _lines(records: Sequence[Record], catalog: Catalog) -> dict[tuple[str, int], list[Record]]:
    """The checked rows of each line: by part, and for laterals by number."""
    total = sum(record.values.get("count", 1) for record in records)
    limits.require_within(total, limits.SPRINKLERS, "reaches", tr("Lower the column 'count'."))
    lines: dict[tuple[str, int], list[Record]] = {}
    for record in records:
        _check(record, catalog)
        stated = record.values.get("part", "main").lower()
        if stated not in _PARTS:
            raise record.fault(str(unknown("part", stated, _ROLES)))
        part = _PARTS[stated]
        if (_ROLES[part] == Role.LATERAL) != ("lateral" in record.values):
            raise record.fault(
                tr(
                    "a reach of a lateral needs both its part, left or right, and the lateral's "
                    "number."
                )
            )
        lines.setdefault((part, int(record.values.get("lateral", 0))), []).append(record)
    return lines


def _check(record: Record, catalog: Catalog) -> None:
    values = record.values
    for name in ("length_m", "diam_mm", "hw_c", "drip_sp_m"):
        if values.get(name, 1) <= 0:
            raise record.fault(tr("{0} must be above zero.", name))
    for name in ("count", "lateral", "zone"):
        if values.get(name, 1) < 1 or values.get(name, 1) % 1:
            raise record.fault(tr("{0} must be a whole number from 1 up.", name))
    if abs(values.get("slope_pct", 0)) >= 99 or values.get("discharge_m3h", 0) < 0:
        raise record.fault(
            tr("the slope must lie between -99 and 99 %, and the discharge must not be negative.")
        )
    if "model" in values and values.get("discharge_m3h", 0) > 0:
        raise record.fault(tr("give a model or a fixed discharge, not both."))
    for name, section, instead in (
        ("model", catalog.sprinklers | catalog.drippers, ""),
        ("drip_model", catalog.drippers, ""),
        ("product", catalog.pipes, "diam_mm"),
        ("fitting", catalog.fittings, "minor_k"),
    ):
        if name in values and values[name] not in section and instead not in values:
            raise record.fault(str(unknown(name, values[name], section)))
