"""What the real synchroniser does to the Es/N0 that reaches the decoder.

The figures come from `./run bench receiver_range`, which fails if the receiver does worse.
They count the first frame, which is the worst, since a file sent once needs it.
"""

import math

import numpy as np

LOCK_DB = -5.0
"""The least Es/N0 at which 99 first frames in 100 are found."""
CEILING_DB = 35.0
"""The Es/N0 that the receiver's own errors leave to 99 first frames in 100, on a noiseless channel.
They are mostly those of its DC estimate, and add to the channel's noise."""

# Estimating gain and phase from noisy pilots costs 0.1 dB at the lock, and 0.03 dB from 0 dB up.
_BEFORE_DB = np.array([LOCK_DB, 0, 1000])
_AFTER_DB = _BEFORE_DB - [0.1, 0.03, 0.03]


def decoder_db(esn0_db: float) -> float:
    """The Es/N0 at which a perfect receiver does as well as the real one, locked, at `esn0_db`."""
    noise = 10 ** (-np.interp(esn0_db, _BEFORE_DB, _AFTER_DB) / 10)
    return -10 * math.log10(noise + 10 ** (-CEILING_DB / 10))


def channel_db(needed_db: float) -> float:
    """The least Es/N0 at which the receiver locks and gives `needed_db`; infinity if none does."""
    if (noise := 10 ** (-needed_db / 10) - 10 ** (-CEILING_DB / 10)) <= 0:
        return math.inf
    return float(np.interp(-10 * math.log10(noise), _AFTER_DB, _BEFORE_DB))
