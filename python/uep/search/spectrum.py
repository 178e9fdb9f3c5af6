"""The power spectrum of a band, and the plateaus in it that may be signals."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from .excerpt import Excerpt

_BINS = 2048
_PIECE, _MOST_PIECES = 1 << 17, 32
# Signals are at least 1/100 of the band wide. The wider filters bridge the notches of echoes.
_NARROWEST, _MEDIAN_FILTERS = _BINS / 150, (9, 65, 257)
# A signal at Es/N0 0 dB stands 3 dB above the noise.
_PROMINENCE_DB = 1.5
_MOST_PLATEAUS = 12
# Further down, a clean recording shows its own filters' sidelobes.
_DYNAMIC_RANGE = 1e7


@dataclass(frozen=True)
class Spectrum:
    frequencies: NDArray[np.float64]
    """In hertz from the middle of the band, rising."""
    density: NDArray[np.float64]
    """Power in a hertz, with full scale as 1."""


@dataclass(frozen=True)
class Plateau:
    centre: float
    width: float
    """Between the points of half power: for our signals, near the symbol rate."""
    height_db: float
    """Above what surrounds it."""

    def overlaps(self, centre: float, width: float) -> bool:
        return abs(self.centre - centre) < 0.4 * (self.width + width)


def power_spectrum(excerpt: Excerpt, bins: int = _BINS) -> Spectrum:
    """Welch's estimate, from pieces that are spread over the excerpt."""
    stride = max(_PIECE, len(excerpt) // _MOST_PIECES)
    starts = range(0, max(1, len(excerpt) - _PIECE // 2), stride)
    total = np.full(bins, 1e-30)
    for start in starts:
        piece = excerpt.samples(start, _PIECE)
        if len(piece) >= bins:
            options = {"nperseg": bins, "detrend": False, "return_onesided": False}
            total += signal.welch(piece, excerpt.sample_rate, **options)[1] / len(starts)
    frequencies = (np.arange(bins, dtype=np.float64) - bins // 2) * (excerpt.sample_rate / bins)
    return Spectrum(frequencies, np.fft.fftshift(total))


def plateaus(spectrum: Spectrum) -> list[Plateau]:
    """The strongest first. A median filter removes DC spikes and other carriers."""
    step = float(spectrum.frequencies[1] - spectrum.frequencies[0])
    found: list[Plateau] = []
    for size in _MEDIAN_FILTERS:
        level = ndimage.median_filter(spectrum.density, size, mode="wrap")
        level = np.maximum(level, level.max() / _DYNAMIC_RANGE)
        # The band is a circle, so it is opened where it is quietest.
        quietest = int(level.argmin())
        level = np.append(np.roll(level, -quietest), level[quietest])
        peaks, facts = signal.find_peaks(10 * np.log10(level), prominence=_PROMINENCE_DB)
        for peak, prominence in zip(peaks, facts["prominences"], strict=True):
            first, last, height_db = _edges(level, peak, level[peak] / 10 ** (prominence / 10))
            middle = ((first + last) / 2 + quietest) % len(spectrum.density)
            new = Plateau(spectrum.frequencies[0] + middle * step, (last - first) * step, height_db)
            known = any(
                abs(new.centre - old.centre) + abs(new.width - old.width) < 0.08 * old.width
                for old in found
            )
            if last - first >= _NARROWEST and not known:
                found.append(new)
    return sorted(found, key=lambda each: -each.height_db)[:_MOST_PLATEAUS]


def _edges(level: NDArray[np.float64], peak: int, base: float) -> tuple[float, float, float]:
    """Noise lifts the highest point and a neighbour's skirt the base, so both are taken anew."""
    top, first, last = float(level[peak]), 0, len(level) - 1
    for _ in range(2):
        below = np.flatnonzero(level < (top + base) / 2)
        first = int(below[below < peak].max(initial=0))
        last = int(below[below > peak].min(initial=len(level) - 1))
        top = float(np.median(level[first + 1 : last]))
        base = min(
            base, float(np.percentile(level[max(0, 2 * first - last) : 2 * last - first], 20))
        )
    return first + 0.5, last - 0.5, 10 * float(np.log10(top / base))


def rolloff_of(spectrum: Spectrum, symbol_rate: float) -> float:
    """The raised cosine, on a floor, that fits a centred signal best; in steps of 0.05."""
    near = np.abs(spectrum.frequencies) < symbol_rate
    beyond = np.abs(spectrum.frequencies[near]) / symbol_rate - 0.5
    density = ndimage.median_filter(spectrum.density, 5)[near]
    # Noise or a neighbour may begin where the signal ends, so the weaker side is believed there.
    outside = beyond > 0
    density[outside] = np.minimum(density[outside], density[outside][::-1])

    def misfit(rolloff: float) -> float:
        shape = (1 - np.sin(np.pi * np.clip(beyond / rolloff, -0.5, 0.5))) / 2
        return -float(np.corrcoef(shape, density)[0, 1])

    return min((step / 20 for step in range(1, 21)), key=misfit)
