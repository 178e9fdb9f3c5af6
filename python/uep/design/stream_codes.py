"""The codes and constellations from which the superposition designs choose one for each stream."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

from ..errors import unknown
from ..schemes import Constellation, Level, parse_code
from ..schemes.codes.trellis_coded import SUBSET_BITS
from ..schemes.constellation import MAX_LABEL_BITS, read_constellation

# Every code word takes this many symbols, so a slot's share is a whole number of words. Each code
# below has a systematic tail-biting encoder at this length.
WORD_SYMBOLS = 768

# The codes of constraint length 6 with the greatest free distance. The key is the number of
# information bits in a 4-QAM symbol.
_CONVOLUTIONAL = {
    Fraction(1, 4): "[75,73,67,65,57,57,51,47]",
    Fraction(1, 3): "[75,73,65,57,55,47]",
    Fraction(1, 2): "[75,71,67,53]",
    Fraction(2, 3): "[75,53,47]",
    Fraction(1): "[75,53]",
    Fraction(4, 3): "[75,53],puncture=[[1,1],[1,0]]",
    Fraction(3, 2): "[75,53],puncture=[[1,1,1],[1,0,0]]",
}

_parsed = cache(parse_code)


@dataclass(frozen=True, order=True)
class StreamCode:
    """A stream's code and constellation, which follow from its `rate` in bits a symbol.

    Below 2 bits it is a convolutional code on 4-QAM, and from there on the 16-state trellis code.
    """

    rate: Fraction

    @property
    def is_binary(self) -> bool:
        return self.rate in _CONVOLUTIONAL

    @property
    def label_bits(self) -> int:
        return 2 if self.is_binary else int(self.rate) + 1

    @property
    def table(self) -> dict[str, Any]:
        """The keys of its constellation in a scheme file."""
        if self.is_binary:
            return {"shape": "qpsk"}
        return {"shape": "lattice", "size": 1 << self.label_bits}

    @property
    def constellation(self) -> Constellation:
        return read_constellation(self.table)

    def levels(self, layer: int) -> list[Level]:
        if self.is_binary:
            spec = f"conv({2 * WORD_SYMBOLS},{_CONVOLUTIONAL[self.rate]},ending=tailbiting)"
            return [Level(_parsed(spec), 2, layer)]
        levels = [Level(_parsed(f"tcm({SUBSET_BITS * WORD_SYMBOLS})"), SUBSET_BITS, layer)]
        if uncoded := self.label_bits - SUBSET_BITS:
            levels.append(Level(_parsed("uncoded(64)"), uncoded, layer))
        return levels


def stream_codes(family: str) -> list[StreamCode]:
    """The codes of a family, in order of rising rate."""
    binary = [StreamCode(rate) for rate in _CONVOLUTIONAL]
    trellis = [StreamCode(Fraction(rate)) for rate in range(2, MAX_LABEL_BITS)]
    families = {"all": binary + trellis, "convolutional": binary, "trellis": trellis}
    if family not in families:
        raise unknown("family of codes", family, families)
    return families[family]
