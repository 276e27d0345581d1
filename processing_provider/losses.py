"""The losses that a network is solved with: its friction formula, and its devices."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..engine.hydraulics import Friction
from ..engine.language import tr
from ..engine.network import Network
from ..engine.workflow.settings import Settings, pick_friction
from ..engine.workflow.steps import outfitted
from .job import Job


def read_friction(job: Job, network: Network) -> Friction:
    """As the parameters say; with no FRICTION, as suits drip or what the pipes state."""
    options, pipes = job.options(), network.pipes
    only_roughness = np.isnan(pipes.hazen_williams).all() and not np.isnan(pipes.roughness).all()
    if options["friction"] is None:
        options["friction"] = "darcy-weisbach" if only_roughness else network.friction
        job.feedback.pushInfo(tr("Friction: {0}.", str(options["friction"]).title()))
    return pick_friction(options)


def with_devices(job: Job, network: Network, friction: Friction) -> Network:
    """As HEADWORKS says. Where nothing does, the losses stay as the layers have them."""
    options = job.options()
    if options.get("headworks") is None:
        return network
    return outfitted(network, replace(Settings.picked(options), losses=friction))
