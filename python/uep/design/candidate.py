"""What the search of any code family gives."""

from collections.abc import Callable
from typing import NamedTuple

from ..schemes import Scheme
from .request import Request
from .waterfall import Waterfall


class Candidate(NamedTuple):
    scheme: Scheme
    waterfalls: tuple[Waterfall, ...]
    """By layer."""

    def margin_db(self, request: Request) -> float:
        pairs = zip(request.esn0_db, self.waterfalls, strict=True)
        return min(esn0_db - waterfall.threshold_db for esn0_db, waterfall in pairs)


class Found(NamedTuple):
    """The best of all, and the best by time division alone. None where the rates do not fit."""

    best: Candidate | None
    time_division: Candidate | None


Search = Callable[[Request], Found]


def best_of(request: Request, *candidates: Candidate | None) -> Candidate | None:
    """The first of those with the widest margin."""
    found = [each for each in candidates if each]
    return max(found, key=lambda each: each.margin_db(request)) if found else None
