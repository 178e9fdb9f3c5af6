"""What the real receiver does to the Es/N0 that reaches the decoder.

The figures come from `./run bench receiver_range`, which fails if the receiver does worse.
The lock and the ceiling count the first frame, which is the worst: a file sent once needs it.
"""

import math
from typing import NamedTuple

import numpy as np

from ..analysis.fading import GAUSSIAN, Fading
from ..analysis.pairwise import Floats


class Receiver(NamedTuple):
    lock_db: float
    """The least Es/N0 that a design may count on. Without fading, 99 frames in 100 are found."""
    ceiling_db: float
    """The Es/N0 that its own errors leave on a noiseless channel. They add to the noise."""
    losses_db: tuple[float, float]
    """The cost of pilots and of estimating the channel: at the lock, and from 5 dB above it."""

    def _curve(self) -> tuple[Floats, Floats]:
        before_db = np.array([self.lock_db, self.lock_db + 5, 1000])
        return before_db, before_db - [*self.losses_db, self.losses_db[1]]

    def decoder_db(self, esn0_db: float) -> float:
        """The Es/N0 at which a perfect receiver does as well as this one, locked, at `esn0_db`."""
        noise = 10 ** (-np.interp(esn0_db, *self._curve()) / 10)
        return -10 * math.log10(noise + 10 ** (-self.ceiling_db / 10))

    def channel_db(self, needed_db: float) -> float:
        """The least Es/N0 at which it locks and gives `needed_db`; infinity if none does."""
        if (noise := 10 ** (-needed_db / 10) - 10 ** (-self.ceiling_db / 10)) <= 0:
            return math.inf
        before_db, after_db = self._curve()
        return float(np.interp(-10 * math.log10(noise), after_db, before_db))


# For each waveform: on a Gaussian channel, and on fading at 2e-5 of the symbol rate.
RECEIVERS = {
    "single": (Receiver(-5.0, 35.0, (0.1, 0.03)), Receiver(-3.0, 35.0, (0.5, 0.1))),
    "ofdm": (Receiver(-3.0, 32.0, (0.35, 0.3)), Receiver(-3.0, 32.0, (0.6, 0.45))),
    "ofdm-long": (Receiver(-3.0, 32.0, (0.1, 0.05)), Receiver(-3.0, 30.0, (0.35, 0.2))),
    "ofdm-fast": (Receiver(-3.0, 35.0, (0.4, 0.35)), Receiver(-3.0, 35.0, (0.7, 0.5))),
}


def receiver_for(waveform: str, fading: Fading = GAUSSIAN) -> Receiver:
    """Rician fading counts as Rayleigh's, which is the worse."""
    return RECEIVERS[waveform][fading != GAUSSIAN]
