"""Extended primitive narrow-sense BCH codes."""

from functools import cache

import numpy as np

from ...errors import InputError
from .. import gf2
from ..code_spec import CODES
from .block import BlockCode

# For each length n, the primitive polynomial that defines GF(n), in octal.
_PRIMITIVE = {8: 0o13, 16: 0o23, 32: 0o45, 64: 0o103, 128: 0o211}


@cache
def _family(n: int) -> dict[int, tuple[list[int], int]]:
    """All extended BCH codes of length `n`, as {k: (generator polynomial, minimum distance)}.

    The polynomial is that of the cyclic code of length n - 1. The distance is that after extension.
    """
    powers = [1]
    while len(powers) < n - 1:
        doubled = powers[-1] << 1
        powers.append(doubled ^ _PRIMITIVE[n] if doubled >= n else doubled)
    logs = {value: exponent for exponent, value in enumerate(powers)}

    roots: set[int] = set()
    polynomial = [1]  # highest power first
    family = {}
    for first_missing in range(1, n):
        if first_missing in roots:
            continue
        family[n - len(polynomial)] = (polynomial, first_missing + 1)
        root = first_missing % (n - 1)
        while root not in roots:
            roots.add(root)
            scaled = [c and powers[(logs[c] + root) % (n - 1)] for c in polynomial]
            polynomial = [a ^ b for a, b in zip([*polynomial, 0], [0, *scaled], strict=True)]
            root = 2 * root % (n - 1)
    if n == 128:
        # The one code here whose true distance is above the BCH bound (Kasami and Tokura, 1969).
        family[43] = (family[43][0], 32)
    return family


def _nearest(wanted: int, choices: list[int]) -> list[int]:
    below, above = [c for c in choices if c < wanted], [c for c in choices if c > wanted]
    return sorted(sorted(below)[-1:] + sorted(above)[:1], key=lambda c: abs(c - wanted))


@CODES.built_in("ebch", "ex-bch", "extended-bch")
def extended_bch(n: int, k: int, d: int | None = None, *, order: int | None = None) -> BlockCode:
    """The (n, k) BCH code extended by a parity bit, with a systematic encoder.

    `d`, if given, must equal its minimum distance. `order` is as in `BlockCode`.
    """
    if n not in _PRIMITIVE:
        length = _nearest(n, list(_PRIMITIVE))[0]
        dimension = min(_family(length), key=lambda each: abs(each - k))
        raise InputError(
            "extended BCH codes have length 8, 16, 32, 64 or 128; "
            f"the nearest is ebch({length},{dimension})"
        )
    family = _family(n)
    if k == n:
        generator, distance = np.eye(n, dtype=np.uint8), 1
    elif k in family:
        polynomial, distance = family[k]
        cyclic = np.array([[0] * i + polynomial + [0] * (k - 1 - i) for i in range(k)], np.uint8)
        generator = gf2.row_reduce(np.column_stack([cyclic, cyclic.sum(axis=1) % 2]))
    else:
        nearest = " or ".join(f"ebch({n},{each})" for each in _nearest(k, [*family, n]))
        raise InputError(
            f"no extended BCH code of length {n} has k = {k}; the nearest is {nearest}"
        )
    if d not in (None, distance):
        raise InputError(
            f"this code's distance is not {d}; the nearest is ebch({n},{k},{distance})"
        )
    return BlockCode(f"ebch({n},{k})", generator, distance=distance, order=order)
