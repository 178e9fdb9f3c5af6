"""What a narrow signal costs in a radio's wide band, against the same at 2 samples a symbol."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from _harness import Figure, cpu_seconds
from gnuradio import blocks, gr, uep

_SCHEME, _SYMBOL_RATE, _SECONDS = "broadcast-2", 500e3, 4


def _record(path: Path, sample_rate: float, esn0_db: float, offset: float) -> None:
    ratio, graph = sample_rate / _SYMBOL_RATE, gr.top_block()
    payload = path.with_name("payload")
    payload.write_bytes(np.random.default_rng(1).bytes(1_000_000))
    graph.connect(
        uep.transmitter(_SCHEME, ratio, files=[payload, payload]),
        uep.channel(esn0_db, ratio, impairments=uep.Impairments(level_db=-6)),
        blocks.head(gr.sizeof_gr_complex, int(_SECONDS * sample_rate)),
        sink := uep.recording_sink(path, sample_rate=sample_rate, offset=offset),
    )
    graph.run()
    sink.close()


def _cost(path: Path, sample_rate: float, offset: float) -> float:
    """CPU-milliseconds for a second of signal, from the file's bytes to checked packets."""
    receiver, graph = uep.receiver(sample_rate / _SYMBOL_RATE), gr.top_block()
    graph.connect(uep.recording_source(path, sample_rate=sample_rate, offset=offset), receiver)
    seconds = cpu_seconds(graph.run)
    if receiver.status().frames < _SECONDS * _SYMBOL_RATE / uep.frame_length(_SCHEME) - 3:
        raise RuntimeError(f"frames were lost at {sample_rate:g} S/s: {receiver.status()}")
    return 1e3 * seconds / _SECONDS


def measure() -> Iterator[Figure]:
    bands = {2 * _SYMBOL_RATE: 0.0, 8e6: 1e6, 20e6: 2.5e6}
    for esn0_db in (13, 20):
        with tempfile.TemporaryDirectory() as folder:
            paths = {rate: Path(folder, f"{rate:.0f}.ci8") for rate in bands}
            for rate, offset in bands.items():
                _record(paths[rate], rate, esn0_db, offset)
            rounds = [[_cost(paths[rate], rate, bands[rate]) for rate in bands] for _ in range(5)]
        own, *costs = np.min(rounds, axis=0)
        for rate, cost in zip(list(bands)[1:], costs, strict=True):
            name = f"500 ksymbol/s at Es/N0 {esn0_db} dB, off centre in {rate / 1e6:g} MS/s of ci8"
            yield Figure(name, cost, "CPU-ms/s", own, "at 1 MS/s")
