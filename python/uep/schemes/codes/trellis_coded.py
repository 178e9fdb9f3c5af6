"""Trellis-coded modulation (TCM): codes that choose one of a constellation's eight subsets."""

from ..._checks import read_choice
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

SUBSET_BITS = 3

# The generators g0, g1 and g2 of the 16-state code in Gadkari and Rose (1999), section V-A.
_DEFAULT_TAPS = (0b001000, 0b111101, 0b010011)


@CODES.built_in("tcm")
def trellis_code(
    n: int, generators: list[int] | None = None, encoder: str = "systematic"
) -> ShiftRegisterCode:
    """A tail-biting trellis code of rate 2/3 with words of `n` bits.

    Its decoder takes one likelihood for each value of a symbol's three bits, not an LLR for each
    bit. There is one octal generator for each label bit, in order. The two most significant bits of
    a generator multiply the two newest input bits.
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
