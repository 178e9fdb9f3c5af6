"""The pairwise error probability (PEP) of two code words at the Hamming distance w.

The papers write it as nested sums over how many of the w symbols lie at each distance. Each such
sum equals one integral of the w-th power of a per-symbol function, and that integral costs the same
for any w and any number of distances. Everything is kept as a natural logarithm, so nothing
underflows.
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

# The nodes of the numerical inverse Laplace transform in `log_pep_by_margin`, scaled by the
# standard deviation of the summed noise.
_LAPLACE_STEP = 0.25
_LAPLACE_NODES = np.arange(_LAPLACE_STEP / 2, 8.0, _LAPLACE_STEP)
_SADDLE_ITERATIONS = 6


def log_sum_exp(terms: Floats) -> Floats:
    """log(sum(exp(terms))) along the last axis. SciPy's version is slow on small arrays."""
    top = terms.max(axis=-1, keepdims=True)
    return top[..., 0] + np.log(np.exp(terms - top).sum(axis=-1))


def log_pep_by_distance(distances: Floats, counts: Floats, weights: Floats, n0: float) -> Floats:
    """The log of the PEP at each Hamming weight w in `weights`, from distances between points.

    A symbol has on average `counts[i]` competing points at the squared distance `distances[i]`. The
    PEP is the sum of Q(sqrt(total squared distance / (2 N0))) over all ways to pick one competing
    point for each of the w symbols.
    """
    exponents = np.outer(1 + _CRAIG_NODES**2, distances / (4 * n0))
    per_symbol = log_sum_exp(np.log(counts) - exponents)
    return log_sum_exp(np.outer(weights, per_symbol) + _CRAIG_LOG_WEIGHTS)


def log_pep_by_margin(margins: Floats, counts: Floats, weights: Floats, n0: float) -> Floats:
    """The log of the PEP at each Hamming weight w in `weights`, from distances to boundaries.

    A symbol has on average `counts[i]` straight decision boundaries at the distance `margins[i]`.
    The PEP is the sum of Q(sum of margins / sqrt(w N0 / 2)) over all ways to pick one boundary for
    each of the w symbols.
    """
    scaled = margins / np.sqrt(n0 / 2)
    nearest = scaled.min()
    excess = scaled - nearest

    # Integrate along a vertical line through the saddle point, where the integrand oscillates
    # least, so that rounding errors stay small. Newton's method finds that point.
    saddle = (nearest + np.sqrt(nearest**2 + 4 / weights)) / 2
    for _ in range(_SADDLE_ITERATIONS):
        shares = counts * np.exp(-np.outer(saddle, excess))
        shares /= shares.sum(axis=1, keepdims=True)
        mean = shares @ excess
        slope = 1 + shares @ excess**2 - mean**2 + 1 / (weights * saddle**2)
        saddle = saddle - (saddle - nearest - mean - 1 / (weights * saddle)) / slope

    path = saddle[:, None] + 1j * np.outer(1 / np.sqrt(weights), _LAPLACE_NODES)
    mixture = np.exp(-path[..., None] * excess) @ counts
    exponent = weights[:, None] * (np.log(mixture) + path * (path / 2 - nearest)) - np.log(path)
    top = exponent.real.max(axis=1)
    integral = np.exp(exponent - top[:, None]).real.sum(axis=1)
    return top + np.log(integral * _LAPLACE_STEP / (np.pi * np.sqrt(weights)))
