"""The algorithms, one to a file."""

from .compare_layouts import CompareLayouts
from .curves import Curves
from .design import Design
from .export_epanet import ExportEpanet
from .hydraulics import Hydraulics
from .import_epanet import ImportEpanet
from .import_usuku import ImportUsuku
from .mainline_guide import MainlineGuide
from .size_pipes import SizePipes
from .sprinkler_layout import SprinklerLayout
from .table_network import TableNetwork
from .terrain import TerrainAnalysis
from .uniformity import Uniformity

ALGORITHMS = (
    Design,
    CompareLayouts,
    TerrainAnalysis,
    MainlineGuide,
    SprinklerLayout,
    SizePipes,
    Hydraulics,
    Uniformity,
    Curves,
    TableNetwork,
    ImportEpanet,
    ExportEpanet,
    ImportUsuku,
)
