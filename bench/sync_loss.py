"""What real synchronisation costs each layer: the extra Es/N0 for a bit error rate of 1e-4."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from _harness import Figure
from gnuradio import blocks, gr, uep
from gnuradio.uep.blocks.waveform import Impairments, channel, modulator, synchronizer

_BER = 1e-4
_FRAMES = 256
_STEP_DB = 0.5

_OFFSETS = Impairments(carrier_offset=0.25, clock_offset_ppm=100, inverted=True)

# What is added, the loss allowed in dB, and the channels of which the worst counts.
_CONDITIONS = (
    ("offsets", 0.5, [replace(_OFFSETS, level_db=-60)]),
    (
        "phase noise, DC, 8 bits",
        1.0,
        [replace(_OFFSETS, phase_noise=1e-6, dc_offset=0.1, adc_bits=8)],
    ),
    (
        "echo",
        1.5,
        [
            replace(_OFFSETS, echo_db=-10, echo_delay=delay, echo_phase=phase)
            for delay, phase in ((1, 0), (2.5, 180), (3, 90))
        ],
    ),
)


def bit_error_rate(
    scheme: uep.Scheme, layer: int, faults: Impairments | None, frames: int, esn0_db: float
) -> float:
    """Through the waveform, or with perfect synchronisation if there are no `faults`."""
    random = np.random.default_rng(1)
    periods = scheme.kernel.frame_symbols // scheme.period
    # An odd length, so that no two frames are alike.
    patterns = [random.integers(0, 2, 20011, np.uint8) for _ in scheme.layer_bits]
    counts = [frames * periods * bits for bits in scheme.layer_bits]

    top = gr.top_block()
    encoder = uep.multilevel_encoder(scheme)
    for port, (pattern, count) in enumerate(zip(patterns, counts, strict=True)):
        top.connect(blocks.vector_source_b(pattern, True), blocks.head(1, count), (encoder, port))
    path = (
        [uep.awgn(esn0_db)]
        if faults is None
        else [modulator(scheme, 2), channel(esn0_db, 2, impairments=faults), synchronizer(2)]
    )
    decoder, sink = uep.multistage_decoder(scheme, layers=layer), blocks.vector_sink_b()
    top.connect(encoder, *path, decoder)
    for port in range(layer):
        top.connect((decoder, port), sink if port == layer - 1 else blocks.null_sink(1))
    top.run()

    got = np.frombuffer(bytes(sink.data()), np.uint8)
    sent = np.resize(patterns[layer - 1], counts[layer - 1])
    if got.size != sent.size:
        raise RuntimeError(f"frames were lost at Es/N0 {esn0_db} dB with {faults}")
    return max(np.count_nonzero(got != sent), 0.5) / sent.size


def _threshold(error_rate: Callable[[float], float], esn0_db: float) -> float:
    """Steps from `esn0_db` until it crosses _BER, and interpolates."""
    excess = math.log(error_rate(esn0_db) / _BER)
    step = math.copysign(_STEP_DB, excess)
    while (next_excess := math.log(error_rate(esn0_db + step) / _BER)) * excess > 0:
        esn0_db, excess = esn0_db + step, next_excess
    return esn0_db + step * excess / (excess - next_excess)


def measure() -> Iterator[Figure]:
    for name in ("psk8-block", "qam64-block"):
        scheme = uep.load_scheme(name)
        perfect = 2.0
        for layer in range(1, scheme.layers + 1):
            error_rate = partial(bit_error_rate, scheme, layer)
            rough = _threshold(partial(error_rate, None, _FRAMES // 16), perfect)
            perfect = _threshold(partial(error_rate, None, _FRAMES), rough)
            yield Figure(f"{name} layer {layer}: Es/N0 with perfect synchronisation", perfect, "dB")
            for condition, allowed, channels in _CONDITIONS:
                worst = max(
                    _threshold(partial(error_rate, faults, _FRAMES), perfect + allowed - 0.7)
                    for faults in channels
                )
                label = f"{name} layer {layer}: loss with {condition}"
                yield Figure(label, worst - perfect, "dB", target=allowed, at_most=True)
