"""Symbol rates from a signal's cyclostationary features, given its width to within 8%.

Both estimators need about 100,000 symbols at Es/N0 0 dB, and are then good to some tens of ppm.
They take the Fourier transform of the signal, whose bins lie `step` hertz apart.
"""

from collections.abc import Iterator

import numpy as np
from scipy import fft, ndimage

from .excerpt import Excerpt, Samples

_UNCERTAINTY = 0.08
# A roll-off of 1 leaves a signal no flat top, and it then measures this much too wide.
_WIDENING = 1.11
# A spectral line must be this many times the median power. Noise does that in 1 bin of 30 million.
_SIGNIFICANT = 25
_SUBCARRIER_COUNTS = (128, 256, 512, 1024, 2048)
_CYCLIC_PREFIXES = (1 / 8, 1 / 4)
# In widths of the signal: the transform's span, and the blocks in which it is weighted.
_SPAN, _BLOCK = 2.5, 1 / 200


def weighted_transform(channel: Excerpt, offset: float, width: float) -> tuple[Samples, float]:
    """The Fourier transform around `offset`, and the hertz between its bins.

    Bins that are much stronger than the signal's, from neighbours or carriers, are attenuated.
    """
    (samples,) = channel.pieces(len(channel))
    whole = fft.fft(samples, fft.next_fast_len(len(samples)))
    step = channel.sample_rate / len(whole)
    block, count = int(_BLOCK * width / step), round(0.7 / _BLOCK)
    bins = np.arange(-count * block, count * block)
    blocks = whole.take(bins + round(offset / step), mode="wrap").reshape(-1, block)
    power = ndimage.maximum_filter1d(np.mean(np.abs(blocks) ** 2, axis=1), 3)
    usual = 2 * np.percentile(power[count // 2 : -count // 2], 75) + 1e-30
    blocks *= (np.sqrt(usual) / np.maximum(power, usual))[:, None]
    spectrum = np.zeros(fft.next_fast_len(round(_SPAN * width / step)), np.complex64)
    spectrum[bins] = blocks.ravel()
    return spectrum, step


def single_carrier_rates(spectrum: Samples, step: float, width: float) -> Iterator[float]:
    """Candidate rates, likeliest first."""
    for guess in (width, width / _WIDENING):
        yield from _timing_line(spectrum, step, guess)


def _timing_line(spectrum: Samples, step: float, width: float) -> list[float]:
    """A pulse train's two band edges are copies, one symbol rate apart, so their product is a tone.

    This is the square-law timing line, with the noise between the edges left out.
    """
    half, reach = round(width / 2 / step), round(2 * _UNCERTAINTY * width / step)
    upper, lower = (
        fft.ifft(spectrum.take(np.arange(edge - reach, edge + reach), mode="wrap"), 16 * reach)
        for edge in (half, -half)
    )
    # Every fourth value is enough, and the zeros that follow interpolate the line.
    power = np.abs(fft.fftshift(fft.fft((upper * lower.conj())[::4], 32 * reach))) ** 2
    power = power[12 * reach : 20 * reach]
    peak = int(power.argmax())
    if power[peak] <= _SIGNIFICANT * np.median(power):
        return []
    return [(2 * half + (peak - 4 * reach) / 8) * step]


def ofdm_rates(spectrum: Samples, step: float, width: float) -> list[float]:
    """Candidate rates, likeliest first, from the cyclic prefix's correlation with its OFDM symbol.

    The lag of that correlation gives the subcarrier spacing roughly. It recurs once in each OFDM
    symbol, and that period gives the spacing exactly.
    """
    sample_rate, edge = step * len(spectrum), round(0.55 * width / step)
    spectrum = spectrum.copy()
    spectrum[edge:-edge] = 0
    samples = fft.ifft(spectrum)
    correlation = np.abs(fft.ifft(np.abs(spectrum) ** 2)) ** 2
    found = []
    for subcarriers in _SUBCARRIER_COUNTS:
        first, last = (
            round(subcarriers * sample_rate / width * (1 + x * _UNCERTAINTY)) for x in (-1, 1)
        )
        if 20 * last > len(samples):
            break
        delay = first + int(correlation[first:last].argmax())
        if correlation[delay] > _SIGNIFICANT * np.median(correlation[first:last]):
            rate, strength = _subcarrier_spacing(samples[delay:] * samples[:-delay].conj(), delay)
            found.append((strength, rate * subcarriers * sample_rate))
    return [rate for _, rate in sorted(found, reverse=True)]


def _subcarrier_spacing(repeats: Samples, delay: int) -> tuple[float, float]:
    """The spacing in cycles a sample, and the strength of the evidence for it.

    `repeats` is the signal times its conjugate `delay` samples before. It has spectral lines at the
    harmonics of the OFDM symbol rate, of which the first four are used.
    """
    block = delay // 32
    summed = repeats[: len(repeats) // block * block].reshape(-1, block).sum(axis=1)
    power = np.abs(fft.fft(summed - summed.mean(), fft.next_fast_len(32 * len(summed)))) ** 2
    spacings = np.linspace(1 / (delay + 3), 1 / (delay - 3), 8001)
    harmonics = np.array([-4, -3, -2, -1, 1, 2, 3, 4])
    scores = [
        power[
            np.rint(np.outer(spacings / (1 + prefix), harmonics) * block * len(power)).astype(int)
        ]
        for prefix in _CYCLIC_PREFIXES
    ]
    score = np.sum(scores, axis=2).max(axis=0)
    return float(spacings[score.argmax()]), float(score.max() / np.median(power))
