"""Flat fading that the receiver knows, and what ideal codes can carry through it.

As in `simulate`, the power gain has mean 1 and is independent from symbol to symbol.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import chndtrix, ndtr

from .._lists import float_list
from .information import STEADY, Gains
from .pairwise import Floats

MOST_K_FACTOR = 1e6


class Fading(NamedTuple):
    """Of two, the greater is the milder."""

    k_factor: float
    """The direct over the scattered power: 0 is Rayleigh fading, and infinity none."""

    def __str__(self) -> str:
        if self == GAUSSIAN:
            return "Gaussian"
        return f"Rician K={self.k_factor:g}" if self.k_factor else "Rayleigh"

    @property
    def options(self) -> tuple[str | None, float | None]:
        """The `fading` and `k_factor` of `simulate`."""
        if self == GAUSSIAN:
            return None, None
        return ("rician", self.k_factor) if self.k_factor else ("rayleigh", None)

    @property
    def gains(self) -> Gains:
        """Few enough for a search, and good to about 1e-3 bit of mutual information."""
        return _quadrature(self, 3.6, 13)

    def capacity(self, snr: float) -> float:
        """The ergodic capacity in bits a symbol, at a mean signal-to-noise power ratio.

        >>> round(RAYLEIGH.capacity(10), 3), round(GAUSSIAN.capacity(10), 3)
        (2.907, 3.459)
        """
        gains, probabilities = np.array(_quadrature(self, 6, 61)).T
        return float(probabilities @ np.log1p(snr * gains)) / math.log(2)


GAUSSIAN, RAYLEIGH = Fading(math.inf), Fading(0.0)


@lru_cache(maxsize=32)
def _quadrature(fading: Fading, reach: float, nodes: int) -> Gains:
    """The trapezoidal rule over a normal variable with the gain's quantiles, out to `reach`
    standard deviations. Unlike equally likely gains, these reach into the deep fades."""
    if fading == GAUSSIAN:
        return STEADY
    normal, k = np.linspace(-reach, reach, nodes), fading.k_factor
    gains = chndtrix(ndtr(normal), 2, 2 * k) / (2 * k + 2)
    weights = np.exp(-(normal**2) / 2)
    return tuple(zip(float_list(gains), float_list(weights / weights.sum()), strict=True))


class Channel(NamedTuple):
    noise: float
    """The complex noise variance."""
    fading: Fading = GAUSSIAN


def broadcast_energies(rates: Sequence[float], channels: Sequence[Channel]) -> Floats:
    """Each layer's least energy in a superposition of ideal Gaussian codes, decoded in order.

    The receiver on each channel decodes its own layer and all before it. Where the channels fade
    differently, an earlier layer may be hardest for a later receiver.
    """

    def with_layer(rate: float, inner: float, channel: Channel) -> float:
        noise, fading = channel
        wanted = rate + fading.capacity(inner / noise)
        # Fading costs between nothing and Rayleigh's 2.5 dB.
        steady = math.expm1(wanted * math.log(2))
        return noise * steady * brentq(lambda x: fading.capacity(x * steady) - wanted, 0.9, 2)

    totals = [0.0]
    for layer in reversed(range(len(rates))):
        totals.append(max(with_layer(rates[layer], totals[-1], each) for each in channels[layer:]))
    return np.diff(totals)[::-1]
