"""Simulation speed, with random bits, encoding and noise included; and the time for a bound."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from _baselines import soft_decoder
from _harness import Figure, rate
from gnuradio.uep.simulation import simulate

SYMBOLS = 64 * 10**6


def _run(workers: int) -> None:
    simulate("psk8-block", ebn0_db=14, errors=10**12, max_symbols=SYMBOLS, workers=workers)


def _wall_seconds(work: Callable[[], object]) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return min(once() for _ in range(3))


def measure() -> Iterator[Figure]:
    name = "simulate psk8-block at Eb/N0 14 dB"
    yield Figure(
        name, rate(SYMBOLS, lambda: _run(1)), "Msymbol/s", soft_decoder(), "soft decoder", 3
    )

    # These use wall-clock time, so they need an idle machine.
    if len(os.sched_getaffinity(0)) > 1:
        one = SYMBOLS / 1e6 / _wall_seconds(lambda: _run(1))
        two = SYMBOLS / 1e6 / _wall_seconds(lambda: _run(2))
        yield Figure(f"{name}, two cores", two, "Msymbol/s", one, "one core", 1.8)

    # Of all presets' codes, this one's (64,30) takes longest to enumerate.
    command = [str(Path(sys.executable).with_name("uep")), "bound", "psk8-block-a22.5"]
    seconds = _wall_seconds(lambda: subprocess.run(command, check=True, capture_output=True))
    yield Figure("uep bound psk8-block-a22.5", seconds, "s", target=2, at_most=True)
