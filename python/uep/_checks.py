"""Checks on the values that callers pass to the C++ kernels."""

from collections.abc import Collection
from dataclasses import asdict
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._coding_options import METRIC, N0
from ._native import native
from .errors import InputError, plain_name, unknown
from .impairments import Impairments

Bits = NDArray[np.uint8]
METRICS = tuple(METRIC.choices)


def as_bits(values: ArrayLike, what: str) -> Bits:
    """Return `values` as a uint8 array of 0s and 1s. `what` names the argument in the error."""
    array = np.asarray(values)
    if array.dtype.kind in "ub":
        binary = array.max(initial=0) <= 1
    else:
        binary = array.dtype.kind in "if" and ((array == 0) | (array == 1)).all()
    if not binary:
        raise InputError(f"{what} must hold only 0 and 1, one bit an element")
    return array.astype(np.uint8, copy=False)


def whole_units(size: int, unit: int, what: str) -> int:
    """Return `size // unit`, or raise InputError if `size` is not a multiple of `unit`."""
    if size % unit:
        nearest = max(1, round(size / unit)) * unit
        raise InputError(f"{what}: {size} is not a multiple of {unit}; the nearest is {nearest}")
    return size // unit


def whole_number(value: object, low: int, high: int, what: str) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or not low <= int(value) <= high:
        raise InputError(f"{what} must be a whole number from {low} to {high}, not {value!r}")
    return int(value)


def noise_variance(n0: float) -> float:
    if not N0.allows(n0):
        raise InputError(f"n0 is a noise variance, 0 or more and not in dB; {n0!r} is not one")
    return float(n0)


def read_choice(what: str, given: object, choices: Collection[str], **aliases: str) -> str:
    """The one of `choices` that a user means by `given`, ignoring case, spaces and dashes."""
    names = {plain_name(name): name for name in choices} | aliases
    if (name := names.get(plain_name(str(given)), "")) not in choices:
        raise unknown(what, given, choices)
    return name


def native_metric(name: str) -> Any:
    return getattr(native.metric, read_choice("metric", name, METRICS).replace("-", "_"))


def native_impairments(impairments: Impairments) -> Any:
    faults = native.impairments()
    for name, value in asdict(impairments).items():
        try:
            setattr(faults, name, value)
        except TypeError:
            raise InputError(f"the impairment {name} cannot be {value!r}") from None
    return faults
