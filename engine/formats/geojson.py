"""GeoJSON in metres."""

from __future__ import annotations

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from shapely.errors import ShapelyError
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from ..errors import IrrigationError
from ..hydraulics import Solution
from ..language import tr
from .layers import node_table, pipe_table
from .text import read_text


def read_geometries(path: str | Path) -> tuple[list[BaseGeometry], Any]:
    """The geometries of a collection, a feature or a bare geometry; and its "crs", if any."""
    try:
        document = json.loads(read_text(path)[0])
        members = [each.get("geometry", each) for each in document.get("features", [document])]
        return [shape(member) for member in members if member], document.get("crs")
    except (ValueError, KeyError, TypeError, AttributeError, ShapelyError) as error:
        raise IrrigationError(tr("'{0}' is not valid GeoJSON ({1}).", path, error)) from error


def crs_name(crs: Any) -> str:
    """What a "crs" member names; empty if there is none, or it is of another kind."""
    properties = crs.get("properties") if isinstance(crs, dict) else None
    return str(properties.get("name", "")) if isinstance(properties, dict) else ""


def write_network(
    solution: Solution, nodes_path: Path, pipes_path: Path, crs: Any = None, basis: str = ""
) -> None:
    """The two layers of a solved network."""
    network = solution.network
    points = ({"type": "Point", "coordinates": xy} for xy in network.nodes.xy.tolist())
    paths = network.pipes.paths
    lines = (
        {"type": "LineString", "coordinates": paths[row].tolist()} for row in range(len(paths))
    )
    _write(nodes_path, points, node_table(network, solution, basis=basis), crs)
    _write(pipes_path, lines, pipe_table(network, solution, basis), crs)


def _write(
    path: Path, geometries: Iterable[dict[str, Any]], table: dict[str, list[Any]], crs: Any
) -> None:
    features = [
        {"type": "Feature", "properties": dict(zip(table, values)), "geometry": geometry}
        for geometry, values in zip(geometries, zip(*table.values()))
    ]
    document = {"type": "FeatureCollection", **({"crs": crs} if crs else {}), "features": features}
    path.write_text(json.dumps(document, ensure_ascii=False), "utf-8")
