"""The search as a block. Its other half is lib/blocks/search_gate.h."""

import math
from collections.abc import Callable
from functools import partial

from gnuradio import gr

from .._native import native
from ..blocks.lifetime import add_message_input
from ..errors import InputError, RunError
from .controller import SearchController
from .excerpt import Excerpt, length_for
from .found_signal import FoundSignal, tuning_of
from .wanted import WantedSignal


class signal_finder(gr.hier_block2):
    """Finds a gr-uep signal in a band of samples, as `uep rx` does, and shifts it to 0 Hz.

    It holds the samples back while it searches, so the signal's start is not lost. The sample rate
    is unchanged, and a tag `tuning` tells the `receiver` or `synchronizer` that follows the
    signal's samples per symbol and roll-off. Of several signals it takes the one nearest to
    `offset` Hz, or the strongest if no offset is given.

    If the receiver's `status` is connected to the message input `status`, it searches again when
    the signal is lost. `say`, such as `print`, is called from another thread with a line of text
    for each result.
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
        self._controller = SearchController(
            WantedSignal(offset=offset), say=say, stop=native.is_exiting
        )
        # The native block keeps this alive, so it must not refer to `self`.
        search = partial(_search, self._controller, spool)
        self._gate = native.search_gate(
            spool.descriptor, search, sample_rate, length_for(sample_rate)
        )
        self.connect(self, self._gate, self)
        add_message_input(self, "status", self._gate)

    def signal(self) -> FoundSignal | None:
        """The signal that was found last, or None."""
        return self._controller.signal

    def check(self) -> None:
        """Raise RunError if the search has failed, which ends the stream."""
        if failure := self._gate.failure():
            raise RunError(f"the search has failed: {failure}")


def _search(
    controller: SearchController, spool: Excerpt, first: int, count: int
) -> tuple[tuple[float, float, float] | None, int]:
    """Search `count` samples of the spool from `first`, for the native block.

    Returns a signal's offset, symbol rate and roll-off, or else the length of a longer excerpt.
    """
    signal, longer = controller.examine(spool.part(first, count))
    if signal:
        return (tuning_of(signal), signal.symbol_rate, signal.rolloff), 0
    return None, longer or 0
