"""The name by which finder.py imports WantedSignal."""

from .wanted import WantedSignal

Sought = WantedSignal
