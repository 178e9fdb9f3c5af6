"""Lets the build import the package's pure Python modules from the source, as `uep`."""

import sys
from pathlib import Path
from types import ModuleType

PACKAGE = Path(__file__).parents[1] / "python/uep"


def use_source_package() -> None:
    """An empty package stands in for the real one, whose __init__ needs the installation."""
    sys.modules["uep"] = ModuleType("uep")
    sys.modules["uep"].__path__ = [str(PACKAGE)]
