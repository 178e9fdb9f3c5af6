"""Linear unequal error protection (LUEP) codes, which protect parts of a message unequally.

See Morelos-Zaragoza and Lin, "QPSK Block-Modulation Codes for Unequal Error Protection", 1995.

A part's separation is the least weight of a code word whose message is not zero in that part. Up to
k = 22 it is found by enumeration; beyond that, the construction's lower bound is used. The encoders
are not systematic, since a systematic encoder would not keep the separations.

The two-stage decoder first decodes part 1 on the trellis of a supercode: a larger code with a
simpler trellis. It then decodes part 2 within the coset that part 1 selects. For |u|u+v| the
supercode allows any u, as in the paper. For other codes it is made by adding words of weight 1 and
2, as long as they do not lower the separation of part 1.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._checks import Bits, read_choice
from ..._native import native
from ...errors import InputError, at
from .. import gf2
from ..code import Code
from ..code_spec import CODES
from .block import MAX_LENGTH, BlockCode
from .generator import read_rows, rows_text

_DECODERS = ("trellis", "two-stage", "osd")
# A trellis with more branches than this is much slower than ordered statistics decoding, so it is
# used only on request.
_FAST_TRELLIS_BRANCHES = 1 << 14


def _supercode_rows(generator: Bits, first_part: int, separation: int | None) -> Bits:
    """Rows of weight 1 or 2 that extend the code to a supercode for the two-stage decoder.

    Each row joins the second message part, and is kept only if the first part's separation stays.
    """
    n = generator.shape[1]
    rows = generator
    units = np.eye(n, dtype=np.uint8)
    for word in [*units, *(units[:-1] ^ units[1:])]:
        wider = np.vstack([rows, word])
        if len(wider) <= gf2.MAX_ENUMERATED - 4 and gf2.rank(wider) == len(wider):
            kept, _ = gf2.separations(wider, [first_part, len(wider) - first_part])
            rows = wider if kept == separation else rows
    return rows[len(generator) :]


class LuepCode(BlockCode):
    """A linear UEP code, given by one generator matrix for each part of the message.

    The parts are sorted by separation, the best protected first. `separation_bounds` holds lower
    bounds on the separations, which are used if the code is too large to enumerate. `supercode`, if
    given, holds rows that replace those of the last part in the first stage of two-stage decoding.
    """

    def __init__(
        self,
        spec: str,
        generators: Sequence[Bits],
        *,
        decoder: str | None = None,
        separation_bounds: Sequence[int | None] | None = None,
        supercode: Bits | None = None,
    ) -> None:
        generator = np.concatenate(generators)
        if generator.shape[1] > MAX_LENGTH:
            raise InputError(f"its length {generator.shape[1]} is over the limit of {MAX_LENGTH}")
        found = list(separation_bounds or [None] * len(generators))
        if len(generator) <= gf2.MAX_ENUMERATED:
            found = list(gf2.separations(generator, [len(rows) for rows in generators]))
        ranking = sorted(range(len(generators)), key=lambda part: -(found[part] or 0))
        known = [separation for separation in found if separation]
        decoder = decoder and read_choice("decoder", decoder, _DECODERS, ml="trellis")
        super().__init__(
            f"{spec[:-1]},decoder='{decoder}')" if decoder else spec,
            np.concatenate([generators[part] for part in ranking]),
            distance=min(known) if len(known) == len(found) else None,
            parts=[len(generators[part]) for part in ranking],
            separations=[found[part] for part in ranking],
        )
        quick = native.trellis_branches(self.generator) <= _FAST_TRELLIS_BRANCHES
        self.decoder = decoder or ("trellis" if quick else "osd")
        self._extra_rows = self.generator[:0]
        if self.decoder == "two-stage":
            self._extra_rows = self._first_stage_rows(supercode if ranking[0] == 0 else None)
        self._check_trellises()

    def _first_stage_rows(self, supercode: Bits | None) -> Bits:
        if len(self.parts) != 2:
            raise InputError("two-stage decoding needs two message parts; use decoder=trellis")
        if supercode is None:
            return _supercode_rows(self.generator, self.parts[0], self.separations[0])
        return gf2.complement(self.generator, supercode)

    def _check_trellises(self) -> None:
        stages = {
            "osd": [],
            "trellis": [self.generator],
            "two-stage": [
                np.concatenate([self.generator, self._extra_rows]),
                self.generator[self.parts[0] :],
            ],
        }
        for rows in stages[self.decoder]:
            if (branches := native.trellis_branches(rows)) > native.max_trellis_branches:
                raise InputError(
                    f"its trellis has {branches:.3g} branches, and the limit is "
                    f"{native.max_trellis_branches}; use decoder=osd"
                )

    def _make_kernel(self) -> Any:
        if self.decoder == "trellis":
            return native.trellis_decoded_code(self.generator)
        if self.decoder == "two-stage":
            return native.two_stage_code(self.generator, self.parts[0], self._extra_rows)
        return super()._make_kernel()


def _generator_of(code: Code) -> Bits:
    if code.n > MAX_LENGTH:
        raise InputError(f"{code} is longer than the limit of {MAX_LENGTH} bits")
    return code.encode(np.eye(code.k, dtype=np.uint8))


def _block_distance(code: Code) -> int | None:
    # A convolutional code's free distance need not hold for a short block of it.
    return code.distance if isinstance(code, BlockCode) else None


def _interleaved(left: Bits, right: Bits) -> Bits:
    return np.stack([left, right], axis=-1).reshape(len(left), -1)


@CODES.built_in("uuv")
def u_u_plus_v(u: Code, v: Code, *, decoder: str | None = None) -> LuepCode:
    """The |u|u+v| (Plotkin) construction. Each pair (u_i, u_i + v_i) is sent as a QPSK symbol."""
    if u.n != v.n:
        raise InputError(f"u and v must be equally long, not {u.n} and {v.n} bits")
    u_rows, v_rows, units = _generator_of(u), _generator_of(v), np.eye(u.n, dtype=np.uint8)
    du, dv = _block_distance(u), _block_distance(v)
    return LuepCode(
        f"uuv({u},{v})",
        [_interleaved(np.zeros_like(v_rows), v_rows), _interleaved(u_rows, u_rows)],
        decoder=decoder,
        separation_bounds=[dv, min(2 * du, max(du, dv)) if du and dv else None],
        supercode=_interleaved(units, units),
    )


@CODES.built_in("construction-x", "x")
def construction_x(
    tail: Code, code: Code, subcode: Code, *, decoder: str | None = None
) -> LuepCode:
    """Construction X: each word of `code` follows a word of `tail`.

    The message of `tail` is the index of the coset of `subcode` in which that word of `code` lies.
    """
    rows, subcode_rows = _generator_of(code), _generator_of(subcode)
    if code.n != subcode.n or gf2.rank(np.concatenate([rows, subcode_rows])) > code.k:
        raise InputError(f"{subcode} is not a subcode of {code}; the order is tail, code, subcode")
    if tail.k != code.k - subcode.k:
        raise InputError(
            f"the tail {tail} has k = {tail.k}, but needs k = {code.k - subcode.k} "
            "to name the cosets"
        )
    d1, d2, d3 = (_block_distance(each) for each in (tail, code, subcode))
    return LuepCode(
        f"construction-x({tail},{code},{subcode})",
        [
            np.hstack([_generator_of(tail), gf2.complement(subcode_rows, rows)]),
            np.hstack([np.zeros((subcode.k, tail.n), np.uint8), subcode_rows]),
        ],
        decoder=decoder,
        separation_bounds=[d1 + d2, min(d3, d1 + d2)] if d1 and d2 and d3 else None,
    )


@CODES.built_in("parts")
def from_parts(*parts: list[Any], decoder: str | None = None) -> LuepCode:
    """A linear UEP code from the user's own generator rows, one list for each message part."""
    if len(parts) < 2:
        raise InputError("needs two or more lists of rows, such as parts(['1110'], ['0011'])")
    generators = []
    for number, rows in enumerate(parts, 1):
        with at(f"part {number}"):
            generators.append(read_rows(rows))
    with at("all parts together"):
        read_rows([row for rows in parts for row in rows])
    spec = f"parts({','.join(f'[{rows_text(rows)}]' for rows in generators)})"
    return LuepCode(spec, generators, decoder=decoder)
