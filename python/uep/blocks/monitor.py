"""What a display can see of a running receiver, at no cost to it."""

import numpy as np
from numpy.typing import NDArray

from .._native import native
from ..pictures.keeper import ReceivedPicture
from .packets import frame_decoder
from .waveform import synchronizer

BINS = 512


class Monitor:
    """Snapshots of a receiver's spectrum, constellation and picture, for any thread.

    Each call returns the latest snapshot, and asks the receiver to make a new one.
    """

    def __init__(
        self, sync: synchronizer, decoder: frame_decoder, samples_per_symbol: float
    ) -> None:
        self._sync, self._decoder = sync, decoder
        self._samples_per_symbol = samples_per_symbol

    @property
    def frequencies(self) -> NDArray[np.float64]:
        """The frequencies of the spectrum's bins, in symbol rates from the middle of the band."""
        tuning = self._sync.status()["tuning"] or {}
        ratio = tuning.get("samples_per_symbol", self._samples_per_symbol)
        return (np.arange(BINS) / BINS - 0.5) * ratio

    def spectrum(self) -> NDArray[np.float64] | None:
        """Welch's estimate of the input's power in each bin, with full scale as 1."""
        samples = native.latest_samples(self._sync)
        if not samples.size or not np.isfinite(samples).all():
            return None
        window = np.hanning(BINS + 1)[:-1]
        powers = np.abs(np.fft.fft(samples.reshape(-1, BINS) * window)) ** 2
        return np.fft.fftshift(powers.mean(axis=0)) / (BINS * (window**2).sum())

    def constellation(self) -> tuple[NDArray[np.complex64], NDArray[np.intc]]:
        """Equalised symbols, and the label bits that layer 1's decoder chose for each, or -1."""
        return native.latest_symbols(self._decoder)

    def picture(self) -> ReceivedPicture | None:
        """The received picture that most recently gained a layer, or None."""
        return self._decoder._pictures.latest
