"""A long run with channel faults and killed receivers, and the time to lock again after a fault.

Every byte received is checked. UEP_ENDURANCE_SAMPLES sets the run's length, such as 2e10.
"""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from _harness import Figure
from _soak import soak
from _soak_files import soak_files
from _soak_receiver import STREAM, StreamChecker
from gnuradio import blocks, gr, uep

_SCHEME = "psk8-block"


def _outage() -> Figure:
    faults = uep.Impairments(
        carrier_offset=0.05,
        clock_offset_ppm=40,
        fading_rate=1e-5,
        rician_k=10,
        slip_every=2_000_003,
        slip_samples=-1001,
    )
    sender = uep.transmitter(_SCHEME, 2, ports=["stream"], live=False)
    hearer, checker, top = uep.receiver(2, _SCHEME, streams=1), StreamChecker(), gr.top_block()
    source = blocks.vector_source_b(STREAM[:1_500_000])
    top.connect(source, sender, uep.channel(17, 2, impairments=faults), hearer, checker)
    top.run()
    frames = checker.longest_gap * sender.status().frames / sender.status().layers[0].bytes_sent
    # The target allows the frame that the fault hits, and three more to lock again.
    return Figure("longest outage of layer 1 at a drop", frames, "frames", target=4, at_most=True)


def measure() -> Iterator[Figure]:
    samples = float(os.environ.get("UEP_ENDURANCE_SAMPLES", "1e9"))
    with tempfile.TemporaryDirectory() as folder:
        yield from soak(Path(folder), samples, ratio=8)
    with tempfile.TemporaryDirectory() as folder:
        yield from soak_files(Path(folder), samples / 10)
    yield _outage()
