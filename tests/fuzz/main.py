"""Runs Atheris on the target in parsers.py that UEP_FUZZ_TARGET names."""

import os
import random
import re
import shlex
import sys
from functools import partial

import atheris

with atheris.instrument_imports(include=["gnuradio.uep"], enable_loader_override=False):
    import parsers
    from gnuradio.uep import recording, schemes  # noqa: F401

    schemes.parse_code("ebch(8,4)")  # loads every family
    schemes.Constellation.of("qpsk")

VALUE = re.compile(rb'-?\d[\d.e]*|(?<=[=:] )"[^"]*"|\[[^][]*\]|[a-z][\w-]*\([^()]*\)')
AWKWARD = [
    *(b"%d" % number for number in (-1, 0, 1, 2, 3, 12, 13, 64, 255, 256, 1024, 4096, 262144)),
    *(b"%d" % number for number in (2**31, 2**32, 2**63 - 1024, 2**64, 10**310)),
    *b'0.5 1e-45 1e-320 1e39 1e308 1/3 nan inf NaN Infinity null true "" "1" [] [[]] {}'.split(),
    *b"rep(3) parity(4) rm(1,3) ebch(16,7) uncoded(2) conv(1/2) ldpc(64,32)".split(),
]


def mutate(data, most, seed):
    """Changing bytes seldom leaves text valid, so half the time this changes a whole value."""
    chance = random.Random(seed)
    values = list(VALUE.finditer(data))
    if not values or chance.random() < 0.5:
        return atheris.Mutate(data, most)
    old, other = chance.choices(values, k=2)
    new = chance.choice([other[0], b"%d" % chance.randrange(300), *chance.sample(AWKWARD, 4)])
    return (data[: old.start()] + new + data[old.end() :])[:most]


target = partial(parsers.run, os.environ["UEP_FUZZ_TARGET"])
# To merge, libFuzzer hands its first argument to a shell.
arguments = [shlex.join([sys.executable, __file__]), *sys.argv[1:]]
atheris.Setup(arguments, lambda data: target(data), custom_mutator=mutate)
atheris.Fuzz()
