"""Starting GNU Radio Companion so that it finds this installation."""

import os
import shutil
import sys
from pathlib import Path
from typing import NoReturn

from .._installation import blocks_dir, examples_dir
from ..errors import InputError, RunError, unknown


def examples() -> dict[str, Path]:
    """The installed flowgraphs, by name."""
    return {path.stem: path for path in sorted(examples_dir().glob("*.grc"))}


def flowgraph(name: str) -> Path:
    """The file `name`, or else a copy in this folder of the example of that name.

    Companion writes beside a flowgraph, and the next installation would undo the user's changes.
    """
    if Path(name).is_file():
        return Path(name)
    if os.sep in name:
        raise InputError(f"there is no flowgraph {name}")
    example = examples().get(name.removesuffix(".grc"))
    if example is None:
        raise unknown("flowgraph", name, examples())
    copy = Path(example.name)
    if not copy.exists():
        shutil.copyfile(example, copy)
    return copy


def become(program: str, arguments: list[str]) -> NoReturn:
    """Replace this process with `gnuradio-companion` or `grcc`."""
    script = shutil.which(program)
    if script is None:
        raise RunError(f"{program} is not on PATH; on Debian or Ubuntu it comes with gnuradio")
    environment = dict(os.environ)

    def put_first(variable: str, folder: Path) -> None:
        rest = filter(None, [environment.get(variable)])
        environment[variable] = os.pathsep.join([str(folder), *rest])

    put_first("GRC_BLOCKS_PATH", blocks_dir())
    # The `uep` of a CMake prefix puts its packages on the path itself, which children lack.
    put_first("PYTHONPATH", Path(__file__).parents[3])
    sys.stdout.flush()
    os.dup2(sys.stdout.fileno(), 1)
    # Companion runs flowgraphs with the Python that started it.
    os.execve(sys.executable, [sys.executable, script, *arguments], environment)
