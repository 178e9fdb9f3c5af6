"""Reads the files of a figure, each of which is a receiver's log or a saved simulation."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .._home import expand_home
from .._wording import setting
from ..errors import InputError
from ..logs.reading import Log, NotALogError, read_log
from ..simulation import Simulation, load_simulation
from ..simulation.result_file import FORMAT

Given = str | os.PathLike[str] | Simulation

_RESULT_MARK = re.compile(rf'"format"\s*:\s*"{FORMAT}"'.encode())
_LONGEST_FILE_OF_RESULTS = 1 << 26


@dataclass(frozen=True)
class Source:
    """What one file holds, and the name that it has in the legend."""

    name: str
    content: Log | Simulation


def read_sources(files: Sequence[Given]) -> list[Source]:
    """Each is named without its folder, unless that would give two the same name."""
    if not files:
        raise InputError("give at least one log or saved simulation")
    paths = [each for each in files if not isinstance(each, Simulation)]
    if len({os.path.realpath(expand_home(path)) for path in paths}) < len(paths):
        raise InputError("a file is given twice")
    are_distinct = len({Path(path).name for path in paths}) == len(paths)
    return [
        Source(each.capture.name if each.capture else each.channel, each)
        if isinstance(each, Simulation)
        else Source(Path(each).name if are_distinct else os.fspath(each), _read(os.fspath(each)))
        for each in files
    ]


def _read(path: str) -> Log | Simulation:
    file = Path(expand_home(path))
    if file.is_file():
        if file.suffix.startswith(".sigmf"):
            raise InputError(
                f"{path} is a recording; receive it with {setting('log')}, and plot that log"
            )
        # The mark is sought in the bytes, so that a result file that was cut is still known as one.
        with file.open("rb") as opened:
            if _RESULT_MARK.search(opened.read(_LONGEST_FILE_OF_RESULTS)):
                return load_simulation(path)
    try:
        log = read_log(path)
    except NotALogError as error:
        raise InputError(f"{error}; give a receiver's log, or a saved simulation") from None
    if not log.of_kind("interval"):
        if log.of_kind("sent") or any(each.role == "transmitter" for each in log.records):
            raise InputError(f"{path} is a transmitter's log; give the receiver's")
        raise InputError(f"{path} holds no measurement: it ends before its first interval")
    return log
