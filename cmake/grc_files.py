"""Writes a .block.yml file for each block that grc/*_blocks.py defines.

Usage: grc_files.py FOLDER
"""

import json
import sys
from importlib import import_module
from pathlib import Path

from source_package import use_source_package

SOURCE = Path(__file__).parents[1] / "grc"


def main(folder: Path) -> None:
    use_source_package()
    sys.path.insert(0, str(SOURCE))
    for stale in folder.glob("*.block.yml"):
        stale.unlink()
    for source in sorted(SOURCE.glob("*_blocks.py")):
        for block in import_module(source.stem).BLOCKS:
            # JSON is valid YAML, and writing it needs no package.
            text = f"# Generated from grc/{source.name}.\n{json.dumps(block, indent=2)}\n"
            (folder / f"{block['id']}.block.yml").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
