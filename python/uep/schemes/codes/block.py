"""Linear block codes given by a generator matrix."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._checks import Bits, whole_number
from ..._native import native
from ..code import Code

MAX_LENGTH = 1024
# Bounds the work on one word: the search prices all choices of its last flip at once, so it takes
# at most C(k, order - 1) steps.
_DEFAULT_STEPS = 400_000
_MAX_STEPS = 10**9


def default_order(n: int, k: int, distance: int | None) -> int:
    """The reprocessing order that comes within 0.1 dB of maximum likelihood.

    The distances from which a higher order is needed were measured on the extended BCH codes.
    Beyond length 128 the bound on the work may cost more than 0.1 dB.

    The order is 2, or 3 from a minimum distance of 10. Up to length 64 it is 4 from distance 22.
    Longer codes take 4 from 16, 5 from 24 and 6 from 44. It is then lowered until the search's C(k,
    order - 1) steps are at most 400,000.
    """
    likely_distance = distance or (n - k) // 3 + 2
    order = 2 + sum(likely_distance >= step for step in ((10, 22) if n <= 64 else (10, 16, 24, 44)))
    while math.comb(k, order - 1) > _DEFAULT_STEPS:
        order -= 1
    return order


class BlockCode(Code):
    """A linear block code whose words are `message @ generator`, modulo 2."""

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
            affordable = (o for o in range(1, k + 1) if math.comb(k, o - 1) > _MAX_STEPS)
            self.order = whole_number(order, 0, next(affordable, MAX_LENGTH + 1) - 1, "order")
            spec = f"{spec[:-1]},order={order})"
        super().__init__(spec, n, k, distance=distance, parts=parts, separations=separations)

    def _make_kernel(self) -> Any:
        return native.block_code(self.generator, self.order, self.distance or 1)
