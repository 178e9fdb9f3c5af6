"""What designing for fading gains: the Es/N0 at which `uep link` delivers 95% of the packets."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
from _harness import Figure
from gnuradio.uep.simulation.waterfall import Trial, Waterfall, find_waterfall

_LOST = 0.05
_PACKETS_LOST_TOGETHER = 8
# The channel, the bytes on layer 1 (100,000 last a second), and where each layer's search starts.
_CHANNELS = {
    "echo of 0 dB, 20 us": ("--multipath 0/0,20/0", 100_000, (-0.5, 17.5)),
    "TU6, 40 Hz": ("--multipath tu6 --doppler 40", 500_000, (0.8, 18.2)),
}


@cache
def _packets(scheme: str, size: int, options: str) -> list[int]:
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "a.bin")).write_bytes(np.random.default_rng(0).bytes(size))
        command = [str(Path(sys.executable).with_name("uep")), "link", scheme, str(file)]
        command += [
            "--out",
            folder,
            *f"--waveform ofdm --interleave 200ms --json {options}".split(),
        ]
        report = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return [layer["packets_ok"] for layer in report["layers"]]


def _needed_db(scheme: str, layer: int, channel: str, size: int, start_db: float) -> float:
    sent = _packets(scheme, size, "--esn0 inf")[layer - 1]

    def trial(esn0_db: float, _aim: float) -> Trial:
        arrived = _packets(scheme, size, f"--esn0 {esn0_db} {channel}")[layer - 1]
        return Trial(esn0_db, 1 - arrived / sent, sent / _PACKETS_LOST_TOGETHER, _LOST)

    guess = Waterfall(start_db, 0.3)
    return find_waterfall(trial, _LOST, guess, tolerance_db=0.04, descend=False).threshold_db


def measure() -> Iterator[Figure]:
    for name, (channel, size, starts) in _CHANNELS.items():
        for layer, start_db in enumerate(starts, 1):
            cable = _needed_db("broadcast-2", layer, channel, size, start_db + (layer - 1))
            yield Figure(f"{name}: broadcast-2, layer {layer}", cable, "dB")
            mobile = _needed_db("mobile-2", layer, channel, size, start_db - (layer - 1) / 2)
            label = f"{name}: mobile-2, layer {layer}"
            yield Figure(label, mobile, "dB", target=round(cable, 2), at_most=True)
