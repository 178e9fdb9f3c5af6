"""The energy that superposition and time division need, with ideal and with practical codes.

Numbers in brackets are the equations of Gadkari and Rose, "Time-Division Versus Superposition Coded
Modulation Schemes for Unequal Error Protection", 1999. The functions share these arguments, in
which the streams are listed from the most protected to the least:

- `rates`: each stream's information bits per symbol.
- `noise`: the complex noise variance (linear) that each stream must withstand. Energies are per
  symbol, in the same unit.
- `loss`: how many times more SNR a code needs than the Shannon limit (linear, so 1 is an ideal
  code). Give one for all streams, or one for each.
- `interference`: the paper's factor f, the share of the inner streams' energy that acts as noise on
  an outer stream.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq

from ..errors import InputError

__all__ = [
    "TimeDivision",
    "crossover_db",
    "required_energy",
    "superposition_energies",
    "superposition_gain_db",
    "time_division_energies",
]

_WIDEST_RATIO_DB = 60.0


class TimeDivision(NamedTuple):
    """Each stream's share of the symbols, and its energy per symbol during that share."""

    shares: NDArray[np.float64]
    energies: NDArray[np.float64]

    @property
    def energy(self) -> float:
        """The mean energy per symbol over all streams: equations (3) and (8)."""
        return float(self.shares @ self.energies)


def required_energy(rate: float, noise: float, *, loss: float = 1.0) -> float:
    """The energy that one stream needs alone, by equations (1) and (7).

    It is loss * noise * (2^rate - 1).
    """
    return loss * noise * (2.0**rate - 1)


def superposition_energies(
    rates: ArrayLike, noise: ArrayLike, *, loss: ArrayLike = 1.0, interference: float = 1.0
) -> NDArray[np.float64]:
    """The energy per symbol that each stream needs in a superposition.

    The streams are decoded by successive interference cancellation, so each must withstand its
    noise plus `interference` times the energy of the streams after it. These are equations (4),
    (5), (9) and (10); the sum of the result is (6) or (11).

    >>> superposition_energies([1, 1], [4, 1], loss=2)
    array([12.,  2.])
    """
    rate, variance, losses = checked_streams(rates, noise, loss)
    if not 0 <= interference < math.inf:
        raise InputError(f"the interference factor must not be negative: got {interference}")
    energies = np.zeros(len(rate))
    for i in reversed(range(len(rate))):
        disturbance = variance[i] + interference * energies.sum()
        energies[i] = required_energy(rate[i], disturbance, loss=losses[i])
    return energies


def time_division_energies(
    rates: ArrayLike, noise: ArrayLike, *, loss: ArrayLike = 1.0
) -> TimeDivision:
    """The time shares that need the least mean energy, and each stream's energy during its share.

    The mean is equation (3) or (8), and the streams' energies are (2).
    """
    rate, variance, losses = checked_streams(rates, noise, loss)
    weights = losses * variance

    # At the optimum, a little more time would save every stream the same energy (a Lagrange
    # multiplier). For a stream that sends y nats a symbol during its share, that saving is weight *
    # (1 + (y - 1) e^y), which rises with y. So search for the saving at which the shares add up to
    # 1.
    def log_saving(nats: float) -> float:
        return nats + math.log(nats + math.expm1(-nats))

    def nats_at(saving: float, weight: float) -> float:
        return brentq(lambda y: log_saving(y) + math.log(weight) - saving, 1e-12, 1e4, xtol=1e-14)

    def shares_at(saving: float) -> NDArray[np.float64]:
        return rate * math.log(2) / np.array([nats_at(saving, weight) for weight in weights])

    even = log_saving(rate.sum() * math.log(2)) + np.log(weights)
    saving = brentq(lambda s: shares_at(s).sum() - 1, even.min() - 1, even.max() + 1)
    shares = shares_at(saving)
    return TimeDivision(shares, weights * (2 ** (rate / shares) - 1))


def superposition_gain_db(
    rates: ArrayLike, ratio_db: float, *, loss: ArrayLike = 1.0, interference: float = 1.0
) -> float:
    """How many dB less energy superposition needs than time division, for two streams.

    `ratio_db` is N1/N2 in dB: the first stream's noise variance over the second's. A negative
    result means that time division is better.
    """
    noise = [10 ** (ratio_db / 10), 1.0]
    superposed = superposition_energies(rates, noise, loss=loss, interference=interference)
    return 10 * math.log10(
        time_division_energies(rates, noise, loss=loss).energy / superposed.sum()
    )


def crossover_db(rates: ArrayLike, *, loss: ArrayLike = 1.0, interference: float = 1.0) -> float:
    """The noise ratio N1/N2, in dB, above which superposition needs less energy than time division.

    There must be two streams. The result is 0 if superposition never needs more energy, and
    infinite if it still needs more at 60 dB.
    """

    def gain(ratio_db: float) -> float:
        return superposition_gain_db(rates, ratio_db, loss=loss, interference=interference)

    if gain(0) > -1e-9:
        return 0.0
    return brentq(gain, 0, _WIDEST_RATIO_DB) if gain(_WIDEST_RATIO_DB) > 0 else math.inf


def checked_streams(
    rates: ArrayLike, noise: ArrayLike, loss: ArrayLike = 1.0
) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
    """Check the arguments, and return them as three arrays with one entry for each stream."""
    rate, variance, losses = (np.asarray(x, dtype=float).ravel() for x in (rates, noise, loss))
    if not len(rate) or len(variance) != len(rate) or len(losses) not in (1, len(rate)):
        raise InputError(
            f"each stream needs a rate, a noise level and a loss factor: got {len(rate)}, "
            f"{len(variance)} and {len(losses)}"
        )
    for name, values in (("rates", rate), ("noise levels", variance), ("loss factors", losses)):
        if not np.all(np.isfinite(values) & (values > 0)):
            raise InputError(f"{name} must be positive and finite: got {values.tolist()}")
    if np.any(np.diff(variance) > 0):
        raise InputError("list the most protected stream first: noise levels must not rise")
    return rate, variance, np.broadcast_to(losses, rate.shape)
