"""The search that every design runs, and what it asks of a family of codes.

A rough model ranks the ways to group the layers into slots, the best few are worked out, and the
cheapest is compared with time division. A simulated threshold is a curve fitted to runs that end at
the target, with about 8000 words in the last.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from ..schemes import Scheme
from ..schemes.registry import only_built_ins
from ..simulation.waterfall import Waterfall
from .layout import Grouping, groupings, time_division
from .request import Request
from .waterfall import measure_waterfall


class Candidate(NamedTuple):
    scheme: Scheme
    waterfalls: tuple[Waterfall, ...]
    """By layer, with a perfect receiver."""

    def margin_db(self, request: Request) -> float:
        pairs = zip(request.esn0_db, self.waterfalls, strict=True)
        return min(esn0_db - waterfall.threshold_db for esn0_db, waterfall in pairs)


def best_of(request: Request, candidates: Iterable[Candidate | None]) -> Candidate | None:
    """The first of those with the widest margin."""
    found = [each for each in candidates if each]
    return max(found, key=lambda each: each.margin_db(request)) if found else None


def simulated(scheme: Scheme, guesses: Iterable[Waterfall], request: Request) -> Candidate:
    """The scheme with each layer's waterfall measured on its own channel."""
    measured = (
        measure_waterfall(
            scheme,
            layer + 1,
            guess,
            also=[each + 1 for each in request.at_risk(layer)],
            fading=request.fadings[layer],
            seed=request.seed,
            workers=request.workers,
        )
        for layer, guess in enumerate(guesses)
    )
    return Candidate(scheme, tuple(measured))


class Family(ABC):
    """Makes schemes from one family of codes. For a grouping of the layers it has three steps, each
    dearer than the last: a model, a draft, and the scheme. Infinity or None means it cannot."""

    shortlist = 3
    """How many groupings are drafted."""
    price_db = 0.0
    """What time division must gain to displace the best draft."""
    takes_fading = False

    def __init__(self, request: Request) -> None:
        self.request = request
        self.candidate = cache(self._candidate)

    def modelled_db(self, groups: Grouping) -> float:
        """The energy needed, roughly."""
        return 0.0

    def drafted_db(self, groups: Grouping) -> float:
        """The cost by which the shortlist is ranked."""
        found = self.candidate(groups)
        return -found.margin_db(self.request) if found else math.inf

    def bar_db(self, groups: Grouping) -> float:
        """Once this grouping is drafted, the modelled energy from which others are not worth it."""
        return math.inf

    @abstractmethod
    def _candidate(self, groups: Grouping) -> Candidate | None: ...


def ranked(family: Family, allowed: Iterable[Grouping]) -> list[Grouping]:
    """Draft the groupings that the model favours, and list those that work, the best first."""
    costs: dict[Grouping, float] = {}
    bar_db = math.inf
    models = {groups: family.modelled_db(groups) for groups in allowed}
    for groups in sorted(models, key=lambda each: (models[each], len(each))):
        if len(costs) == family.shortlist or models[groups] >= bar_db:
            break
        if (cost_db := family.drafted_db(groups)) < math.inf:
            costs[groups] = cost_db
            bar_db = min(bar_db, family.bar_db(groups))
    return sorted(costs, key=costs.__getitem__)


class Found(NamedTuple):
    """The best of all, and the best by time division alone. None where the rates do not fit."""

    best: Candidate | None
    time_division: Candidate | None


@only_built_ins()
def search(kind: type[Family], request: Request) -> Found:
    family, layers = kind(request), len(request.rates)
    best = next(filter(None, map(family.candidate, ranked(family, groupings(layers)))), None)
    divided = family.candidate(time_division(layers))
    # Real code words may favour time division by more than the drafts did.
    if divided and (
        not best or divided.margin_db(request) > best.margin_db(request) + family.price_db
    ):
        best = divided
    return Found(best, divided)
