"""The irrigation engine: numerics without QGIS, Qt or GDAL. `__all__` is its public API."""

from . import hydraulics, workflow
from .arguments import checked
from .errors import IrrigationError
from .formats import epanet
from .terrain import Terrain
from .workflow.settings import DRIP_OPTIONS

design = checked(workflow.design, without=DRIP_OPTIONS)
solve = checked(hydraulics.solve)
read_epanet = checked(epanet.read_epanet)
write_epanet = checked(epanet.write_epanet)

__all__ = ["IrrigationError", "Terrain", "design", "read_epanet", "solve", "write_epanet"]
