"""The time from a PDU into the transmitter to the same PDU out of the receiver."""

import queue
import statistics
import time
from collections.abc import Iterator

import numpy as np
import pmt
from _harness import Figure
from gnuradio import blocks, gr
from gnuradio.uep.blocks.receiver import receiver
from gnuradio.uep.blocks.transmitter import transmitter
from gnuradio.uep.blocks.waveform import channel, frame_length

_SYMBOL_RATE = 500e3
_PDUS = 25


class _Arrivals(gr.basic_block):
    def __init__(self) -> None:
        super().__init__("arrivals", None, None)
        self.times: queue.Queue[float] = queue.Queue()
        self.message_port_register_in(pmt.intern("pdus"))
        self.set_msg_handler(pmt.intern("pdus"), self.note)

    def note(self, _: object) -> None:
        self.times.put(time.monotonic())


def _delays(scheme: str) -> list[float]:
    sender, hearer, arrivals = (
        transmitter(scheme, 2, ports="pdu", symbol_rate=_SYMBOL_RATE),
        receiver(2, scheme),
        _Arrivals(),
    )
    top = gr.top_block()
    pace = blocks.throttle(gr.sizeof_gr_complex, 2 * _SYMBOL_RATE)
    top.connect(sender, pace, channel(20, 2), hearer)
    top.msg_connect(hearer, "layer1", arrivals, "pdus")
    top.start()
    time.sleep(0.5)
    delays = []
    try:
        for pause in np.random.default_rng(1).uniform(0, 0.04, _PDUS):
            time.sleep(pause)
            sent = time.monotonic()
            sender.send(1, bytes(100))
            delays.append(arrivals.times.get(timeout=10) - sent)
    finally:
        top.stop()
        top.wait()
    return delays


def measure() -> Iterator[Figure]:
    for scheme in ("psk8-block", "broadcast-2"):
        frame_ms = 1e3 * frame_length(scheme) / _SYMBOL_RATE
        delay_ms = 1e3 * statistics.median(_delays(scheme))
        name = f"PDU in to PDU out, {scheme}, 500 ksymbol/s, median"
        yield Figure(name, delay_ms, "ms", frame_ms, "one frame", 3, at_most=True)
