"""The manual, from the pages that come with the plugin."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QImage, QTextDocument
from qgis.PyQt.QtWidgets import QTextBrowser

from ...engine.language import tr
from ..project.controller import Controller
from ..widgets.parts import button
from .dialog import Dialog

_DOCS = Path(__file__).parents[2] / "docs"
_WIDEST_PICTURE = 740  # [px]


class _Pages(QTextBrowser):
    def loadResource(self, kind: int, address: QUrl) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource:
            return super().loadResource(kind, address)
        picture = QImage(str(_DOCS / "pictures" / address.fileName()))
        width = min(picture.width(), _WIDEST_PICTURE)
        return picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)


class Manual(Dialog):
    """It needs no network."""

    def __init__(self, controller: Controller, parent: Any) -> None:
        super().__init__(controller, parent, tr("Irrigation Designer's manual"))
        self.pages, self._page = _Pages(), ""
        self.pages.setOpenLinks(False)
        self.pages.anchorClicked.connect(self._follow)
        tutorial = button(tr("Tutorial"), lambda: self.turn_to("tutorial.md"))
        panel = button(tr("The panel"), lambda: self.turn_to("panel.md"))
        self.arrange(self.pages, tutorial, panel, None, size=(820, 600))

    def turn_to(self, page: str, heading: str = "") -> None:
        self._page = page
        self.pages.setMarkdown((_DOCS / page).read_text("utf-8"))
        block = self.pages.document().begin()
        while heading and block.isValid():
            if block.blockFormat().headingLevel() and _letters(block.text()) == _letters(heading):
                top = self.pages.document().documentLayout().blockBoundingRect(block).top()
                bar = self.pages.verticalScrollBar()
                bar.setMaximum(max(bar.maximum(), round(top)))  # the rest is not yet laid out
                bar.setValue(round(top))
                return
            block = block.next()

    def _follow(self, address: QUrl) -> None:
        if address.scheme():
            QDesktopServices.openUrl(address)
        elif address.path().endswith(".md") or not address.path():
            self.turn_to(address.path() or self._page, address.fragment())
        else:
            QDesktopServices.openUrl(QUrl.fromLocalFile(str(_DOCS / address.path())))


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.lower()))
