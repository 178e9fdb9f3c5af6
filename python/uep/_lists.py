"""Arrays as flat lists of Python's numbers.

NumPy 2.2 types `tolist()` as a number or a list of any depth unless it knows the array's rank, and
our array types state none. These say which is meant.
"""

import numpy as np
from numpy.typing import ArrayLike


def float_list(values: ArrayLike) -> list[float]:
    return np.asarray(values, np.float64).ravel().tolist()


def int_list(values: ArrayLike) -> list[int]:
    return np.asarray(values, np.int64).ravel().tolist()
