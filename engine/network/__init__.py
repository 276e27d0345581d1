"""The network, which every step of a design reads or returns."""

from .assembly import SNAP_TOLERANCE, assemble
from .columns import NO_ZONE, Kind, Nodes, Pipes, Role, State
from .model import Network, name_nodes, name_pipes
from .paths import Paths

__all__ = [
    "NO_ZONE",
    "SNAP_TOLERANCE",
    "Kind",
    "Network",
    "Nodes",
    "Paths",
    "Pipes",
    "Role",
    "State",
    "assemble",
    "name_nodes",
    "name_pipes",
]
