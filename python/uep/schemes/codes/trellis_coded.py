"""Trellis codes, which choose one of the eight subsets of a set-partitioned constellation."""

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

SUBSET_BITS = 3

# g0, g1 and g2 of Gadkari and Rose (1999), section V-A: 16 states.
_DEFAULT_TAPS = (0b001000, 0b111101, 0b010011)


@CODES.built_in("tcm")
def trellis_code(
    n: int, generators: list[int] | None = None, encoder: str = "systematic"
) -> ShiftRegisterCode:
    """A tail-biting code of rate 2/3 and `n` bits, whose decoder weighs a symbol's three together.

    The octal `generators` give the label bits in order. Their two highest bits tap the new inputs.
    """
    if generators is not None and len(generators) != SUBSET_BITS:
        raise InputError(f"give {SUBSET_BITS} generators, one for each label bit")
    taps, memory = (_DEFAULT_TAPS, 4) if generators is None else read_generators(generators, 2)
    encoder = read_choice("encoder", encoder, ENCODERS)
    options = [str(n)]
    options += [octal_list(taps)] * (taps != _DEFAULT_TAPS)
    options += [f"encoder={encoder}"] * (encoder != ENCODERS[0])
    register = Register(
        generators=taps,
        memory=memory,
        inputs=2,
        steps=steps_for(n, SUBSET_BITS, 1, memory),
        puncturing=((1 << SUBSET_BITS) - 1,),
        tail_biting=True,
        systematic=encoder == "systematic",
        joint=True,
    )
    return ShiftRegisterCode(f"tcm({','.join(options)})", register)
