"""When a recording was made."""

import re
from datetime import datetime, timedelta, timezone

from .formats import Description

_TIME = re.compile(
    r"(\d{4})-?(\d\d)-?(\d\d)[T _](\d\d)[:-]?(\d\d)[:-]?(\d\d)(\.\d+)?"
    r"(?:Z|([+-])(\d\d):?(\d\d))?",
    re.IGNORECASE,
)
# A clock that reads less than the year 2001 was never set.
_EARLIEST, _LATEST = 1e9, 1e11


def parse_time(text: object) -> float | None:
    """The seconds since 1970 of a time such as 2025-06-01T12:00:00.5Z, which is UTC by default.

    datetime.fromisoformat in Python 3.10 takes neither the Z nor SigMF's nine decimals.
    """
    match = _TIME.fullmatch(str(text).strip())
    if not match:
        return None
    year, month, day, hour, minute, second = map(int, match.groups()[:6])
    ahead = timedelta(hours=int(match[9] or 0), minutes=int(match[10] or 0))
    try:
        zone = timezone(-ahead if match[8] == "-" else ahead)
        whole = datetime(year, month, day, hour, minute, second, tzinfo=zone)
    except ValueError:
        return None
    return whole.timestamp() + float(match[7] or 0)


def note_time(description: Description, sample: int, time: float | None) -> None:
    """Record the time of a sample, if it is one that a clock which had been set could show."""
    if time is not None and _EARLIEST < time < _LATEST and 0 <= sample < 2**63:
        description.times[sample] = time


def times_of_kept(description: Description, kept: list[bool], rate: float) -> dict[int, float]:
    """The times by sample, once the spans that are not `kept` have been left out."""
    times: dict[int, float] = {}
    first = given = 0
    for span, is_kept in zip(description.spans, kept, strict=True):
        count = span.length // description.sample_type.size
        if is_kept:
            earlier = [sample for sample in description.times if sample <= first]
            if earlier:
                times[given] = description.times[max(earlier)] + (first - max(earlier)) / rate
            inside = (x for x in description.times.items() if first < x[0] < first + count)
            times |= {given + sample - first: time for sample, time in inside}
            given += count
        first += count
    return times
