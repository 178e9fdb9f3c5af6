"""The wall-clock time that the `uep` command takes to start."""

import subprocess
import sys
import timeit
from collections.abc import Iterator
from pathlib import Path

from _harness import Figure


def _seconds(*command: str | Path) -> float:
    def run() -> None:
        subprocess.run(command, check=True, capture_output=True)

    return min(timeit.repeat(run, number=1, repeat=5))


def measure() -> Iterator[Figure]:
    seconds = _seconds(Path(sys.executable).with_name("uep"), "--help")
    yield Figure("uep --help", seconds, "s", target=0.3, at_most=True)
    yield Figure("uep --help", seconds, "s", _seconds(sys.executable, "-c", ""), "bare Python")
