"""The modulator, the synchroniser, and a simulated channel to put between them."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pmt

from .._checks import native_impairments
from .._interleaving import depth_in_frames
from .._native import native
from .._option import completed, takes
from .._pulse import ROLLOFF
from .._schedule import Schedule
from .._signal_options import Modulation
from ..arrays import checked_seed
from ..errors import InputError
from ..impairments import AssumedRate, Impairments
from ..schemes import SchemeLike, load_scheme
from .announcing import heard_text, plan_announcement

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["Impairments", "channel", "frame_length", "modulator", "synchronizer"]


def frame_length(scheme: SchemeLike, waveform: str = "single") -> int:
    """How long one frame lasts on air, in symbols: its payload and all the waveform's overhead."""
    return native.frame_length(load_scheme(scheme).kernel.frame_symbols, waveform)


def schedule(scheme: SchemeLike, waveform: str, symbol_rate: float | None) -> Schedule:
    return Schedule(load_scheme(scheme).kernel.frame_symbols, waveform, symbol_rate)


@takes(Modulation)
class modulator(native.modulator):
    """Turns payload symbols into baseband samples: it frames, scrambles and pulse-shapes them.

    The samples' magnitude stays below 1. Their RMS, `level_db()`, is -12 dB full scale, or less if
    the scheme's peaks would otherwise clip. When the input ends, the last frame is padded and the
    pulse-shaping filter is flushed.

    If `symbol_rate` is given, each frame has a `symbol_rate` tag, which a `channel` block follows.
    """

    def __init__(
        self, scheme: SchemeLike, samples_per_symbol: float, **options: "Unpack[Modulation]"
    ) -> None:
        given = completed(Modulation, options)
        waveform, rate = given["waveform"], given["symbol_rate"]
        self._scheme = load_scheme(scheme)
        self._schedule = schedule(self._scheme, waveform, rate)
        depth = depth_in_frames(given["interleave"], self._schedule)
        super().__init__(
            self._scheme.kernel, samples_per_symbol, given["rolloff"], depth, waveform, rate or 0
        )

    def announce(
        self,
        *,
        callsign: str = "",
        text: str = "",
        morse: bool = False,
        announce: bool | None = True,
    ) -> tuple[str, ...]:
        """Insert announcements that identify the station. Call it before the flowgraph starts.

        The arguments are those of `transmitter`.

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
    """Finds frames in baseband samples, and gives their payload symbols, equalised to unit energy.

    A frame's first symbol has the tags `n0` and `frame`. Unless the channel is flat and steady, it
    also has `reliability`: the channel state information, with one weight for each symbol.
    """

    def __init__(self, samples_per_symbol: float, *, rolloff: float = ROLLOFF) -> None:
        super().__init__(samples_per_symbol, rolloff)

    def status(self) -> dict[str, Any]:
        """Whether it is locked, the signal's measurements, and counts. Any thread may call it.

        The measurements are the last frame's. While there is no lock they are unknown: the
        numbers are NaN, `echoes` is empty and `doppler_spread` is None. Once the flowgraph has
        ended, they describe the last signal that was heard. The message port `status` gives the
        same when lock changes, ten times a second while samples come, and at the end.

        - `locked`: a frame was received, and the next has not been missed.
        - `esn0_db`: Es/N0 after the equaliser, measured on one frame. Its RMS error is about 0.2 dB
          from 10 dB up, and below 0.3 dB at 0 dB. For OFDM, Es includes the power of the pilots and
          the cyclic prefix, as it does in the `channel` block.
        - `median_esn0_db`: the median over the last five frames, which one spoilt frame does not
          move. It is NaN until three have come.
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
        - `scheme`: the identity (a checksum) of the scheme that the last header names.
        - `frames`, `frames_lost`: the frames received, and those missing from the frame counter.
        - `lock_losses`: how often a frame was not where it should be, as after an overflow or in a
          long fade.
        - `announcements`, `callsign`, `text`: how many announcements were decoded, and the call
          sign and text of the station heard last. A frame that may be another's clears them.
        - `tuning`: the value of the last `tuning` tag, which a `signal_finder` adds, or None.
        - `unsupported_version`: the format version of a header that it cannot read, or 0.
        """
        status = pmt.to_python(super().status())
        for key in ("callsign", "text"):
            status[key] = None if status[key] is None else heard_text(bytes(status[key]))
        return status


def _for_block(impairments: Impairments) -> Any:
    faults = native_impairments(impairments)
    faults.symbol_rate_is_given = not isinstance(impairments.symbol_rate, AssumedRate)
    return faults


class channel(native.channel):
    """Adds white Gaussian noise and `impairments` to a modulator's samples.

    Es/N0 is correct only if the samples still have the level that the modulator gave them. An
    `esn0_db` of `math.inf` adds no noise. A seed always gives the same output.

    Settings in microseconds and hertz need the symbol rate. Unless `impairments` gives one, the
    block takes it from the signal, which carries it if the transmitter was given one. Failing that,
    it assumes 2 Msymbol/s. If a setting depends on the rate, the block logs a warning when it has
    to assume one, or when the signal's rate differs from its own.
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
        faults = _for_block(self._impairments)
        super().__init__(esn0_db, samples_per_symbol, faults, checked_seed(seed))

    def set_impairments(self, **changes: Any) -> None:
        """Change fields of `Impairments`, such as `doppler=40`, even while the block runs.

        Fading continues from its present state. Only the clock offset cannot change.
        """
        changed = replace(self._impairments, **changes)
        super().set_impairments(_for_block(changed))
        self._impairments = changed
