"""How `uep rx` looks for a signal that it was not told about, or was told about wrongly."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace

from ..blocks.status import Status
from ..errors import RunError
from ..recording import recording_source
from ..search.survey import Narrator
from ..station.front_end import FrontEnd
from ..station.searching import Lookout, surveys, tuned_to
from ..station.stations import NO_SIGNAL, ReceiveStation
from ..units import format_hertz
from ._front_end import Notes
from ._output import print_note


def with_symbol_rate(front: FrontEnd, notes: Notes) -> FrontEnd:
    """As given, if that or the recording has the symbol rate; else as a search finds it.

    A pipe can be read only once, so it is searched as it is received.
    """
    if front.symbol_rate or (front.path and not front.is_stored):
        return front
    if front.path and recording_source(front.path, format=front.format, offset=0).symbol_rate:
        return front
    found = search(front, notes)
    if found is None:
        raise RunError(NO_SIGNAL)
    return found


def search(front: FrontEnd, notes: Notes) -> FrontEnd | None:
    """The front end, tuned to the signal nearest to where the user said. It says what is there."""
    if front.path is None:
        print_note(f"searching the band around {format_hertz(front.frequency or 0)}")
    narrator = Narrator()
    for found in surveys(replace(front, duration=None) if front.path else front):
        signal = found.nearest(front.frequency, front.offset)
        news = narrator.news(found, signal)
        if signal:
            for line in news:
                print_note(line)
            return tuned_to(signal, found, front)
        notes.say(news)
    return None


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
