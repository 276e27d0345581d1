"""Small makers of the widgets that every dialog uses."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QEvent, QObject, Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...engine.errors import IrrigationError


def icon(name: str) -> QIcon:
    return QIcon(str(Path(__file__).parents[2] / "icons" / f"{name}.svg"))


def button(text: str, pressed: Callable[[], object], picture: str = "") -> QPushButton:
    made = QPushButton(icon(picture), text) if picture else QPushButton(text)
    made.setAutoDefault(False)  # Enter in a table or a field must not press it
    made.clicked.connect(lambda: pressed())
    return made


def action_button(action: Any, *, with_text: bool = False) -> QToolButton:
    made = QToolButton()
    made.setDefaultAction(action)
    made.setAutoRaise(not with_text)
    if with_text:
        made.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        made.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return made


class _WheelGuard(QObject):
    def eventFilter(self, watched: Any, event: Any) -> bool:
        is_stray = event.type() == QEvent.Type.Wheel and not watched.hasFocus()
        if is_stray:
            event.ignore()  # so that the page scrolls instead
        return is_stray


def narrow(box: Any) -> Any:
    """A drop-down list that does not widen the panel, and heeds the wheel only with the focus."""
    box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    box.installEventFilter(_WheelGuard(box))
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)
    return box


def paragraph(text: str = "") -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


def row(*parts: Any) -> QHBoxLayout:
    """Side by side. None is a stretch."""
    return _filled(QHBoxLayout(), parts)


def column(*parts: Any) -> QVBoxLayout:
    """One under another. None is a stretch."""
    return _filled(QVBoxLayout(), parts)


def _filled(layout: Any, parts: tuple[Any, ...]) -> Any:
    layout.setSpacing(4)
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def holder(layout: Any, margin: int = 0) -> QWidget:
    widget = QWidget()
    layout.setContentsMargins(margin, margin, margin, margin)
    widget.setLayout(layout)
    return widget


def group(title: str, *parts: Any, folded: bool = False) -> Any:
    box = QgsCollapsibleGroupBoxBasic(title)
    # One child only, since unfolding shows every child, also those that were hidden on purpose.
    box.setLayout(column(holder(column(*parts))))
    box.layout().setContentsMargins(6, 6, 6, 6)
    box.setCollapsed(folded)
    return box


def scrolling(layout: Any) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)  # so that nothing shifts
    area.setWidget(holder(layout, 4))
    return area


def page(hint: str, *parts: Any) -> QVBoxLayout:
    """A step of the panel: what to do, and its parts from the top down."""
    layout = column(scrolling(column(paragraph(hint), *parts, None)))
    layout.setContentsMargins(0, 0, 0, 0)
    return layout


def delay(parent: Any, milliseconds: int, then: Callable[[], object]) -> QTimer:
    """A timer that acts once, when the user pauses."""
    timer = QTimer(parent)
    timer.setSingleShot(True)
    timer.setInterval(milliseconds)
    timer.timeout.connect(then)
    return timer


class Notice(QLabel):
    """A message in place. While there is none it takes no room, unless it keeps some lines."""

    said = pyqtSignal()

    def __init__(self, lines: int = 0) -> None:
        super().__init__()
        self._lines = lines
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setWordWrap(True)
        self.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.say()
        if lines:
            self.setMinimumHeight(lines * self.fontMetrics().lineSpacing() + 10)

    def say(self, text: str = "", tint: str = "43, 147, 224") -> None:
        # A see-through tint leaves the theme's own text readable, light or dark.
        self.setStyleSheet(
            f"QLabel {{ background: rgba({tint}, {60 * bool(text)}); padding: 4px; }}"
        )
        self.setText(text)
        if not self._lines:
            self.setVisible(bool(text))
        self.said.emit()

    def approve(self, text: str) -> None:
        self.say(text, "45, 160, 80")

    def warn(self, text: str) -> None:
        self.say(text, "240, 170, 20")

    def fail(self, text: str) -> None:
        self.say(text, "230, 60, 50")

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Show an error that the user caused."""
        try:
            yield
        except IrrigationError as error:
            self.fail(str(error))


def bounded(notice: Notice, lines: int) -> QScrollArea:
    """A notice that scrolls once it is longer than this."""
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(notice)

    def fit() -> None:
        area.setVisible(bool(notice.text()))
        wanted = notice.heightForWidth((area.parentWidget() or area).width() - 10)
        area.setFixedHeight(max(min(wanted, lines * notice.fontMetrics().lineSpacing()), 0))

    notice.said.connect(fit)
    area.hide()
    return area
