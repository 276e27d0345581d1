"""What QGIS loads."""

from __future__ import annotations

import importlib
import re
import runpy
import sys
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QMessageBox

TITLE = "Irrigation Designer"
_HOME = Path(__file__).parent
# The least version of each, and what shows that it is whole and that new.
_PACKAGES = {
    "numpy": ("1.21", "numpy.typing:NDArray"),
    "scipy": ("1.8", "scipy.sparse.linalg:splu scipy.optimize:linprog scipy.spatial:cKDTree"),
    "shapely": ("1.8", "shapely.geometry:Polygon shapely.validation:make_valid"),
    "networkx": ("2.4", "networkx:Graph"),
    "matplotlib": ("3.5", "matplotlib:colormaps matplotlib.figure:Figure"),
}


class IrrigationDesignerPlugin:
    """Registers the Processing provider and the panel; or says which packages they lack."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Any = None
        self._advice_action: Any = None
        self.interface: Any = None
        self.missing = [name for name in _PACKAGES if not _is_usable(name)]

    def initProcessing(self) -> None:
        """All that `qgis_process` calls."""
        if self.missing:
            QgsMessageLog.logMessage(self._advice(), TITLE, Qgis.MessageLevel.Critical)
            if self._iface is None and sys.stderr:
                sys.stderr.write(f"{self._advice()}\n")
        elif self._provider is None:
            from .engine.language import use_language

            use_language(QgsApplication.locale())
            from .processing_provider.provider import IrrigationProvider

            self._provider = IrrigationProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        if self.missing:
            self._offer_advice()
        else:
            from .dialogs.panel.interface import Interface

            self.interface = Interface(self._iface)

    def unload(self) -> None:
        if self.interface is not None:
            self.interface.remove()
        if self._advice_action is not None:
            self._iface.pluginMenu().removeAction(self._advice_action)
            self._advice_action.deleteLater()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider = self._advice_action = self.interface = None

    def _advice(self) -> str:
        return installation_advice(self.missing, "flatpak" if _in_flatpak() else sys.platform)

    def _offer_advice(self) -> None:
        window = self._iface.mainWindow()
        self._advice_action = QAction(QIcon(str(_HOME / "icons" / "plugin.svg")), TITLE, window)
        self._advice_action.triggered.connect(
            lambda: QMessageBox.warning(window, TITLE, self._advice())
        )
        self._iface.pluginMenu().addAction(self._advice_action)
        self._iface.messageBar().pushMessage(TITLE, self._advice(), Qgis.MessageLevel.Warning, 30)


def _is_usable(package: str) -> bool:
    least, needed = _PACKAGES[package]
    try:
        for module, name in (each.split(":") for each in needed.split()):
            getattr(importlib.import_module(module), name)
        return _release(sys.modules[package].__version__) >= _release(least)
    except Exception as error:  # a build for another numpy or Python may raise anything
        QgsMessageLog.logMessage(f"{package}: {error!r}", TITLE, Qgis.MessageLevel.Info)
        return False


def _release(version: str) -> list[int]:
    return [int(each) for each in re.findall(r"\d+", version)[:2]]


def _in_flatpak() -> bool:
    return Path("/.flatpak-info").exists()


def installation_advice(missing: list[str], platform: str) -> str:
    """What to install, and how. `platform` is as `sys.platform`, or "flatpak"."""
    # By its path, since importing the engine needs the very packages that are missing.
    language = runpy.run_path(str(_HOME / "engine" / "language.py"))
    language["use_language"](QgsApplication.locale())
    tr, names = language["tr"], " ".join(missing)
    if platform == "win32":
        how = tr("In the OSGeo4W Shell, run: {0}", f"python -m pip install -U {names}")
    elif platform == "darwin":
        how = tr(
            "Install them with the Python inside QGIS.app (in Contents/MacOS): {0}",
            f"python3 -m pip install -U --user {names}",
        )
    elif platform == "flatpak":
        how = tr(
            "In a terminal, run: {0}",
            f"flatpak run --command=pip3 org.qgis.qgis install -U --user {names}",
        )
    else:
        how = tr(
            "Install them with your system's package manager. On Debian or Ubuntu: {0}",
            "sudo apt install " + " ".join(f"python3-{name}" for name in missing),
        )
    return tr(
        "Irrigation Designer needs these Python packages, which are missing, too old or broken: "
        "{0}. {1} (then restart QGIS).",
        ", ".join(tr("{0} {1} or later", name, _PACKAGES[name][0]) for name in missing),
        how,
    )
