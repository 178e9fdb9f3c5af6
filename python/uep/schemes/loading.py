"""Finds a scheme by a preset's name or a file's path."""

import os
from functools import cache
from pathlib import Path

from .._home import expand_home
from ..errors import InputError, at, unknown
from .model import Scheme
from .registry import only_built_ins
from .scheme_file import read_scheme
from .text_file import read_text

SchemeLike = Scheme | str | os.PathLike[str]

_PRESETS = Path(__file__).parent / "presets"
_MAX_FILE_BYTES = 4 << 20


def preset_names() -> list[str]:
    """The sorted names of the schemes that ship with gr-uep. `load_scheme` accepts each of them."""
    return sorted(path.stem for path in _PRESETS.glob("*.toml"))


def preset_named(text: str) -> str | None:
    """The preset that `text` names, ignoring case and reading `_` as `-`, or None."""
    name = text.strip().lower().replace("_", "-")
    return name if name in preset_names() else None


def _read(path: Path) -> Scheme:
    with at(str(path)):
        return read_scheme(read_text(path, _MAX_FILE_BYTES), path.stem, path.parent)


@cache
@only_built_ins()
def _preset(name: str) -> Scheme:
    return _read(_PRESETS / f"{name}.toml")


def is_preset(scheme: Scheme) -> bool:
    """Whether `scheme` is a preset itself, and not just another scheme with a preset's name."""
    return scheme.name in preset_names() and _preset(scheme.name) is scheme


def load_scheme(source: SchemeLike) -> Scheme:
    """Load a scheme. Every function and block that takes a scheme passes it through here.

    Args:
        source: A preset's name (see `preset_names`), or the path of a TOML scheme file. A string is
            tried as a preset's name first. A `Scheme` is returned unchanged.

    Raises:
        InputError: If there is no such preset, or the file cannot be read or is not valid.

    >>> load_scheme("psk8-block")
    <Scheme psk8-block: 3 layers, 1.96875 bits a symbol>
    """
    if isinstance(source, Scheme):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a scheme is a preset's name, a path or a Scheme, not {source!r:.60}")
    if isinstance(source, str):
        if name := preset_named(source):
            return _preset(name)
        if not (
            os.sep in source or source.strip().lower().endswith(".toml") or os.path.lexists(source)
        ):
            raise InputError(f"{unknown('scheme', source, preset_names())}; see `uep schemes`")
    path = Path(expand_home(source))
    try:
        return _read(path)
    except InputError as error:
        if path.suffix.lower() == ".toml":
            raise
        # Most likely the user left out the scheme, and the file to send was taken for it.
        raise type(error)(f"{error} (a scheme is expected here: a preset or a TOML file)") from None
