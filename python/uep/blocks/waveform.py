"""The blocks between payload symbols and samples, and a channel to put between them."""

from dataclasses import replace
from typing import Any

import pmt

from .._checks import native_impairments
from .._interleaving import Interleave, depth_in_frames
from .._native import native
from .._pulse import ROLLOFF
from .._schedule import Schedule
from ..arrays import checked_seed
from ..errors import InputError
from ..impairments import Impairments
from ..schemes import SchemeLike, load_scheme
from .announcing import heard_text, plan_announcement

__all__ = ["Impairments", "channel", "frame_length", "modulator", "synchronizer"]


def frame_length(scheme: SchemeLike, waveform: str = "single") -> int:
    """How long one frame lasts on air, in symbols: its payload and all the waveform's overhead."""
    return native.frame_length(load_scheme(scheme).kernel.frame_symbols, waveform)


def schedule(scheme: SchemeLike, waveform: str, symbol_rate: float | None) -> Schedule:
    return Schedule(load_scheme(scheme).kernel.frame_symbols, waveform, symbol_rate)


class modulator(native.modulator):
    """Payload symbols in, and samples out: frames, scrambles and shapes them.

    The samples' magnitude stays below 1. Their RMS, `level_db()`, is -12 dB full scale, or less if
    the scheme's peaks need the room. When the input ends, the last frame is filled up and sent to
    the end of its pulses.

    `waveform` is "single", or "ofdm" against echoes; "ofdm-long" takes longer echoes, and
    "ofdm-fast" faster fading.

    `interleave` spreads each code word over a time, such as "200ms" or 0.2, for which it needs the
    `symbol_rate`; or over a number of frames, such as "16 frames". Receivers follow by themselves.
    """

    def __init__(
        self,
        scheme: SchemeLike,
        samples_per_symbol: float,
        *,
        rolloff: float = ROLLOFF,
        waveform: str = "single",
        interleave: Interleave = None,
        symbol_rate: float | None = None,
    ) -> None:
        self._scheme = load_scheme(scheme)
        self._schedule = schedule(self._scheme, waveform, symbol_rate)
        depth = depth_in_frames(interleave, self._schedule)
        super().__init__(self._scheme.kernel, samples_per_symbol, rolloff, depth, waveform)

    def announce(
        self,
        *,
        callsign: str = "",
        text: str = "",
        morse: bool = False,
        announce: bool | None = True,
    ) -> tuple[str, ...]:
        """Have the station name itself, as `transmitter` does. Call it before the start.

        Returns notes for the operator, such as why the scheme cannot be announced.
        """
        rate = self._schedule.symbol_rate
        plan = plan_announcement(self._scheme, callsign, text, morse, announce, rate)
        apart = self._schedule.frames_apart if plan.wanted else 0
        try:
            self._announce(plan.callsign, plan.text, plan.description, apart, plan.symbols_per_dot)
        except ValueError as error:
            raise InputError(str(error)) from None
        return plan.notes


class synchronizer(native.synchronizer):
    """Samples in, and whole frames of payload symbols out, equalised and at unit energy.

    A frame's first symbol has the tags `n0` and `frame`, and `reliability` unless the channel is
    steady. The message port `status` gives what `status()` does.
    """

    def __init__(self, samples_per_symbol: float, *, rolloff: float = ROLLOFF) -> None:
        super().__init__(samples_per_symbol, rolloff)

    def status(self) -> dict[str, Any]:
        """Lock, the last frame's measurements, and counts. Any thread may ask.

        The measurements are 0 before the first frame. The message port `status` gives the same when
        lock changes, ten times a second while samples come, and at the end.

        - `locked`: a frame was received, and the next has not been missed.
        - `esn0_db`: Es/N0 after the equaliser, good to about 0.3 dB in one frame.
        - `level_db`: the signal's RMS without the noise, in dB full scale.
        - `carrier_offset`: in symbol rates, as it appears in the samples.
        - `clock_offset_ppm`: positive if symbols come faster than nominal.
        - `inverted`: the spectrum is mirrored, as when I and Q are swapped.
        - `echoes`: the paths, each with its `delay` in symbols and `power_db` relative to the
          strongest. The single carrier sees 64 symbols each way, down to about -17 dB, and may
          merge paths that are less than 2 symbols apart.
        - `doppler_spread`: in symbol rates, averaged over about 200 frames; 0 if no fading shows.
          It is sqrt(2) times the RMS width of the fading's spectrum, which for Jakes' spectrum is
          the greatest Doppler shift.
        - `interleaver_depth`: in frames, or 0.
        - `waveform`: "single" or the OFDM mode; None before the first frame.
        - `scheme`: the identity in the last header.
        - `frames`, `frames_lost`: the frames heard, and the gaps in their counter.
        - `lock_losses`: how often a frame was not where it should be, as after an overflow or in a
          long fade.
        - `announcements`, `callsign`, `text`: how many were decoded, and what they say.
        - `tuning`: the last tag of that name, as from a `signal_finder`, or None.
        - `unsupported_version`: the format version of a header that it cannot read, or 0.
        """
        status = pmt.to_python(super().status())
        for key in ("callsign", "text"):
            status[key] = None if status[key] is None else heard_text(bytes(status[key]))
        return status


class channel(native.channel):
    """Seeded noise and impairments. Es/N0 is right for samples at the modulator's level.

    An `esn0_db` of `math.inf` adds no noise.
    """

    def __init__(
        self,
        esn0_db: float,
        samples_per_symbol: float,
        *,
        seed: int = 0,
        impairments: Impairments | None = None,
    ) -> None:
        self._impairments = impairments or Impairments()
        faults = native_impairments(self._impairments)
        super().__init__(esn0_db, samples_per_symbol, faults, checked_seed(seed))

    def set_impairments(self, **changes: Any) -> None:
        """Change fields of `Impairments`, such as `doppler=40`, even while the block runs.

        Fades go on from where they are. Only the clock offset cannot change.
        """
        changed = replace(self._impairments, **changes)
        super().set_impairments(native_impairments(changed))
        self._impairments = changed
