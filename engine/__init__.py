"""The irrigation engine: numerics without QGIS, Qt or GDAL. `__all__` is its public API."""

from .errors import IrrigationError
from .formats.epanet import read_epanet, write_epanet
from .hydraulics import solve
from .terrain import Terrain
from .workflow import design

__all__ = ["IrrigationError", "Terrain", "design", "read_epanet", "solve", "write_epanet"]
