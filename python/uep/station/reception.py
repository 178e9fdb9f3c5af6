"""The policy of `uep rx`: when to search, when to receive again, and when all has arrived."""

from collections import deque
from collections.abc import Callable, Container
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from .._stopping import Stopped, StopRequest
from ..blocks.receiver import receiver
from ..blocks.status import Status
from ..radio import radio_source
from ..radio.reconnecting import reconnecting_source
from ..radio.remote_control import RemoteControl
from ..recording import recording_source
from ..schemes import load_scheme
from ..search.found_signal import is_same_rate, tuning_of
from ..search.wanted import Lead, WantedSignal
from ..units import format_hertz
from .background_search import BackgroundSearch
from .front_end import FrontEnd
from .searching import RadioBand, RecordedBand
from .stations import ReceiveStation, no_signal_error


@dataclass(frozen=True, kw_only=True)
class Display:
    """How a reception reaches its user. All of it is called from the thread of `Reception.run`."""

    say: Callable[[str], None]
    """Gets news, such as a signal that was found."""
    note: Callable[[str], None]
    """Gets remarks, the same ones over and over."""
    show: Callable[[Any], None]
    """Gets the remote control, each receiver made, each searched spectrum, and the radio's news."""
    live_status: Callable[[receiver], AbstractContextManager[Callable[[], None]]]
    """Is entered while a receiver runs, and gives a function that refreshes its status."""


class _Tuned(NamedTuple):
    """Settings to receive with. Those that a search has found come with its `lead`."""

    front: FrontEnd
    lead: Lead | None = None


@dataclass(frozen=True, kw_only=True)
class Reception:
    """Receives from `front`, and searches where that does not say enough, or says it wrongly.

    `delivery` holds the receiver's keyword arguments. It ends early once layers 1 to `until_layer`
    have arrived, or when `stop` is set. With `reconnect`, a lost radio is waited for.
    """

    front: FrontEnd
    scheme: str | None
    record: str | None
    until_layer: int | None
    reconnect: bool = False
    delivery: dict[str, Any]
    display: Display
    stop: StopRequest
    _control: RemoteControl = field(default_factory=RemoteControl, init=False)

    def run(self) -> ReceiveStation | None:
        """The station that ran last, or None if the user interrupted while none was running."""
        wanted = WantedSignal(
            frequency=self.front.frequency,
            offset=self.front.offset,
            symbol_rate=self.front.symbol_rate,
            scheme=self.scheme and load_scheme(self.scheme).name,
        )
        if self.record:
            self._control.fixed_because = "the recording that is being made states it"
        self.display.show(self._control)
        try:
            tuned = self._search(wanted) if self._lacks_symbol_rate() else _Tuned(self.front)
            if tuned is None:
                raise no_signal_error()
            while True:
                station = self._receive(*tuned)
                if not (tuned := self._search_again(station, tuned, wanted)):
                    return station
        except (KeyboardInterrupt, Stopped):
            return None

    def _radio_block(self) -> Any:
        def tell(news: str) -> None:
            self.display.say(news)
            self.display.show(news)

        return partial(reconnecting_source, say=tell) if self.reconnect else radio_source

    def _lacks_symbol_rate(self) -> bool:
        front = self.front
        if front.symbol_rate:
            return False
        if front.path is None:
            return True
        # A pipe can be read only once, so the station searches it while it receives.
        return (
            front.is_stored
            and not recording_source(front.path, format=front.format, offset=0).symbol_rate
        )

    def _search_again(
        self, station: ReceiveStation, tuned: _Tuned, wanted: WantedSignal
    ) -> _Tuned | None:
        """The settings for another run, now that `station` has ended on `tuned`; or None to end.

        A recording in which the user's own settings decoded nothing is searched after all.
        """
        status = station.receiver.status()
        decoded = any(x.packets_ok or x.words > x.word_errors for x in status.layers)
        if (
            decoded
            or station.fault
            or station.interrupted
            or tuned.lead
            or not self.front.is_stored
        ):
            return None
        found = self._search(wanted)
        # A stream's reader has already seen its end, so then the search only says what is there.
        if not found or self.delivery["pipes"]:
            return None
        return None if status.sync["frames"] and _was_tuned_to(station, found.front) else found

    def _search(self, wanted: WantedSignal) -> _Tuned | None:
        """The front end, tuned to the signal that the user most likely means.

        The search starts again whenever the user changes the radio's frequency or gain.
        """
        while True:
            changes, found = self._control.changes, None
            front = replace(self.front, **changes)
            with suppress(Stopped):
                found = self._search_once(
                    front, replace(wanted, frequency=front.frequency), changes
                )
            if self.stop():
                raise Stopped
            if self._control.changes == changes:
                return found

    def _search_once(
        self, front: FrontEnd, wanted: WantedSignal, changes: dict[str, Any]
    ) -> _Tuned | None:
        from ..search.controller import SearchController  # SciPy is slow to import

        display, control = self.display, self._control
        controller = SearchController(
            wanted,
            say=display.say,
            note=display.note,
            show=display.show,
            stop=lambda: self.stop() or control.changes != changes,
        )
        with self.stop.heeded():
            if front.path is None:
                display.say(f"searching the band around {format_hertz(front.frequency or 0)}")
            # `duration` limits what is received of a recording, not what is searched.
            band = (
                RecordedBand(front.path, front, to_the_end=True)
                if front.path
                else RadioBand(front, self.stop, self._radio_block())
            )
            # The wanted signal may come later in a recording, unless a receiver that was given
            # its symbol rate has already been through it in vain.
            wait_for_match = bool(front.path and not front.symbol_rate)
            with control.attached(band.radio) if isinstance(band, RadioBand) else nullcontext():
                best = controller.find(band, wait_for_match=wait_for_match)
        if best is None:
            return None
        signal, found = best
        has_place = wanted.offset is not None or wanted.frequency not in (None, found.centre)
        lead = Lead(
            signal=signal,
            scheme=wanted.scheme,
            stays=bool(front.path) and has_place,
            samples_before=band.samples_read if isinstance(band, RecordedBand) else 0,
        )
        front = replace(front, symbol_rate=signal.symbol_rate, rolloff=signal.rolloff)
        if not found.centre:
            return _Tuned(replace(front, offset=tuning_of(signal)), lead)
        frequency, rate = found.centre + tuning_of(signal), front.sample_rate or band.sample_rate
        return _Tuned(replace(front, frequency=frequency, offset=None, sample_rate=rate), lead)

    def _receive(self, front: FrontEnd, lead: Lead | None) -> ReceiveStation:
        station = ReceiveStation(
            front,
            record=self.record,
            lead=lead,
            radio_block=self._radio_block(),
            scheme=self.scheme,
            **self.delivery,
        )
        display, announced = self.display, station.radio is None
        display.show(station.receiver)
        remarks: deque[str] = deque()
        background = None
        if not (front.is_stored or station.finder):
            source = station.source
            centre, shift = (station.frequency, 0) if station.radio else (None, source.offset)
            background = BackgroundSearch(source.sample_rate, centre, shift, remarks.append)
            station.tap(*background.blocks)

        def pass_on_news() -> None:
            remarks.extend(station.source.notes())
            while remarks:
                display.note(remarks.popleft())
            while station.news:
                display.say(station.news.popleft())

        def tick() -> bool:
            nonlocal announced
            # Said only once samples flow, so that a script can start a transmitter on it.
            if not announced and station.radio.seconds() > 0:
                announced = True
                display.say(f"listening on {station.radio.describe()}")
            pass_on_news()
            refresh_status()
            status = station.receiver.status()
            if background:
                if station.radio:
                    background.follow(self._control.reading().frequency)
                background.update(status)
            last = self.until_layer
            return last is not None and has_all(status, last, self.delivery["pipes"])

        pass_on_news()
        try:
            with (
                self._control.attached(station.source),
                display.live_status(station.receiver) as refresh_status,
            ):
                station.run(tick, self.stop)
        finally:
            if background:
                background.cancel()
        pass_on_news()
        return station


def _was_tuned_to(station: ReceiveStation, found: FrontEnd) -> bool:
    """Whether the station that read a recording already had the settings `found`."""
    rate = station.receiver.status().symbol_rate or 0
    if found.frequency and station.frequency:
        distance = found.frequency - station.frequency
    else:
        distance = (found.offset or 0) - station.source.offset
    return is_same_rate(found.symbol_rate or 0, rate) and abs(distance) < 0.15 * rate


def has_all(status: Status, last: int, piped_layers: Container[int]) -> bool:
    """Whether layers 1 to `last` have brought all that they carry."""
    layers = status.layers[:last]
    # A stream looks idle until it begins, and so does a transmission of nothing but streams.
    if all(layer.idle for layer in status.layers) or (last in piped_layers and layers[-1].idle):
        return False
    return all(layer.complete or layer.idle for layer in layers)
