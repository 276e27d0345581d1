"""Guides, sprinkler positions and pipe routes."""

from .guides import ParcelPlan, plan_parcel
from .options import SOURCE_KINDS, LayoutOptions
from .rows import PATTERNS
from .site import Site
from .sprinklers import lay_out, plan_site

__all__ = [
    "PATTERNS",
    "SOURCE_KINDS",
    "LayoutOptions",
    "ParcelPlan",
    "Site",
    "lay_out",
    "plan_parcel",
    "plan_site",
]
