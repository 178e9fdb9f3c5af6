"""Searching beside a live receiver that hears nothing, to tell the user what else is there."""

import math
import os
import time
from collections.abc import Callable
from dataclasses import replace

from .._stopping import ExpendableThread, Stopped
from ..blocks.status import Status
from .searching import TappedBand

# The receiver's threads get about ten times the search's share of a busy core. A still lower
# priority would let other programs stall the search while it holds Python's lock.
_NICENESS = 10


def decodes_nothing(status: Status) -> bool:
    """Whether the latest frames were all in vain, as after a lock on a slightly wrong rate."""
    return bool(status.layers) and not any(layer.quality for layer in status.layers)


class BackgroundSearch:
    """Connect `blocks` to the receiver's input, and call `update` now and then.

    That input is centred on the frequency `centre`, or, if that is unknown, was shifted down by
    `shift`. `note` gets what each search has found, from another thread.
    """

    FIRST_WAIT_SECONDS, LATER_WAIT_SECONDS = 3.0, 30.0

    def __init__(
        self, sample_rate: float, centre: float | None, shift: float, note: Callable[[str], object]
    ) -> None:
        self._shift, self._note = shift, note
        self._cancelled = False
        self._band = TappedBand(sample_rate, centre, lambda: self._cancelled)
        self.blocks = self._band.blocks
        self._thread: ExpendableThread | None = None
        self._frames = 0
        self._due = time.monotonic() + self.FIRST_WAIT_SECONDS

    def update(self, status: Status) -> None:
        """Start a search if the receiver has been silent long enough; end it if it hears again."""
        frames_before, self._frames = self._frames, status.sync["frames"]
        now = time.monotonic()
        heard = status.sync["locked"] or self._frames != frames_before
        if heard and not decodes_nothing(status):
            self.cancel()
            self._due = now + self.FIRST_WAIT_SECONDS
        elif self._thread and self._thread.is_alive():
            if not self._cancelled:
                self._due = now + self.LATER_WAIT_SECONDS
        elif now >= self._due:
            self._cancelled, self._due = False, now + self.LATER_WAIT_SECONDS
            self._thread = ExpendableThread(self._search)
            self._thread.start()

    def follow(self, centre: float | None) -> None:
        """The input is now centred on this frequency. A search of another one is given up."""
        if centre not in self._band.budgets:
            self.cancel()
            self._band.budgets = {centre: math.inf}
            self._due = time.monotonic() + self.FIRST_WAIT_SECONDS

    def cancel(self) -> None:
        """Ask a search to end. This does not wait for it."""
        self._cancelled = True

    def _search(self) -> None:
        try:
            from ..search.controller import SearchController  # SciPy is slow to import

            # On Linux this affects only this thread, and those that it starts.
            os.nice(_NICENESS)
            controller = SearchController(stop=lambda: self._cancelled)
            for found in controller.surveys(self._band, once=True):
                for signal in found.signals:
                    unshifted = replace(signal, offset=signal.offset + self._shift)
                    self._note(f"these settings hear nothing, but there is {unshifted}")
                if not found.signals:
                    self._note(found.describe_absence())
        except Stopped:
            pass
        except Exception as error:  # the receiver goes on without it
            self._note(f"the search for other signals has failed: {error!r}")
        finally:
            self._band.release_memory()
