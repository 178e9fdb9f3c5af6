"""The speed of the whole transmitter, and of the whole receiver up to verified files.

Both run at 2 samples a symbol.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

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
_REPEATS = 2


class _Reception(NamedTuple):
    speed: float
    """Msample/s."""
    good_packets: float
    """The share of the last layer's packets that arrived intact."""
    identical: float
    """The share of the files sent that were written, byte for byte."""
    wrong: int
    """Files that were written and differ from what was sent."""


def _files(name: str, folder: Path, samples: int = _SAMPLES) -> list[Path]:
    """Write one random file for each layer, sized to be sent about twice in `samples`."""
    scheme, random = uep.load_scheme(name), np.random.default_rng(1)
    paths = [folder / f"{name}-{samples}-{number}" for number in range(scheme.layers)]
    for path, bits in zip(paths, scheme.layer_rates, strict=True):
        path.write_bytes(random.bytes(int(samples / 2 * bits / 8 * 0.4)))
    return paths


def _transmit(name: str, files: list[Path], samples: int, *chain: Any) -> gr.top_block:
    head = blocks.head(gr.sizeof_gr_complex, samples)
    top = gr.top_block()
    top.connect(transmitter(name, 2, files=files, repeat=0, start_pass=0), head, *chain)
    return top


def _capture(name: str, files: list[Path], esn0_db: float, samples: int) -> NDArray[np.complex64]:
    path = files[0].with_name("capture")
    faults = Impairments(carrier_offset=0.05, clock_offset_ppm=20)
    sink = blocks.file_sink(gr.sizeof_gr_complex, str(path))
    _transmit(name, files, samples, channel(esn0_db, 2, impairments=faults), sink).run()
    sink.close()
    return np.fromfile(path, np.complex64)


def _receive(name: str, files: list[Path], esn0_db: float, samples: int) -> _Reception:
    capture = _capture(name, files, esn0_db, samples)
    made: list[Any] = []
    with tempfile.TemporaryDirectory(dir=files[0].parent) as folder:

        def chain() -> list[Any]:
            made.append(receiver(2, name, out_dir=Path(folder, str(len(made)))))
            return made[-1:]

        speed = flowgraph_rate(chain, capture, len(capture), outputs=0, repeats=_REPEATS)
        same = [
            written.read_bytes() == sent.read_bytes()
            for layer, sent in enumerate(files, 1)
            for written in Path(folder).glob(f"*/layer{layer}/{sent.name}")
        ]
    last = made[-1].status().layers[-1]
    good_packets = last.packets_ok / max(1, last.packets_ok + last.packets_lost)
    return _Reception(speed, good_packets, sum(same) / (_REPEATS * len(files)), same.count(False))


def _figure(name: str, speed: float, target: float) -> Figure:
    return Figure(name, speed, "Msample/s", stock_chain(), "stock chain", target)


def _identical(reception: _Reception) -> Figure:
    return Figure("  files identical to those sent", 100 * reception.identical, "%", target=100)


def _receiver_figures(name: str, folder: Path) -> Iterator[Figure]:
    scheme = uep.load_scheme(name)
    esn0_db = round(threshold(scheme, scheme.layers, wer=1e-3, workers=1).esn0_db + 1.5, 1)
    usual = _receive(name, _files(name, folder), esn0_db, _SAMPLES)
    yield _figure(f"receiver, {name}, Es/N0 {esn0_db} dB (threshold + 1.5)", usual.speed, 5)
    yield _identical(usual)
    yield Figure("  good packets in its last layer", 100 * usual.good_packets, "%", target=90)

    files = _files(name, folder, _SWEEP_SAMPLES)
    sweep = {at: _receive(name, files, at, _SWEEP_SAMPLES) for at in range(-10, 31)}
    worst = min(sweep, key=lambda at: sweep[at].speed)
    yield _figure(f"  slowest from -10 to 30 dB (at {worst} dB)", sweep[worst].speed, 2.5)
    yield Figure("  the same", sweep[worst].speed, "Msample/s", usual.speed, "threshold + 1.5")
    wrong = sum(each.wrong for each in sweep.values())
    yield Figure("  wrong files over that range", wrong, "", target=0, at_most=True)
    strong = min(each.identical for at, each in sweep.items() if at >= esn0_db)
    yield Figure(f"  files identical from {esn0_db} dB up", 100 * strong, "%", target=100)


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
        clean = _receive("psk8-block", files, 18, _SAMPLES)
        yield _figure("receiver, psk8-block, Es/N0 18 dB", clean.speed, 3)
        yield _identical(clean)
        yield from _receiver_figures("psk8-block", Path(folder))
        yield from _receiver_figures("broadcast-2", Path(folder))
    share = 1 - stock_chain() / stock_chain(fll=False)
    yield Figure("the FLL's share of the stock chain's time", 100 * share, "%")
