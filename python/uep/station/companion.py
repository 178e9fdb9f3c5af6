"""Starting GNU Radio Companion so that it finds this installation."""

import errno
import os
import shutil
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from .._home import expand_home
from .._installation import blocks_dir, child_environment, examples_dir
from ..errors import InputError, RunError, unknown

if TYPE_CHECKING:
    from ..schemes import Code, Scheme, SchemeLike


class Files:
    """Finds the scheme and code files that a flowgraph names, alike when it is checked and run.

    Every block's import lines make one, in Companion and in the script that it generates, so
    generated scripts depend on this class. `flowgraph` is the .grc file, if it has been saved;
    `started_in` is Companion's working folder; `names` are the script's globals.
    """

    def __init__(self, flowgraph: str, started_in: str, names: Mapping[str, Any]) -> None:
        self._folders = [Path(started_in), Path()]
        if not flowgraph:
            return
        home = Path(started_in, flowgraph)
        if "__file__" in names:
            # A folder may have been copied or moved since the script was generated.
            beside = Path(names["__file__"]).absolute().with_name(home.name)
            home = beside if beside.exists() or not os.path.lexists(home) else home
        self._folders.insert(0, home.parent)

    def load_scheme(self, source: "SchemeLike") -> "Scheme":
        from ..schemes import load_scheme
        from ..schemes.loading import preset_named

        if isinstance(source, os.PathLike) or (
            isinstance(source, str) and not preset_named(source)
        ):
            paths = [folder / expand_home(source) for folder in self._folders]
            if found := next(filter(os.path.isfile, paths), None):
                return load_scheme(found)
            if Path(source).suffix.lower() == ".toml":
                return load_scheme(paths[0])  # whose error says where the file belongs
        return load_scheme(source)

    def load_scheme_or_none(self, source: "SchemeLike | None") -> "Scheme | None":
        return self.load_scheme(source) if source else None

    def parse_code(self, spec: Any) -> "Code":
        from ..schemes import parse_code

        errors = []
        for folder in self._folders:
            try:
                return parse_code(spec, folder=folder)
            except InputError as error:
                # Only a missing file is a reason to look further.
                if os.strerror(errno.ENOENT) not in str(error):
                    raise
                errors.append(error)
        raise errors[0]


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
    environment = child_environment(GRC_BLOCKS_PATH=blocks_dir())
    sys.stdout.flush()
    os.dup2(sys.stdout.fileno(), 1)
    # Companion runs flowgraphs with the Python that started it.
    os.execve(sys.executable, [sys.executable, script, *arguments], environment)
