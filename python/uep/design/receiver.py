"""A model of the real receiver: how much Es/N0 it loses, and the range in which it works.

The figures come from `./run bench receiver_range`, which fails if the receiver does worse.
`lock_db` and `ceiling_db` include the first frame after acquisition. That frame is the worst, but a
file that is sent only once needs it.
"""

import math
from typing import NamedTuple

import numpy as np

from ..analysis.fading import GAUSSIAN, Fading
from ..analysis.pairwise import Floats


class Receiver(NamedTuple):
    lock_db: float
    """The lowest Es/N0 that a design may use. Without fading, 99 frames in 100 are found there."""
    ceiling_db: float
    """The effective Es/N0 on a noiseless channel. The receiver's own errors act as added noise."""
    losses_db: tuple[float, float]
    """The loss from pilots and channel estimation: at `lock_db`, and from 5 dB above it upwards."""

    def _curve(self) -> tuple[Floats, Floats]:
        before_db = np.array([self.lock_db, self.lock_db + 5, 1000])
        return before_db, before_db - [*self.losses_db, self.losses_db[1]]

    def decoder_db(self, esn0_db: float) -> float:
        """The effective Es/N0 that the decoder sees when the channel has `esn0_db`, once locked."""
        noise = 10 ** (-np.interp(esn0_db, *self._curve()) / 10)
        return -10 * math.log10(noise + 10 ** (-self.ceiling_db / 10))

    def channel_db(self, needed_db: float) -> float:
        """The lowest channel Es/N0 at which the receiver locks and the decoder sees `needed_db`.

        It is infinite if `needed_db` is not below the ceiling.
        """
        if (noise := 10 ** (-needed_db / 10) - 10 ** (-self.ceiling_db / 10)) <= 0:
            return math.inf
        before_db, after_db = self._curve()
        return float(np.interp(-10 * math.log10(noise), after_db, before_db))


# For each waveform, two models: on a Gaussian channel, and on fading with a Doppler frequency of
# 2e-5 times the symbol rate.
RECEIVERS = {
    "single": (Receiver(-5.0, 35.0, (0.1, 0.03)), Receiver(-3.0, 35.0, (0.5, 0.1))),
    "ofdm": (Receiver(-3.0, 32.0, (0.35, 0.3)), Receiver(-3.0, 32.0, (0.6, 0.45))),
    "ofdm-long": (Receiver(-3.0, 32.0, (0.1, 0.05)), Receiver(-3.0, 30.0, (0.35, 0.2))),
    "ofdm-fast": (Receiver(-3.0, 35.0, (0.4, 0.35)), Receiver(-3.0, 35.0, (0.7, 0.5))),
}


def receiver_for(waveform: str, fading: Fading = GAUSSIAN) -> Receiver:
    """The model for this waveform and channel. Rician fading is treated as Rayleigh fading."""
    return RECEIVERS[waveform][fading != GAUSSIAN]
