"""The energies and rotations of the streams in one slot: Gadkari and Rose (1999), section IV-D."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ..analysis.energy_models import required_energy
from ..analysis.superposition import best_rotation
from ..errors import RunError
from ..schemes import Constellation, Scheme, Slot
from ..simulation.experiment import Experiment
from ..simulation.measurement import MOST_ERRORS, StoppingRule, measure_layer
from ..simulation.waterfall import Trial, Waterfall, find_waterfall
from ..simulation.workers import open_workers
from .layout import Stack
from .stream_codes import StreamCode

TYPICAL_LOSS = 2.1
TYPICAL_INTERFERENCE = 0.8

# The `Waterfall.spread_db` that is typical of these codes' bit error rate curves.
_SPREAD_DB = 1.2
_MAX_RAISES = 40
_MIN_RAISE_DB, _MAX_RAISE_DB = 0.03, 1.5


class Target(NamedTuple):
    """The bit error rate to meet, and how it is measured."""

    ber: float
    errors: int
    metric: str
    seed: int
    workers: int | None


class TrellisStream(NamedTuple):
    code: StreamCode
    energy: float
    degrees: float = 0.0

    @property
    def bits(self) -> int:
        return self.code.label_bits


TrellisStack = Stack[TrellisStream]


def _constellation(stack: TrellisStack) -> Constellation:
    if len(stack.streams) == 1:
        return stack.streams[0].code.constellation
    return Constellation.of(
        "superposition",
        streams=[each.code.table for each in stack.streams],
        energies=[float(f"{each.energy:.5g}") for each in stack.streams],
        rotations=[each.degrees for each in stack.streams],
    )


def slot_of(stack: TrellisStack, layers: Sequence[int], share: Fraction | None = None) -> Slot:
    pairs = zip(stack.streams, layers, strict=True)
    levels = [level for stream, layer in pairs for level in stream.code.levels(layer)]
    energy = 1 if share is None else float(f"{stack.energy:.5g}")
    return Slot(_constellation(stack), levels, share=share, energy=energy)


def _trial(stack: TrellisStack, stream: int, noise: float, target: Target) -> Trial:
    """Simulate the bit error rate of one stream, counted from 0.

    The streams outside it are decoded first, and their errors propagate to it.
    """
    scheme = Scheme(slot_of(stack, range(1, len(stack.streams) + 1)))
    experiment = Experiment(scheme, target.metric, seed=target.seed, common_noise=True)
    rules = StoppingRule(
        MOST_ERRORS, math.ceil(target.errors / target.ber / scheme.layer_bits[stream])
    )
    esn0_db = 10 * math.log10(stack.energy / noise)
    with open_workers(target.workers, None) as pool:
        counts = measure_layer(experiment, esn0_db, stream + 1, rules, pool)
    return Trial.of(esn0_db, counts, target.ber, bits=True)


def _least_energy(
    stack_at: Callable[[float], TrellisStack], guess: float, noise: float, target: Target
) -> float:
    """The energy at which the outermost stream of `stack_at(energy)` meets the target."""

    def measure(gain_db: float, _aim: float) -> Trial:
        return _trial(stack_at(guess * 10 ** (gain_db / 10)), 0, noise, target)._replace(db=gain_db)

    found = find_waterfall(
        measure, target.ber, Waterfall(0, _SPREAD_DB), tolerance_db=_MIN_RAISE_DB, descend=False
    )
    return guess * 10 ** (found.threshold_db / 10)


@lru_cache(maxsize=1024)
def energy_alone(code: StreamCode, target: Target) -> float:
    """The energy that a code needs on its own, at a noise variance of 1, found by simulation."""
    guess = required_energy(float(code.rate), 1, loss=TYPICAL_LOSS)
    return _least_energy(lambda energy: Stack((TrellisStream(code, energy),)), guess, 1, target)


@lru_cache(maxsize=1024)
def stack_streams(
    codes: tuple[StreamCode, ...], noise: tuple[float, ...], target: Target
) -> TrellisStack:
    """Find each stream's energy and rotation, by steps 1 to 5 of the paper's procedure.

    It works from the innermost stream outwards, and assumes that outer streams are cancelled
    without error.
    """
    code, alone = codes[0], energy_alone(codes[0], target)
    if len(codes) == 1:
        return Stack((TrellisStream(code, alone * noise[0]),))
    inner = stack_streams(codes[1:], noise[1:], target)
    guess = alone * (noise[0] + TYPICAL_INTERFERENCE * inner.energy)
    # Under a binary outer code, rotate the inner streams by 90 degrees. That keeps I and Q
    # independent, so separate LLRs for the two bits lose nothing against the paper's metric (14).
    # Without a rotation the interference could be a word of the outer code, which is more harmful.
    degrees = 90.0
    if not code.is_binary:
        inner_points = _constellation(inner).points * math.sqrt(inner.energy)
        outer = code.constellation.points * math.sqrt(guess)
        degrees = best_rotation(outer, inner_points, noise[0]).degrees
    rotated = [each._replace(degrees=(each.degrees + degrees) % 360) for each in inner.streams]

    def stack_at(energy: float) -> TrellisStack:
        return Stack((TrellisStream(code, energy), *rotated))

    return stack_at(_least_energy(stack_at, guess, noise[0], target))


def interference_factor(stack: TrellisStack, noise: float, target: Target) -> float:
    """The paper's factor f: the share of the inner energy that acts as noise on the outer stream.

    It is the noise that the outer stream would withstand alone, minus `noise`, divided by the inner
    streams' energy.
    """
    outer = stack.streams[0]
    return (outer.energy / energy_alone(outer.code, target) - noise) / (stack.energy - outer.energy)


@lru_cache(maxsize=1024)
def raise_to_target(
    stack: TrellisStack, noise: tuple[float, ...], target: Target
) -> tuple[TrellisStack, tuple[float, ...]]:
    """Raise the energies until every stream meets the target, with error propagation included.

    It simulates with a new seed, so that the energies are not tuned to one sample of noise. Returns
    the streams and their bit error rates.
    """

    def short_db(rate: float) -> float:
        rise_db = min(Waterfall(0, _SPREAD_DB).rise_db(rate, target.ber), _MAX_RAISE_DB)
        return rise_db + _MIN_RAISE_DB if rate > target.ber else 0

    fresh = target._replace(seed=target.seed ^ 1 << 62)
    for _ in range(_MAX_RAISES):
        rates = tuple(_trial(stack, i, level, fresh).rate for i, level in enumerate(noise))
        if max(rates) <= target.ber:
            return stack, rates
        short = list(map(short_db, rates))
        # An inner stream that misses the target by far is suffering from errors that propagate from
        # the outer streams, so raise mainly those. Per dB, such errors fall about twice as fast as
        # its own, so half of the shortfall is enough.
        own = [short[0], *(min(db, 2 * _MIN_RAISE_DB) for db in short[1:])]
        outside = [max(least, db / 2) for least, db in zip(own, short, strict=True)]
        raised = (
            each._replace(energy=each.energy * 10 ** (max([own[i], *outside[i + 1 :]]) / 10))
            for i, each in enumerate(stack.streams)
        )
        stack = Stack(tuple(raised))
    raise RunError(f"the streams miss a bit error rate of {target.ber:g} at any energy tried")
