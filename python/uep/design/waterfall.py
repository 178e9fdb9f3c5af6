"""How a layer's word error rate falls with Es/N0, and a quick way to measure that."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr, ndtri

from ..errors import RunError
from ..schemes import Scheme
from ..simulation import simulate
from .binary_channel import Floats

TARGET_WER = 1e-3

_ERRORS = 25
_WORDS = 8000
_MAX_PROBES = 16


@dataclass(frozen=True)
class Waterfall:
    """The Es/N0 that a word needs is taken as normally distributed, with `spread_db`."""

    threshold_db: float
    """Where the word error rate is TARGET_WER."""
    spread_db: float

    def at(self, wer: float) -> float:
        return self.threshold_db + self.spread_db * float(ndtri(TARGET_WER) - ndtri(wer))


class _Probe(NamedTuple):
    esn0_db: float
    errors: int
    words: int

    @property
    def wer(self) -> float:
        return self.errors / self.words


def _fitted(probes: list[_Probe], guess: Waterfall) -> Waterfall:
    """The likeliest waterfall. `guess` supplies the spread as far as the probes do not."""
    esn0_db, errors, words = np.array(probes).T

    def unlikelihood(change: Floats) -> float:
        shift, stretch = change
        offsets = (esn0_db - guess.threshold_db) / guess.spread_db - shift
        z = ndtri(TARGET_WER) - offsets / math.exp(stretch)
        prior = (shift / 10) ** 2 + (stretch / 0.7) ** 2
        return float(prior - errors @ log_ndtr(z) - (words - errors) @ log_ndtr(-z))

    shift, stretch = minimize(unlikelihood, [0, 0], bounds=[(None, None), (-2, 2)]).x.tolist()
    spread_db = guess.spread_db
    return Waterfall(guess.threshold_db + shift * spread_db, spread_db * math.exp(stretch))


def measure_waterfall(
    scheme: Scheme, layer: int, guess: Waterfall, *, seed: int = 0, workers: int | None = None
) -> Waterfall:
    """Simulate down the waterfall until a point lands on the target.

    Long codes are steep, so that steering by the fit needs a fraction of the words that a
    bracketing search would.
    """
    words_per_symbol = sum(
        symbols * level.bits / level.code.n / scheme.period
        for slot, symbols in zip(scheme.slots, scheme.slot_symbols, strict=True)
        for level in slot.levels
        if layer in level.layers
    )
    # Short words are cheap and their waterfalls shallow, so they get more.
    effort = min(8.0, max(1.0, 1000 * words_per_symbol))
    probes: list[_Probe] = []

    def probe(esn0_db: float, words: float) -> float:
        if len(probes) == _MAX_PROBES:
            raise RunError(f"layer {layer} does not reach a word error rate of {TARGET_WER:g}")
        result = simulate(
            scheme,
            esn0_db=esn0_db,
            layers=[layer],
            errors=round(_ERRORS * effort),
            max_symbols=words * effort / words_per_symbol,
            seed=seed,
            workers=workers,
        )
        counts = result.points[0].layer(layer)
        probes.append(_Probe(esn0_db, counts.word_errors, counts.words))
        return probes[-1].wer

    # First find the slope at all: stride outwards, then halve.
    low, high, place, stride = -math.inf, math.inf, guess.at(0.15), 1.5 * guess.spread_db
    while not 0.02 <= (wer := probe(place, 150)) <= 0.6:
        low, high = (place, high) if wer > 0.6 else (low, place)
        place = (
            (low + high) / 2 if high - low < math.inf else place + math.copysign(stride, wer - 0.1)
        )
        stride *= 2
    fit = _fitted(probes[-1:], guess)

    for aim, words in ((10 * TARGET_WER, _WORDS / 5), (TARGET_WER, _WORDS)):
        wer = math.inf
        while not aim / 10 <= wer <= 2.5 * aim:
            wer = probe(fit.at(aim), words)
            # Points far up the slope say little about its foot.
            near = [each for each in probes if each.wer <= max(50 * aim, wer)]
            fit = _fitted(near, fit)
    return fit
