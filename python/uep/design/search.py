"""The search that every design runs, and the interface that a family of codes implements.

A rough model ranks the ways to group the layers into slots. The best few are optimised in detail,
and the one that needs the least energy is compared with time division. A simulated threshold comes
from a curve fitted to several runs that approach the target error rate; the last has about 8000
words.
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
    """Each layer's curve of word error rate against Es/N0, with a perfect receiver."""

    def margin_db(self, request: Request) -> float:
        pairs = zip(request.esn0_db, self.waterfalls, strict=True)
        return min(esn0_db - waterfall.threshold_db for esn0_db, waterfall in pairs)


def best_of(request: Request, candidates: Iterable[Candidate | None]) -> Candidate | None:
    """The candidate with the widest margin, or None if there is none. The first wins a tie."""
    found = [each for each in candidates if each]
    return max(found, key=lambda each: each.margin_db(request)) if found else None


def simulated(scheme: Scheme, guesses: Iterable[Waterfall], request: Request) -> Candidate:
    """Simulate each layer's waterfall on its own channel, starting the search from `guesses`."""
    measured = (
        measure_waterfall(
            scheme,
            layer + 1,
            guess,
            also=[each + 1 for each in request.earlier_at_risk(layer)],
            fading=request.fadings[layer],
            seed=request.seed,
            workers=request.workers,
        )
        for layer, guess in enumerate(guesses)
    )
    return Candidate(scheme, tuple(measured))


class Family(ABC):
    """Makes schemes from one family of codes.

    It evaluates a grouping of the layers in three steps, each slower and more accurate than the
    last:

    1. `modelled_db` estimates the energy from a formula.
    2. `optimised_db` optimises the constellations and energies.
    3. `candidate` builds the scheme, with its codes and thresholds.

    A step returns infinity or None if the grouping cannot carry the rates.
    """

    shortlist = 3
    """How many groupings go on to step 2."""
    min_gain_db = 0.0
    """How many dB better time division must be to replace the grouping that step 2 ranked first."""
    supports_fading = False

    def __init__(self, request: Request) -> None:
        self.request = request
        self.candidate = cache(self._candidate)

    def modelled_db(self, groups: Grouping) -> float:
        """Step 1: a rough estimate of the energy needed, in dB."""
        return 0.0

    def optimised_db(self, groups: Grouping) -> float:
        """Step 2: the cost in dB by which the shortlisted groupings are ranked; lower is better."""
        found = self.candidate(groups)
        return -found.margin_db(self.request) if found else math.inf

    def cutoff_db(self, groups: Grouping) -> float:
        """The `modelled_db` from which other groupings are skipped, once this one is optimised."""
        return math.inf

    @abstractmethod
    def _candidate(self, groups: Grouping) -> Candidate | None: ...


def ranked(family: Family, allowed: Iterable[Grouping]) -> list[Grouping]:
    """Optimise the groupings that the rough model favours. List those that work, best first."""
    costs: dict[Grouping, float] = {}
    cutoff_db = math.inf
    models = {groups: family.modelled_db(groups) for groups in allowed}
    for groups in sorted(models, key=lambda each: (models[each], len(each))):
        if len(costs) == family.shortlist or models[groups] >= cutoff_db:
            break
        if (cost_db := family.optimised_db(groups)) < math.inf:
            costs[groups] = cost_db
            cutoff_db = min(cutoff_db, family.cutoff_db(groups))
    return sorted(costs, key=costs.__getitem__)


class Found(NamedTuple):
    """The best candidate of all, and the best by time division; None if the rates do not fit."""

    best: Candidate | None
    time_division: Candidate | None


@only_built_ins()
def search(kind: type[Family], request: Request) -> Found:
    family, layers = kind(request), len(request.rates)
    best = next(filter(None, map(family.candidate, ranked(family, groupings(layers)))), None)
    divided = family.candidate(time_division(layers))
    # With real code words, time division may win although the optimised layouts ranked it lower.
    if divided and (
        not best or divided.margin_db(request) > best.margin_db(request) + family.min_gain_db
    ):
        best = divided
    return Found(best, divided)
