"""The parsers in Python keep their promises on everything that fuzzing has found."""

from pathlib import Path

import pytest
from fuzz import parsers


@pytest.mark.parametrize("name", parsers.TARGETS)
def test_the_corpus(name):
    lines = Path(__file__).with_name("corpus").joinpath(f"{name}.hex").read_text().split()
    assert lines
    for line in lines:
        print(line)
        parsers.run(name, bytes.fromhex(line))
