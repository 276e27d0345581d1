"""The algorithms, one to a file."""

from .design import Design
from .hydraulics import Hydraulics
from .mainline_guide import MainlineGuide
from .size_pipes import SizePipes
from .sprinkler_layout import SprinklerLayout
from .terrain import TerrainAnalysis
from .uniformity import Uniformity

ALGORITHMS = (
    Design,
    TerrainAnalysis,
    MainlineGuide,
    SprinklerLayout,
    SizePipes,
    Hydraulics,
    Uniformity,
)
