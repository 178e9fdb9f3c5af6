"""What recorders put in a file's name.

gqrx         gqrx_20260101_120000_915000000_2000000_fc.raw
SDR++        baseband_915000000Hz_12-00-00_01-01-2026.wav
SDR#         SDRSharp_20260101_120000Z_915000000Hz_IQ.wav
SatDump      2026-01-01_12-00-00_2000000SPS_915000000Hz.cs16
RF Analyzer  20260101-120000_NAME_HACKRF_915MHz_2MSps.iq
"""

import re
from pathlib import Path

from ..units import parse_hertz
from .formats import CF32, Description, SampleType, parse_sample_type
from .times import note_time, parse_time

_GQRX = re.compile(r"gqrx_\d+_\d+_(\d{1,12})_(\d{1,12})_fc\.raw$")
_RATE = re.compile(r"(?<![\w.])(\d{1,12}(?:\.\d+)?[km]?)sps(?![a-z])")
_FREQUENCY = re.compile(r"(?<![\w.])(\d{1,12})(\.\d+)?([kmg]?)hz(?![a-z])")
# Other names may give the local time, in an unknown zone.
_UTC = re.compile(r"^gqrx_(\d{8}_\d{6})_|(?<!\d)(\d{8}[_t]\d{6})z(?![a-z])")
_RF_ANALYZER = {"hackrf": "ci8", "rtlsdr": "cu8", "airspy": "ci16", "hydrasdr": "ci16"}


def sample_type(path: str) -> SampleType | None:
    if _GQRX.search(path):
        return CF32
    radio = re.search(r"_([a-z]+)_\d+[kmg]?hz_\d+[km]?sps\.iq$", path.lower())
    return parse_sample_type(_RF_ANALYZER.get(radio[1], "")) if radio else None


def complete(description: Description, path: str) -> None:
    """Fill in the time, the rate and the frequency where no header gave them."""
    name = Path(path).name.lower()
    if not description.times and (utc := _UTC.search(name)):
        note_time(description, 0, parse_time(utc[1] or utc[2]))
    if gqrx := _GQRX.search(name):
        frequency, rate = gqrx.groups()
    else:
        words = name.replace("_", " ")
        rates, hertz = _RATE.findall(words), _FREQUENCY.findall(words)
        rate = rates[0] if len(rates) == 1 else ""
        # In a name that a person chose, a short number such as 2MHz may be a bandwidth.
        is_frequency = len(hertz) == 1 and (rate or len(hertz[0][0]) >= 5)
        frequency = "".join(hertz[0]) if is_frequency else ""
    description.sample_rate = description.sample_rate or parse_hertz(rate or "0") or None
    # A WAV's own field has 32 bits, which wrap above 4.29 GHz.
    named = parse_hertz(frequency or "0") or None
    if description.frequency is None or (named and named % 2**32 == description.frequency):
        description.frequency = named
