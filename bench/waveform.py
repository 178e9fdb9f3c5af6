"""The speed of the modulator, the synchroniser and the channel."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from _baselines import flowgraph_rate, stock_chain
from _harness import Figure
from gnuradio import blocks, gr, uep
from gnuradio.uep.blocks.waveform import Impairments, channel, frame_length, modulator, synchronizer
from numpy.typing import NDArray

_SCHEME = "psk8-block"
_SAMPLES = 30_000_000
_FRAMES = 5
_CHANNELS = {
    "noise alone": Impairments(),
    "TU6 at 40 Hz": Impairments(symbol_rate=2e6, multipath="tu6", doppler=40),
    "TU6 at 40 Hz, interference and both radios' defects": Impairments(
        symbol_rate=2e6,
        multipath="tu6",
        doppler=40,
        impulse_db=20,
        tones="250k/0",
        amplifier_backoff_db=9,
        clock_offset_ppm=40,
        iq_gain_db=0.5,
        adc_bits=8,
    ),
}


def _payload() -> NDArray[np.complex64]:
    scheme = uep.load_scheme(_SCHEME)
    points = uep.Constellation.of("8psk").points.astype(np.complex64)
    return np.random.default_rng(1).choice(points, _FRAMES * scheme.kernel.frame_symbols)


def _on_air(ratio: float, esn0_db: float, waveform: str, **faults: Any) -> NDArray[np.complex64]:
    """The samples of a few frames that can be looped without a jump in timing or carrier phase."""
    symbols = _FRAMES * frame_length(_SCHEME, waveform)
    impairments = Impairments(
        symbol_rate=2e6, carrier_offset=round(0.1 * symbols) / symbols, **faults
    )
    sink = blocks.vector_sink_c()
    top = gr.top_block()
    top.connect(
        blocks.vector_source_c(_payload()),
        modulator(_SCHEME, ratio, waveform=waveform),
        channel(esn0_db, ratio, impairments=impairments),
        sink,
    )
    top.run()
    return np.array(sink.data()[: round(ratio * symbols)], np.complex64)


def _receiving(ratio: float, esn0_db: float, waveform: str = "single", **faults: Any) -> float:
    samples = _on_air(ratio, esn0_db, waveform, **faults)
    made: list[synchronizer] = []

    def chain() -> list[synchronizer]:
        made.append(synchronizer(ratio))
        return made[-1:]

    speed = flowgraph_rate(chain, samples, _SAMPLES)
    sent = int(_SAMPLES / ratio / frame_length(_SCHEME, waveform)) if esn0_db > -20 else 0
    if not 0.99 * sent - 1 <= made[-1].status()["frames"] <= sent:
        raise RuntimeError(f"{sent} frames were sent, but the status is {made[-1].status()}")
    return speed


def _sending(ratio: float, waveform: str = "single") -> float:
    payload = _payload()
    samples_each = ratio * _FRAMES * frame_length(_SCHEME, waveform) / payload.size
    symbols = round(_SAMPLES / samples_each)
    return samples_each * flowgraph_rate(
        lambda: [modulator(_SCHEME, ratio, waveform=waveform)], payload, symbols
    )


def _ofdm_figures() -> Iterator[Figure]:
    figure = partial(Figure, unit="Msample/s", baseline_name="single carrier", target=0.5)
    for ratio in (2, 8):
        each = f"{ratio} samples a symbol"
        yield figure(f"OFDM modulator, {each}", _sending(ratio, "ofdm"), baseline=_sending(ratio))
        speed, single = _receiving(ratio, 18, "ofdm"), _receiving(ratio, 18)
        yield figure(f"OFDM synchroniser, {each}", speed, baseline=single)
    speed, single = (
        _receiving(2, 18, name, multipath="0/0, 1.25/-10") for name in ("ofdm", "single")
    )
    yield figure("OFDM synchroniser, 2 samples a symbol, with an echo", speed, baseline=single)


def _impairing(faults: Impairments) -> float:
    return flowgraph_rate(lambda: [channel(18, 2, impairments=faults)], _payload(), _SAMPLES // 3)


def measure() -> Iterator[Figure]:
    figure = partial(Figure, unit="Msample/s", baseline=stock_chain(), baseline_name="stock chain")
    for ratio in (2, 2.5, 8, 40):
        each = f"{ratio} samples a symbol"
        yield figure(f"modulator, {each}", _sending(ratio))
        yield figure(f"synchroniser, {each}, Es/N0 18 dB", _receiving(ratio, 18))
        yield figure(f"synchroniser, {each}, searching in noise", _receiving(ratio, -60))
    yield figure(
        "synchroniser, 2 samples a symbol, noise and a DC spike",
        _receiving(2, -60, level_db=-60, dc_offset=3),
    )
    yield figure("synchroniser, 2 samples a symbol, Es/N0 -3 dB", _receiving(2, -3))
    yield figure(
        "synchroniser, 2 samples a symbol, with an echo",
        _receiving(2, 18, echo_db=-10, echo_delay=2.5),
    )
    yield from _ofdm_figures()
    for name, faults in _CHANNELS.items():
        yield figure(f"channel, {name}", _impairing(faults))
