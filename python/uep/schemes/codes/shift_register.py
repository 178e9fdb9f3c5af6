"""What convolutional codes and trellis codes share: a shift register and its trellis.

The systematic and the feed-forward encoder produce the same set of code words. In each step, the
systematic one chooses the register's input so that the first output bit equals the message bit. In
a trellis code, the second and third output bits equal the two message bits.

A systematic tail-biting encoder does not exist at every length. There is none for the generator 133
when the number of steps is a multiple of 63, for the default trellis code when it is a multiple of
15, or at any length if the first generator has an even number of taps.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._checks import whole_number
from ..._native import native
from ...errors import InputError
from ..code import Code

MAX_MEMORY = 8
MAX_OUTPUTS = 8
MAX_STEPS = 65536
ENCODERS = ("systematic", "feedforward")


@dataclass(frozen=True, kw_only=True)
class Register:
    """An encoder's shift register. The C++ `convolutional_parameters` describes the fields."""

    generators: tuple[int, ...]
    memory: int
    inputs: int
    steps: int
    puncturing: tuple[int, ...]
    tail_biting: bool
    systematic: bool
    joint: bool


class Branches(NamedTuple):
    """The trellis branches at one step of the puncturing period.

    `sent` is the number of bits sent at this step. `labels` holds each branch's output bits and
    `messages` its message bits. Both are indexed by the register's contents, (input << memory) |
    state. A branch leads to the state contents >> inputs.
    """

    sent: int
    labels: NDArray[np.int64]
    messages: NDArray[np.int64]


class ShiftRegisterCode(Code):
    """A code that is encoded by a shift register and decoded by the Viterbi algorithm."""

    def __init__(self, spec: str, register: Register) -> None:
        self.register = register
        super().__init__(spec, self.kernel.length, self.kernel.dimension)
        if self._is_catastrophic():
            raise InputError(
                "the code is catastrophic: some endless input sends only zeros; "
                "take generators with no common factor, or another puncturing"
            )

    def _make_kernel(self) -> Any:
        return native.convolutional_code(**asdict(self.register))

    @cached_property
    def branches(self) -> list[Branches]:
        contents = np.arange(1 << (self.register.memory + self.register.inputs))
        return [
            Branches(
                pattern.bit_count(),
                self.kernel.branch_bits(step, contents).astype(np.int64),
                self.kernel.branch_message(step, contents).astype(np.int64),
            )
            for step, pattern in enumerate(self.register.puncturing)
        ]

    def _is_catastrophic(self) -> bool:
        """Whether the trellis has a cycle of zero output weight, other than the all-zero path."""
        # Imported here, so that schemes without these codes load sooner.
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import connected_components

        states, period = 1 << self.register.memory, len(self.branches)
        step, contents = np.nonzero([each.labels == 0 for each in self.branches])
        starts = step * states + contents % states
        ends = (step + 1) % period * states + (contents >> self.register.inputs)
        graph = csr_matrix((np.ones(len(starts)), (starts, ends)), shape=(period * states,) * 2)
        _, loops = connected_components(graph, connection="strong")
        return bool(np.any((loops[starts] == loops[ends]) & (contents != 0)))


def read_generators(generators: Sequence[Any], inputs: int) -> tuple[tuple[int, ...], int]:
    """Read generators written in octal. Return their tap masks and the encoder's memory in bits."""
    if not inputs < len(generators) <= MAX_OUTPUTS:
        raise InputError(
            f"give from {inputs + 1} to {MAX_OUTPUTS} generators, not {len(generators)}"
        )
    taps = []
    for given in generators:
        digits = str(whole_number(given, 1, 10**9, "a generator"))
        if set(digits) & set("89"):
            raise InputError(f"generators are written in octal, and {digits} is not octal")
        taps.append(int(digits, 8))
    # Some tables write octal left-justified, such as 554 for 133. The zeros on the right are delay
    # cells that no generator uses, so drop them.
    while not any(each & 1 for each in taps):
        taps = [each >> 1 for each in taps]
    memory = max(taps).bit_length() - inputs
    if not inputs <= memory <= MAX_MEMORY:
        raise InputError(
            f"these generators need a memory of {memory} bits; it must be {inputs} to {MAX_MEMORY}"
        )
    return tuple(taps), memory


def steps_for(n: int, period_bits: int, period_steps: int, memory: int) -> int:
    """The number of encoder steps in a word of `n` bits. Raise InputError if there is no such word.

    One puncturing period takes `period_steps` steps and sends `period_bits` bits.
    """
    least = (memory // period_steps + 1) * period_bits
    whole_number(n, least, MAX_STEPS // period_steps * period_bits, "the length")
    if n % period_bits:
        nearest = round(n / period_bits) * period_bits
        raise InputError(
            f"the length must be a multiple of {period_bits}; the nearest is {nearest}"
        )
    return n // period_bits * period_steps


def octal_list(taps: Sequence[int]) -> str:
    return f"[{','.join(f'{each:o}' for each in taps)}]"
