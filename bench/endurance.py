"""A long run through a channel that fades and drops samples, with every byte checked.

UEP_ENDURANCE_SAMPLES sets its length, such as 1e10.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pmt
from _harness import Figure
from gnuradio import blocks, gr
from gnuradio.uep.blocks.receiver import receiver
from gnuradio.uep.blocks.transmitter import transmitter
from gnuradio.uep.blocks.waveform import Impairments, channel, frame_length
from gnuradio.uep.station.running import run
from numpy.typing import NDArray

_SCHEME = "psk8-block"
_FAULT_EVERY = 2_000_003
_PATTERN = np.random.default_rng(1).integers(0, 256, 100_003, np.uint8)


class _Checker(gr.sync_block):
    """Compares a stream with the repeating pattern, following the gaps that its tags announce."""

    def __init__(self) -> None:
        super().__init__("checker", [np.uint8], None)
        self.position = self.wrong = self.longest_gap = 0

    def work(self, inputs: Sequence[NDArray[np.uint8]], _: object) -> int:
        data = inputs[0]
        positions = self.position + np.arange(len(data))
        for tag in self.get_tags_in_window(0, 0, len(data)):
            lost = pmt.to_uint64(tag.value)
            positions[tag.offset - self.nitems_read(0) :] += lost
            self.longest_gap = max(self.longest_gap, lost)
        self.wrong += int(np.count_nonzero(data != _PATTERN[positions % len(_PATTERN)]))
        self.position = int(positions[-1]) + 1
        return len(data)


def _resident_mb() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


def _long_run(samples: int) -> Iterator[Figure]:
    faults = Impairments(
        carrier_offset=0.05,
        clock_offset_ppm=40,
        fading_rate=1e-5,
        rician_k=10,
        slip_every=_FAULT_EVERY,
        slip_samples=-1001,
    )
    sender, hearer = transmitter(_SCHEME, 2, live=False), receiver(2, _SCHEME, streams=3)
    top, checkers = gr.top_block(), [_Checker() for _ in range(3)]
    head = blocks.head(gr.sizeof_gr_complex, samples)
    top.connect(sender, head, channel(17, 2, impairments=faults), hearer)
    for port, checker in enumerate(checkers):
        top.connect(blocks.vector_source_b(_PATTERN, True), (sender, port))
        top.connect((hearer, port), checker)

    frames = samples // (2 * frame_length(_SCHEME))
    settled: list[float] = []

    def note_memory() -> None:
        if not settled and hearer.status().frames > frames / 10:
            settled.append(_resident_mb())

    run(top, note_memory)
    status, end = hearer.status(), _resident_mb()
    first = status.layer(1)
    frame_bytes = checkers[0].position / (status.frames + status.frames_missed)
    yield Figure(f"{samples:.0e} samples: faults", samples // _FAULT_EVERY, "")
    counted = status.frames + status.frames_missed
    yield Figure("frames not accounted for", abs(frames - counted), "", target=4, at_most=True)
    yield Figure("wrong bytes", sum(c.wrong for c in checkers), "", target=0, at_most=True)
    # The frame that the fault hits, then three to lock again.
    outage = checkers[0].longest_gap / frame_bytes
    yield Figure("longest outage of layer 1", outage, "frames", target=4, at_most=True)
    for layer in (first, status.layer(3)):
        share = layer.packets_ok / (layer.packets_ok + layer.packets_lost)
        yield Figure(f"good packets in layer {layer.layer}", 100 * share, "%")
    start = settled[0] if settled else end
    yield Figure("memory at the end", end, "MB", start, "after a tenth", 1.05, at_most=True)


def _link_cost(size: int) -> tuple[float, float]:
    """CPU-seconds and peak MB of `uep link` on a file of this size in layer 3."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "payload")
        with path.open("wb") as file:
            file.truncate(size)
        command = [str(Path(sys.executable).with_name("uep")), "link", _SCHEME, "", "", str(path)]
        peak_kb = 0
        with subprocess.Popen(
            [*command, "--esn0", "22", "--out", folder], stdout=subprocess.DEVNULL
        ) as process:
            # The kernel's own figure for a child starts from its parent's size.
            before = os.times()
            while process.poll() is None:
                facts = Path(f"/proc/{process.pid}/status").read_text().split()
                peak_kb = int(facts[facts.index("VmHWM:") + 1]) if "VmHWM:" in facts else peak_kb
                time.sleep(0.05)
        if Path(folder, "layer3", "payload").stat().st_size != size:
            raise RuntimeError("the payload did not arrive")
    return sum(os.times()[2:4]) - sum(before[2:4]), peak_kb / 1e3


def measure() -> Iterator[Figure]:
    yield from _long_run(int(float(os.environ.get("UEP_ENDURANCE_SAMPLES", "2e8"))))
    (short, small), (long, large) = _link_cost(2_000_000), _link_cost(20_000_000)
    yield Figure("uep link on 20 MB: time", long, "CPU-s", short, "2 MB", 11, at_most=True)
    yield Figure("uep link on 20 MB: peak memory", large, "MB", small, "2 MB", 1.1, at_most=True)
