"""Runs arrays through the waveform's blocks."""

import math
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio.uep.blocks.waveform import Impairments, channel, modulator, synchronizer

PAYLOAD = 16384
FRAME = 17808
SCHEME = "psk8-block"


def through(values, *chain, chunk=None, watcher=None):
    """The output of a chain of complex blocks, which must end by itself."""
    # Files, because vector sources and sinks convert item by item.
    with tempfile.TemporaryDirectory() as folder:
        source, sink = Path(folder, "in"), Path(folder, "out")
        np.asarray(values, np.complex64).tofile(source)
        writer = blocks.file_sink(gr.sizeof_gr_complex, str(sink))
        top = gr.top_block()
        top.connect(blocks.file_source(gr.sizeof_gr_complex, str(source)), *chain, writer)
        if watcher:
            top.connect(chain[-1], watcher)
        for block in chain if chunk else ():
            block.set_max_noutput_items(chunk)
        top.run()
        writer.close()
        return np.fromfile(sink, np.complex64)


def impaired(samples, ratio=2, esn0_db=math.inf, seed=0, **faults):
    return through(samples, channel(esn0_db, ratio, seed=seed, impairments=Impairments(**faults)))


def power_db(samples):
    return 10 * np.log10(np.mean(abs(samples) ** 2))


def qpsk(frames, seed=0, payload=PAYLOAD):
    """Random payload symbols, a row for each frame."""
    quarters = np.random.default_rng(seed).integers(0, 4, (frames, payload))
    return np.exp(0.5j * np.pi * (np.arange(4) + 0.5)).astype(np.complex64)[quarters]


def send(
    symbols,
    ratio=2,
    esn0_db=None,
    *,
    scheme=SCHEME,
    rolloff=0.2,
    seed=0,
    waveform="single",
    interleave=None,
    **faults,
):
    chain = [modulator(scheme, ratio, rolloff=rolloff, waveform=waveform, interleave=interleave)]
    if esn0_db is not None:
        chain.append(channel(esn0_db, ratio, seed=seed, impairments=Impairments(**faults)))
    return through(symbols, *chain)


@dataclass
class Reception:
    frames: list  # the symbols of each
    tags: list  # the `frame` tag of each, with `n0`, `offset` and any `reliability` added
    status: dict

    @property
    def counters(self):
        return [tag["counter"] for tag in self.tags]

    def esn0_db(self, sent, only=None):
        """The true Es/N0 of the frames whose counters are in `only`, or of all."""
        errors = [
            np.mean(abs(frame - sent[counter]) ** 2)
            for frame, counter in zip(self.frames, self.counters, strict=True)
            if only is None or counter in only
        ]
        return -10 * np.log10(np.mean(errors))


def receive(samples, ratio=2, *, before=(), rolloff=0.2, chunk=None):
    """What the synchroniser makes of `samples`, after the blocks `before` it."""
    block = synchronizer(ratio, rolloff=rolloff)
    watcher = blocks.tag_debug(gr.sizeof_gr_complex, "")
    watcher.set_display(False)
    watcher.set_save_all(True)
    symbols = through(samples, *before, block, chunk=chunk, watcher=watcher)

    found = {}
    for tag in watcher.current_tags():
        value = pmt.to_python(tag.value)
        value = value.tolist() if isinstance(value, np.ndarray) else value
        entries = value if str(tag.key) == "frame" else {str(tag.key): value}
        found.setdefault(tag.offset, {"offset": tag.offset}).update(entries)
    tags = [found[offset] for offset in sorted(found)]
    assert sum(tag["symbols"] for tag in tags) == symbols.size
    frames = [symbols[tag["offset"] :][: tag["symbols"]] for tag in tags]
    return Reception(frames, tags, block.status())
