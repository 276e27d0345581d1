"""Judging a solved system: its rules and its cost."""

from .materials import Item, list_materials, total_cost
from .rules import Limits, Rule, check_rules

__all__ = ["Item", "Limits", "Rule", "check_rules", "list_materials", "total_cost"]
