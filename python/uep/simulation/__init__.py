"""Error rates measured with the same kernels that run on air."""

from .link import LinkSettings
from .result_file import load_simulation
from .results import Capture, LayerCounts, Point, Simulation
from .search import Threshold, threshold
from .sweep import simulate

__all__ = [
    "Capture",
    "LayerCounts",
    "LinkSettings",
    "Point",
    "Simulation",
    "Threshold",
    "load_simulation",
    "simulate",
    "threshold",
]
