"""How long `uep demo` takes."""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from _harness import Figure


def _children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _seconds(*options: str) -> tuple[float, float]:
    """Run the demo, and return its wall-clock time and its CPU time in seconds."""
    with tempfile.TemporaryDirectory() as folder:
        command = [str(Path(sys.executable).with_name("uep")), "demo", "--out", folder, *options]
        clock, cpu = time.monotonic(), _children_cpu_seconds()
        subprocess.run(command, check=True, capture_output=True)
        return time.monotonic() - clock, _children_cpu_seconds() - cpu


def measure() -> Iterator[Figure]:
    clock, cpu = _seconds()
    yield Figure("uep demo, on the clock", clock, "s", target=30, at_most=True)
    yield Figure("uep demo", cpu, "CPU-s", _seconds("--papers")[1], "uep demo --papers")
