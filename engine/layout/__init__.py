"""Emitter positions, then blocks and zones, then pipe routes."""

from .options import EDGES, FITS, SCOPES, SOURCE_KINDS, LayoutOptions
from .planning import plan_site
from .positions.guides import ParcelPlan, plan_parcel
from .positions.spacing import PATTERNS
from .site import Site
from .system import lay_out

__all__ = [
    "EDGES",
    "FITS",
    "PATTERNS",
    "SCOPES",
    "SOURCE_KINDS",
    "LayoutOptions",
    "ParcelPlan",
    "Site",
    "lay_out",
    "plan_parcel",
    "plan_site",
]
