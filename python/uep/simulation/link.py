"""The waveform and the channel of a simulation that runs through the real receiver.

Errors in one fade are not independent, so a trial is a short transmission with a channel of its
own. It has 4 frames for the receiver to settle, then 16 that count, or twice the interleaver's
depth if that is more. `max_symbols` counts their payload. In a missed frame every word is wrong,
and half the bits.

The perfect receiver meets the same interleaver, paths and fades. Each symbol has a frequency of its
own in the band, and a known gain. There are no pilots, interference or radio defects.

The effective number of failed transmissions is (sum of their errors)^2 / (sum of their squared
errors). A layer stops at `errors` only once that has reached 10. While it is below 5, a rare deep
fade may not have come yet. The upper confidence limit then assumes that a transmission fails as a
whole, and is at least 3.7/N after N transmissions.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import Any

from .._checks import native_impairments
from .._interleaving import Interleave, depth_in_frames
from .._native import native
from .._pulse import ROLLOFF
from .._schedule import Schedule
from .._wording import setting
from ..errors import InputError, unknown
from ..impairments import Impairments
from ..schemes import Scheme
from ..units import format_hertz

FADINGS = ("rayleigh", "rician")


@dataclass(frozen=True, kw_only=True)
class LinkSettings:
    """What lies between the encoder and the decoder."""

    waveform: str
    samples_per_symbol: float
    interleaver_depth: int
    """In frames, and 0 for none."""
    impairments: Impairments

    def __str__(self) -> str:
        faults, usual = self.impairments, Impairments()
        words = [f"{self.waveform} waveform at {format_hertz(faults.symbol_rate, 'symbol/s')}"]
        if self.interleaver_depth:
            words.append(f"interleaved over {self.interleaver_depth} frames")
        for name in (field.name for field in fields(faults) if field.name != "symbol_rate"):
            value = getattr(faults, name)
            if value != getattr(usual, name):
                words.append(f"{name} {value:{'g' if isinstance(value, float) else ''}}")
        return ", ".join(words)

    def _make_kernel(self, scheme: Scheme, metric: Any, perfect_receiver: bool) -> Any:
        shape = (self.waveform, self.samples_per_symbol, ROLLOFF, self.interleaver_depth)
        faults = native_impairments(self.impairments)
        return native.link_error_counter(scheme.kernel, metric, *shape, faults, perfect_receiver)


def rice_factor(fading: str | None, k_factor: float | None) -> float | None:
    """The Rician K factor: 0 for Rayleigh fading, and None for no fading."""
    if fading is not None and fading not in FADINGS:
        raise unknown("fading", fading, FADINGS)
    if (fading == "rician") != (k_factor is not None):
        raise InputError("Rician fading needs a K factor, and nothing else takes one")
    if k_factor is not None and not 0 <= k_factor <= 1e9:
        raise InputError(f"the K factor is a power ratio, not in dB; {k_factor} is not one")
    return 0.0 if fading == "rayleigh" else k_factor


def link_settings(
    scheme: Scheme,
    fading: str | None,
    k_factor: float | None,
    waveform: str | None,
    interleave: Interleave,
    impairments: Impairments | None,
    samples_per_symbol: float | None,
) -> LinkSettings | None:
    """The link that the last four arguments ask for, or None. `fading` becomes its one path."""
    if all(each is None for each in (waveform, interleave, impairments, samples_per_symbol)):
        return None
    faults = impairments or Impairments()
    native_impairments(faults)  # refuses values of the wrong type
    if (factor := rice_factor(fading, k_factor)) is not None:
        if faults.multipath:
            raise InputError("give either fading, which is flat, or multipath")
        if not faults.doppler:
            raise InputError(
                "a real receiver cannot follow a gain that changes with every symbol: "
                f"give the fading a speed too, such as {setting('doppler', 40)}"
            )
        faults = replace(faults, multipath=f"0/0/k{factor}" if factor else "rayleigh")
    schedule = Schedule(scheme.kernel.frame_symbols, waveform or "single", faults.symbol_rate)
    return LinkSettings(
        waveform=schedule.waveform,
        samples_per_symbol=2.0 if samples_per_symbol is None else float(samples_per_symbol),
        interleaver_depth=depth_in_frames(interleave, schedule),
        impairments=faults,
    )
