"""The presets that C++ programs load, against those in TOML."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from brute_force import random_layers
from gnuradio import uep
from gnuradio.uep._native import native

ROOT = Path(__file__).parents[2]


def test_the_table_is_up_to_date():
    made = subprocess.check_output([sys.executable, ROOT / "cmake/preset_table.py"], text=True)
    kept = (ROOT / "lib/modem/preset_table.inc").read_text()
    assert made == kept, "a preset has changed: cmake/preset_table.py says what to run"


@pytest.mark.parametrize("name", uep.preset_names())
def test_each_has_the_same_identity_and_decodes_alike_where_it_fails(name):
    scheme = uep.load_scheme(name)
    built_in = uep.Scheme(scheme.slots)
    vars(built_in)["kernel"] = native.load_preset(name)
    assert built_in.kernel.identity == scheme.kernel.identity

    sent = random_layers(scheme, -(-2000 // scheme.period))
    noisy = uep.add_noise(uep.encode(built_in, sent), 0, seed=1)
    ours, theirs = (np.concatenate(uep.decode(each, noisy, 1.0)) for each in (built_in, scheme))
    assert np.array_equal(ours, theirs)
    assert not np.array_equal(ours, np.concatenate(sent))


def test_an_unknown_name_is_refused_with_the_list():
    with pytest.raises(uep.InputError, match=r"unknown preset 'x' \(valid: broadcast-2, "):
        native.load_preset("x")
