"""How reliably the synchroniser acquires a weak signal, and whether it finds frames in pure noise.

Each trial gives the synchroniser three frames' worth of signal from a random starting point, at 2
to 6 samples a symbol. The signal has a carrier offset of up to 25% of the symbol rate, a clock
offset of up to 100 ppm, a level from -60 to 0 dBFS, and a spectrum that may be inverted. Two thirds
of the random values are at the ends of their range.
"""

from collections.abc import Iterator

import numpy as np
from _harness import Figure
from gnuradio import blocks, gr, uep
from gnuradio.uep.blocks.waveform import Impairments, channel, frame_length, modulator, synchronizer

_SCHEME = "psk8-block"
_ITEM = gr.sizeof_gr_complex
_NOISE_SAMPLES = 1_000_000_000


def _locks(waveform: str, esn0_db: float, random: np.random.Generator) -> bool:
    """Run one trial. Return whether the synchroniser locks and estimates the channel correctly."""
    scheme = uep.load_scheme(_SCHEME)
    ratio = random.choice([2, random.uniform(2, 6)])
    frame = round(ratio * frame_length(scheme, waveform))

    def up_to(limit: float) -> float:
        return random.choice([-limit, limit, random.uniform(-limit, limit)])

    impairments = Impairments(
        carrier_offset=up_to(0.25),
        clock_offset_ppm=up_to(100),
        level_db=up_to(30) - 30,
        inverted=bool(random.integers(2)),
    )
    receiver = synchronizer(ratio)
    top = gr.top_block()
    top.connect(
        blocks.vector_source_c(random.choice(uep.Constellation.of("8psk").points, 4099), True),
        modulator(scheme, ratio, waveform=waveform),
        channel(esn0_db, ratio, seed=int(random.integers(2**32)), impairments=impairments),
        blocks.skiphead(_ITEM, int(random.integers(frame))),
        blocks.head(_ITEM, 3 * frame),
        receiver,
        blocks.null_sink(_ITEM),
    )
    top.run()
    status = receiver.status()
    return (
        status["scheme"] == scheme.kernel.identity
        and status["inverted"] == impairments.inverted
        and abs(status["carrier_offset"] - impairments.carrier_offset) < 1e-3
        and abs(status["esn0_db"] - esn0_db) < 2
    )


def _frames_in_noise() -> int:
    receiver = synchronizer(2)
    top = gr.top_block()
    top.connect(
        blocks.null_source(_ITEM),
        blocks.head(_ITEM, _NOISE_SAMPLES),
        channel(0, 2, seed=1),
        receiver,
        blocks.null_sink(_ITEM),
    )
    top.run()
    return receiver.status()["frames"]


def measure() -> Iterator[Figure]:
    random = np.random.default_rng(1)
    for waveform, esn0_db, trials, target in (
        ("single", -3, 1000, 99),
        ("single", -5, 200, None),
        ("single", -6, 200, None),
        ("single", -7, 200, None),
        ("ofdm", -3, 200, 99),
        ("ofdm", -5, 100, None),
        ("ofdm-long", -3, 100, 99),
        ("ofdm-fast", -3, 100, 99),
    ):
        share = 100 * sum(_locks(waveform, esn0_db, random) for _ in range(trials)) / trials
        name = f"{waveform}: lock within 3 frames at Es/N0 {esn0_db} dB, of {trials} trials"
        yield Figure(name, share, "%", target=target)
    yield Figure("frames from 1e9 samples of noise", _frames_in_noise(), "", target=0, at_most=True)
