"""Binary convolutional codes, punctured or not."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._checks import whole_number
from ...errors import InputError
from ..code_spec import CODES
from .shift_register import (
    ENCODERS,
    Register,
    ShiftRegisterCode,
    octal_list,
    read_choice,
    read_generators,
    steps_for,
)

_ENDINGS = ("terminated", "tailbiting")
_MAX_PUNCTURING_PERIOD = 32
_MAX_TERMS = 100


class Spectrum(NamedTuple):
    """Error events by Hamming distance, and the message bits that they spoil, per message bit."""

    distances: NDArray[np.int64]
    events: NDArray[np.float64]
    bit_errors: NDArray[np.float64]


class ConvolutionalCode(ShiftRegisterCode):
    """A convolutional code of one input. `distance` is its free distance, which a very short
    tail-biting word can fall below."""

    def __init__(self, spec: str, register: Register) -> None:
        super().__init__(spec, register)
        self.distance = int(self.spectrum(1).distances[0])
        self.separations = (self.distance,)

    def spectrum(self, terms: int = 24) -> Spectrum:
        """The first `terms` distances from the free distance on, for an endless word.

        With P(d) the chance of mistaking a word for one at distance d, the bit error rate is at
        most the sum of bit_errors * P(distances), if the terms left out are negligible.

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
        """Count the paths that leave the zero state, lightest first, until they return to it."""
        states, period = 1 << self.register.memory, len(self.branches)
        step, contents = np.divmod(np.arange(period * 2 * states), 2 * states)
        starts = step * states + contents % states
        ends = (step + 1) % period * states + (contents >> 1)
        weights = np.array([int(v).bit_count() for each in self.branches for v in each.labels])
        wrong = np.concatenate([each.messages for each in self.branches])

        def follow(weight: int, taken: NDArray[np.bool_], paths: Any) -> NDArray[np.float64]:
            """Rows of `paths`: how many end at each node, and their message errors in all."""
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
            while fresh.any():  # ends, because the code is not catastrophic
                arrived += fresh
                fresh = follow(0, away, fresh)
            earlier.append(arrived)
            events, bit_errors = arrived[:, ::states].sum(axis=1)
            yield distance, events, bit_errors


def _read_puncturing(rows: Sequence[Any], outputs: int) -> tuple[int, ...]:
    """For each step of the period, a mask of the generators whose bit is sent."""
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
    """Words of `n` bits from octal `generators`, whose highest bit taps the newest input."""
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
