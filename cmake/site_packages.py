"""Print the folder under a prefix where this Python looks for packages."""

import site
import sys
from pathlib import Path

prefix = Path(sys.argv[1])
searched = [Path(folder) for folder in (*site.getsitepackages(), site.getusersitepackages())]
inside = [
    folder.relative_to(prefix) for folder in searched if folder.is_relative_to(prefix / "lib")
]
print(inside[0] if inside else "lib/python{}.{}/site-packages".format(*sys.version_info))
