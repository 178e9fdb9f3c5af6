"""The flowgraphs of `uep tx` and `uep rx`: a transmitter or a receiver, and a radio or a file."""

from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from gnuradio import blocks, gr

from .._option import completed
from .._pulse import ROLLOFF
from .._stopping import StopRequest
from .._wording import setting
from ..blocks.bands import check_offset, samples_per_symbol, shifted
from ..blocks.log_options import Logging
from ..blocks.logbook import open_log
from ..blocks.receiver import receiver
from ..blocks.status import TransmitStatus
from ..blocks.streaming import is_udp
from ..blocks.transmitter import transmitter
from ..blocks.waveform import frame_length
from ..errors import InputError, RunError
from ..radio import radio_sink, radio_source
from ..recording import recording_sink, recording_source
from ..recording.diagnosis import better_format
from ..recording.writing import files_written
from ..search.wanted import Lead
from .front_end import FrontEnd, known
from .overwriting import refuse_overwriting
from .running import run
from .transmit_log import TransmitLog


def no_signal_error() -> RunError:
    return RunError(
        f"no signal was found; if there is a very weak one, give its {setting('symbol_rate')}"
    )


def _frequency_of(radio: radio_source) -> float | None:
    """Where it is tuned now, or None if it has been lost."""
    with suppress(RuntimeError):
        return float(radio.report()["frequency"])
    return None


class _Station:
    """A flowgraph whose blocks are checked for failures while it runs."""

    def __init__(self) -> None:
        self.radio: Any = None
        self.recording: Any = None
        self.interrupted = False
        self.fault: InputError | RunError | None = None
        self._graph = gr.top_block()
        self._checked: list[Any] = []

    def run(self, tick: Callable[[], object], stop: StopRequest | None = None) -> None:
        """Run to the end, or until `tick` returns something true. A fault is left in `fault`."""
        try:
            self.interrupted = run(self._graph, lambda: self._has_failed() or bool(tick()), stop)
        finally:
            if self.recording is not None:
                self.recording.close()
        self._has_failed()

    def _has_failed(self) -> bool:
        try:
            for block in self._checked:
                block.check()
        except RunError as error:
            self.fault = self.fault or error
        return self.fault is not None


class TransmitStation(_Station):
    """`payload` holds the transmitter's keyword arguments."""

    def __init__(
        self,
        scheme: Any,
        front: FrontEnd,
        *,
        logging: Mapping[str, Any] | None = None,
        **payload: Any,
    ) -> None:
        super().__init__()
        if front.sample_rate is None or front.symbol_rate is None:
            both = f"{setting('symbol_rate')} and {setting('sample_rate')}"
            raise InputError(f"give both {both}, such as 500k and 1M")
        sample_rate, symbol_rate = front.sample_rate, front.symbol_rate
        self._most_symbols = None if front.duration is None else front.duration * symbol_rate
        rolloff = front.rolloff or ROLLOFF
        sweeps_gain = front.path is None and payload.get("sweep")
        if sweeps_gain and front.gain is not None:
            raise InputError(f"{setting('sweep')} sets the gain, so leave out {setting('gain')}")
        if front.path is None:
            self.radio = front.open_radio(radio_sink)
            sample_rate = self.radio.sample_rate
        # Datagrams come in their own time, so a recording of them is made in real time too.
        paced = front.path is not None and any(map(is_udp, payload.get("files", ())))
        self.transmitter = transmitter(
            scheme,
            samples_per_symbol(sample_rate, symbol_rate),
            # A beacon's layers wait for PDUs that never come, so it must fill in idle frames.
            live=front.path is None or paced or payload.get("ports") == "pdu",
            rolloff=rolloff,
            symbol_rate=symbol_rate,
            **payload,
        )
        if sweeps_gain:
            self.transmitter.sweep_gain_of(self.radio)
        asked = completed(Logging, logging or {})
        outputs: list[Any] = [asked["log"]] if asked["log"] else []
        if front.path is not None:
            check_offset(front.offset or 0.0, (1 + rolloff) * symbol_rate, sample_rate)
            outputs += files_written(front.path, front.format)
        inputs = [scheme, *payload.get("files", ()), payload.get("picture"), payload.get("sign")]
        refuse_overwriting(inputs, outputs)
        log = open_log(asked["log"], None)
        if front.path is not None:
            self.recording = recording_sink(
                front.path,
                format=front.format,
                sample_rate=sample_rate,
                symbol_rate=symbol_rate,
                rolloff=rolloff,
                frequency=front.frequency,
                offset=front.offset or 0.0,
            )
        self.sample_rate = sample_rate
        sink = self.recording if self.radio is None else self.radio
        pace = [blocks.throttle(gr.sizeof_gr_complex, sample_rate)] if paced else []
        self._limit = front.limit(sample_rate)
        self._most_samples = round((front.duration or 0) * sample_rate)
        self._graph.connect(self.transmitter, *pace, *self._limit, sink)
        self._checked = [sink, self.transmitter]
        self._log = log and TransmitLog(
            log,
            asked["log_interval"],
            self.transmitter,
            sample_rate=sample_rate,
            radio=self.radio,
            symbol_rate=symbol_rate,
            frequency=front.frequency,
        )
        self._checked += filter(None, [self._log])

    def run(self, tick: Callable[[], object], stop: StopRequest | None = None) -> None:
        if not (log := self._log):
            return super().run(tick, stop)

        def tick_and_log() -> object:
            log.update(self._samples())
            return tick()

        try:
            super().run(tick_and_log, stop)
        finally:
            log.finish(self._samples())
        self._has_failed()

    def _samples(self) -> int:
        """How many have gone out."""
        return (self.recording or self.radio._control.stream).samples()

    def notes(self) -> list[str]:
        return [note for part in (self.radio, self._log) if part for note in part.notes()]

    def status(self) -> TransmitStatus:
        """The transmitter's status, less the frames that it made but `duration` cut off."""
        status = self.transmitter.status()
        if self._most_symbols is None:
            return status
        fitting = int(
            self._most_symbols / frame_length(self.transmitter.scheme, self.transmitter.waveform)
        )
        unfinished = max(0, self.transmitter.interleaver_depth() - 1)
        return replace(status, frames=min(status.frames, max(0, fitting - unfinished)))

    def was_cut_short(self) -> bool:
        """Whether the duration ended before the payloads did."""
        return any(head.nitems_written(0) >= self._most_samples for head in self._limit)


class ReceiveStation(_Station):
    """One run of a receiver. `delivery` holds its keyword arguments.

    `record` names a file in which to save the samples. A pipe whose symbol rate is unknown goes
    through a `signal_finder`, kept in `finder`, whose messages collect in `news`. So does a signal
    that a search has found and left a `lead` to, so that it is searched for again if it is lost.
    """

    def __init__(
        self,
        front: FrontEnd,
        *,
        record: str | None,
        lead: Lead | None = None,
        radio_block: Any = radio_source,
        **delivery: Any,
    ) -> None:
        super().__init__()
        self._front = front
        if front.path is None:
            self.source = self.radio = front.open_radio(radio_block)
            symbol_rate, rolloff, frequency = front.symbol_rate, front.rolloff, front.frequency
        else:
            self.source = recording_source(
                front.path,
                format=front.format,
                sample_rate=front.sample_rate,
                offset=front.offset,
                frequency=front.frequency,
            )
            symbol_rate = front.symbol_rate or self.source.symbol_rate
            rolloff = front.rolloff or self.source.rolloff
            frequency = self.source.frequency
        sample_rate = known(self.source.sample_rate, setting("sample_rate"))
        rolloff = rolloff or ROLLOFF
        if front.is_stored:
            known(symbol_rate, setting("symbol_rate"))
        self._signal: dict[str, Any] = {
            "sample_rate": sample_rate,
            "symbol_rate": symbol_rate,
            "rolloff": rolloff,
        }
        # Without a symbol rate any ratio will do: the finder's `tuning` tag replaces it.
        ratio = samples_per_symbol(sample_rate, symbol_rate) if symbol_rate else 2
        if front.path is not None:
            check_offset(self.source.offset, (1 + rolloff) * (symbol_rate or 0), sample_rate)
        # `front.format` describes the source if that is a recording, and else the file `record`.
        format = front.format if front.path is None else None
        log_path = delivery.pop("log", None)
        refuse_overwriting(
            [
                delivery.get("scheme"),
                delivery.get("trust"),
                front.path,
                *(self.source.files if front.path else ()),
            ],
            [
                *delivery.get("pipes", {}).values(),
                *(files_written(record, format) if record else ()),
                *filter(None, [log_path]),
            ],
        )
        log = open_log(log_path, delivery.get("pipes"))
        self.receiver = receiver(
            ratio,
            live=front.path is None,
            # Samples from a pipe may be a radio's, which cannot wait for a reader.
            backlog=front.is_stored,
            rolloff=rolloff,
            symbol_rate=symbol_rate,
            **delivery,
        )
        if log:
            self.receiver._logbook.write_to(log, sample_rate=sample_rate, frequency=frequency)
        heard = [self.source, *front.limit(sample_rate)]
        self._checked = [self.source, self.receiver]
        self.finder: Any = None
        self.news: deque[str] = deque(maxlen=100)
        finding = self._add_finder(lead, frequency) if lead or not symbol_rate else []
        self._graph.connect(*heard, *finding, self.receiver)
        self.frequency, self._heard = frequency, heard[-1]
        if record is not None:
            self.recording = recording_sink(
                record, format=format, frequency=frequency, **self._signal
            )
            self._graph.connect(heard[-1], self.recording)
            self._checked.append(self.recording)

    def _add_finder(self, lead: Lead | None, frequency: float | None) -> list[Any]:
        """The blocks that go before the receiver."""
        from ..search.finder import signal_finder, signal_keeper  # SciPy is slow to import

        rate, say = self.source.sample_rate, self.news.append
        offset = 0 if self.radio else self.source.offset
        if lead:
            centre = partial(_frequency_of, self.radio) if self.radio else lambda: frequency
            self.finder = signal_keeper(rate, lead, centre=centre, shift=offset, say=say)
        else:
            self.finder = signal_finder(rate, offset=offset or self._front.offset, say=say)
        self._graph.msg_connect(self.receiver, "status", self.finder, "status")
        self._checked.append(self.finder)
        # The source's shift is undone, so that the offsets found are those that the user must give.
        return [*([] if lead else shifted(offset, rate)), self.finder]

    def tap(self, *chain: Any) -> None:
        """Give what the receiver hears to these blocks too."""
        self._graph.connect(self._heard, *chain)

    def run(self, tick: Callable[[], object], stop: StopRequest | None = None) -> None:
        super().run(tick, stop)
        if self.finder and not (self.finder.signal() or self.interrupted):
            self.fault = self.fault or no_signal_error()
        self._check_sample_format()

    def _check_sample_format(self) -> None:
        """Raw samples that lost packets may have been read as the wrong type."""
        path, layers = self._front.path, self.receiver.status().layers
        flawless = bool(layers) and not any(x.packets_lost or x.word_errors for x in layers)
        if path is None or flawless or self.interrupted or self.fault:
            return
        better = better_format(
            path,
            self._front.format,
            partly_decoded=any(x.packets_ok or x.bits for x in layers),
            offset=self.source.offset,
            **self._signal,
        )
        if better:
            self.fault = InputError(
                f"{path} seems to hold {better} samples; check the rates,"
                f" or give {setting('format', better)}"
            )
