"""How `uep rx` looks for a signal that it was not told about, or was told about wrongly."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace

from ..blocks.status import Status
from ..errors import RunError
from ..recording import recording_source
from ..search.found_signal import FoundSignal
from ..search.sought import Sought
from ..search.spectrum import Spectrum
from ..search.survey import GoOn, Narrator, Survey
from ..station.front_end import FrontEnd
from ..station.running import caught_signals
from ..station.searching import Lookout, surveys, tuned_to
from ..station.stations import NO_SIGNAL, ReceiveStation
from ..units import format_hertz
from ._front_end import Notes
from ._output import print_note


@dataclass(frozen=True)
class Search:
    """It says what is there in `notes`, and gives each spectrum that it measures to `show`."""

    front: FrontEnd
    scheme: str | None
    notes: Notes
    show: Callable[[Spectrum], None]

    def unless_known(self) -> FrontEnd:
        """As given, if that or the recording has the symbol rate; else as a search finds it.

        A pipe can be read only once, so it is searched as it is received.
        """
        front = self.front
        if front.symbol_rate or (front.path and not front.is_stored):
            return front
        if front.path and recording_source(front.path, format=front.format, offset=0).symbol_rate:
            return front
        found = self.run()
        if found is None:
            raise RunError(NO_SIGNAL)
        return found

    def run(self) -> FrontEnd | None:
        """The front end, tuned to the signal that the user is likeliest to mean.

        SIGINT and SIGTERM raise KeyboardInterrupt.
        """
        with caught_signals() as caught:
            tuned = self._choose(go_on=lambda: not caught)
        if caught:
            raise KeyboardInterrupt
        return tuned

    def _choose(self, go_on: GoOn) -> FrontEnd | None:
        front, narrator = self.front, Narrator()
        sought = Sought(
            frequency=front.frequency,
            offset=front.offset,
            symbol_rate=front.symbol_rate,
            scheme=self.scheme,
        )
        # The signal may come later in a recording, unless a receiver has been through it in vain.
        awaited = sought if front.path and not front.symbol_rate else Sought()
        if front.path is None:
            print_note(f"searching the band around {format_hertz(front.frequency or 0)}")
        best: tuple[FoundSignal, Survey] | None = None
        band = replace(front, duration=None) if front.path else front
        for found in surveys(band, awaited, go_on):
            if not go_on():
                return None
            self.show(found.spectrum)
            if signal := sought.best(filter(awaited.fits, found.signals)):
                best = signal, found
                break
            if signal := sought.best(found.signals):
                self.notes.say(["another signal is there; looking further for the one asked for"])
                if not best or sought.best([best[0], signal]) is signal:
                    best = signal, found
            elif not best:
                self.notes.say(narrator.news(found, None))
        if best is None:
            return None
        for line in narrator.news(best[1], best[0]):
            print_note(line)
        return tuned_to(*best, front)


@contextmanager
def looking_out(
    station: ReceiveStation, front: FrontEnd, notes: Notes
) -> Iterator[Callable[[Status], None]]:
    """Gives a function to call now and then, which says what a live search has found."""
    if front.is_stored:
        yield lambda _: None
        return
    if station.finder:

        def tell(_: object) -> None:
            while station.news:
                print_note(station.news.popleft())

        yield tell
        tell(None)
        return
    centre, shift = (station.frequency, 0) if station.radio else (None, station.source.offset)
    with closing(Lookout(station.source.sample_rate, centre, shift)) as lookout:
        station.tap(*lookout.blocks)
        yield lambda status: notes.say(lookout.poll(status))
