# SPDX-License-Identifier: GPL-3.0-or-later
"""Lets Python act on received files."""

from collections.abc import Callable
from pathlib import Path


def listen_for_files(handler: Callable[[int, Path], None], ending: str) -> object:
    """What a receiver needs to call `handler` with the layer and path of each file so named."""
    return handler, ending
