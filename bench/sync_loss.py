"""What real synchronisation costs each layer: the extra Es/N0 for a bit error rate of 1e-4.

Each point is 256 frames at 2 samples a symbol, which is accurate to about 0.1 dB. Es/N0 is per
symbol on air, so the frame's 8% of overhead lowers the rate and does not show in these figures. Es
includes an echo's energy, and with the echo even an ideal linear equaliser loses 0.9 dB at high
SNR.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from _harness import Figure
from gnuradio import blocks, gr, uep
from gnuradio.uep.blocks.waveform import Impairments, channel, modulator, synchronizer
from gnuradio.uep.simulation.waterfall import Trial, Waterfall, find_waterfall

_BER = 1e-4
_FRAMES = 256
# Typical for these schemes' short codes: the bit errors in a wrong word, and `Waterfall.spread_db`.
_BURST_BITS, _SPREAD_DB = 8, 1.4

_OFFSETS = Impairments(carrier_offset=0.25, clock_offset_ppm=100, inverted=True)

# Each condition's name, the loss allowed in dB, and its channels, of which the worst counts.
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
    """Measure through the real waveform, or over plain AWGN if `faults` is None."""
    random = np.random.default_rng(1)
    periods = scheme.kernel.frame_symbols // scheme.period
    # The patterns have an odd length, so that no two frames are alike.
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


def _threshold(scheme: uep.Scheme, layer: int, faults: Impairments | None, near_db: float) -> float:
    bits = _FRAMES * scheme.kernel.frame_symbols * scheme.layer_rates[layer - 1]

    def trial(esn0_db: float, _aim: float) -> Trial:
        rate = bit_error_rate(scheme, layer, faults, _FRAMES, esn0_db)
        return Trial(esn0_db, rate, bits / _BURST_BITS, _BER)

    guess = Waterfall(near_db, _SPREAD_DB)
    return find_waterfall(trial, _BER, guess, tolerance_db=0.02, descend=False).threshold_db


def measure() -> Iterator[Figure]:
    for name in ("psk8-block", "qam64-block"):
        scheme = uep.load_scheme(name)
        for layer in range(1, scheme.layers + 1):
            rough = uep.threshold(scheme, layer, ber=_BER, workers=1).esn0_db
            perfect = _threshold(scheme, layer, None, rough)
            yield Figure(f"{name} layer {layer}: Es/N0 with perfect synchronisation", perfect, "dB")
            for condition, allowed, channels in _CONDITIONS:
                worst = max(_threshold(scheme, layer, each, perfect) for each in channels)
                label = f"{name} layer {layer}: loss with {condition}"
                yield Figure(label, worst - perfect, "dB", target=allowed, at_most=True)
