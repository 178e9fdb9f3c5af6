"""Finding a scheme for given rates and signal-to-noise ratios."""

from .designer import design_scheme
from .result import Design, DesignedLayer, ImpossibleRequest

__all__ = ["Design", "DesignedLayer", "ImpossibleRequest", "design_scheme"]
