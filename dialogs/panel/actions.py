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
        "source": later("Place the source"),
        "guide": later("Draw a guide"),
        "design": later("Design"),
    },
    {
        "add": later("Add a sprinkler"),
        "delete": later("Delete a sprinkler"),
        "move": later("Move a sprinkler"),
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
        "update": later("Update the results"),
    },
    {
        "grade": later("Grade line"),
        "curve": later("Network against source"),
        "adequacy": later("Adequacy curve"),
        "report": later("Report"),
    },
    {
        "catalog": later("Catalogue…"),
        "spacing": later("Spacing test…"),
        "steps": later("Time steps…"),
        "reaches": later("Table of reaches…"),
    },
)
TOOLBAR = (
    "sample", "source", "guide", "design", "add", "delete", "move", "update", "catalog", "spacing",
)  # fmt: skip


def make_actions(parent: Any) -> dict[str, Any]:
    return {
        name: QAction(icon(name), tr(text), parent)
        for commands in GROUPS
        for name, text in commands.items()
    }
