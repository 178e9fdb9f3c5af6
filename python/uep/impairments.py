"""What a simulated channel does to the signal besides adding noise."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated

from ._option import Option, documented

__all__ = ["Impairments"]


class AssumedRate(float):
    """A symbol rate that the user did not give, and that a signal's own rate may replace."""


ASSUMED_SYMBOL_RATE = AssumedRate(2e6)

# Options on each tab of GRC's dialog.
_propagation = partial(Option, tab="Propagation")
_interference = partial(Option, tab="Interference")
_oscillators = partial(Option, tab="Oscillators")
_front_end = partial(Option, tab="Front End")


# The C++ channel refuses values outside these ranges, and tests/grc/test_limits.py checks that the
# two agree.
@documented
@dataclass(frozen=True, kw_only=True)
class Impairments:
    """A channel's impairments. The defaults do nothing. docs/channels.md gives their order."""

    # fmt: off
    symbol_rate: Annotated[
        float,
        Option(
            "Symbols a second, which converts microseconds and hertz to samples.",
            details="If it is not given, the channel block takes the transmitter's from the signal."
            " Where there is none, 2e6 is assumed.",
            unit="Bd", least=1, most=1e10,
        ),
    ] = ASSUMED_SYMBOL_RATE
    multipath: Annotated[
        str,
        _propagation(
            "A power delay profile (rayleigh, tu6, bu6, ht6, epa, eva, etu), or a list of paths as"
            " microseconds/dB, such as 0/0,20/-10/90deg,-3/-6/rayleigh.",
            details="A path is steady unless /rayleigh, or a Rician K factor such as /k10, follows"
            " it. /90deg gives it a phase, and /5Hz a frequency shift. Es is the mean over all"
            " paths. The output runs on until the last path has ended.",
            metavar="PATHS",
        ),
    ] = ""
    doppler: Annotated[
        float,
        _propagation(
            "The maximum Doppler shift of the paths that fade. Alone, it gives one Rayleigh path.",
            details="40 Hz is 47 km/h at 915 MHz. It may be up to a tenth of the symbol rate.",
            unit="Hz", least=0,
        ),
    ] = 0.0
    echo_db: Annotated[
        float | None,
        _propagation(
            "Add one more steady path of this relative power, such as -10.",
            unit="dB", least=-100, most=20, flag="echo", label="Echo",
        ),
    ] = None
    echo_delay: Annotated[
        float,
        _propagation(
            "That echo's delay in symbols, whole or not.",
            unit="symbols", least=0, most=1000, metavar="SYMBOLS",
        ),
    ] = 1.0
    echo_phase: Annotated[
        float,
        _propagation("That echo's phase.", unit="degrees", least=-360, most=360, metavar="DEGREES"),
    ] = 0.0
    fading_rate: Annotated[
        float,
        _propagation(
            "Make all paths fade together, with this maximum Doppler shift over the symbol rate.",
            unit="symbol rates", least=0, most=0.1, label="Flat Fading",
        ),
    ] = 0.0
    rician_k: Annotated[
        float,
        _propagation(
            "That flat fading's steady over its scattered power, not in dB; 0 is Rayleigh fading.",
            least=0, most=1e6, metavar="K",
        ),
    ] = 4.0

    impulse_db: Annotated[
        float | None,
        _interference(
            "Add bursts of white noise, this far above the signal.",
            details="Their power is measured in a bandwidth of one symbol rate.",
            unit="dB", least=-100, most=100, flag="impulse", label="Impulses",
        ),
    ] = None
    impulse_duty: Annotated[
        float, _interference("The fraction of the time that the bursts take.", least=0, most=1)
    ] = 0.005
    impulse_length: Annotated[
        float,
        _interference(
            "A burst's length in microseconds.", unit="us", least=1e-3, most=1e7, metavar="US"
        ),
    ] = 20.0
    tones: Annotated[
        str,
        _interference(
            "Add carriers, as hertz/dB relative to the signal, such as 250k/0,-1M/10.",
            details="Frequencies count from the middle of the sampled band.",
            metavar="HZ/DB",
        ),
    ] = ""

    carrier_offset: Annotated[
        float,
        _oscillators("The carrier frequency offset over the symbol rate.", unit="symbol rates"),
    ] = 0.0
    clock_offset_ppm: Annotated[
        float,
        _oscillators(
            "The symbol clock's offset; positive if symbols arrive faster than nominal.",
            unit="ppm", least=-1e4, most=1e4, flag="clock-offset", metavar="PPM",
            label="Clock Offset",
        ),
    ] = 0.0
    inverted: Annotated[
        bool,
        _oscillators(
            "Mirror the spectrum, as swapping I and Q does.", flag="invert", label="Invert Spectrum"
        ),
    ] = False
    phase_noise: Annotated[
        float,
        _oscillators(
            "Add phase noise: the carrier's Lorentzian linewidth over the symbol rate.",
            unit="symbol rates", least=0, most=0.1, label="Linewidth",
        ),
    ] = 0.0

    amplifier_backoff_db: Annotated[
        float | None,
        _front_end(
            "Add a power amplifier that saturates this far above the signal's mean power.",
            details="At 2 samples a symbol, its intermodulation products alias.",
            unit="dB", least=-20, most=100, flag="amplifier-backoff", label="Amplifier Back-off",
        ),
    ] = None
    amplifier_smoothness: Annotated[
        float,
        _front_end(
            "The p of Rapp's amplifier model; the greater it is, the harder the clipping.",
            least=0.5, most=100, metavar="P",
        ),
    ] = 2.0
    level_db: Annotated[
        float | None,
        _front_end(
            "The signal's RMS at the receiver, if it is not to stay as it was sent.",
            unit="dBFS", least=-150, most=100, flag="level", metavar="DBFS", label="Signal Level",
        ),
    ] = None
    iq_gain_db: Annotated[
        float,
        _front_end(
            "IQ imbalance: the receiver's gain for Q, relative to that for I.",
            unit="dB", least=-20, most=20, flag="iq-gain", label="IQ Gain",
        ),
    ] = 0.0
    iq_phase: Annotated[
        float,
        _front_end(
            "IQ imbalance: the receiver's error from quadrature.",
            details="3 degrees with 0.5 dB leave an image at -28 dB.",
            unit="degrees", least=-90, most=90, metavar="DEGREES", label="IQ Phase",
        ),
    ] = 0.0
    dc_offset: Annotated[
        complex,
        _front_end(
            "Add this to every sample; full scale is 1.", most=1000, flag="dc", label="DC Offset"
        ),
    ] = 0.0
    adc_bits: Annotated[
        int,
        _front_end(
            "Round I and Q to this many bits and clip them at full scale; 0 does neither.",
            least=2, most=16, also=(0,), label="ADC Bits",
        ),
    ] = 0
    slip_every: Annotated[
        int,
        _front_end(
            "Drop or insert samples this often, as a radio's overflow does; 0 for never.",
            unit="samples", least=0, most=1e18, metavar="SAMPLES",
        ),
    ] = 0
    slip_samples: Annotated[
        int,
        _front_end(
            "The zeros to insert at each slip or, if negative, the samples to drop.",
            least=-1e18, most=1e7,
        ),
    ] = 0
    # fmt: on

    def __post_init__(self) -> None:
        if self.symbol_rate is None:  # as GRC passes a field that was left at 0
            object.__setattr__(self, "symbol_rate", ASSUMED_SYMBOL_RATE)
