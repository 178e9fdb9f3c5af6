"""The bands that a search can read: a recording, a radio, and a running receiver's input."""

import math
import time
from collections.abc import Iterable
from typing import Any

from gnuradio import blocks, gr

from .._stopping import ShouldStop, Stopped, StopRequest
from .._wording import setting
from ..radio import radio_source
from ..recording import recording_source
from ..recording.reading import Captures
from ..search.excerpt import Excerpt, length_for
from .front_end import FrontEnd, known
from .running import run

# A HackRF's advised rate, an Airspy's, and an RTL-SDR's greatest without loss.
# A radio's first samples are skipped while its tuner, or its automatic gain, settles.
_SETTLING_SECONDS, _AUTO_GAIN_SECONDS = 0.3, 2
_EXCERPTS_PER_CENTRE, _MOST_SURVEYS = 30, 300
_POLL_SECONDS = 0.05


class RecordedBand:
    """A recording or a pipe, read from its start. It may have been retuned on the way.

    Unless it is searched `to_the_end`, the search is limited to `front.duration`, or a usual time.
    """

    def __init__(self, path: str, front: FrontEnd, *, to_the_end: bool = False) -> None:
        self.most_surveys = None if to_the_end else _MOST_SURVEYS
        self.samples_read = 0
        source = recording_source(
            path, format=front.format, sample_rate=front.sample_rate, offset=0
        )
        self.sample_rate = rate = known(source.sample_rate, setting("sample_rate"))
        self._captures = Captures(source)
        covering = [
            centre
            for centre in self._captures.frequencies
            if centre and front.frequency and abs(front.frequency - centre) < rate / 2
        ]
        most = front.duration * rate if front.duration else _EXCERPTS_PER_CENTRE * length_for(rate)
        most = math.inf if to_the_end else most
        centres = covering or self._captures.frequencies or [source.frequency]
        self.budgets: dict[float | None, float] = dict.fromkeys(centres, most)

    def centres(self) -> Iterable[float | None]:
        return self._captures

    def read(self, length: int, too_short: Excerpt | None = None) -> Excerpt | None:
        excerpt = too_short or Excerpt(self.sample_rate)
        before = len(excerpt)
        while len(excerpt) < length and len(piece := self._captures.read(length - len(excerpt))):
            excerpt.append(piece)
        self.samples_read += len(excerpt) - before
        return excerpt if len(excerpt) > before else None

    def has_more(self) -> bool:
        """Whether a search that has ended left samples unread. Ask only once."""
        return bool(len(self._captures.read(1)))


class RadioBand:
    """A radio that streams only while an excerpt is taken. Ctrl-C raises KeyboardInterrupt."""

    most_surveys: int | None = None

    def __init__(
        self, front: FrontEnd, stop: StopRequest | None = None, block: Any = radio_source
    ) -> None:
        self.radio, self._stop = front.open_band(block), stop
        self.sample_rate: float = self.radio.sample_rate
        is_automatic = str(front.gain).lower() == "auto"
        self._settling = _AUTO_GAIN_SECONDS if is_automatic else _SETTLING_SECONDS
        self.budgets = {front.frequency: (front.duration or math.inf) * self.sample_rate}

    def centres(self) -> Iterable[float | None]:
        return self.budgets

    def read(self, length: int, too_short: Excerpt | None = None) -> Excerpt | None:
        excerpt, graph = Excerpt(self.sample_rate), gr.top_block()
        skip = blocks.skiphead(gr.sizeof_gr_complex, int(self._settling * self.sample_rate))
        head = blocks.head(gr.sizeof_gr_complex, length)
        graph.connect(self.radio, skip, head, excerpt.writer())
        if run(graph, self.radio.check, self._stop):
            raise KeyboardInterrupt
        graph.disconnect_all()
        self.radio.check()
        return excerpt


def open_band(front: FrontEnd, stop: StopRequest | None = None) -> RecordedBand | RadioBand:
    return RadioBand(front, stop) if front.path is None else RecordedBand(front.path, front)


class TappedBand:
    """The samples that flow into `blocks`, in a flowgraph that runs meanwhile.

    They are copied to memory only during `read`, so the flowgraph never waits for a search.
    """

    most_surveys: int | None = None

    def __init__(self, sample_rate: float, centre: float | None, stop: ShouldStop) -> None:
        self.sample_rate, self._stop = sample_rate, stop
        self.budgets = {centre: math.inf}
        self._excerpt = Excerpt(sample_rate)
        self._valve = blocks.copy(gr.sizeof_gr_complex)
        self._valve.set_enabled(False)
        self.blocks = [self._valve, self._excerpt.writer()]

    def centres(self) -> Iterable[float | None]:
        return self.budgets

    def read(self, length: int, too_short: Excerpt | None = None) -> Excerpt | None:
        self.release_memory()
        self._valve.set_enabled(True)
        while len(self._excerpt) < length and not self._stop():
            time.sleep(_POLL_SECONDS)
        self._valve.set_enabled(False)
        if self._stop():
            raise Stopped
        return self._excerpt.part(0, length)

    def release_memory(self) -> None:
        self._excerpt.clear()
