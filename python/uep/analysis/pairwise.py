"""The pairwise error probability (PEP): that of mistaking a code word for one w positions away.

The papers write these as nested sums over how many of the w symbols are of each kind. Each such sum
is one integral of the w-th power of a per-symbol function, which costs the same for any w and any
number of kinds. Everything is kept as a natural logarithm, so nothing underflows.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# Craig's form, Q(x) = (1/pi) * integral of exp(-x^2 (1 + t^2) / 2) / (1 + t^2) over t > 0, by the
# trapezoidal rule in log t.
_CRAIG_STEP = 0.25
_CRAIG_NODES = np.exp(np.arange(-30.0, 20.0, _CRAIG_STEP))
_CRAIG_LOG_WEIGHTS = np.log(_CRAIG_STEP / np.pi * _CRAIG_NODES / (1 + _CRAIG_NODES**2))

# The inverse Laplace transform, in units of the standard deviation of the summed noise.
_LAPLACE_STEP = 0.25
_LAPLACE_NODES = np.arange(_LAPLACE_STEP / 2, 8.0, _LAPLACE_STEP)
_SADDLE_ITERATIONS = 6


def log_sum_exp(terms: Floats) -> Floats:
    """log(sum(exp(terms))) along the last axis. SciPy's spends longer on checks than on sums."""
    top = terms.max(axis=-1, keepdims=True)
    return top[..., 0] + np.log(np.exp(terms - top).sum(axis=-1))


def log_pep_by_distance(distances: Floats, counts: Floats, weights: Floats, n0: float) -> Floats:
    """Sum Q(sqrt(total squared distance / (2 N0))) over all ways to pick a rival for each symbol.

    A symbol has on average `counts[i]` rivals at the squared distance `distances[i]`.
    """
    exponents = np.outer(1 + _CRAIG_NODES**2, distances / (4 * n0))
    per_symbol = log_sum_exp(np.log(counts) - exponents)
    return log_sum_exp(np.outer(weights, per_symbol) + _CRAIG_LOG_WEIGHTS)


def log_pep_by_margin(margins: Floats, counts: Floats, weights: Floats, n0: float) -> Floats:
    """Sum Q(sum of margins / sqrt(w N0 / 2)) over all ways to pick a boundary for each symbol.

    A symbol has on average `counts[i]` straight boundaries at the distance `margins[i]`.
    """
    scaled = margins / np.sqrt(n0 / 2)
    nearest = scaled.min()
    excess = scaled - nearest

    # The path of integration crosses the real axis at the saddle point, where nothing cancels.
    tilt = (nearest + np.sqrt(nearest**2 + 4 / weights)) / 2
    for _ in range(_SADDLE_ITERATIONS):
        shares = counts * np.exp(-np.outer(tilt, excess))
        shares /= shares.sum(axis=1, keepdims=True)
        mean = shares @ excess
        slope = 1 + shares @ excess**2 - mean**2 + 1 / (weights * tilt**2)
        tilt = tilt - (tilt - nearest - mean - 1 / (weights * tilt)) / slope

    path = tilt[:, None] + 1j * np.outer(1 / np.sqrt(weights), _LAPLACE_NODES)
    mixture = np.exp(-path[..., None] * excess) @ counts
    exponent = weights[:, None] * (np.log(mixture) + path * (path / 2 - nearest)) - np.log(path)
    top = exponent.real.max(axis=1)
    integral = np.exp(exponent - top[:, None]).real.sum(axis=1)
    return top + np.log(integral * _LAPLACE_STEP / (np.pi * np.sqrt(weights)))
