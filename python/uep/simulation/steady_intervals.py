"""Picks out the intervals in which the signal kept one level."""

from collections.abc import Sequence

from ..logs.records import Record
from .pooling import has_counts

_MOST_CHANGE_DB = 1.0


class SteadyIntervals:
    """When the user moves a slider or an attenuator, one interval has frames of both levels.

    It has the errors of the weaker at nearly the Es/N0 of the stronger, so its point would lie far
    off the curve. Only its neighbours give it away, so each interval waits for the next.
    """

    def __init__(self) -> None:
        self.left_out = 0
        self._before_db: float | None = None
        self._held: Record | None = None

    def after(self, record: Record) -> Record | None:
        """The interval before this record, if it has counts and has proved steady."""
        if record.record not in ("interval", "end"):
            return None
        held, before_db = self._held, self._before_db
        # A sweep marks its steps, and no interval spans one, so the other side does not matter.
        is_step = bool(record.frames_left_out)
        self._held, self._before_db = record, held.esn0_db if held and not is_step else None
        if held is None or not has_counts(held):
            return None
        around = (before_db, held.esn0_db, None if is_step else record.esn0_db)
        levels = [each for each in around if each is not None]
        if max(levels) - min(levels) <= _MOST_CHANGE_DB:
            return held
        self.left_out += 1
        return None


def without_level_changes(intervals: Sequence[Record]) -> list[Record]:
    """The steady intervals that have counts; or all, if the level never rests, as on a drive."""
    counted = list(filter(has_counts, intervals))
    steady = list(filter(None, map(SteadyIntervals().after, [*intervals, Record(record="end")])))
    return steady if 3 * len(steady) >= len(counted) else counted
