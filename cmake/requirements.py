"""Print pyproject.toml's dependencies, and those of the extras named, one a line."""

import importlib
import sys
from pathlib import Path

# Before Python 3.11 the only TOML reader in a new environment is pip's.
toml = importlib.import_module("tomllib" if sys.version_info >= (3, 11) else "pip._vendor.tomli")
project = toml.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
extras = [line for extra in sys.argv[1:] for line in project["optional-dependencies"][extra]]
print(*project["dependencies"], *extras, sep="\n")
