"""What the package holds besides its plan, in order."""

from __future__ import annotations

from collections.abc import Callable

from ..arrays import Array
from . import duty, notes, schedules
from .headworks import headworks_topic
from .profile import profile_topic
from .quantities import Units
from .setting_out import setting_out_topics
from .summary import Findings
from .topic import Topic


def list_topics(
    findings: Findings, units: Units, shown_xy: Callable[[Array], Array] | None = None
) -> list[Topic]:
    """Those that this system has. `shown_xy` turns working coordinates into the user's."""
    topics = [
        profile_topic(findings, units),
        headworks_topic(findings, units),
        duty.head_topic(findings, units),
        duty.pump_topic(findings, units),
        duty.surge_topic(findings, units),
        schedules.valve_topic(findings, units),
        schedules.run_time_topic(findings, units),
        schedules.device_topic(findings, units),
        *setting_out_topics(findings, units, shown_xy or (lambda xy: xy)),
        notes.installation_topic(findings, units),
        notes.basis_topic(findings, units),
        notes.assumption_topic(findings, units),
        duty.cost_topic(findings, units),
    ]
    return [topic for topic in topics if topic.pictures or topic.table or topic.paragraphs]
