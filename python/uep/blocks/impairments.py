"""What a simulated channel does besides adding noise."""

from dataclasses import dataclass

__all__ = ["Impairments"]


@dataclass(frozen=True, kw_only=True)
class Impairments:
    """The channel's faults, in the order it applies them. The defaults do nothing."""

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
