"""Starts GNU Radio Companion with this installation, and finds the files that flowgraphs name."""

import os
import shutil
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from .._home import expand_home
from .._installation import blocks_dir, child_environment, examples_dir
from .._wording import as_field, use_wording
from ..errors import InputError, MissingFileError, RunError, unknown

if TYPE_CHECKING:
    from ..schemes import Code, Scheme, SchemeLike

_NO_FOLDER = Path(__file__).with_name("no such folder")


class FlowgraphFiles:
    """Finds the scheme and code files that a flowgraph names by relative paths.

    The blocks' import lines make one, both in Companion and in the scripts that it generates, so
    those scripts depend on this class. `flowgraph` is the name of the .grc file, without a folder,
    and `names` are the caller's globals.

    Companion looks beside the flowgraph, and then in its working folder. A script may be written
    anywhere, so each call that reads such a file gets the folder in which Companion found it, as
    `found_in`. A script that lies beside its flowgraph looks there first, so that a project can be
    copied or moved. Last come the script's own folder and its working folder.
    """

    def __init__(self, flowgraph: str, names: Mapping[str, Any]) -> None:
        self._last = [Path()]
        if "__file__" in names:
            folder = Path(names["__file__"]).absolute().parent
            self._first = [folder] if flowgraph and (folder / flowgraph).exists() else []
            self._last.insert(0, folder)
        else:  # in Companion, where the import lines have just set the variable
            edited = os.environ.get("UEP_FLOWGRAPH")
            self._first = [Path(edited).parent] if edited else []
        self._used: Path | None = None  # the folder from which a relative path was last read
        if names.get("__name__") == "__main__":
            use_wording(as_field)

    def load_scheme(self, source: "SchemeLike", found_in: str = "") -> "Scheme":
        from ..schemes import load_scheme
        from ..schemes.loading import preset_named

        if isinstance(source, os.PathLike) or (
            isinstance(source, str) and not preset_named(source)
        ):
            path, folders = Path(expand_home(source)), self._folders(found_in)
            for folder in folders:
                if os.path.isfile(folder / path):  # noqa: PTH113 (never raises)
                    self._used = None if path.is_absolute() else folder
                    return load_scheme(folder / path)
            if path.suffix.lower() == ".toml":
                return load_scheme(folders[0] / path)  # whose error says where the file belongs
        return load_scheme(source)

    def load_scheme_or_none(
        self, source: "SchemeLike | None", found_in: str = ""
    ) -> "Scheme | None":
        return self.load_scheme(source, found_in) if source else None

    def parse_code(self, spec: Any, found_in: str = "") -> "Code":
        from ..schemes import parse_code

        errors = []
        # The first try succeeds only if the code names no file by a relative path.
        for folder in [None, *self._folders(found_in)]:
            try:
                self._used = folder
                return parse_code(spec, folder=folder or _NO_FOLDER)
            except MissingFileError as error:
                errors.append(error)
        raise errors[1]

    def folder_hint(self, read: Callable[[Any], object], value: object) -> str:
        """The `found_in` argument that a script needs for `read(value)`, as code; usually none."""
        self._used = None
        try:
            read(value)
        except Exception:  # the block's assertions report it; here it would stop Companion
            return ""
        return f", found_in={str(self._used.absolute())!r}" if self._used else ""

    def _folders(self, found_in: str) -> list[Path]:
        return [*self._first, *([Path(found_in)] if found_in else []), *self._last]


class Files(FlowgraphFiles):
    """For the scripts that release 1.1 generated, which give Companion's working folder too."""

    def __init__(self, flowgraph: str, started_in: str, names: Mapping[str, Any]) -> None:
        home = Path(started_in, flowgraph)
        super().__init__(home.name if flowgraph else "", names)
        if flowgraph and not self._first:
            self._first = [home.parent if os.path.lexists(home) else self._last[0]]
        self._last = [Path(started_in), Path()]


def examples() -> dict[str, Path]:
    """The installed flowgraphs, by name."""
    return {path.stem: path for path in sorted(examples_dir().glob("*.grc"))}


def flowgraph(name: str) -> Path:
    """The file `name`, or else a copy in this folder of the example of that name.

    An example is copied because Companion writes its script beside the flowgraph, and because the
    next installation would undo the user's changes.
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
