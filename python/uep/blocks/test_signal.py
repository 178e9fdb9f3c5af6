"""The transmitter's side of the test signal: how long it lasts, and the steps of a sweep."""

import math
from collections.abc import Callable
from typing import Any

from gnuradio import blocks, gr

from .._native import native
from .._option import options_of
from .._wording import setting
from ..errors import InputError, RunError
from ..units import parse_values
from .status import TransmitLayerStatus, TransmitStatus
from .streaming import Streaming
from .transmit_options import DWELL_SECONDS, Transmission
from .waveform import modulator

_ENDLESS = 1 << 63
# The frames that are marked on each side of a step. Pulses and OFDM symbols reach into the next
# frame, and a receiver's estimates need a frame to follow the new level.
_MARKED_BEFORE, _MARKED_AFTER = 1, 2
# The output buffers of the modulator and of one more block.
_SAMPLES_BEFORE_RADIO = 2 << 16


class TestSignal:
    """Makes `sender` send the test signal. Connect `source`, then `length`, to its input."""

    def __init__(self, sender: modulator, given: Transmission) -> None:
        _refuse_payloads(given)
        self._sender, self._schedule = sender, sender._schedule
        self._failures: list[RunError] = []
        self.source = blocks.null_source(gr.sizeof_gr_complex)
        self.length = blocks.head(gr.sizeof_gr_complex, _ENDLESS)
        self.most_frames: float = math.inf
        self.steps_db = sweep_steps(given["sweep"])
        self.lowered_db = max([0.0, *self.steps_db])
        """What is taken off each step's level, since a signal above the usual one would clip."""
        if not self.steps_db:
            native.send_test_signal(sender)
            return
        if not self._schedule.symbol_rate:
            raise InputError(
                f"{setting('sweep')} needs {setting('symbol_rate')}, to time its steps"
            )
        self._frame_seconds = self._schedule.frame_spacing / self._schedule.symbol_rate
        self._step_frames = round((given["dwell"] or DWELL_SECONDS) / self._frame_seconds)
        self._plan([10 ** ((step - self.lowered_db) / 20) for step in self.steps_db], 0, None)
        if given["repeat"]:
            self.end_after(math.ceil(given["repeat"] * len(self.steps_db)) * self._step_frames)

    def end_after(self, frames: int) -> None:
        """Send at most this many frames, and then those that empty the interleaver."""
        self.most_frames = min(self.most_frames, frames)
        self.length.set_length(
            int(min(_ENDLESS, self.most_frames * self._schedule.payload_symbols))
        )

    def step_gain(self, radio: Any) -> None:
        """Let the sweep set the gain of this `radio_sink`, and leave the samples' level alone."""
        control, steps, length = radio._control, self.steps_db, self.length
        for gain in steps:
            radio._check_gain(gain)
        failures = self._failures

        # It must not refer to the modulator, which holds it.
        def set_gain(step: int) -> None:
            try:
                control.set_gain(steps[step])
            except RunError as error:
                failures.append(error)
                length.set_length(0)

        # The gain changes at once, so it catches all that has not yet left the antenna.
        on_the_way = radio._longest_delay() + _SAMPLES_BEFORE_RADIO / radio.sample_rate
        self._plan([1.0] * len(steps), on_the_way, set_gain)
        control.set_gain(steps[0])

    def _plan(
        self, amplitudes: list[float], early_seconds: float, on_step: Callable[[int], None] | None
    ) -> None:
        """A step may act on frames that were made up to `early_seconds` before it."""
        spread = max(0, self._sender.interleaver_depth() - 1)
        before = _MARKED_BEFORE + spread + math.ceil(early_seconds / self._frame_seconds)
        marked = before + _MARKED_AFTER
        if self._step_frames <= marked:
            least = math.ceil(100 * (marked + 1) * self._frame_seconds) / 100
            causes = ["the interleaver"] * bool(spread) + ["the radio's queue"] * bool(on_step)
            raise InputError(
                f"{setting('dwell')} must be at least {least:g} s, since each step spoils {marked}"
                f" frames{' with ' * bool(causes)}{' and '.join(causes)}"
            )
        frames = self._step_frames
        native.send_test_sweep(
            self._sender, amplitudes, frames, _MARKED_AFTER, frames - before, on_step
        )

    def status(self) -> TransmitStatus:
        frames = native.test_frames(self._sender)
        layers = (TransmitLayerStatus(0, 0, 0),) * self._sender._scheme.layers
        return TransmitStatus(frames, layers, sweep_db=self.step_of(max(0, frames - 1)))

    def step_of(self, frame: int) -> float | None:
        """The sweep's dB during a frame, counted from 0."""
        steps = self.steps_db
        return steps[frame // self._step_frames % len(steps)] if steps else None

    def check(self) -> None:
        if self._failures:
            raise self._failures[0]


def sweep_steps(sweep: Any) -> list[float]:
    """The dB of each step of the option `sweep`."""
    try:
        if isinstance(sweep, str):
            steps = parse_values(sweep) if sweep else []
        else:
            steps = [] if sweep is None else [float(step) for step in sweep]
    except (InputError, TypeError, ValueError) as error:
        raise InputError(f"{setting('sweep')}: {error}") from None
    if not all(-200 <= step <= 200 for step in steps):
        raise InputError(f"the steps of {setting('sweep')} must be from -200 to 200 dB")
    return steps


def refuse_stray_sweep(given: Transmission) -> None:
    if sweep_steps(given["sweep"]):
        if not given["test"]:
            raise InputError(f"{setting('sweep')} needs {setting('test')}")
    elif given["dwell"] is not None:
        raise InputError(f"{setting('dwell')} needs {setting('sweep')}")


def _refuse_payloads(given: Transmission) -> None:
    files = given["files"]
    if (any(files) if isinstance(files, list | tuple) else files) or given["picture"]:
        raise InputError("the test signal takes every layer; send it or files, not both")
    unused = [
        name for name in ("picture_bytes", "sign", "start_pass") if given.get(name) is not None
    ]
    unused += ["ports"] * (given["ports"] not in (None, "none"))
    streaming, usual = given["streaming"] or Streaming(), Streaming()
    unused += [x for x in options_of(Streaming) if getattr(streaming, x) != getattr(usual, x)]
    if unused:
        raise InputError(f"{setting(unused[0])} does not apply to the test signal")
    if given["repeat"] not in (0, 1) and not sweep_steps(given["sweep"]):
        raise InputError(f"with the test signal, {setting('repeat')} needs {setting('sweep')}")
