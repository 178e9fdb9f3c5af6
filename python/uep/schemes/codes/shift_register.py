"""What convolutional codes and trellis codes share: a shift register and its trellis.

The systematic and the feed-forward encoder send the same set of words. In each step the systematic
one feeds the register whatever makes the first bit sent equal the message bit; for a trellis code,
the second and third.

A systematic tail-biting encoder does not exist at every length. The generator 133 fails when the
number of steps is a multiple of 63, the default trellis code at multiples of 15, and a first
generator with an even number of taps always.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._checks import whole_number
from ..._native import native
from ...errors import InputError, plain_name, unknown
from ..code import Code

MAX_MEMORY = 8
MAX_OUTPUTS = 8
MAX_STEPS = 65536
ENCODERS = ("systematic", "feedforward")


@dataclass(frozen=True, kw_only=True)
class Register:
    """The fields of the C++ `convolutional_parameters`."""

    generators: tuple[int, ...]
    memory: int
    inputs: int
    steps: int
    puncturing: tuple[int, ...]
    tail_biting: bool
    systematic: bool
    joint: bool


class Branches(NamedTuple):
    """One step of the puncturing period. The arrays go by the register's contents, which are
    (input << memory) | state; the next state is contents >> inputs."""

    sent: int
    labels: NDArray[np.int64]
    messages: NDArray[np.int64]


class ShiftRegisterCode(Code):
    """A code that a shift register makes and the Viterbi algorithm decodes."""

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
        """Whether a walk on branches that send only zeros can keep leaving the zero state."""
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
    """The taps and the memory of generators written in octal."""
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
    # Left-justified octal, such as 554 for 133, only adds unused cells at the old end.
    while not any(each & 1 for each in taps):
        taps = [each >> 1 for each in taps]
    memory = max(taps).bit_length() - inputs
    if not inputs <= memory <= MAX_MEMORY:
        raise InputError(
            f"these generators need a memory of {memory} bits; it must be {inputs} to {MAX_MEMORY}"
        )
    return tuple(taps), memory


def read_choice(what: str, given: str, choices: Sequence[str]) -> str:
    if plain_name(given) not in choices:
        raise unknown(what, given, choices)
    return plain_name(given)


def steps_for(n: int, period_bits: int, period_steps: int, memory: int) -> int:
    """The steps that send `n` bits, `period_bits` in every `period_steps`."""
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
