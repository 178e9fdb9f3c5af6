"""Samples in files and pipes: SigMF, WAV, raw, and other programs' formats."""

from .reading import recording_source
from .writing import recording_sink

__all__ = ["recording_sink", "recording_source"]
