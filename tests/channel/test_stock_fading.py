"""The single carrier's receiver on GNU Radio's fading blocks, which share no code with ours."""

import numpy as np
import pytest
from air import FRAME, qpsk, receive, send, through
from gnuradio import channels
from scipy.special import erfc

FRAMES = 24


def with_noise(samples, esn0_db):
    deviation = 10 ** ((-12 - esn0_db) / 20)  # of I and of Q, at 2 samples a symbol
    return samples + np.random.default_rng(1).normal(0, deviation, 2 * samples.size).view(complex)


def bit_error_rate(sent, got, first=0):
    """Of hard decisions, from frame `first` on. Half of a missed frame is wrong."""
    rates = np.full(len(sent), 0.5)
    for frame, counter in zip(got.frames, got.counters, strict=True):
        rates[counter] = np.mean(frame.view(np.float32) * sent[counter].view(np.float32) <= 0)
    return rates[first:].mean()


def qpsk_theory(powers, esn0_db):
    return np.mean(erfc(np.sqrt(powers * 10 ** (esn0_db / 10) / 2))) / 2


@pytest.mark.parametrize(("k", "esn0_db"), [(0, 15), (4, 10)])
def test_flat_fading_costs_little_more_than_with_a_known_gain(k, esn0_db):
    def fading():  # 40 Hz at 2 Msymbol/s
        return channels.fading_model(8, 1e-5, k > 0, k, 3)

    sent = qpsk(FRAMES)
    samples = send(sent)
    # The first frame is left out: this seed starts in a fade, before the receiver can lock.
    powers = abs(through(np.ones(samples.size), fading())[2 * FRAME : 2 * FRAMES * FRAME]) ** 2
    assert powers.min() < 0.1 * powers.max()
    rate = bit_error_rate(sent, receive(with_noise(through(samples, fading()), esn0_db)), first=1)
    assert 0.9 * qpsk_theory(powers, esn0_db) < rate < qpsk_theory(powers, esn0_db - 1)


def test_selective_fading_costs_little_more_than_with_an_ideal_equaliser():
    def fading():  # Rician paths at 3 Hz, the first in the middle of the block's interpolator
        return channels.selective_fading_model(
            8, 7e-7, True, 4, 3, [4, 5.2, 8.6], [1, 0.3, 0.2], 16
        )

    sent, esn0_db, size = qpsk(8), 10, 256
    samples = send(sent)
    pulses = np.arange(samples.size // size * size) % size == 0
    responses = np.fft.fft(through(pulses, fading())[: pulses.size].reshape(-1, size))
    powers = abs(responses[:, abs(np.fft.fftfreq(size)) < 0.25]) ** 2

    def equalised(db):
        """The error rate behind a linear equaliser of least mean square error."""
        return qpsk_theory(1 / np.mean(1 / (1 + powers * 10 ** (db / 10)), axis=1) - 1, 0)

    rate = bit_error_rate(sent, receive(with_noise(through(samples, fading()), esn0_db)))
    assert equalised(esn0_db + 0.5) < rate < equalised(esn0_db - 1.5)
