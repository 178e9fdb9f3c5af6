"""Converts arrays to flat lists of Python numbers, with a type that mypy accepts.

NumPy 2.2 declares that `tolist()` returns a number or a list of any depth unless the array's rank
is known, and our array types do not state a rank.
"""

import numpy as np
from numpy.typing import ArrayLike


def float_list(values: ArrayLike) -> list[float]:
    return np.asarray(values, np.float64).ravel().tolist()


def int_list(values: ArrayLike) -> list[int]:
    return np.asarray(values, np.int64).ravel().tolist()
