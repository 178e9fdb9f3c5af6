import pytest
from gnuradio.uep import InputError
from gnuradio.uep.units import format_hertz, parse_hertz
from hypothesis import given
from hypothesis import strategies as st

SPELLINGS = {
    915e6: ["915M", "915 MHz", "915mhz", "915e6", "0.915G", "915_000_000", " 915\u00a0MHz "],
    500e3: ["500k", "500 kHz", "500K", "500 kBd", "500 ksym/s", ".5M"],
    2e6: ["2e6", "2E+6", "2 MS/s", "2Msps", "2000000", "2e3k"],
    433.92e6: ["433.92M"],
    -250e3: ["-250k", "\N{MINUS SIGN}250 kHz"],
}


@pytest.mark.parametrize("value", SPELLINGS)
def test_spellings(value):
    assert {parse_hertz(text) for text in SPELLINGS[value]} == {value}


@pytest.mark.parametrize("text", ["", "M", "fast", "nan", "inf", "1e999", "2,4G", "9 15", "5 dB"])
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match="not a rate or frequency"):
        parse_hertz(text)


@given(st.integers(-(10**10), 10**10))
def test_what_is_printed_can_be_typed(value):
    assert parse_hertz(format_hertz(value)) == value
