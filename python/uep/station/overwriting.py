"""Refuses outputs that would overwrite a command's inputs, or each other."""

import os
from collections.abc import Collection
from pathlib import Path

from .._home import expand_home
from ..blocks.payloads import STANDARD_STREAM, PathName
from ..blocks.streaming import is_udp
from ..errors import InputError


def refuse_overwriting(inputs: Collection[object], outputs: Collection[PathName]) -> None:
    """Raise InputError if an output is also an input, or is given twice.

    Each input is a path or a list of paths. Anything else, such as None or a Scheme, is ignored.
    """
    read = [
        Path("/dev/stdin" if name == STANDARD_STREAM else expand_home(name))
        for given in inputs
        for name in (given if isinstance(given, list | tuple) else [given])
        if name and isinstance(name, str | os.PathLike)
    ]
    listened = {name for name in inputs if is_udp(name)}
    if looped := listened.intersection(outputs):
        raise InputError(f"{looped.pop()} is an input and an output; give them different ports")
    written: set[str] = set()
    for path in (Path(expand_home(name)) for name in outputs if name != STANDARD_STREAM):
        if path.is_file() and any(given.is_file() and given.samefile(path) for given in read):
            raise InputError(f"writing {path} would replace the command's own input")
        folder = os.path.realpath(path.parent)
        if any(os.path.realpath(given) == folder for given in read):
            raise InputError(f"{path} would be written in a folder that is being sent")
        if os.path.realpath(path) in written and not path.is_char_device():
            raise InputError(f"two outputs would be written to {path}")
        written.add(os.path.realpath(path))
