"""Designs the scheme of least energy by superposition, by time division, or by a mix of both.

These are the procedures of Gadkari and Rose, "Time-Division Versus Superposition Coded Modulation
Schemes for Unequal Error Protection", 1999, sections IV-D and VI-A.

1. For each grouping of the layers, a linear program over `analysis.energy_models` picks the slots'
codes and time shares.
2. In each slot, the streams are set from the innermost outwards. The inner streams are rotated to
maximise the outer stream's capacity, equation (20), or by 90 degrees under a binary code.
Simulation then finds the outer stream's energy.
3. The best grouping is simulated with new noise and with error propagation between the streams.
Energies are raised until every layer meets the target.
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
    """Design pure superposition, in which every symbol carries all streams.

    The arguments and the result are those of `design_partial_superposition`, without `groupings`.
    """
    layers = list(range(1, np.size(rates) + 1))
    return design_partial_superposition(rates, noise, groupings=[[layers]], **options)


def design_time_division(rates: ArrayLike, noise: ArrayLike, **options: Any) -> StreamDesign:
    """Design pure time division, in which each stream has symbols of its own.

    The arguments and the result are those of `design_partial_superposition`, without `groupings`.
    """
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
    """Design the scheme of least energy in which each stream reaches `ber` on its AWGN channel.

    The streams are put into groups. Those in a group are superposed, and decoded by successive
    interference cancellation; the groups take turns in time. The procedure is that of Gadkari and
    Rose (1999), sections IV-D and VI-A, which this module's docstring outlines.

    Args:
        rates: The information bits per symbol of one to four streams, the most protected first.
            Each stream becomes a layer with at least this rate.
        noise: The complex noise variance (linear) that each stream must withstand.
        ber: The target bit error rate, from 1e-9 to 0.05. The run time grows as 1 / `ber`.
        groupings: The groupings that may be used. For example, [[[1, 3], [2]]] allows only one:
            layers 1 and 3 superposed, and layer 2 alone. By default all are allowed, pure
            superposition and pure time division included.
        shortlist: A model ranks the groupings, and this many of the best are designed by
            simulation.
        codes: "convolutional" for codes of constraint length 6, which carry 1/4 to 3/2 bits a
            symbol on 4-QAM; "trellis" for the 16-state trellis code, which carries 2 to 11 bits; or
            "all".
        metric: The demapper's metric, as in `simulate`.
        errors: Each simulation runs long enough to expect this many bit errors at the target. The
            default finds energies to about 0.05 dB.
        seed: The seed of the simulations.
        workers: The number of threads that simulate, as in `simulate`.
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
