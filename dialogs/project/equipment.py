"""The catalogue in force: the built-in one, the user's, and what the project carries."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingUtils

from ...engine.catalog import Catalog, load_catalog, storage
from ...engine.language import tr
from ...processing_provider.features import plain
from . import store
from .state import State

_NAMING_FIELDS = ("model", "product", "fitting", "booster", "drip_model")


def profile_folder() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()) / "irrigation_designer"


def user_file() -> Path:
    return profile_folder() / "catalog.json"


def custom_equipment(state: State) -> storage.Document:
    """The project's entries govern, so that a design is the same on every computer."""
    load_catalog().overlaid(state.equipment, tr("The project's equipment"))
    return storage.merged(storage.read_document(user_file()), state.equipment)


def catalog_in_force(state: State) -> Catalog:
    return load_catalog().overlaid(custom_equipment(state), tr("Catalogue"))


def catalog_file(state: State) -> str:
    """The same as a file, for the algorithms' CATALOG."""
    path = QgsProcessingUtils.generateTempFilename("catalog.json")
    Path(path).write_text(json.dumps(custom_equipment(state)), "utf-8")
    return path


def carry_used(state: State, settings: Mapping[str, Any]) -> None:
    """Have the project carry the custom entries that its settings, layers and tables name."""
    names = {value for value in settings.values() if isinstance(value, str)}
    for layer in store.network():
        for index in map(layer.fields().lookupField, _NAMING_FIELDS):
            names |= {each for each in layer.uniqueValues(index) if plain(each)}
    for rows in state.reaches.get("tables", {}).values():
        names |= {cell for row in rows for cell in row.values()}
    state.equipment = storage.used_part(custom_equipment(state), names)


def conflicts(state: State) -> list[str]:
    """A warning, if the project's entries hide different ones of the user's."""
    names = storage.differing(state.equipment, storage.read_document(user_file()))
    warning = tr(
        "The project's own copy of {0} is used, and differs from your catalogue's. Save in the "
        "catalogue editor to use yours.",
        ", ".join(names),
    )
    return [warning] * bool(names)
