"""The GRC blocks that add noise and impairments."""

import math
from dataclasses import replace

from definition import block, explained, field, nested, stream
from uep._coding_options import SEED
from uep._option import Option, options_of
from uep._signal_options import SAMPLES_PER_SYMBOL
from uep.impairments import ASSUMED_SYMBOL_RATE, Impairments

_ESN0 = Option(
    "The mean symbol energy over the noise density; float('inf') adds no noise.",
    name="esn0_db",
    kind=float,
    default=10,
    unit="dB",
    least=-200,
    also=(math.inf,),
    label="Es/N0",
    prominent=True,
)

_OPTIONS = options_of(Impairments)
_RATE = "(${symbol_rate}) or None"
_ONLY_AT_START = ("clock_offset_ppm", "slip_every", "slip_samples")
_SET_ESN0 = "set_esn0_db(${esn0_db})"
_IN, _OUT = stream("in", "complex"), stream("out", "complex")


def _setter(name: str) -> str:
    # Not a keyword argument: GRC would put "self." before one that is also a variable's ID.
    value = _RATE if name == "symbol_rate" else f"${{{name}}}"
    return f"set_impairments(**{{'{name}': {value}}})"


def _accepted(*names: str) -> str:
    """A condition that has the block itself parse a text field, the first of `names`."""
    given = ", ".join(f"{name}={name}" for name in names)
    faults = f"uep.Impairments(symbol_rate=symbol_rate or None, {given})"
    return f"not {names[0]} or uep.channel(0, samples_per_symbol, impairments={faults})"


BLOCKS = [
    block(
        "channel",
        "Channel",
        "Waveform",
        """Adds white Gaussian noise, echoes, fading, interference and the defects of real radios to
        the samples of UEP Modulator or UEP Transmitter. Es/N0 is correct only at the level that
        those send, so change the level here and not before.

        Leave Symbol Rate at 0 to use the transmitter's. Es/N0 and every impairment but the clock
        offset and the slips can follow a slider.""",
        [
            field(replace(_ESN0, least=-100, most=300)),
            field(SAMPLES_PER_SYMBOL),
            field(SEED),
            nested(
                "impairments",
                Impairments,
                symbol_rate=field(replace(_OPTIONS["symbol_rate"], default=None), code=_RATE),
                level_db=field(_OPTIONS["level_db"], default="-12"),
            ),
        ],
        inputs=[_IN],
        outputs=[_OUT],
        asserts=[
            "abs(carrier_offset) <= samples_per_symbol / 2",
            f"doppler <= (symbol_rate or {ASSUMED_SYMBOL_RATE}) / 10",
            "(slip_every == 0) == (slip_samples == 0)",
            "slip_samples <= 1000 * slip_every",
            explained(
                "Multipath: write a profile such as tu6, or paths of -100 to 20 dB such as 0/0,"
                " 20/-10/rayleigh; Doppler needs one that fades.",
                _accepted("multipath", "doppler"),
            ),
            explained(
                "Tones: write tones inside the band, of -100 to 100 dB, such as 250k/0, -1M/10.",
                _accepted("tones"),
            ),
        ],
        templates={
            "callbacks": [_SET_ESN0, *(_setter(x) for x in _OPTIONS if x not in _ONLY_AT_START)]
        },
    ),
    block(
        "awgn",
        "AWGN",
        "Coding",
        """Adds white Gaussian noise to symbols of mean energy 1, at one sample a symbol. For the
        modulator's samples, use UEP Channel.

        Unlike that of GNU Radio's Channel Model, the noise has true Gaussian tails. An "n0" tag
        gives its variance to the decoders.""",
        [field(_ESN0), field(SEED)],
        inputs=[_IN],
        outputs=[_OUT],
        templates={"callbacks": [_SET_ESN0]},
    ),
]
