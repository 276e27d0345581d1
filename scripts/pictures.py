"""Take the pictures of the README and the manual in the QGIS desktop: pictures.py [FOLDER]"""

from __future__ import annotations

import runpy
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
_HELPERS = ROOT / "tests" / "in_qgis" / "dock"


def play(folder: str) -> None:
    """Runs inside QGIS."""
    from qgis import utils
    from qgis.core import QgsProject
    from qgis.PyQt.QtCore import Qt
    from qgis.PyQt.QtTest import QTest
    from qgis.PyQt.QtWidgets import QDockWidget

    window, canvas = utils.iface.mainWindow(), utils.iface.mapCanvas()
    dock = utils.plugins["irrigation_designer"].interface.dock
    desk = runpy.run_path(str(_HELPERS / "desk.py"))["Desk"](dock, canvas)

    def take(name: str, widget: Any = window) -> None:
        utils.iface.messageBar().clearWidgets()
        QTest.qWait(700)
        desk.until(lambda: not canvas.isDrawing())
        widget.grab().save(f"{folder}/{name}.png")

    window.setGeometry(0, 0, 1366, 768)
    for other in window.findChildren(QDockWidget):
        other.setVisible(other is dock or other.objectName() == "Layers")
    window.resizeDocks([window.findChild(QDockWidget, "Layers")], [230], Qt.Orientation.Horizontal)
    QTest.qWait(500)
    desk.command("sample")
    QTest.qWait(500)
    desk.command("sample")  # again, as QGIS has meanwhile zoomed to the first layers by itself
    QgsProject.instance().write(f"{Path.home()}/farm.qgz")
    take("step_field")
    desk.fill(MAX_FLOW=45)
    take("step_water", dock)
    desk.press(dock.steps.buttons["equipment"])
    take("step_equipment", dock)
    compared = desk.open("alternatives")
    for name, system in (("Drip", "drip"), ("Sprinklers", "sprinkler")):
        desk.fill(system=system)
        desk.design()
        desk.type(compared.name, name)
        desk.press(compared.keep_button)
        desk.settle()
    take("alternatives", compared)
    compared.reject()
    take("panel")
    desk.press(dock.steps.buttons["handover"])
    take("step_handover", dock)
    desk.command("grade")
    desk.click(desk.inner_sprinkler().geometry().asPoint())
    desk.settle(dock.dialogs["grade"])
    take("grade", dock.dialogs["grade"])
    dock.dialogs["grade"].reject()
    desk.nodes.selectByIds([desk.inner_sprinkler().id()])
    for name in ("curve", "adequacy", "selection", "spacing", "steps", "reaches", "catalog"):
        dialog = desk.open(name)
        _fill_in(desk, name, dialog)
        desk.settle(dialog)
        take(name, dialog)
        dialog.done(0)


def _fill_in(desk: Any, name: str, dialog: Any) -> None:
    if name == "steps":
        rows = "60\t\t1\t270\t70\t16\n60\t\t3\t250\t55\t22\n60\t\t5\t200\t40\t28"
        desk.paste(dialog.sheet, rows)
        desk.press(dialog.run_button)
    elif name == "catalog":
        section = dialog.sections["sprinklers"]
        for index in (2, 1):
            section.copier.activated.emit(index)
        section.details.setCurrentIndex(1)


def main(folder: Path) -> None:
    from PIL import Image  # matplotlib brings it

    folder.mkdir(parents=True, exist_ok=True)
    build = ROOT / "build"  # QGIS marks layers in the system's temporary folder as temporary
    build.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=build) as home, tempfile.TemporaryDirectory() as taken:
        in_desktop = runpy.run_path(str(_HELPERS / "desktop.py"))["in_desktop"]
        in_desktop(Path(home), Path(__file__).resolve(), taken)
        for path in Path(taken).iterdir():
            picture = Image.open(path).convert("RGB")
            if path.stem != "panel":  # whose shaded relief would show bands
                picture = picture.quantize(256, Image.Quantize.FASTOCTREE)
            picture.save(folder / path.name, optimize=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "docs" / "pictures")
