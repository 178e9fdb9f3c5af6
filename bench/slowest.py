"""The receiver's speed where it is slowest: where the last layer of `broadcast-2` just fails.

Each case lasts a second or more, so that the margin meter's work at start-up counts for little. The
machine's speed varies over time, so the baseline is measured again for each figure.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from _baselines import flowgraph_rate, stock_chain
from _harness import Figure
from _packets import RADIOS
from gnuradio import blocks, gr, uep

_SCHEME = "broadcast-2"
_SYMBOL_RATE = 2e6
_SINGLE_DB = (-2.1, -2.0, 12.9, 13.0, 13.05, 13.1, 13.15, 13.2, 13.3)
_OFDM_DB = (1.5, 17.5, 18, 18.5, 19)
_TU6 = replace(RADIOS, multipath="tu6", doppler=40)


def _record(folder: str, esn0_db: float, samples: int, faults: uep.Impairments, **kw: Any) -> Path:
    random, files = np.random.default_rng(1), [Path(folder, name) for name in "ab"]
    for file in files:
        file.write_bytes(random.bytes(100_000))
    path = Path(folder, "capture.cf32")
    sender = uep.transmitter(
        _SCHEME, 2, files=files, repeat=0, start_pass=0, symbol_rate=_SYMBOL_RATE, **kw
    )
    head = blocks.head(gr.sizeof_gr_complex, samples)
    sink, top = blocks.file_sink(gr.sizeof_gr_complex, str(path)), gr.top_block()
    top.connect(sender, head, uep.channel(esn0_db, 2, impairments=faults), sink)
    top.run()
    sink.close()
    return path


def _per_cpu_second(folder: str, esn0_db: float, rounds: int, repeats: int) -> float:
    capture = np.fromfile(_record(folder, esn0_db, 4_000_000, RADIOS), np.complex64)
    return flowgraph_rate(
        lambda: [uep.receiver(2, _SCHEME, out_dir=tempfile.mkdtemp(dir=folder))],
        capture,
        rounds * len(capture),
        outputs=0,
        repeats=repeats,
    )


def _command_seconds(recording: Path, rounds: int) -> float:
    """The wall-clock seconds that `uep rx` takes on `recording` repeated `rounds` times."""
    longer, samples = recording.with_name("longer.cf32"), recording.read_bytes()
    with longer.open("wb") as file:
        for _ in range(rounds):
            file.write(samples)
    rates = ["--sample-rate", f"{2 * _SYMBOL_RATE:g}", "--symbol-rate", f"{_SYMBOL_RATE:g}"]
    program = Path(sys.executable).with_name("uep")
    command = [str(program), "rx", "--from", str(longer), *rates, "--out"]

    def seconds() -> float:
        out, start = tempfile.mkdtemp(dir=recording.parent), time.perf_counter()
        subprocess.run([*command, out], check=True, capture_output=True)
        return time.perf_counter() - start

    return min(seconds() for _ in range(3))


def _by_the_clock(recording: Path, rounds: int) -> float:
    """Msample/s through `uep rx`. Start-up is excluded by subtracting the time for a short file."""
    added = _command_seconds(recording, 1 + rounds) - _command_seconds(recording, 1)
    return rounds * recording.stat().st_size / gr.sizeof_gr_complex / added / 1e6


def _ofdm_per_cpu_second(folder: str, esn0_db: float) -> float:
    capture = np.fromfile(_record_ofdm(folder, esn0_db), np.complex64)
    return flowgraph_rate(lambda: [uep.receiver(2, _SCHEME)], capture, len(capture), 0, 2)


def _record_ofdm(folder: str, esn0_db: float) -> Path:
    return _record(folder, esn0_db, 12_000_000, _TU6, waveform="ofdm", interleave="200ms")


def _figure(name: str, speed: float, target: float) -> Figure:
    return Figure(name, speed, "Msample/s", stock_chain.__wrapped__(), "stock chain", target)


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        worst = min(_SINGLE_DB, key=partial(_per_cpu_second, folder, rounds=1, repeats=3))
        speed = _per_cpu_second(folder, worst, rounds=8, repeats=3)
        yield _figure(f"single carrier at {worst} dB", speed, 7)
        speed = _by_the_clock(_record(folder, worst, 4_000_000, RADIOS), 16)
        yield _figure("  through uep rx, by the clock", speed, 11)

        worst = min(_OFDM_DB, key=partial(_ofdm_per_cpu_second, folder))
        speed = _by_the_clock(_record_ofdm(folder, worst), 4)
        yield _figure(f"OFDM, TU6 at 40 Hz, 200 ms, at {worst} dB, by the clock", speed, 6)
