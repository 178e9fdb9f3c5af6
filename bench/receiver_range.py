"""Holds the real receiver to the range and the loss that `uep design` counts on."""

import math
from collections.abc import Iterator

import numpy as np
from _harness import Figure
from gnuradio import blocks, gr, uep
from gnuradio.uep.design.receiver import CEILING_DB, LOCK_DB, decoder_db
from sync_loss import bit_error_rate

_TRIALS = 1000
_FRAMES = 1024
_OFFSETS = uep.Impairments(carrier_offset=0.1, clock_offset_ppm=40)
# Amplitudes, code, and an Es/N0 on the code's waterfall.
_SCHEMES = (
    ([1], "ldpc(8192,1300)", -4.9),
    ([1], "ldpc(8192,4096)", 0.8),
    ([2, 1], "ldpc(16384,8192)", 5.9),
)


def _first_frame_db(esn0_db: float, seed: int) -> float:
    """The true Es/N0 of the first frame that is sent; minus infinity if a frame is missed."""
    random = np.random.default_rng(seed)
    sent = random.choice(uep.Constellation.of("64qam").points, (2, 16384))
    offset, ppm = random.uniform(-1, 1, 2) * [0.25, 100] * (seed % 2)
    faults = uep.Impairments(carrier_offset=offset, clock_offset_ppm=ppm)
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(
        blocks.vector_source_c(sent.ravel().tolist()),
        uep.modulator("psk8-block", 2),
        uep.channel(esn0_db, 2, seed=seed, impairments=faults),
        uep.synchronizer(2),
        sink,
    )
    top.run()
    if len(heard := sink.data()) < sent.size:
        return -math.inf
    return -10 * math.log10(np.mean(abs(sent[0] - heard[: sent.shape[1]]) ** 2))


def _loss_db(amplitudes: list[int], code: str, esn0_db: float) -> float:
    points = uep.Constellation.of("layered-qam", amplitudes=[amplitudes])
    scheme = uep.Scheme(uep.Slot(points, [uep.Level(code, points.bits)]))
    real = bit_error_rate(scheme, 1, _OFFSETS, _FRAMES, esn0_db)
    here, lower = (bit_error_rate(scheme, 1, None, _FRAMES, esn0_db - db) for db in (0, 0.1))
    return 0.1 * math.log(real / here) / math.log(lower / here)


def measure() -> Iterator[Figure]:
    found = np.isfinite([_first_frame_db(LOCK_DB, seed) for seed in range(_TRIALS)])
    yield Figure(f"first frames found at Es/N0 {LOCK_DB:g} dB", 100 * found.mean(), "%", target=99)
    levels = np.array([_first_frame_db(math.inf, seed) for seed in range(_TRIALS)])
    name = f"first frames above {CEILING_DB:g} dB, without noise"
    yield Figure(name, 100 * np.mean(levels > CEILING_DB), "%", target=99)
    for amplitudes, code, esn0_db in _SCHEMES:
        # The measurement is good to about 0.02 dB.
        allowed = esn0_db - decoder_db(esn0_db) + 0.02
        loss = _loss_db(amplitudes, code, esn0_db)
        yield Figure(f"loss at Es/N0 {esn0_db:g} dB", loss, "dB", target=allowed, at_most=True)
