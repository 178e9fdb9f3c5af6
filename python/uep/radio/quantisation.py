"""Tells from a radio's raw samples whether its gain is too low for its converter."""

from collections.abc import Sequence

import numpy as np

_BINS = 64
_FEWEST_SAMPLES = 64 * _BINS
_TOLERATED_LOSS_DB = 0.4
_GREATEST_PEAK = 0.5  # of full scale; above it, 6 dB more gain would clip


def needs_more_gain(samples: Sequence[complex], flat_share: float) -> bool:
    """Whether quantisation noise costs sensitivity, and the converter has room for more gain.

    Rounding I and Q to a step adds white noise of power step^2 / 6. The step is the least
    difference between two values. The whole noise is read from the quietest tenth of the spectrum,
    within the `flat_share` of it that the radio's filters leave flat. A signal that fills all of
    that hides the noise, and the answer is then False.
    """
    if len(samples) < _FEWEST_SAMPLES:
        return False
    raw = np.array(samples[: len(samples) // _BINS * _BINS], np.complex64)
    values = np.unique(raw.view(np.float32))
    if values.size < 2 or not np.abs(values).max() < _GREATEST_PEAK:
        return False
    quantisation = np.diff(values).min() ** 2 / 6
    window = np.hanning(_BINS + 1)[:-1]
    powers = np.abs(np.fft.fft(raw.reshape(-1, _BINS) * window)) ** 2
    flat = np.abs(np.fft.fftfreq(_BINS, 1)) <= flat_share / 2
    noise = np.quantile(powers.mean(axis=0)[flat], 0.1) / (window**2).sum()
    return bool(noise - quantisation < noise * 10 ** (-_TOLERATED_LOSS_DB / 10))
