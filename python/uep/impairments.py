"""What a simulated channel does besides adding noise."""

from dataclasses import dataclass

__all__ = ["Impairments"]


class AssumedRate(float):
    """A symbol rate that the user did not give, and that a signal's own rate may replace."""


ASSUMED_SYMBOL_RATE = AssumedRate(2e6)


@dataclass(frozen=True, kw_only=True)
class Impairments:
    """The channel's faults. The defaults do nothing. docs/channels.md defines each."""

    clock_offset_ppm: float = 0.0
    """Positive if symbols arrive faster than nominal."""

    echo_db: float | None = None
    """The power of a second path, relative to the first. Es counts both."""

    echo_delay: float = 1.0
    """In symbols, whole or not."""

    echo_phase: float = 0.0
    """In degrees."""

    fading_rate: float = 0.0
    """The greatest Doppler shift of flat fading, in symbol rates."""

    rician_k: float = 4.0
    """Steady over scattered power when fading; 0 is Rayleigh fading."""

    phase_noise: float = 0.0
    """The carrier's linewidth, in symbol rates."""

    inverted: bool = False
    """Mirrors the spectrum."""

    carrier_offset: float = 0.0
    """In symbol rates."""

    level_db: float | None = None
    """The signal's RMS at the output, relative to full scale. None keeps the modulator's."""

    dc_offset: complex = 0.0
    """Added to every sample. Full scale is 1."""

    adc_bits: int = 0
    """Rounds I and Q to this many bits, and clips them at full scale. 0 does neither."""

    slip_every: int = 0
    """Samples between faults like a radio's overflow. 0 for none."""

    slip_samples: int = 0
    """Zeros inserted at each fault or, if negative, samples dropped."""

    symbol_rate: float = ASSUMED_SYMBOL_RATE
    """Symbols a second, which converts the microseconds and hertz below to samples.

    If it is not given, the `channel` block takes it from the signal. Otherwise 2e6 is assumed.
    """

    multipath: str = ""
    """A profile's name, such as `tu6`, or paths as DELAY/POWER in microseconds and dB.

    A path is steady unless `/rayleigh`, or a Rice factor such as `/k10`, follows. `/90deg` turns it
    and `/5Hz` shifts it: `0/0, 20/-10/90deg, -3/-6/rayleigh`. Es is the mean over all paths.
    The output runs on until the last path has ended.
    """

    doppler: float = 0.0
    """The fading paths' greatest Doppler shift, in hertz. Alone, it gives flat Rayleigh fading."""

    impulse_db: float | None = None
    """Bursts of white noise: their power within one symbol rate, relative to the signal's."""

    impulse_duty: float = 0.005
    """The share of the time that the bursts take."""

    impulse_length: float = 20.0
    """In microseconds."""

    tones: str = ""
    """Carriers as FREQUENCY/POWER, in hertz and in dB relative to the signal: `250k/0, -1M/10`.

    Frequencies count from the middle of the sampled band.
    """

    iq_gain_db: float = 0.0
    """The receiver's gain for Q, relative to that for I."""

    iq_phase: float = 0.0
    """The receiver's error from quadrature, in degrees. 3 with 0.5 dB leaves a -28 dB image."""

    amplifier_backoff_db: float | None = None
    """The transmitter's amplifier: its saturation power over the mean input power.

    Its products alias at 2 samples a symbol.
    """

    amplifier_smoothness: float = 2.0
    """The p of Rapp's model. The greater it is, the harder the amplifier clips."""
