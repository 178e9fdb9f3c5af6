"""Each waveform's peak power and out-of-band emission, before and after an amplifier."""

import math
from collections.abc import Iterator

import numpy as np
from _harness import Figure
from gnuradio import blocks, gr, uep
from numpy.typing import NDArray
from scipy.signal import welch

_SCHEME = "broadcast-2"
_RATIO = 4
_FRAMES = 20


def _samples(waveform: str, backoff_db: float | None) -> NDArray[np.complex64]:
    scheme = uep.load_scheme(_SCHEME)
    count = _FRAMES * scheme.kernel.frame_symbols
    symbols = np.random.default_rng(1).choice(scheme.slots[0].constellation.points, count)
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(
        blocks.vector_source_c(symbols.tolist()),
        uep.modulator(scheme, _RATIO, waveform=waveform),
        uep.channel(math.inf, _RATIO, impairments=uep.Impairments(amplifier_backoff_db=backoff_db)),
        sink,
    )
    top.run()
    return np.array(sink.data(), np.complex64)


def _shoulder_db(samples: NDArray[np.complex64]) -> float:
    """How many dB the highest density beyond 0.62 symbol rates lies below that of the passband."""
    frequency, density = welch(
        samples, _RATIO, "blackmanharris", 1024, return_onesided=False, detrend=False
    )
    middle = density[abs(frequency) < 0.35].mean()
    return 10 * math.log10(middle / density[abs(frequency) > 0.62].max())


def measure() -> Iterator[Figure]:
    for waveform in ("single", "ofdm"):
        samples = _samples(waveform, None)
        power = abs(samples) ** 2
        rare = 10 * math.log10(np.quantile(power, 0.9999) / power.mean())
        yield Figure(
            f"{waveform}: power that 1 sample in 10,000 exceeds, over the mean", rare, "dB"
        )
        greatest = math.sqrt(power.max())
        yield Figure(f"{waveform}: greatest magnitude", greatest, "", target=1, at_most=True)
        yield Figure(f"{waveform}: shoulder", _shoulder_db(samples), "dB")
        amplified = _shoulder_db(_samples(waveform, 9))
        yield Figure(f"{waveform}: shoulder after an amplifier backed off 9 dB", amplified, "dB")
