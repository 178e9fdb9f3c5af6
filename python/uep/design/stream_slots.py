"""The energies and rotations of the streams in one slot: Gadkari and Rose (1999), section IV-D."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from ..analysis.energy_models import required_energy
from ..analysis.superposition import best_rotation
from ..arrays import add_noise, decode, encode, n0_of
from ..errors import RunError
from ..schemes import Constellation, Scheme, Slot
from ..schemes.constellation import Points
from .stream_codes import StreamCode

TYPICAL_LOSS = 2.1
TYPICAL_INTERFERENCE = 0.8

_BATCH_PERIODS = 256
_MAX_TRIALS = 40
_CLOSE_DECADES = 0.12
_LONGEST_STEP_DB = 1.5
_LEAST_RAISE_DB = 0.03


@dataclass(frozen=True)
class Target:
    """The bit error rate to meet, and how it is measured."""

    ber: float
    errors: int
    metric: str
    seed: int
    workers: int | None

    def db_for(self, measured: float) -> float:
        """About how much more energy turns `measured` into the target."""
        decades_per_db = 0.4 * -math.log10(self.ber)
        step = math.log10(max(measured, 1e-300) / self.ber) / decades_per_db
        return min(max(step, -_LONGEST_STEP_DB), _LONGEST_STEP_DB)


@dataclass(frozen=True)
class Stack:
    """Superposed streams, outermost first. Energies are in the unit of the noise levels."""

    codes: tuple[StreamCode, ...] = ()
    energies: tuple[float, ...] = ()
    rotations: tuple[float, ...] = ()

    @property
    def energy(self) -> float:
        return sum(self.energies)

    @property
    def constellation(self) -> Constellation:
        if len(self.codes) == 1:
            return self.codes[0].constellation
        return Constellation.of(
            "superposition",
            streams=[code.table for code in self.codes],
            energies=[float(f"{energy:.5g}") for energy in self.energies],
            rotations=list(self.rotations),
        )

    @property
    def points(self) -> Points:
        return self.constellation.points * math.sqrt(self.energy)

    def slot(self, layers: Sequence[int], share: Fraction | None = None) -> Slot:
        pairs = zip(self.codes, layers, strict=True)
        levels = [level for code, layer in pairs for level in code.levels(layer)]
        energy = 1 if share is None else float(f"{self.energy:.5g}")
        return Slot(self.constellation, levels, share=share, energy=energy)

    def under(self, code: StreamCode, energy: float, degrees: float) -> "Stack":
        """These streams, turned by `degrees`, beneath one more."""
        turned = ((rotation + degrees) % 360 for rotation in self.rotations)
        return Stack((code, *self.codes), (energy, *self.energies), (0.0, *turned))

    def raised(self, gains_db: Sequence[float]) -> "Stack":
        pairs = zip(self.energies, gains_db, strict=True)
        return replace(
            self, energies=tuple(float(energy * 10 ** (db / 10)) for energy, db in pairs)
        )

    def error_rate(self, stream: int, noise: float, target: Target) -> float:
        """Simulate one stream, counted from 0, after those outside it, errors and all.

        Unlike `simulate`, this draws the same noise at every level, so that the differences
        between trials are not lost in chance.
        """
        scheme = Scheme(self.slot(range(1, len(self.codes) + 1)))
        periods = math.ceil(target.errors / target.ber / scheme.layer_bits[stream])
        esn0_db = 10 * math.log10(self.energy / noise)

        def wrong_bits(first: int) -> int:
            count = min(_BATCH_PERIODS, periods - first)
            rng = np.random.default_rng([target.seed, first])
            noise_seed = int(rng.integers(2**63))
            sent = [rng.integers(0, 2, count * bits, np.uint8) for bits in scheme.layer_bits]
            heard = add_noise(encode(scheme, sent), esn0_db, seed=noise_seed)
            found = decode(scheme, heard, n0_of(esn0_db), layers=stream + 1, metric=target.metric)
            return int(np.count_nonzero(found[stream] != sent[stream]))

        with ThreadPoolExecutor(target.workers or os.cpu_count()) as pool:
            wrong = sum(pool.map(wrong_bits, range(0, periods, _BATCH_PERIODS)))
        return wrong / (periods * scheme.layer_bits[stream])


def _settle(error_rate: Callable[[float], float], guess: float, target: Target) -> float:
    """The energy at which `error_rate` meets the target. Every trial hears the same noise, so
    the rate falls smoothly and a few steps do."""
    low, high, now = -math.inf, math.inf, 10 * math.log10(guess)
    for _ in range(_MAX_TRIALS):
        measured = error_rate(10 ** (now / 10))
        low, high = (now, high) if measured > target.ber else (low, now)
        proposed = now + target.db_for(measured)
        now = proposed if low <= proposed <= high else (low + high) / 2
        close = measured > 0 and abs(math.log10(measured / target.ber)) < _CLOSE_DECADES
        if close or high - low < _LEAST_RAISE_DB:
            return float(10 ** (now / 10))
    raise RunError(f"no energy gave a bit error rate of {target.ber:g} in {_MAX_TRIALS} trials")


@lru_cache(maxsize=1024)
def loss_factor(code: StreamCode, target: Target) -> float:
    """The code's SNR loss factor (7), by simulation."""
    ideal = required_energy(float(code.rate), 1)

    def alone(energy: float) -> float:
        return Stack().under(code, energy, 0).error_rate(0, 1, target)

    return _settle(alone, TYPICAL_LOSS * ideal, target) / ideal


@lru_cache(maxsize=1024)
def stack_streams(codes: tuple[StreamCode, ...], noise: tuple[float, ...], target: Target) -> Stack:
    """Steps 1 to 5, from the innermost stream out, each as if those outside it made no errors."""
    code = codes[0]
    alone = required_energy(float(code.rate), 1, loss=loss_factor(code, target))
    if len(codes) == 1:
        return Stack().under(code, alone * noise[0], 0)
    inner = stack_streams(codes[1:], noise[1:], target)
    guess = alone * (noise[0] + TYPICAL_INTERFERENCE * inner.energy)
    # A quarter turn keeps I and Q independent, so a binary decoder's soft values lose nothing of
    # (14). It also keeps the interference from being a word of the outer code, which costs more.
    degrees = 90 if code.is_binary else best_rotation(code.points(guess), inner.points, noise[0])[0]

    def above(energy: float) -> float:
        return inner.under(code, energy, degrees).error_rate(0, noise[0], target)

    return inner.under(code, _settle(above, guess, target), degrees)


def interference_factor(stack: Stack, noise: float, target: Target) -> float:
    """f: the noise that the outermost stream withstands alone, less `noise`, over the energy
    beneath it."""
    code = stack.codes[0]
    alone = required_energy(float(code.rate), 1, loss=loss_factor(code, target))
    return (stack.energies[0] / alone - noise) / sum(stack.energies[1:])


@lru_cache(maxsize=1024)
def checked(
    stack: Stack, noise: tuple[float, ...], target: Target
) -> tuple[Stack, tuple[float, ...]]:
    """Raise energies until, in fresh noise and with errors passed on, every stream meets the
    target. Returns the streams and their error rates."""
    fresh = replace(target, seed=target.seed + 1)
    for _ in range(_MAX_TRIALS):
        rates = tuple(stack.error_rate(i, level, fresh) for i, level in enumerate(noise))
        if max(rates) <= target.ber:
            return stack, rates
        short = [
            target.db_for(rate) + _LEAST_RAISE_DB if rate > target.ber else 0 for rate in rates
        ]
        # An inner stream that is far short suffers from errors passed on, so mostly those outside
        # it rise. Such errors fall about twice as fast as its own would.
        own = [short[0], *(min(db, 2 * _LEAST_RAISE_DB) for db in short[1:])]
        outside = [max(least, db / 2) for least, db in zip(own, short, strict=True)]
        stack = stack.raised([max([db, *outside[i + 1 :]]) for i, db in enumerate(own)])
    raise RunError(f"the streams missed a bit error rate of {target.ber:g} in {_MAX_TRIALS} trials")
