"""Samples in files and pipes: SigMF, WAV and raw."""

from .reading import recording_source
from .writing import recording_sink

__all__ = ["recording_sink", "recording_source"]
