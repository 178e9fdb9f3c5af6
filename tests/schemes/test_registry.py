"""Registering changes the whole process, so each case runs in an interpreter of its own."""

import subprocess
import sys

import pytest

REGISTER = """
@register_shape("QPSK")
def qpsk():
    return np.array([1, 1j, -1, -1j])

@register_code("ebch")
def ebch(n: int, k: int):
    return BlockCode(f"ebch({n},{k})", np.eye(k, n))

for name in ("8psk", "16qam", "64qam", "lattice", "layered-qam", "ldm", "superposition"):
    register_shape(name)(qpsk)
for name in ("ldpc", "tcm", "conv", "luep", "uuv", "parity", "uncoded", "tailbiting", "rm"):
    register_code(name)(ebch)
"""
USE = "uep.Constellation.of('qpsk'), uep.parse_code('ebch(8,4)')"
START = """
import numpy as np
from gnuradio import uep
from gnuradio.uep.analysis.bounds import variants
from gnuradio.uep.schemes import register_code, register_shape
from gnuradio.uep.schemes.codes.block import BlockCode
"""
REPORT = """
print([uep.load_scheme(name).kernel.identity for name in uep.preset_names()])
print(variants(uep.load_scheme('psk8-block'), 'alpha', [30])[0].kernel.identity)
for codes in ("ldpc", "luep"):
    print(uep.design_scheme(["0.2@8", "0.7@12"], codes=codes, confirm=False).scheme.kernel.identity)
print(uep.design_superposition([1, 2], [4, 1], errors=100).scheme.kernel.identity)
"""
OWN = """
assert uep.Constellation.of("qpsk").points.tolist() == [1, 1j, -1, -1j]
assert uep.Constellation.of("4-QAM") == uep.Constellation.of("qpsk")
assert uep.parse_code("ebch(8,4)").encode([1, 0, 0, 1]).tolist() == [1, 0, 0, 1, 0, 0, 0, 0]
"""


def output(*steps):
    command = [sys.executable, "-c", "\n".join([START, *steps])]
    return subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout


@pytest.fixture(scope="module")
def untouched():
    return output(REPORT)


@pytest.mark.parametrize("steps", [(REGISTER, USE), (USE, REGISTER)], ids=["before", "after"])
def test_a_users_names_win_but_change_nothing_that_gr_uep_makes(steps, untouched):
    assert output(*steps, OWN, REPORT, OWN) == untouched
