"""Guides, emitter positions, pipe routes and zones."""

from .guides import ParcelPlan, plan_parcel
from .options import EDGES, SOURCE_KINDS, LayoutOptions
from .site import Site
from .spacing import PATTERNS
from .system import lay_out, plan_site
from .zones import split_into_zones

__all__ = [
    "EDGES",
    "PATTERNS",
    "SOURCE_KINDS",
    "LayoutOptions",
    "ParcelPlan",
    "Site",
    "lay_out",
    "plan_parcel",
    "plan_site",
    "split_into_zones",
]
