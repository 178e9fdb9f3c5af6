"""Turns the slots' shares into whole numbers of symbols."""

import math
from collections.abc import Sequence
from fractions import Fraction

from ..errors import InputError

MAX_PERIOD = 1 << 18


def read_share(share: float | Fraction | str) -> Fraction:
    text = str(share).replace(" ", "")
    try:
        # Refuse a huge exponent: Fraction would compute every digit of 1e999999999.
        sane = len(text.lower().partition("e")[2]) <= 4
        value = Fraction(text if sane else 0).limit_denominator(MAX_PERIOD)
    except (ValueError, ZeroDivisionError):
        value = Fraction(0)
    if value <= 0:
        raise InputError(f'share must be positive, such as 0.25, 3 or "1/3", not {share!r:.60}')
    return value


def slot_symbols(least: Sequence[int], shares: Sequence[Fraction | None]) -> tuple[int, ...]:
    """Each slot's number of symbols in the shortest period that keeps the `shares`.

    `least` holds each slot's fewest symbols with whole code words; it gets a multiple of that.
    """
    if sum(least) > MAX_PERIOD:
        raise InputError(
            f"levels: their code words line up only after {sum(least)} symbols, and the limit is "
            f"{MAX_PERIOD}; give the codes of a slot the same length in symbols"
        )
    given = [share for share in shares if share is not None]
    if not given:
        return tuple(least)
    if len(given) < len(shares):
        raise InputError(f"slot {shares.index(None) + 1}: give every slot a share, or none")

    steps = [symbols / share for symbols, share in zip(least, given, strict=True)]
    scale = Fraction(
        math.lcm(*(step.numerator for step in steps)),
        math.gcd(*(step.denominator for step in steps)),
    )
    if (period := scale * sum(given)) > MAX_PERIOD:
        room = (MAX_PERIOD - sum(least)) / sum(given) / 4
        nearest = [max(1, round(room / s)) * n for s, n in zip(steps, least, strict=True)]
        raise InputError(
            f"share: whole code words keep these shares only over {period} symbols, and the limit "
            f"is {MAX_PERIOD}; the nearest that fit are {', '.join(map(str, nearest))}"
        )
    return tuple(int(scale * share) for share in given)
