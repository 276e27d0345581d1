"""What a design was made with, as one text that its layers carry to every later step."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

import numpy as np
from shapely.errors import ShapelyError
from shapely.geometry import Polygon

from ..catalog import BUILT_IN_CURRENCY, Catalog, load_catalog, storage
from ..catalog.equipment import PipeProduct
from ..errors import IrrigationError
from ..geometry import rings
from ..language import tr
from ..layout import LayoutOptions
from ..network import Network
from ..sizing import SizingOptions
from .result import DripDesign, System
from .settings import Settings, option_names

# Bare JSON would not stay a text: GDAL turns it into an object in some formats.
_MARK = "basis:"
# The layers themselves show the source's head, and what the layout and the search chose.
_SPENT = {"source_head", "search", "target_cu", *(each.name for each in fields(LayoutOptions))}
_TEXTS = ("name", "series", "material", "joint")  # of a pipe product
LASTING = frozenset(option_names() - _SPENT | {"scope", "min_uniformity"})


@dataclass(frozen=True)
class Basis:
    """An empty one stands for layers that have none."""

    options: Mapping[str, Any] = field(default_factory=dict)  # as `Settings.options` names them
    equipment: storage.Document = field(default_factory=dict)  # the user's entries that are in use
    parcels: tuple[Polygon, ...] = ()
    crs: str = ""  # of the parcels: an authority's code or WKT; empty for the layers' own
    is_level_assumed: bool = False

    @classmethod
    def of(
        cls, network: Network, options: Mapping[str, Any], parcels: Sequence[Polygon], crs: str
    ) -> Basis:
        """With those of the user's catalogue entries that this network and its sizing use."""
        pipes = network.pipes
        names = {options.get("pipe_series", SizingOptions.pipe_series)}
        for column in (network.nodes.model, pipes.product, pipes.booster, pipes.drip_model):
            names.update(column.tolist())
        own = network.catalog.own
        # Tees and elbows are priced by names that no layer holds, so any fitting may be in use.
        names.update(entry["name"] for entry in own.get("fittings", ()))
        used = storage.used_part(own, names)
        equipment = {section: used[section] for section in storage.SECTIONS if section in used}
        if network.catalog.currency != BUILT_IN_CURRENCY:
            equipment["currency"] = network.catalog.currency
        crs = crs if parcels else ""
        return cls(options, equipment, tuple(parcels), crs, network.is_level_assumed)

    def text(self) -> str:
        """ASCII, for any format; empty if there is nothing to carry."""
        if self == Basis():
            return ""
        options = dict(self.options)
        if "pipe_list" in options:
            options["pipe_list"] = [_product_entry(each) for each in options["pipe_list"]]
        document: dict[str, Any] = {
            "options": options,
            "equipment": self.equipment,
            "crs": self.crs,
            "parcels": [[ring.tolist() for ring in rings(each)] for each in self.parcels],
        }
        if self.is_level_assumed:
            document["level_ground"] = True
        return _MARK + json.dumps(document, separators=(",", ":"), default=np.generic.item)

    @classmethod
    def read(cls, text: str) -> Basis | None:
        """None if any part of it is damaged or cut short, so that it is never half used."""
        try:
            document = json.loads(text.removeprefix(_MARK))
            options = dict(document["options"])
            if "pipe_list" in options:
                options["pipe_list"] = [_product(each) for each in options["pipe_list"]]
            if "assumed" in options:
                options["assumed"] = tuple(options["assumed"])
            parcels = tuple(Polygon(shell, holes) for shell, *holes in document["parcels"])
            equipment, crs = dict(document["equipment"]), str(document["crs"])
            basis = cls(options, equipment, parcels, crs, bool(document.get("level_ground")))
            Settings.picked(options)
            basis.catalog()
        except (ValueError, TypeError, KeyError, ShapelyError, IrrigationError):
            return None
        return basis if all(each.area > 0 for each in parcels) else None

    def restated(self, given: Mapping[str, Any]) -> Basis:
        """With all of a design's options anew, so that one that was emptied is forgotten."""
        values = {name: value for name, value in lasting(given).items() if name != "pipe_list"}
        options = lasting(Settings.of(values).options())
        if "friction" not in given:  # the network then chooses the formula
            del options["friction"]
        if "headworks" not in {*given, *self.options}:  # it was designed before there were any
            del options["headworks"]
        kept = self.options.keys() & {
            "lateral_spacing",
            "head_is_chosen",
            "as_epanet",
            *given.keys() & {"pipe_list"},
        }
        return replace(self, options={**options, **{name: self.options[name] for name in kept}})

    def catalog(self) -> Catalog:
        """The built-in catalogue, with the carried entries laid over it."""
        return load_catalog().overlaid(self.equipment, tr("The layers' basis"))


def lasting(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the options that bear on later steps."""
    return {name: value for name, value in options.items() if name in LASTING}


def basis_of(design: System, crs: str) -> Basis:
    """Of a finished design, whose coordinates are in this CRS."""
    options = lasting(design.settings.options())
    if isinstance(design, DripDesign) and not design.site.rows:  # depths need the rows' spacing
        options["lateral_spacing"] = design.settings.layout.drip_grid().between
    return Basis.of(design.network, options, design.site.parcels, crs)


def with_listed_pipes(catalog: Catalog, listed: Sequence[PipeProduct]) -> Catalog:
    """Where a pipe list has a name of the catalogue's, the pipes were sized by the list."""
    pipes = dict(catalog.pipes)
    for product in listed:
        if rival := pipes.get(product.name):
            pipes[product.name] = replace(product, series=rival.series, size=rival.size)
    return replace(catalog, pipes=pipes)


def _product_entry(product: PipeProduct) -> dict[str, Any]:
    return {**asdict(product), "rating": product.rating if np.isfinite(product.rating) else None}


def _product(entry: Mapping[str, Any]) -> PipeProduct:
    figures = {name: float(entry[name]) for name in entry.keys() - {*_TEXTS, "rating"}}
    rating = float(entry["rating"] or np.inf)
    name, series, material, joint = (str(entry.get(key, "")) for key in _TEXTS)
    return PipeProduct(name, series, rating=rating, material=material, joint=joint, **figures)
