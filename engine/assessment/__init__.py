"""Judging a solved system: its rules and its cost."""

from .items import Item, price_notes
from .materials import list_materials, total_cost
from .rules import Evidence, Limits, Rule, check_rules

__all__ = [
    "Evidence",
    "Item",
    "Limits",
    "Rule",
    "check_rules",
    "list_materials",
    "price_notes",
    "total_cost",
]
