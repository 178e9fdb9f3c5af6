"""How surely the search finds a signal at Es/N0 0 dB in a crowded band, and what it costs."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from _harness import Figure, cpu_seconds
from gnuradio import blocks, gr, uep
from numpy.typing import NDArray
from scipy import fft

_SYMBOL_RATE, _SECONDS, _TRIALS = 250e3, 2, 12
_WAVEFORMS = ("single", "ofdm", "single", "ofdm-long", "single", "ofdm-fast")
_LEVEL_DB = -45


@dataclass(frozen=True)
class _Trial:
    """Frequencies are in symbol rates. Each neighbour is a centre, a width and a density in dB."""

    ratio: float
    waveform: str
    rolloff: float
    offset: float
    neighbours: list[tuple[float, float, float]]
    seed: int


def _draw(ratio: float, number: int) -> _Trial:
    random = np.random.default_rng([round(ratio), number])
    waveform = _WAVEFORMS[number % len(_WAVEFORMS)]
    rolloff = float(random.choice([0.1, 0.2, 0.2, 0.35])) if waveform == "single" else 0.2
    edge = (1 + rolloff) / 2
    # In every third trial, the DC spike lies in the signal or next to it.
    offset = random.uniform(-1, 1) * min(ratio / 2 - edge, 1 if number % 3 == 0 else ratio)
    neighbours = []
    for side in (-1, 1):
        gap, width = random.choice([0.02, 0.1, 0.5]), random.uniform(0.5, 2)
        width = min(width, ratio / 2 - side * offset - edge - gap)
        if width > 0.1:
            centre = offset + side * (edge + gap + width / 2)
            neighbours.append((centre, width, random.choice([10, 20, 30])))
    return _Trial(ratio, waveform, rolloff, offset, neighbours, int(random.integers(2**31)))


def _interference(trial: _Trial) -> NDArray[np.complex64]:
    """The neighbours and a DC spike 30 dB above the signal, in a stretch that can be repeated."""
    size = 1 << 21
    places, density = fft.fftfreq(size, 1 / trial.ratio), np.zeros(size, np.float32)
    for centre, width, level_db in trial.neighbours:
        density[abs(places - centre) < width / 2] = 10 ** (level_db / 10)
    random = np.random.default_rng(trial.seed).standard_normal(2 * size, np.float32)
    noise = fft.ifft(random.view(np.complex64) * np.sqrt(density * size * trial.ratio / 2))
    return ((noise + 10**1.5) * 10 ** ((_LEVEL_DB - 12) / 20)).astype(np.complex64)


def _record(path: Path, trial: _Trial) -> None:
    """The search gets no more than an excerpt's 2**24 samples, which at 1/100 last 0.67 s."""
    count = int(min(_SECONDS * _SYMBOL_RATE * trial.ratio, 1 << 24))
    payload, beside = path.with_name("payload"), path.with_name("interference")
    payload.write_bytes(np.random.default_rng(1).bytes(200_000))
    _interference(trial).tofile(beside)
    shape = {"waveform": trial.waveform, "rolloff": trial.rolloff}
    faults = uep.Impairments(level_db=_LEVEL_DB)
    graph, adder, item = gr.top_block(), blocks.add_cc(), gr.sizeof_gr_complex
    graph.connect(
        uep.transmitter("broadcast-2", trial.ratio * (1 + 20e-6), files=[payload] * 2, **shape),
        uep.channel(0, trial.ratio, seed=trial.seed, impairments=faults),
        blocks.skiphead(item, trial.seed % int(10_000 * trial.ratio)),
        blocks.rotator_cc(2 * np.pi * trial.offset / trial.ratio),
        adder,
        blocks.head(item, count),
        sink := uep.recording_sink(path, sample_rate=trial.ratio * _SYMBOL_RATE),
    )
    graph.connect(blocks.file_source(item, str(beside), True), (adder, 1))
    graph.run()
    sink.close()


def _attempt(trial: _Trial) -> tuple[bool, float]:
    """Whether it was found rightly, and the CPU-seconds."""
    found: list[uep.FoundSignal] = []
    with tempfile.TemporaryDirectory() as folder:
        _record(path := Path(folder, "band.cf32"), trial)
        rate = trial.ratio * _SYMBOL_RATE
        seconds = cpu_seconds(lambda: found.extend(uep.scan(path, sample_rate=rate).signals))
    right = [
        abs(each.symbol_rate / _SYMBOL_RATE - 1) < 2e-4
        and abs(each.offset / _SYMBOL_RATE - trial.offset) < 0.01
        and abs(each.rolloff - trial.rolloff) < 0.11
        and each.waveform == trial.waveform
        for each in found
    ]
    return right == [True], seconds


def measure() -> Iterator[Figure]:
    for ratio in (2.001, 4, 10, 32, 100):
        right, seconds = np.mean([_attempt(_draw(ratio, n)) for n in range(_TRIALS)], axis=0)
        name = f"symbol rate 1/{ratio:.0f} of the sample rate"
        yield Figure(f"{name}: found, of {_TRIALS} trials", 100 * right, "%", target=90)
        yield Figure(f"{name}: a scan takes", seconds, "CPU-s")
