"""Linear block codes given by a generator matrix."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._checks import Bits, whole_number
from ..._native import native
from ..code import Code

MAX_LENGTH = 1024
# Limits on the work of ordered statistics decoding (OSD) for one word: for the default order, and
# for an order that the user gives. One step of the search evaluates every position of the last
# flipped bit at once, so a word takes at most C(k, order - 1) steps.
_DEFAULT_STEPS = 400_000
_MAX_STEPS = 10**9


def default_order(n: int, k: int, distance: int | None) -> int:
    """The order of ordered statistics decoding that comes within 0.1 dB of maximum likelihood.

    The order starts at 2, and grows by one at each of these minimum distances, which were measured
    on the extended BCH codes: 10 and 22 up to length 64, and 10, 16, 24 and 44 for longer codes. An
    unknown `distance` is estimated from n - k.

    The order is then lowered until a word takes at most 400,000 steps, C(k, order - 1). Beyond
    length 128 that limit may cost more than 0.1 dB.
    """
    likely_distance = distance or (n - k) // 3 + 2
    order = 2 + sum(likely_distance >= step for step in ((10, 22) if n <= 64 else (10, 16, 24, 44)))
    while math.comb(k, order - 1) > _DEFAULT_STEPS:
        order -= 1
    return order


class BlockCode(Code):
    """A binary linear block code whose words are `message @ generator`, modulo 2.

    The decoder takes LLRs and returns hard bits. It uses ordered statistics decoding (Fossorier and
    Lin, "Soft-Decision Decoding of Linear Block Codes Based on Ordered Statistics", 1995). Uncoded,
    repetition, parity-check and first-order Reed-Muller codes are recognised, and decoded by
    maximum likelihood.

    Args:
        spec: The text that names the code, in the form "name(arguments)".
        generator: The k x n generator matrix of 0s and 1s, with independent rows and n <= 1024.
        distance: The minimum Hamming distance, or a lower bound on it, if known. It sets the
            default order and lets the search stop early.
        order: The most bits that the decoder flips among the k most reliable independent ones. The
            default is `default_order`; k or more gives maximum likelihood.
        parts: The size of each part of the message, as in `Code`.
        separations: The distance that protects each part, as in `Code`.
    """

    def __init__(
        self,
        spec: str,
        generator: Bits,
        *,
        distance: int | None = None,
        order: int | None = None,
        parts: Sequence[int] | None = None,
        separations: Sequence[int | None] | None = None,
    ) -> None:
        k, n = generator.shape
        self.generator = np.array(generator, np.uint8)
        self.generator.flags.writeable = False
        if order is None:
            self.order = default_order(n, k, distance)
        else:
            too_slow = (o for o in range(1, k + 1) if math.comb(k, o - 1) > _MAX_STEPS)
            self.order = whole_number(order, 0, next(too_slow, MAX_LENGTH + 1) - 1, "order")
            spec = f"{spec[:-1]},order={order})"
        super().__init__(spec, n, k, distance=distance, parts=parts, separations=separations)

    def _make_kernel(self) -> Any:
        return native.block_code(self.generator, self.order, self.distance or 1)
