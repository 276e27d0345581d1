"""EPANET's .inp files."""

from .reader import epanet_network, read_epanet
from .writer import epanet_text, write_epanet

__all__ = ["epanet_network", "epanet_text", "read_epanet", "write_epanet"]
