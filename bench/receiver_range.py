"""Checks the real receiver against the working range and the loss that `uep design` assumes.

The first frame after acquisition is the worst, and a file that is sent once needs it. So without
fading, 99 first frames in 100 must be found at the lowest Es/N0. On a noiseless channel, as many
must have less of the receiver's own noise than the designer allows for.

The loss is measured with LDPC codes, up to about 21 dB without fading and 25 dB with it, against a
perfect receiver that gets the same fades. Their Doppler frequency is 2e-5 times the symbol rate.
The channel is TU6 for OFDM, and flat Rayleigh fading for the single carrier.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from _harness import Figure
from gnuradio import blocks, gr, uep
from gnuradio.uep.design.receiver import RECEIVERS
from gnuradio.uep.simulation.experiment import Experiment
from gnuradio.uep.simulation.link import link_settings
from gnuradio.uep.simulation.waterfall import Trial, Waterfall, find_waterfall

_TRIALS = 1000
_OFFSETS = uep.Impairments(carrier_offset=0.1, clock_offset_ppm=40)
# Each scheme's layered-qam amplitudes, its code, and its rough thresholds in dB on a Gaussian
# channel and on fading.
_SCHEMES = (
    ([1], "ldpc(4096,660)", (-4.9, -4.0)),
    ([1], "ldpc(4096,1024)", (-3.0, -1.6)),
    ([1], "ldpc(4096,2048)", (0.8, 3.1)),
    ([4, 2, 1], "ldpc(12288,7373)", (12.2, 15.1)),
    ([8, 4, 2, 1], "ldpc(16384,13107)", (21.3, 25.1)),
)
_WER, _TRANSMISSIONS = 0.3, 4


def _first_frame_db(waveform: str, esn0_db: float, seed: int) -> float:
    """The Es/N0 measured on the first frame's symbols; minus infinity if a frame is missed."""
    random = np.random.default_rng(seed)
    sent = random.choice(uep.Constellation.of("64qam").points, (2, 16384))
    offset, ppm = random.uniform(-1, 1, 2) * [0.25, 100] * (seed % 2)
    faults = uep.Impairments(carrier_offset=offset, clock_offset_ppm=ppm)
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(
        blocks.vector_source_c(sent.ravel().tolist()),
        uep.modulator("psk8-block", 2, waveform=waveform),
        uep.channel(esn0_db, 2, seed=seed, impairments=faults),
        uep.synchronizer(2),
        sink,
    )
    top.run()
    if len(heard := sink.data()) < sent.size:
        return -math.inf
    return -10 * math.log10(np.mean(abs(sent[0] - heard[: sent.shape[1]]) ** 2))


def _thresholds_db(
    scheme: uep.Scheme, waveform: str, multipath: str, near_db: float
) -> Iterator[float]:
    """Yield the threshold of a perfect receiver and then of the real one, under the same fades."""
    faults = replace(_OFFSETS, multipath=multipath, doppler=40 if multipath else 0)
    link = link_settings(scheme, None, None, waveform, "8 frames", faults, None)
    for perfect in (True, False):
        experiment = Experiment(scheme, common_noise=True, link=link, perfect_receiver=perfect)

        def trial(esn0_db: float, _aim: float, on: Experiment = experiment) -> Trial:
            errors = int(on.run(esn0_db, 0, _TRANSMISSIONS, 1).counts[:, 0, 1].sum())
            # Every trial has the same fades and noise, so the search may take its rate as exact.
            return Trial(esn0_db, errors / (_TRANSMISSIONS * on.layer_words[0]), 1e6, _WER)

        guess = Waterfall(near_db, 0.4 if multipath else 0.15)
        near_db = find_waterfall(trial, _WER, guess, tolerance_db=0.01, descend=False).threshold_db
        yield near_db


def _range(waveform: str) -> Iterator[Figure]:
    lock_db, ceiling_db, _ = RECEIVERS[waveform][0]
    found = np.isfinite([_first_frame_db(waveform, lock_db, seed) for seed in range(_TRIALS)])
    name = f"{waveform}: first frames found at Es/N0 {lock_db:g} dB"
    yield Figure(name, 100 * found.mean(), "%", target=99)
    levels = np.array([_first_frame_db(waveform, math.inf, seed) for seed in range(_TRIALS)])
    name = f"{waveform}: first frames above {ceiling_db:g} dB, without noise"
    yield Figure(name, 100 * np.mean(levels > ceiling_db), "%", target=99)


def _losses(waveform: str) -> Iterator[Figure]:
    # The single carrier takes no strong echoes, so its fading is flat.
    channels = ("", "rayleigh" if waveform == "single" else "tu6")
    for amplitudes, code, starts in _SCHEMES:
        points = uep.Constellation.of("layered-qam", amplitudes=[amplitudes])
        scheme = uep.Scheme(uep.Slot(points, [uep.Level(code, points.bits)]))
        for receiver, paths, near_db in zip(RECEIVERS[waveform], channels, starts, strict=True):
            if near_db >= receiver.lock_db - 1:
                perfect, real = _thresholds_db(scheme, waveform, paths, near_db)
                # The measurement is good to about 0.03 dB.
                allowed = round(receiver.channel_db(perfect) - perfect + 0.03, 2)
                name = f"{waveform}, {paths or 'Gaussian'}: loss at Es/N0 {real:.1f} dB"
                yield Figure(name, real - perfect, "dB", target=allowed, at_most=True)


def measure() -> Iterator[Figure]:
    for waveform in RECEIVERS:
        yield from _range(waveform)
        yield from _losses(waveform)
