"""Error rates measured with the same kernels that run on air."""

from .result_file import load_simulation
from .results import LayerCounts, Point, Simulation
from .search import Threshold, threshold
from .sweep import simulate

__all__ = [
    "LayerCounts",
    "Point",
    "Simulation",
    "Threshold",
    "load_simulation",
    "simulate",
    "threshold",
]
