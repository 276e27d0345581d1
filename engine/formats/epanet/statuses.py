"""What [STATUS], pumps' patterns and [CONTROLS] make of each link at time zero."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Union

from ...errors import some
from ...language import tr
from ...network import Nodes
from ...units import FOOT, HOUR
from .document import Document, Line, Names

HEAD_TOLERANCE = 0.0005 * FOOT  # EPANET's, within which heads are equal

Status = Union[str, float]  # "OPEN", "CLOSED", or a setting or speed in the file's units

_DAY = 24 * 3600


@dataclass(frozen=True)
class Switch:
    """A control on a junction's pressure, which only solving can decide."""

    line: Line
    status: Status
    node: int
    is_above: bool
    head: float

    @property
    def link(self) -> str:
        return self.line.words[1]

    @property
    def is_disabled(self) -> bool:
        return _is_disabled(self.line)

    def fires(self, head: float) -> bool:
        return (head - self.head if self.is_above else self.head - head) >= -HEAD_TOLERANCE


def pump_words(line: Line) -> dict[str, int]:
    """Where the value of each keyword stands in a pump's line."""
    given = {}
    for index in range(3, len(line.words) - 1, 2):
        if (keyword := line.keyword(index, ("HEAD", "POWER", "SPEE", "PATT"))) is None:
            raise line.fault(tr("item {0} must be HEAD, POWER, SPEED or PATTERN.", index + 1))
        given[keyword] = index + 1
    return given


def starting_statuses(
    document: Document, nodes: Nodes, node_names: Names, links: Names
) -> tuple[dict[str, Status], list[Switch]]:
    """The links that do not start as their own line says, and the controls yet to be decided."""
    statuses: dict[str, Status] = {}
    for line in document.lines("STATUS"):
        last = max(len(line.words) - 1, 1)
        if not line.keyword(last, ["ACTIVE"]):
            status = _status(line, last)
            if isinstance(status, float) and status < 0:
                raise line.fault(tr("a setting must be zero or more."))
            statuses.update(dict.fromkeys(_named_links(line, links), status))
    # In [STATUS] a number does nothing to a pipe, though in a control it does.
    for line in document.lines("PIPES") if statuses else ():
        if isinstance(statuses.get(line.words[0]), float):
            del statuses[line.words[0]]
    for line in document.lines("PUMPS"):
        if index := pump_words(line).get("PATT"):
            statuses[line.words[0]] = document.factor(line, index)
    switches, later = [], []
    levels = {line.words[0]: line for line in tank_lines(document)}
    for line in document.lines("CONTROLS"):
        links.row(line, 1)
        status = _status(line, 2)
        if line.keyword(4, ("TIME", "CLOCKTIME")):
            fires = _is_due(document, line)
        else:
            node, side = node_names.row(line, 5), line.keyword(6, ("ABOVE", "BELOW"))
            if side is None:
                raise line.fault(tr("item 7 must be ABOVE or BELOW."))
            if not nodes.is_source[node]:
                head = nodes.elevation[node] + line.value(7) * document.pressure
                switches.append(Switch(line, status, node, side == "ABOVE", head))
                continue
            fires = _is_reached(line, side, levels.get(line.words[5]))
        if fires and not _is_disabled(line):
            statuses[line.words[1]] = status
        else:
            later.append(line.words[1])
    if later:
        document.notes.append(
            tr(
                "[CONTROLS] that do not act at time zero were left out, for link {0}.",
                some(list(dict.fromkeys(later)), 20),
            )
        )
    return statuses, switches


def tank_lines(document: Document) -> list[Line]:
    """Those of true tanks. Either section may hold them; with no diameter it is a reservoir."""
    lines = [line for section in ("RESERVOIRS", "TANKS") for line in document.lines(section)]
    return [line for line in lines if len(line.words) > 3 and line.value(5) > 0]


def _status(line: Line, index: int) -> Status:
    if word := line.keyword(index, ("OPEN", "CLOSED")):
        return word
    if line.word(index)[:1].isalpha():
        raise line.fault(tr("item {0} must be OPEN, CLOSED or a number.", index + 1))
    return line.value(index)


def _named_links(line: Line, links: Names) -> list[str]:
    """One link, or a range: of numbers if both its ends begin with one, else of texts."""
    if len(line.words) == 2:
        links.row(line, 0)
        return line.words[:1]
    low, high = map(_leading_number, line.words[:2])
    if low > 0 and high > 0:
        return [name for name in links if low <= _leading_number(name) <= high]
    return [name for name in links if line.words[0] <= name <= line.words[1]]


def _leading_number(name: str) -> int:
    digits = re.match(r"[+-]?[0-9]{1,18}", name)
    return int(digits[0]) if digits else 0


def _is_disabled(line: Line) -> bool:
    return line.words[-1].upper().startswith("DISABLED")


def _is_due(document: Document, line: Line) -> bool:
    timed = Line(line.words[: len(line.words) - _is_disabled(line)], line.file, line.number)
    seconds = int(timed.hours(5) * HOUR)
    if line.keyword(4, ["TIME"]):
        return seconds == 0
    return seconds % _DAY == document.seconds("STAR") % _DAY


def _is_reached(line: Line, side: str, tank: Line | None) -> bool:
    """EPANET compares volumes. A reservoir's are all alike, so a control on it always acts."""
    level = line.value(7)
    if tank is None:
        return True
    return tank.value(2) >= level if side == "ABOVE" else tank.value(2) <= level
