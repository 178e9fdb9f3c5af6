"""The one way in which a search is run: what to survey next, which signal to take, what to say.

`uep scan`, `uep rx` and `signal_finder` differ only in where their excerpts come from.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Protocol

from .._stopping import ShouldStop, Stopped
from .excerpt import Excerpt, length_for
from .found_signal import FoundSignal
from .spectrum import Spectrum
from .survey import Survey, survey
from .wanted import ANY_SIGNAL, WantedSignal

Say = Callable[[str], object]


class Band(Protocol):
    """Where a search gets its samples: a radio, a recording, or a running receiver's input."""

    sample_rate: float
    budgets: dict[float | None, float]
    """The most samples to search at each centre frequency. None stands for an unknown one."""
    most_surveys: int | None

    def centres(self) -> Iterable[float | None]:
        """Steps through the centre frequencies. A recording may have several, and repeat them."""

    def read(self, length: int, too_short: Excerpt | None = None) -> Excerpt | None:
        """The next `length` samples at the present centre, or None if there are no more.

        `too_short` is the excerpt before. A band without gaps extends it, instead of starting anew.
        """


class SearchController:
    """Surveys one excerpt after another, and chooses the signal that is closest to `wanted`.

    `say` gets a line for each signal found. `note` gets remarks on a search that is still without
    result; by default they go to `say` too. `show` gets each spectrum. Once `stop` returns true,
    `surveys` and `find` raise Stopped.
    """

    def __init__(
        self,
        wanted: WantedSignal = ANY_SIGNAL,
        *,
        say: Say | None = None,
        note: Say | None = None,
        show: Callable[[Spectrum], object] = lambda _: None,
        stop: ShouldStop = lambda: False,
    ) -> None:
        self._wanted, self._show, self._stop = wanted, show, stop
        self._say = say or (lambda _: None)
        self._note = note or self._say
        self._others_reported = -1
        self.signal: FoundSignal | None = None
        """The one that was chosen last."""

    def surveys(
        self, band: Band, until: WantedSignal = ANY_SIGNAL, *, once: bool = False
    ) -> Iterator[Survey]:
        """Survey each centre frequency until a signal there matches `until`, or its budget ends.

        An excerpt that is too short for a narrow signal is followed by a longer one. With `once`,
        nothing follows that. There is at least one survey, if only of no samples.
        """
        found = None
        for found in islice(self._surveys(band, until, once), band.most_surveys):
            yield found
        if found is None:
            yield self._survey(Excerpt(band.sample_rate), next(iter(band.budgets)))

    def _surveys(self, band: Band, until: WantedSignal, once: bool) -> Iterator[Survey]:
        left, length = dict(band.budgets), length_for(band.sample_rate)
        for centre in band.centres():
            while left.get(centre, 0) > 0 and (excerpt := band.read(length)):
                yield (found := self._survey(excerpt, centre))
                left[centre] -= len(excerpt)
                if found.samples_needed and left[centre] > 0:
                    counted = len(excerpt)
                    if longer := band.read(found.samples_needed, excerpt):
                        yield (found := self._survey(longer, centre))
                        left[centre] -= len(longer) - (counted if longer is excerpt else 0)
                if once or any(map(until.matches, found.signals)):
                    left[centre] = 0
            if all(each <= 0 for each in left.values()):
                return

    def find(self, band: Band, *, wait_for_match: bool) -> tuple[FoundSignal, Survey] | None:
        """The best signal of the first survey that shows any, and that survey.

        With `wait_for_match` it searches on for one that matches what is wanted, and falls back on
        the best of the others.
        """
        until = self._wanted if wait_for_match else ANY_SIGNAL
        best: tuple[FoundSignal, Survey] | None = None
        for found in self.surveys(band, until):
            if signal := self._wanted.best(filter(until.matches, found.signals)):
                best = signal, found
                break
            if signal := self._wanted.best(found.signals):
                self._note("another signal is there; looking further for the one asked for")
                if not best or self._wanted.best([best[0], signal]) is signal:
                    best = signal, found
            elif not best:
                self._report_absence(found)
        if best:
            self._choose(*best)
        return best

    def examine(
        self, excerpt: Excerpt, centre: float | None = None, shift: float = 0, *, only_matches: bool
    ) -> tuple[FoundSignal | None, int | None]:
        """One step of `find`, for a caller that is handed its excerpts, as a block is.

        Returns the best signal, if any, and the length to try next if this one was too short.
        A search that is stopped returns neither. The excerpt is centred on the frequency `centre`,
        or was shifted down by `shift`, which is undone in what is said. A signal that is found once
        more is not news, and is not said.
        """
        try:
            found = self._survey(excerpt, centre)
        except Stopped:
            return None, None
        until = self._wanted if only_matches else ANY_SIGNAL
        signal = self._wanted.best(filter(until.matches, found.signals))
        if not found.signals:
            self._report_absence(found)
        elif signal and not (self.signal and self.signal.is_tuned_like(signal)):
            self._choose(signal, found, shift)
        return signal, found.samples_needed

    def _survey(self, excerpt: Excerpt, centre: float | None) -> Survey:
        found = survey(excerpt.stoppable(self._stop), centre)
        self._show(found.spectrum)
        return found

    def _choose(self, signal: FoundSignal, found: Survey, shift: float = 0) -> None:
        self.signal, self._others_reported = signal, -1
        for each in found.signals:
            shown = replace(each, offset=each.offset + shift)
            self._say(f"found {shown}" if each is signal else f"also there: {shown}")

    def _report_absence(self, found: Survey) -> None:
        """A search may go on for hours, so this is repeated only when more signals appear."""
        if len(found.others) > self._others_reported:
            self._others_reported = len(found.others)
            self._note(found.describe_absence())
