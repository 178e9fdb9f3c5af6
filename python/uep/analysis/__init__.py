"""Error rates and limits that are computed rather than simulated."""

from .bounds import LayerBound, Requirement, error_bounds, required_snr
from .information import information_limits, level_information, mutual_information
from .spectra import weight_distribution

__all__ = [
    "LayerBound",
    "Requirement",
    "error_bounds",
    "information_limits",
    "level_information",
    "mutual_information",
    "required_snr",
    "weight_distribution",
]
