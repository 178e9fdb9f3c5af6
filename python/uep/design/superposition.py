"""Schemes of least energy by superposition, by time division, or by both.

These are the procedures of Gadkari and Rose, "Time-Division Versus Superposition Coded Modulation
Schemes for Unequal Error Protection", 1999, sections IV-D and VI-A.

For each grouping of the layers, a linear program over the energy model picks the slots' codes and
shares. In each slot the streams are then set from the innermost out. The streams beneath are turned
to make the capacity (20) greatest, or by 90 degrees under a binary code, and simulation settles the
energy. Last, the best grouping is simulated in fresh noise, with errors passed from stream to
stream, and energies rise until every layer meets the target.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import native_metric, whole_number
from .._lists import float_list
from ..analysis.energy_models import checked_streams
from ..analysis.fading import GAUSSIAN
from ..errors import InputError
from ..schemes.registry import only_built_ins
from ..schemes.shapes.superposition import MAX_STREAMS
from .layout import Grouping, groupings
from .request import Request
from .search import ranked
from .stream_slots import Target
from .trellis_search import StreamDesign, TrellisFamily

__all__ = [
    "StreamDesign",
    "design_partial_superposition",
    "design_superposition",
    "design_time_division",
]

_WIDEST_NOISE_RATIO = 1e6


def design_superposition(rates: ArrayLike, noise: ArrayLike, **options: Any) -> StreamDesign:
    """All streams on every symbol. The arguments are those of `design_partial_superposition`."""
    layers = list(range(1, np.size(rates) + 1))
    return design_partial_superposition(rates, noise, groupings=[[layers]], **options)


def design_time_division(rates: ArrayLike, noise: ArrayLike, **options: Any) -> StreamDesign:
    """Each stream on symbols of its own. The arguments are those of
    `design_partial_superposition`."""
    groups = [[layer] for layer in range(1, np.size(rates) + 1)]
    return design_partial_superposition(rates, noise, groupings=[groups], **options)


@only_built_ins()
def design_partial_superposition(
    rates: ArrayLike,
    noise: ArrayLike,
    *,
    ber: float = 1e-3,
    groupings: Sequence[Sequence[Sequence[int]]] | None = None,
    shortlist: int = 3,
    codes: str = "all",
    metric: str = "exact",
    errors: int = 2000,
    seed: int = 0,
    workers: int | None = None,
) -> StreamDesign:
    """The scheme of least energy in which each stream reaches `ber` at its noise level.

    `rates` are bits per symbol, and `noise` holds complex noise variances, for up to four streams
    with the most protected first. A layer gets at least its rate.

    `groupings` are the ways to group the layers that may be used, such as [[[1, 3], [2]]]; by
    default all, pure superposition and time division included. A model ranks them, and the first
    `shortlist` are designed by simulation. `codes` is "convolutional", "trellis" or "all".

    Each simulation runs for as many bits as hold `errors` bit errors at the target. The default
    finds energies to about 0.05 dB.

    The convolutional codes have constraint length 6, and carry 1/4 to 3/2 bits a symbol on 4-QAM.
    The trellis code carries 2 to 11 bits. The work grows as 1 / `ber`. `metric`, `seed` and
    `workers` are those of `simulate`.
    """
    rate, variance, _ = checked_streams(rates, noise)
    whole_number(len(rate), 1, MAX_STREAMS, "the number of streams")
    if variance[0] > _WIDEST_NOISE_RATIO * variance[-1]:
        raise InputError("the noise levels must lie within 60 dB of each other")
    if not 1e-9 <= ber <= 0.05:
        raise InputError(f"ber must be from 1e-9 to 0.05, not {ber}")
    native_metric(metric)
    whole_number(errors, 100, 10**6, "errors")
    levels_db, fadings = tuple(float_list(-10 * np.log10(variance))), (GAUSSIAN,) * len(rate)
    request = Request(tuple(float_list(rate)), levels_db, fadings, seed=seed, workers=workers)
    family = TrellisFamily(request, codes, Target(ber, errors, metric, seed, workers))
    family.shortlist = whole_number(shortlist, 1, 100, "shortlist")
    if not (best := ranked(family, sorted(_read_groupings(groupings, len(rate))))):
        raise InputError(
            f"rates of {rate.tolist()} bits a symbol do not fit: the fastest code carries "
            f"{family.codes[-1].rate}, and a slot has at most 4096 points"
        )
    return family.design(best[0])


def _read_groupings(given: Sequence[Sequence[Sequence[int]]] | None, streams: int) -> set[Grouping]:
    valid = set(groupings(streams))
    if given is None:
        return valid
    try:
        read = {tuple(sorted(tuple(sorted(n - 1 for n in g)) for g in each)) for each in given}
    except TypeError:
        read = set()
    if not read or not read <= valid:
        raise InputError(
            f"groupings must list ways to group layers 1 to {streams}, each layer once in each, "
            f"such as [[[1, 3], [2]]] for three; got {given!r:.60}"
        )
    return read
