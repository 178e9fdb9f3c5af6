"""Uncoded, repetition, parity-check and Reed-Muller codes."""

from itertools import combinations

import numpy as np

from ..._checks import whole_number
from ...errors import InputError
from .. import gf2
from ..code_spec import CODES
from .block import MAX_LENGTH, BlockCode


def _check_dimension(name: str, n: int, given: int | None, k: int) -> None:
    if given not in (None, k):
        raise InputError(f"this code has k = {k}, not {given}; the nearest is {name}({n},{k})")


@CODES.built_in("uncoded")
def uncoded(n: int = 1, k: int | None = None) -> BlockCode:
    """No protection. `n` only sets how many bits count as a word."""
    whole_number(n, 1, MAX_LENGTH, "n")
    _check_dimension("uncoded", n, k, n)
    return BlockCode(f"uncoded({n})", np.eye(n, dtype=np.uint8), distance=1)


@CODES.built_in("repetition", "rep")
def repetition(n: int, k: int | None = None) -> BlockCode:
    whole_number(n, 1, MAX_LENGTH, "n")
    _check_dimension("repetition", n, k, 1)
    return BlockCode(f"repetition({n})", np.ones((1, n), np.uint8), distance=n)


@CODES.built_in("parity", "parity-check", "spc")
def parity(n: int, k: int | None = None) -> BlockCode:
    whole_number(n, 2, MAX_LENGTH, "n")
    _check_dimension("parity", n, k, n - 1)
    generator = np.eye(n - 1, n, dtype=np.uint8)
    generator[:, -1] = 1
    return BlockCode(f"parity({n})", generator, distance=2)


@CODES.built_in("rm", "reed-muller")
def reed_muller(r: int, m: int, *, order: int | None = None) -> BlockCode:
    """The Reed-Muller code of degree `r` and length 2^m."""
    largest = MAX_LENGTH.bit_length() - 1
    if not 0 <= r <= m <= largest:
        nearest_m = min(max(m if r <= m else r.bit_length() - 1, 0), largest)
        raise InputError(
            f"rm(r,m) has degree r and length 2^m, with 0 <= r <= m <= {largest}; "
            f"the nearest is rm({min(max(r if r <= m else 1, 0), nearest_m)},{nearest_m})"
        )
    places = np.arange(1 << m)
    masks = [
        sum(1 << v for v in vs) for size in range(r + 1) for vs in combinations(range(m), size)
    ]
    monomials = np.array([places & mask == mask for mask in masks], np.uint8)
    return BlockCode(f"rm({r},{m})", gf2.row_reduce(monomials), distance=1 << (m - r), order=order)
