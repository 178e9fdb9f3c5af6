"""The base class of the component codes."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Bits, as_bits, whole_units
from ..errors import InputError


class Code(ABC):
    """A binary component code with its encoder and decoder. Make one with `parse_code`.

    Attributes:
        spec: The text that names the code in a scheme file, such as "ebch(64,18)".
        n: The length: code bits in a word.
        k: The dimension: information bits in a word.
        distance: The minimum Hamming distance, or None if it is not known.
        parts: The size in bits of each part of the message, the most protected first. Only linear
            UEP codes have more than one part.
        separations: For each part, the least weight of a code word whose message is not zero in
            that part, or None if it is not known.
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
        """Build the C++ object that encodes and decodes: a `gr::uep::code`."""

    @cached_property
    def kernel(self) -> Any:
        """The C++ object that encodes and decodes this code. It is built on first use."""
        return self._make_kernel()

    def encode(self, info: ArrayLike) -> Bits:
        """Encode messages into code words: hard input, hard output.

        Args:
            info: Bits (0 or 1). The last axis holds one or more messages of `k` bits, end to end.

        Returns:
            A uint8 array whose last axis holds `n` code bits for each message.

        >>> from gnuradio import uep
        >>> uep.parse_code("parity(4)").encode([1, 0, 0]).tolist()
        [1, 0, 0, 1]
        """
        bits = np.atleast_1d(as_bits(info, "the message"))
        count = whole_units(bits.shape[-1], self.k, f"message bits for {self.spec}")
        return self.kernel.encode(bits.ravel()).reshape(*bits.shape[:-1], count * self.n)

    def decode(self, soft: ArrayLike) -> tuple[Bits, Bits]:
        """Decode log-likelihood ratios (LLRs) into bits: soft input, hard output.

        The algorithm depends on the code; `parse_code` lists them.

        Args:
            soft: LLRs, log P(1)/P(0), so that a positive value means 1. The last axis holds one or
                more words of `n` values, end to end. NaN counts as 0, an erasure. A trellis code,
                `tcm(...)`, takes 8 log-likelihoods for each group of 3 bits instead, indexed by the
                group's value.

        Returns:
            Two uint8 arrays of hard bits: the messages, and the code words that encode them.

        >>> from gnuradio import uep
        >>> info, word = uep.parse_code("parity(4)").decode([2.0, -1.5, -0.1, -3.0])
        >>> info.tolist(), word.tolist()
        ([1, 0, 1], [1, 0, 1, 0])
        """
        llrs = np.atleast_1d(np.asarray(soft))
        if llrs.dtype.kind not in "fi":
            raise InputError(f"soft values must be real and signed, not {llrs.dtype}")
        per_word = self.kernel.soft_length
        count = whole_units(llrs.shape[-1], per_word, f"soft values for {self.spec}")
        info, words = self.kernel.decode(llrs.ravel())
        rows = llrs.shape[:-1]
        return info.reshape(*rows, count * self.k), words.reshape(*rows, count * self.n)

    def __repr__(self) -> str:
        return self.spec

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self.spec == other.spec

    def __hash__(self) -> int:
        return hash(self.spec)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "kernel"}
