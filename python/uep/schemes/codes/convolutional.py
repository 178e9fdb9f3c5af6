"""Binary convolutional codes, punctured or not."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._checks import read_choice, whole_number
from ...errors import InputError
from ..code_spec import CODES
from .shift_register import (
    ENCODERS,
    Register,
    ShiftRegisterCode,
    octal_list,
    read_generators,
    steps_for,
)

_ENDINGS = ("terminated", "tailbiting")
_MAX_PUNCTURING_PERIOD = 32
_MAX_TERMS = 100


class Spectrum(NamedTuple):
    """A convolutional code's distance spectrum.

    At each Hamming distance in `distances`, `events` is the number of error events and `bit_errors`
    the number of message bits that they get wrong. Both are counted per message bit.
    """

    distances: NDArray[np.int64]
    events: NDArray[np.float64]
    bit_errors: NDArray[np.float64]


class ConvolutionalCode(ShiftRegisterCode):
    """A binary convolutional code of rate 1/n before puncturing, with a Viterbi decoder.

    `distance` is the free distance. A very short tail-biting word can have a smaller minimum
    distance than that.
    """

    def __init__(self, spec: str, register: Register) -> None:
        super().__init__(spec, register)
        self.distance = int(self.spectrum(1).distances[0])
        self.separations = (self.distance,)

    def spectrum(self, terms: int = 24) -> Spectrum:
        """The first `terms` terms of the distance spectrum, starting at the free distance.

        They are those of the unterminated code. If P(d) is the pairwise error probability at
        Hamming distance d, the union bound on the bit error rate is the sum of bit_errors *
        P(distances), provided that the terms left out are negligible.

        >>> from gnuradio import uep
        >>> code = uep.parse_code("conv(512, [7, 5], encoder=feedforward)")
        >>> [column.tolist() for column in code.spectrum(3)]
        [[5, 6, 7], [1.0, 2.0, 4.0], [1.0, 4.0, 12.0]]
        """
        whole_number(terms, 1, _MAX_TERMS, "terms")
        rows: list[tuple[int, float, float]] = []
        for distance, events, bit_errors in self._events_by_distance():
            if rows or events:
                rows.append((distance, events, bit_errors))
            if len(rows) == terms:
                break
        return Spectrum(*(np.array(column) for column in zip(*rows, strict=True)))

    def _events_by_distance(self) -> Iterator[tuple[int, float, float]]:
        """Yield (distance, events, bit errors) for the distances 0, 1, 2 and so on.

        An error event is a path that leaves the zero state and first returns to it. A node of the
        trellis is a state at one step of the puncturing period.
        """
        states, period = 1 << self.register.memory, len(self.branches)
        step, contents = np.divmod(np.arange(period * 2 * states), 2 * states)
        starts = step * states + contents % states
        ends = (step + 1) % period * states + (contents >> 1)
        weights = np.array([int(v).bit_count() for each in self.branches for v in each.labels])
        wrong = np.concatenate([each.messages for each in self.branches])

        def follow(weight: int, taken: NDArray[np.bool_], paths: Any) -> NDArray[np.float64]:
            """Extend `paths` by one branch, using the branches in `taken` that have this weight.

            `paths` and the result have a column for each node. Row 0 counts the paths that end
            there, and row 1 sums their message bit errors.
            """
            use = taken & (weights == weight)
            number, errors = paths[:, starts[use]]
            moved = (number, errors + number * wrong[use])
            return np.array([np.bincount(ends[use], row, period * states) for row in moved], float)

        leaving, away = contents == states, contents % states != 0
        origin = np.array([[1 / period], [0]]).repeat(period * states, axis=1)
        earlier: list[NDArray[np.float64]] = []
        for distance in count():
            fresh = follow(distance, leaving, origin)
            for weight, paths in enumerate(earlier[::-1][: weights.max()], 1):
                fresh += follow(weight, away, paths)
            arrived = np.zeros_like(fresh)
            while fresh.any():  # this loop ends, because the code is not catastrophic
                arrived += fresh
                fresh = follow(0, away, fresh)
            earlier.append(arrived)
            events, bit_errors = arrived[:, ::states].sum(axis=1)
            yield distance, events, bit_errors


def _read_puncturing(rows: Sequence[Any], outputs: int) -> tuple[int, ...]:
    """Convert a puncturing matrix to one mask a column; bit j is set if generator j is sent."""
    example = "one row of 0 and 1 for each generator, such as [[1,1],[1,0]]"
    if len(rows) != outputs or not all(isinstance(row, list | tuple) for row in rows):
        raise InputError(f"puncture takes {example}")
    if any(len(row) != len(rows[0]) or any(bit not in (0, 1) for bit in row) for row in rows):
        raise InputError(f"puncture takes {example}, all of one length")
    whole_number(len(rows[0]), 1, _MAX_PUNCTURING_PERIOD, "the puncturing period")
    columns = zip(*rows, strict=True)
    masks = tuple(sum(int(bit) << j for j, bit in enumerate(column)) for column in columns)
    if 0 in masks:
        raise InputError(f"column {masks.index(0) + 1} of puncture sends nothing; keep one bit")
    return masks


@CODES.built_in("conv", "convolutional")
def convolutional(
    n: int,
    generators: list[int],
    puncture: list[list[int]] | None = None,
    ending: str = "terminated",
    encoder: str = "systematic",
) -> ConvolutionalCode:
    """A convolutional code with words of `n` bits, tail included.

    `generators` are written in octal. The most significant bit multiplies the newest input bit.
    docs/convolutional-codes.md describes the other arguments.
    """
    taps, memory = read_generators(generators, 1)
    unpunctured = ((1 << len(taps)) - 1,)
    masks = unpunctured if puncture is None else _read_puncturing(puncture, len(taps))
    ending = read_choice("ending", ending, _ENDINGS)
    encoder = read_choice("encoder", encoder, ENCODERS)

    options = [str(n), octal_list(taps)]
    if masks != unpunctured:
        rows = [[mask >> j & 1 for mask in masks] for j in range(len(taps))]
        options.append(f"puncture={rows}".replace(" ", ""))
    options += [f"ending={ending}"] * (ending != _ENDINGS[0])
    options += [f"encoder={encoder}"] * (encoder != ENCODERS[0])
    register = Register(
        generators=taps,
        memory=memory,
        inputs=1,
        steps=steps_for(n, sum(mask.bit_count() for mask in masks), len(masks), memory),
        puncturing=masks,
        tail_biting=ending == "tailbiting",
        systematic=encoder == "systematic",
        joint=False,
    )
    return ConvolutionalCode(f"conv({','.join(options)})", register)
