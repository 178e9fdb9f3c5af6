"""Finds a scheme for given rates and signal-to-noise ratios.

These terms recur in the package:

- A *waterfall* is a curve of error rate against Es/N0. Its *threshold* is the Es/N0 at which it
  reaches the target, and its *spread* is its width in dB; see `simulation.waterfall`.
- A *stream* is one coded constellation, and a *stack* is the streams superposed in one slot. An
  *outer* stream is decoded before an *inner* one.
- A *grouping* says which layers share a slot, and a *layout* is one stack for each slot.
"""

from .designer import design_scheme
from .result import Design, DesignedLayer, ImpossibleRequest

__all__ = ["Design", "DesignedLayer", "ImpossibleRequest", "design_scheme"]
