"""The transmitter, and samples to verified files, at 2 samples a symbol."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from _baselines import flowgraph_rate, stock_chain
from _harness import Figure, rate
from gnuradio import blocks, gr, uep
from gnuradio.uep.blocks.receiver import receiver
from gnuradio.uep.blocks.transmitter import transmitter
from gnuradio.uep.blocks.waveform import Impairments, channel, frame_length
from gnuradio.uep.simulation import threshold
from numpy.typing import NDArray

_SAMPLES = 6_000_000
_SWEEP_SAMPLES = 2_000_000


def _files(name: str, folder: Path) -> list[Path]:
    """Random files that go round about twice in a capture."""
    scheme, random = uep.load_scheme(name), np.random.default_rng(1)
    paths = [folder / f"{name}-{number}" for number in range(scheme.layers)]
    for path, bits in zip(paths, scheme.layer_rates, strict=True):
        path.write_bytes(random.bytes(int(_SAMPLES / 2 * bits / 8 * 0.4)))
    return paths


def _transmit(name: str, files: list[Path], samples: int, *chain: Any) -> gr.top_block:
    head = blocks.head(gr.sizeof_gr_complex, samples)
    top = gr.top_block()
    top.connect(transmitter(name, 2, files=files, repeat=0), head, *chain)
    return top


def _capture(name: str, files: list[Path], esn0_db: float, samples: int) -> NDArray[np.complex64]:
    path = files[0].with_name("capture")
    faults = Impairments(carrier_offset=0.05, clock_offset_ppm=20)
    sink = blocks.file_sink(gr.sizeof_gr_complex, str(path))
    _transmit(name, files, samples, channel(esn0_db, 2, impairments=faults), sink).run()
    sink.close()
    return np.fromfile(path, np.complex64)


def _receive(name: str, files: list[Path], esn0_db: float, samples: int) -> tuple[float, float]:
    """Msample/s, and the share of the last layer's packets that were good."""
    made = []

    def chain() -> list[Any]:
        made.append(receiver(2, name, out_dir=tempfile.mkdtemp(dir=files[0].parent)))
        return made[-1:]

    capture = _capture(name, files, esn0_db, samples)
    speed = flowgraph_rate(chain, capture, len(capture), outputs=0, repeats=2)
    last = made[-1].status().layers[-1]
    return speed, last.packets_ok / max(1, last.packets_ok + last.packets_lost)


def _figure(name: str, speed: float, target: float) -> Figure:
    return Figure(name, speed, "Msample/s", stock_chain(), "stock chain", target)


def _receiver_figures(name: str, files: list[Path]) -> Iterator[Figure]:
    scheme = uep.load_scheme(name)
    esn0_db = round(threshold(scheme, scheme.layers, wer=1e-3, workers=1).esn0_db + 1.5, 1)
    speed, good = _receive(name, files, esn0_db, _SAMPLES)
    yield _figure(f"receiver, {name}, Es/N0 {esn0_db} dB (threshold + 1.5)", speed, 5)
    yield Figure("  good packets in its last layer", 100 * good, "%", target=90)

    sweep = {at: _receive(name, files, at, _SWEEP_SAMPLES)[0] for at in range(-10, 31)}
    worst = min(sweep, key=sweep.__getitem__)
    yield _figure(f"  slowest from -10 to 30 dB (at {worst} dB)", sweep[worst], 2.5)
    yield Figure("  the same", sweep[worst], "Msample/s", speed, "threshold + 1.5")


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        files = _files("psk8-block", Path(folder))
        samples = 1000 * frame_length("psk8-block")
        speed = rate(
            samples,
            lambda: _transmit(
                "psk8-block", files, samples, blocks.null_sink(gr.sizeof_gr_complex)
            ).run(),
        )
        yield _figure("transmitter, psk8-block", speed, 10)
        speed, _ = _receive("psk8-block", files, 18, _SAMPLES)
        yield _figure("receiver, psk8-block, Es/N0 18 dB", speed, 3)
        yield from _receiver_figures("psk8-block", files)
        yield from _receiver_figures("broadcast-2", _files("broadcast-2", Path(folder)))
