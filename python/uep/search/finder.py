"""The search as a block. Its other half is lib/blocks/search_gate.h."""

import math
from collections.abc import Callable

from gnuradio import gr

from .._native import native
from ..blocks.lifetime import add_message_input
from ..errors import InputError, RunError
from .excerpt import Excerpt, length_for
from .found_signal import FoundSignal, tuning_of
from .sought import Sought
from .survey import Narrator, survey


class signal_finder(gr.hier_block2):
    """A band in, and a signal of ours out, centred on 0 Hz, as `uep rx` finds it.

    It holds the samples back while it searches, so the start is not lost. They keep their rate, and
    a tag `tuning` gives the `receiver` or `synchronizer` that follows its samples per symbol and
    roll-off. Of several signals it takes the nearest to `offset`, or else the strongest.

    If the receiver's `status` is connected to the message input `status`, it searches again when
    the signal is lost. `say`, such as `print`, gets each line of news, from another thread.
    """

    def __init__(
        self,
        sample_rate: float,
        *,
        offset: float | None = None,
        say: Callable[[str], object] | None = None,
    ) -> None:
        if not 0 < sample_rate < math.inf:
            raise InputError(f"the sample rate must be above 0, not {sample_rate}")
        stream = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("uep_signal_finder", stream, stream)
        spool = Excerpt(sample_rate)
        self._searcher = _Searcher(spool, offset, say or (lambda _: None))
        self._gate = native.search_gate(
            spool.descriptor, self._searcher.search, sample_rate, length_for(sample_rate)
        )
        self.connect(self, self._gate, self)
        add_message_input(self, "status", self._gate)

    def signal(self) -> FoundSignal | None:
        """The one that was found last."""
        return self._searcher.signal

    def check(self) -> None:
        """Raise RunError if the search has failed, which ends the stream."""
        if failure := self._gate.failure():
            raise RunError(f"the search has failed: {failure}")


class _Searcher:
    """Searches the excerpts that the native block asks for, and remembers the last signal found."""

    def __init__(self, spool: Excerpt, offset: float | None, say: Callable[[str], object]) -> None:
        self._spool, self._offset, self._say = spool, offset, say
        self._narrator = Narrator()
        self.signal: FoundSignal | None = None

    def search(self, first: int, count: int) -> tuple[tuple[float, float, float] | None, int]:
        """A signal's offset, symbol rate and roll-off, or else the length of a longer excerpt."""
        found = survey(self._spool.part(first, count), go_on=lambda: not native.is_exiting())
        if native.is_exiting():
            return None, 0
        signal = Sought(offset=self._offset).best(found.signals)
        self.signal = signal or self.signal
        for line in self._narrator.news(found, signal):
            self._say(line)
        if signal:
            return (tuning_of(signal), signal.symbol_rate, signal.rolloff), 0
        return None, found.longer or 0
