"""The power spectrum of a band, and the plateaus in it that may be signals."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, ndimage, signal

from .excerpt import PIECE, Excerpt

# The fine spectrum shows the gap between a narrow signal and its neighbour.
_FINE_BINS, _BINS = 16384, 2048
# Plateaus are sought at several resolutions. Each is a number of bins, the length of a median
# filter, and the widest plateau accepted, as a fraction of the band. The long filters smooth over
# the notches that multipath cuts into a signal.
_SCALES = (
    (_FINE_BINS, 21, 0.12),
    (_FINE_BINS, 5, 0.03),
    (_BINS, 9, 1),
    (_BINS, 65, 1),
    (_BINS, 257, 1),
)
# Signals are at least 1/100 of the band wide.
_NARROWEST = 1 / 150
# A signal at Es/N0 0 dB stands 3 dB above the noise.
_PROMINENCE_DB = 1.5
_MOST_PLATEAUS = 32
# More than 70 dB below its peak, a noiseless recording shows only its filters' sidelobes.
_DYNAMIC_RANGE = 1e7

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Plateau:
    """A raised stretch of the spectrum. Its centre and width are in hertz."""

    centre: float
    width: float
    """The 3 dB bandwidth, which for a gr-uep signal is close to the symbol rate."""
    height_db: float
    """Its height above the spectrum on either side."""

    def overlaps(self, centre: float, width: float) -> bool:
        return abs(self.centre - centre) < 0.4 * (self.width + width)

    def resembles(self, other: "Plateau") -> bool:
        return abs(self.centre - other.centre) + abs(self.width - other.width) < 0.08 * other.width


class Spectrum:
    """The power spectral density by Welch's method, per hertz, with full scale as 1."""

    def __init__(self, excerpt: Excerpt) -> None:
        self.sample_rate = excerpt.sample_rate
        window = np.hanning(_FINE_BINS + 1)[:-1].astype(np.float32)
        window /= np.sqrt(np.sum(window**2))
        total, segments, history = np.zeros(_FINE_BINS), 0, []
        for piece in excerpt.pieces():
            if len(piece) < _FINE_BINS:
                break
            windowed = sliding_window_view(piece, _FINE_BINS)[:: _FINE_BINS // 2] * window
            power = np.sum(np.abs(fft.fft(windowed, overwrite_x=True)) ** 2, axis=0)
            total, segments = total + fft.fftshift(power), segments + len(windowed)
            history.append(_coarse(fft.fftshift(power), _BINS) / len(windowed))
        self._fine = total / max(segments, 1) / self.sample_rate + 1e-30
        self._history = np.reshape(history, (-1, _BINS))

    def frequencies(self, bins: int = _BINS) -> Floats:
        """The centre of each bin, in hertz from the centre of the band, in rising order."""
        return _coarse((np.arange(_FINE_BINS) / _FINE_BINS - 0.5) * self.sample_rate, bins)

    def density(self, bins: int = _BINS) -> Floats:
        return _coarse(self._fine, bins)

    def strongest_stretch(self, plateau: Plateau, count: int) -> int:
        """Where the earliest `count` samples begin that give the plateau 95% of its best power.

        This finds a transmission that fills only part of the excerpt.
        """
        inside = np.abs(self.frequencies() - plateau.centre) < plateau.width / 2
        power = np.median(self._history[:, inside], axis=1)
        sums = np.convolve(power, np.ones(min(len(power), math.ceil(count / PIECE))), "valid")
        return PIECE * int(np.argmax(sums >= 0.95 * sums.max()))

    def plateaus(self) -> list[Plateau]:
        """The plateaus, strongest first. A median filter removes DC spikes and other carriers."""
        found: list[Plateau] = []
        for bins, size, widest in _SCALES:
            for new in self._plateaus_at(bins, size):
                suits = _NARROWEST <= new.width / self.sample_rate <= widest
                if suits and not any(map(new.resembles, found)):
                    found.append(new)
        return sorted(found, key=lambda each: -each.height_db)[:_MOST_PLATEAUS]

    def _plateaus_at(self, bins: int, size: int) -> Iterator[Plateau]:
        lowest, step = float(self.frequencies(bins)[0]), self.sample_rate / bins
        level = ndimage.median_filter(self.density(bins), size, mode="wrap")
        level = np.maximum(level, level.max() / _DYNAMIC_RANGE)
        # The spectrum is periodic. Starting it at its lowest point cuts no plateau in two.
        quietest = int(level.argmin())
        level = np.append(np.roll(level, -quietest), level[quietest])
        peaks, facts = signal.find_peaks(10 * np.log10(level), prominence=_PROMINENCE_DB)
        bases = zip(facts["left_bases"], facts["right_bases"], strict=True)
        for peak, (left, right) in zip(peaks, bases, strict=True):
            if right - left < _NARROWEST * bins:
                continue
            first, last, height_db = _edges(level, peak, max(level[left], level[right]))
            middle = ((first + last) / 2 + quietest) % bins
            if height_db >= _PROMINENCE_DB:
                yield Plateau(lowest + middle * step, (last - first) * step, height_db)

    def rolloff(self, offset: float, symbol_rate: float) -> float:
        """The roll-off, in steps of 0.05, whose raised cosine best fits the signal's spectrum."""
        places = np.linspace(-1, 1, 401)
        beyond = np.abs(places) - 0.5
        level = ndimage.median_filter(self.density(512), 5, mode="wrap")
        wanted = offset + places * symbol_rate
        density = np.interp(wanted, self.frequencies(512), level, period=self.sample_rate)
        # Noise or a neighbour may begin where the signal ends, so the lower side is used.
        density = np.where(beyond > 0, np.minimum(density, density[::-1]), density)
        # With neighbours on both sides, any rise beyond the band edge is theirs, and is cut off.
        density[300:] = np.minimum.accumulate(density[300:])
        density[:101] = density[:299:-1]

        def misfit(rolloff: float) -> float:
            shape = (1 - np.sin(np.pi * np.clip(beyond / rolloff, -0.5, 0.5))) / 2
            return -float(np.corrcoef(shape, density)[0, 1])

        return min((step / 20 for step in range(1, 21)), key=misfit)


def _coarse(fine: Floats, bins: int) -> Floats:
    return np.asarray(fine.reshape(bins, -1).mean(axis=1, dtype=np.float64))


def _edges(level: Floats, peak: int, base: float) -> tuple[float, float, float]:
    """The half-power edges of the plateau around `peak`, in bins, and its height in decibels.

    Noise raises the peak, and a neighbour's skirt raises `base`. Both levels are therefore
    estimated again from the edges found, and the edges again from them.
    """
    top, first, last, valley = float(level[peak]), 0, len(level) - 1, base
    for _ in range(2):
        # The edges stay on this side of the valley before a neighbour, however shallow that is.
        below = np.flatnonzero(level <= max((top + base) / 2, valley))
        first = int(below[below < peak].max(initial=0))
        last = int(below[below > peak].min(initial=len(level) - 1))
        top = float(np.median(level[first + 1 : last]))
        base = min(
            base, float(np.percentile(level[max(0, 2 * first - last) : 2 * last - first], 20))
        )
    return first + 0.5, last - 0.5, 10 * float(np.log10(top / base))
