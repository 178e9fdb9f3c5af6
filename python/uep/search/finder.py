"""The search as a block. Its other half is lib/blocks/search_gate.h."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from gnuradio import gr

from .._native import native
from ..blocks.lifetime import add_message_input
from ..errors import InputError, RunError
from .controller import Say, SearchController
from .excerpt import Excerpt, length_for
from .found_signal import FoundSignal, tuning_of
from .wanted import Lead, WantedSignal

_Examine = Callable[[Excerpt], tuple[FoundSignal | None, int | None]]


class signal_finder(gr.hier_block2):
    """Finds a gr-uep signal in a band of samples, as `uep rx` does, and shifts it to 0 Hz.

    It holds the samples back while it searches, so the signal's start is not lost. The sample rate
    is unchanged, and a tag `tuning` tells the `receiver` or `synchronizer` that follows the
    signal's samples per symbol and roll-off. Of several signals it takes the one nearest to
    `offset` Hz, or the strongest if no offset is given.

    If the receiver's `status` is connected to the message input `status`, it searches again when
    the signal is lost or nothing of it decodes. `say`, such as `print`, is called from another
    thread with a line of text for each result.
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
        self._controller, examine = self._plan(offset, say)
        # The native block keeps this alive, so it must not refer to `self`.
        search = partial(_search, examine, spool)
        self._gate = native.search_gate(
            spool.descriptor, search, sample_rate, length_for(sample_rate)
        )
        self.connect(self, self._gate, self)
        add_message_input(self, "status", self._gate)

    def _plan(self, offset: float | None, say: Say | None) -> tuple[SearchController, _Examine]:
        controller = SearchController(WantedSignal(offset=offset), say=say, stop=native.is_exiting)
        return controller, partial(controller.examine, only_matches=False)

    def signal(self) -> FoundSignal | None:
        """The signal that was found last, or None."""
        return self._controller.signal

    def check(self) -> None:
        """Raise RunError if the search has failed, which ends the stream."""
        if failure := self._gate.failure():
            raise RunError(f"the search has failed: {failure}")


class signal_keeper(signal_finder):
    """A `signal_finder` for a signal that an earlier search has found, and brought to 0 Hz.

    It passes the samples on at once, and searches only when the receiver stops hearing. `centre`
    gives the frequency now at 0 Hz, if known, and else `shift` is the offset that was put there.
    """

    def __init__(
        self,
        sample_rate: float,
        lead: Lead,
        *,
        centre: Callable[[], float | None],
        shift: float,
        say: Say,
    ) -> None:
        self._lead, self._centre, self._shift = lead, centre, shift
        super().__init__(sample_rate, say=say)
        patience = lead.samples_before + length_for(sample_rate)
        self._gate.start_tuned(lead.signal.symbol_rate, lead.signal.rolloff, patience)

    def _plan(self, offset: float | None, say: Say | None) -> tuple[SearchController, _Examine]:
        lead, centre, shift = self._lead, self._centre, self._shift
        wanted = WantedSignal(offset=0, scheme=lead.scheme)
        # That a band is empty is no news here, as the status says so.
        controller = SearchController(wanted, say=say, note=lambda _: None, stop=native.is_exiting)
        controller.signal = replace(lead.signal, offset=0)
        return controller, lambda excerpt: controller.examine(
            excerpt, centre(), shift, only_matches=lead.stays
        )


def _search(
    examine: _Examine, spool: Excerpt, first: int, count: int
) -> tuple[tuple[float, float, float] | None, int]:
    """Search `count` samples of the spool from `first`, for the native block.

    Returns a signal's offset, symbol rate and roll-off, or else the length of a longer excerpt.
    """
    signal, longer = examine(spool.part(first, count))
    if signal:
        return (tuning_of(signal), signal.symbol_rate, signal.rolloff), 0
    return None, longer or 0
