"""Design a sprinkler system without QGIS, from an ESRI ASCII grid and GeoJSON in metres."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import Any

from . import engine
from .engine.drafts import Drafts, writing
from .engine.formats import ascii_grid, geojson
from .engine.sample import EPSG, sample_farm
from .engine.workflow import Design
from .engine.workflow.basis import basis_of
from .engine.workflow.reporting import design_report


def main(arguments: list[str] | None = None) -> int:
    """Run the command and return its exit status."""
    parser = _parser()
    given = parser.parse_args(
        _with_source_attached(sys.argv[1:] if arguments is None else arguments)
    )
    inputs = (given.dem, given.parcels, given.source)
    if any(inputs) if given.sample else not all(inputs):
        parser.error("give either DEM, PARCELS and --source, or --sample")
    try:
        design, crs = _design(given)
        _write(design, given.out, crs, inputs[:2])
    except engine.IrrigationError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    for warning in design.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    for name, value in design.figures.items():
        print(f"{name:<22}{value if isinstance(value, bool) else round(value, 2)}")
    print(f"Wrote nodes.geojson, pipes.geojson, rate.asc and report.html to {given.out}")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m irrigation_designer", description=__doc__)
    parser.add_argument("dem", nargs="?", metavar="DEM.asc", help="heights in metres")
    parser.add_argument(
        "parcels", nargs="?", metavar="PARCELS.geojson", help="in the DEM's coordinates"
    )
    parser.add_argument("--source", type=_point, metavar="X,Y", help="where the water comes from")
    parser.add_argument("--sample", action="store_true", help="use the built-in sample farm")
    parser.add_argument("--out", type=Path, required=True, metavar="FOLDER", help="for the results")
    return parser


def _with_source_attached(arguments: list[str]) -> list[str]:
    """argparse would take "-20,35" for a flag."""
    if "--source" not in arguments[:-1]:
        return arguments
    at = arguments.index("--source")
    return [*arguments[:at], f"--source={arguments[at + 1]}", *arguments[at + 2 :]]


def _point(text: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not X,Y, as in 499752.5,5320330") from None
    return x, y


def _design(given: argparse.Namespace) -> tuple[Design, Any]:
    if given.sample:
        farm = sample_farm()
        crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG}"}}
        return engine.design(farm.terrain, farm.parcel, farm.source), crs
    parcels, crs = geojson.read_geometries(given.parcels)
    if parcels and all(
        parcel.area < 0.01 and max(map(abs, parcel.bounds), default=0) <= 180 for parcel in parcels
    ):
        raise engine.IrrigationError(
            f"'{given.parcels}' holds no field in metres. If it is in degrees, project it to the "
            "DEM's CRS."
        )
    return engine.design(ascii_grid.read_terrain(given.dem), parcels, given.source), crs


def _write(design: Design, folder: Path, crs: Any, inputs: tuple[Any, ...]) -> None:
    """Earlier results are replaced only when all the new ones are whole."""
    basis = basis_of(design, geojson.crs_name(crs)).text()
    with Drafts() as drafts, writing(folder):
        draft = drafts.folder_for(folder)
        geojson.write_network(
            design.solution, draft / "nodes.geojson", draft / "pipes.geojson", crs, basis
        )
        ascii_grid.write_grid(design.rate, draft / "rate.asc")
        (draft / "report.html").write_text(design_report(design), "utf-8")
        for _, target in drafts.moves():
            if target.exists() and any(target.samefile(each) for each in inputs if each):
                raise engine.IrrigationError(
                    f"The results would overwrite the input '{target}'. Choose another folder."
                )
        drafts.deliver()


if __name__ == "__main__":
    sys.exit(main())
