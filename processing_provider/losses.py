"""Which friction formula a network is solved with."""

from __future__ import annotations

import numpy as np

from ..engine.hydraulics import Friction
from ..engine.language import tr
from ..engine.network import Network
from ..engine.workflow.settings import pick_friction
from .job import Job


def read_friction(job: Job, network: Network) -> Friction:
    """As the parameters say; with no FRICTION, as suits drip or what the pipes state."""
    options, pipes = job.options(), network.pipes
    only_roughness = np.isnan(pipes.hazen_williams).all() and not np.isnan(pipes.roughness).all()
    if options["friction"] is None:
        options["friction"] = "darcy-weisbach" if only_roughness else network.friction
        job.feedback.pushInfo(tr("Friction: {0}.", str(options["friction"]).title()))
    return pick_friction(options)
