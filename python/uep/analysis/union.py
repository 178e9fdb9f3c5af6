"""Union bounds for each decoding stage, with error propagation, combined into each layer's rates.

Errors propagate only between stages where the decoder passes decisions. For example, level 2 of
hybrid-I 8-PSK no longer depends on level 1 once alpha reaches 54 degrees. For each level that a
stage depends on, `propagation` adds the following to the stage's bit error rate. I and II are the
papers named in `formulas`.

- "half": half that level's bit error rate, as in I (15), (20) and II (6), (9). This is an
  approximation.
- "full": its whole bit error rate, as in I (18), (19). This is an approximation too.
- "strict": the probability that any of its words on the same symbols is wrong. This gives a bound.
- "none": nothing. This gives a bound on condition that the earlier levels are right.
"""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ..errors import unknown
from ..schemes import Scheme
from .formulas import METHODS, Formula, formulas_for
from .pairwise import log_sum_exp
from .spectra import DistanceSpectrum, spectrum
from .stages import Stage, stages_of
from .weights import NoBoundError

PROPAGATIONS = ("half", "full", "strict", "none")
Parts = tuple[int, ...]


class LogRates(NamedTuple):
    ber: float
    wer: float


class UnionBound:
    """Computes a scheme's error rates by one method. A layer with no bound raises NoBoundError."""

    def __init__(self, scheme: Scheme, method: str, propagation: str) -> None:
        if method not in METHODS:
            raise unknown("method", method, METHODS)
        if propagation not in PROPAGATIONS:
            raise unknown("propagation", propagation, PROPAGATIONS)
        self._stages = stages_of(scheme)
        self._slots = len(scheme.slots)
        self._method = method
        self._propagation = propagation
        self._terms = cache(self._find_terms)
        self._stage_rates = cache(self._with_propagation)

    def log_rates(self, layer: int, n0: float) -> LogRates:
        rates, sizes = [], []
        for stage, parts in self._stages_carrying(layer):
            rates.append(self._stage_rates(stage, parts, n0))
            sizes.append((stage.words * sum(stage.code.parts[p] for p in parts), stage.words))
        shares = np.array(sizes) / np.sum(sizes, axis=0)
        return LogRates(*log_sum_exp((np.array(rates) + np.log(shares)).T))

    def describe(self, layer: int) -> tuple[str, str]:
        """The layer's `kind` and `note`, as in `LayerBound`."""
        carrying = self._stages_carrying(layer)
        earlier = set().union(*(stage.ancestors for stage, _ in carrying))
        own = [self._terms(stage, parts) for stage, parts in carrying]
        passed = [] if self._propagation == "none" else [s for s in self._stages if s in earlier]
        terms = own + [self._terms(stage, _all_parts(stage)) for stage in passed]

        names = (" or ".join(formula.name for formula in formulas) for _, formulas in own)
        notes = [", ".join(dict.fromkeys(names))]
        complete = all(competitors.complete for competitors, _ in terms)
        if not complete:
            notes.append("the distance spectrum is cut short")
        if earlier:
            notes.append(_PROPAGATION_NOTES[self._propagation])
        rigorous = complete and all(f.is_bound for _, formulas in terms for f in formulas)
        if not rigorous or (passed and self._propagation != "strict"):
            return "approximation", "; ".join(notes)
        return "conditional bound" if earlier and not passed else "bound", "; ".join(notes)

    def _stages_carrying(self, layer: int) -> list[tuple[Stage, Parts]]:
        return [
            (stage, tuple(part for part, number in enumerate(stage.layers) if number == layer))
            for stage in self._stages
            if layer in stage.layers
        ]

    def _find_terms(self, stage: Stage, parts: Parts) -> tuple[DistanceSpectrum, list[Formula]]:
        try:
            return spectrum(stage.code, parts), formulas_for(stage, self._method)
        except NoBoundError as error:
            slot = f"slot {stage.slot + 1}, " if self._slots > 1 else ""
            raise NoBoundError(f"{slot}level {stage.level + 1}: {error}") from None

    def _with_propagation(self, stage: Stage, parts: Parts, n0: float) -> LogRates:
        competitors, formulas = self._terms(stage, parts)
        pairwise = np.array([formula.log_pep(competitors.weights, n0) for formula in formulas])
        ber = [log_sum_exp(pairwise + competitors.log_bits).min()]
        wer = [log_sum_exp(pairwise + competitors.log_words).min()]
        for parent in () if self._propagation == "none" else stage.parents:
            passed = self._stage_rates(parent, _all_parts(parent), n0)
            wer.append(passed.wer + math.log(_overlapping_words(stage, parent)))
            share = {"half": passed.ber - math.log(2), "full": passed.ber, "strict": wer[-1]}
            ber.append(share[self._propagation])
        return LogRates(np.logaddexp.reduce(ber), np.logaddexp.reduce(wer))


_PROPAGATION_NOTES = {
    "half": "plus half the earlier levels' bit errors",
    "full": "plus the earlier levels' bit errors",
    "strict": "plus every word lost by an earlier level",
    "none": "if the earlier levels are right",
}


def _all_parts(stage: Stage) -> Parts:
    return tuple(range(len(stage.layers)))


def _overlapping_words(stage: Stage, parent: Stage) -> float:
    """How many of the parent's words share symbols with one of the stage's, on average."""
    if stage.code.n % stage.bits or parent.code.n % parent.bits:
        # Words that end inside a symbol share it with the next word, so allow for both ends.
        return (stage.code.n / stage.bits + 2) * parent.bits / parent.code.n + 2
    return (stage.words + parent.words - math.gcd(stage.words, parent.words)) / stage.words
