"""Capacities of flat fading channels, with perfect channel state information at the receiver.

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
from .information import NO_FADING, Gains
from .pairwise import Floats

MAX_K_FACTOR = 1e6


class Fading(NamedTuple):
    """Rician fading, with Rayleigh fading and the Gaussian channel as its two extremes.

    Instances compare by their K factor, so `min` picks the most severe fading.
    """

    k_factor: float
    """Direct over scattered power (linear): 0 is Rayleigh fading, and infinity is no fading."""

    def __str__(self) -> str:
        if self == GAUSSIAN:
            return "Gaussian"
        return f"Rician K={self.k_factor:g}" if self.k_factor else "Rayleigh"

    @property
    def options(self) -> tuple[str | None, float | None]:
        """This fading as the arguments `fading` and `k_factor` of `simulate`."""
        if self == GAUSSIAN:
            return None, None
        return ("rician", self.k_factor) if self.k_factor else ("rayleigh", None)

    @property
    def gains(self) -> Gains:
        """The distribution of the power gain, as (gain, probability) pairs.

        There are few enough pairs for the designer's search, and they give mutual information to
        about 1e-3 bit.
        """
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
    """Approximate the distribution of the power gain by `nodes` (gain, probability) pairs.

    The gain is written as a function of a standard normal variable with the same quantiles, and
    that variable is sampled evenly out to `reach` standard deviations. Equally likely gains would
    miss the rare deep fades.
    """
    if fading == GAUSSIAN:
        return NO_FADING
    normal, k = np.linspace(-reach, reach, nodes), fading.k_factor
    gains = chndtrix(ndtr(normal), 2, 2 * k) / (2 * k + 2)
    weights = np.exp(-(normal**2) / 2)
    return tuple(zip(float_list(gains), float_list(weights / weights.sum()), strict=True))


class Channel(NamedTuple):
    noise: float
    """The complex noise variance."""
    fading: Fading = GAUSSIAN


def broadcast_energies(rates: Sequence[float], channels: Sequence[Channel]) -> Floats:
    """The least energy that each layer needs in a superposition of ideal Gaussian codes.

    The receiver on each channel decodes its own layer and all earlier ones, by successive
    interference cancellation. If the channels fade differently, a later receiver may be the one
    that needs the most energy for an earlier layer.
    """

    def with_layer(rate: float, inner: float, channel: Channel) -> float:
        noise, fading = channel
        wanted = rate + fading.capacity(inner / noise)
        # Fading raises the required SNR by 0 to 2.5 dB (Rayleigh), which brackets the root.
        awgn_snr = math.expm1(wanted * math.log(2))
        return noise * awgn_snr * brentq(lambda x: fading.capacity(x * awgn_snr) - wanted, 0.9, 2)

    totals = [0.0]
    for layer in reversed(range(len(rates))):
        totals.append(max(with_layer(rates[layer], totals[-1], each) for each in channels[layer:]))
    return np.diff(totals)[::-1]
