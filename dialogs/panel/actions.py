"""Every command of the toolbar, the menu and the panel. Each has the icon of its name."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QAction

from ...engine.language import later, tr
from ..widgets.parts import icon

# In the order of the work. Each group stands apart in the menu.
GROUPS = (
    {"sample": later("Open sample farm")},
    {
        "pick": later("Pick a field"),
        "field": later("Draw a field"),
        "corridor": later("Draw a corridor"),
        "obstacle": later("Draw an obstacle"),
        "source": later("Place the source"),
        "guide": later("Draw a guide"),
        "design": later("Design"),
    },
    {
        "main": later("Drag a main"),
        "block": later("Give a block to another zone"),
        "pin": later("Pin a pipe's size"),
        "add": later("Add a sprinkler"),
        "delete": later("Delete a sprinkler"),
        "move": later("Move a valve or sprinkler"),
        "shift": later("Shift the layout"),
        "rotate": later("Rotate the layout"),
        "arc": later("Set an arc"),
        "selection": later("Change the selected sprinklers…"),
        "wetted": later("Show wetted areas"),
    },
    {
        "undo": later("Undo"),
        "redo": later("Redo"),
        "save": later("Save edits"),
        "update": later("Update"),
        "resize": later("Size again"),
        "alternatives": later("Alternatives…"),
    },
    {
        "grade": later("Grade line"),
        "curve": later("Network against source"),
        "adequacy": later("Adequacy curve"),
        "report": later("Report"),
        "handover": later("Hand over"),
    },
    {
        "catalog": later("Catalogue…"),
        "spacing": later("Spacing test…"),
        "steps": later("Time steps…"),
        "reaches": later("Table of reaches…"),
    },
    {"help": later("Help")},
)
TOOLBAR = (
    "sample", "pick", "source", "design", "move", "add", "delete", "update", "resize", "handover",
)  # fmt: skip


def make_actions(parent: Any) -> dict[str, Any]:
    return {
        name: QAction(icon(name), tr(text), parent)
        for commands in GROUPS
        for name, text in commands.items()
    }
