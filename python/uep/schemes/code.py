"""What every component code offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Bits, as_bits, whole_units
from ..errors import InputError


class Code(ABC):
    """A binary code of length `n` and dimension `k`. Make one with `parse_code`.

    `spec` is the text that names it in a scheme file, and `distance` its minimum Hamming distance,
    if known. `parts` holds the sizes of its message parts, most protected first, and `separations`
    the distance that protects each.
    """

    def __init__(
        self,
        spec: str,
        n: int,
        k: int,
        *,
        distance: int | None = None,
        parts: Sequence[int] | None = None,
        separations: Sequence[int | None] | None = None,
    ) -> None:
        self.spec = spec
        self.n = n
        self.k = k
        self.distance = distance
        self.parts = tuple(parts or [k])
        self.separations = tuple(separations or [distance] * len(self.parts))

    @abstractmethod
    def _make_kernel(self) -> Any:
        """Build the C++ `code`."""

    @cached_property
    def kernel(self) -> Any:
        """The C++ object behind this code."""
        return self._make_kernel()

    def encode(self, info: ArrayLike) -> Bits:
        """Encode messages laid end to end along the last axis.

        >>> from gnuradio import uep
        >>> uep.parse_code("parity(4)").encode([1, 0, 0]).tolist()
        [1, 0, 0, 1]
        """
        bits = np.atleast_1d(as_bits(info, "the message"))
        count = whole_units(bits.shape[-1], self.k, f"message bits for {self.spec}")
        return self.kernel.encode(bits.ravel()).reshape(*bits.shape[:-1], count * self.n)

    def decode(self, soft: ArrayLike) -> tuple[Bits, Bits]:
        """Decode soft values, log P(1)/P(0), along the last axis into (messages, code words).

        >>> from gnuradio import uep
        >>> info, word = uep.parse_code("parity(4)").decode([2.0, -1.5, -0.1, -3.0])
        >>> info.tolist(), word.tolist()
        ([1, 0, 1], [1, 0, 1, 0])
        """
        values = np.atleast_1d(np.asarray(soft))
        if values.dtype.kind not in "fi":
            raise InputError(f"soft values must be real and signed, not {values.dtype}")
        per_word = self.kernel.soft_length
        count = whole_units(values.shape[-1], per_word, f"soft values for {self.spec}")
        info, words = self.kernel.decode(values.ravel())
        rows = values.shape[:-1]
        return info.reshape(*rows, count * self.k), words.reshape(*rows, count * self.n)

    def __repr__(self) -> str:
        return self.spec

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self.spec == other.spec

    def __hash__(self) -> int:
        return hash(self.spec)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "kernel"}
