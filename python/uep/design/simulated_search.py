"""Searches among code families that have no table of losses, and so are ranked by simulation."""

import math
from collections.abc import Callable

from ..errors import InputError
from ..schemes import Constellation, Level, Scheme, Slot
from ..schemes.codes.luep_table import ROWS, from_table
from .candidate import Candidate, Found, best_of
from .request import Request
from .superposition import StreamDesign, design_partial_superposition, design_time_division
from .waterfall import Waterfall, measure_waterfall

# With the trellis codes' words and bursts, this is about the target word error rate.
_TRELLIS_BER = 1e-5
_TRELLIS_SPREAD_DB = 0.5


def search_luep(request: Request) -> Found:
    """Table I of Morelos-Zaragoza and Lin (1995). The paper has no time division."""
    if len(request.rates) > 2:
        raise InputError("linear UEP codes carry one or two layers")
    candidates = []
    for row in ROWS:
        layers = [1, len(request.rates)]
        scheme = Scheme(Slot(Constellation.of("qpsk"), [Level(from_table(*row), 2, layers)]))
        if all(
            has >= wants - 1e-9
            for has, wants in zip(scheme.layer_rates, request.rates, strict=True)
        ):
            guesses = [Waterfall(11 - 10 * math.log10(s), 1.5) for s in row[-scheme.layers :]]
            measured = [
                measure_waterfall(scheme, i, each, workers=1) for i, each in enumerate(guesses, 1)
            ]
            candidates.append(Candidate(scheme, tuple(measured)))
    return Found(best_of(request, *candidates), None)


def search_trellis(request: Request) -> Found:
    """The procedures of Gadkari and Rose (1999)."""

    def designed(procedure: Callable[..., StreamDesign]) -> Candidate | None:
        try:
            found = procedure(
                request.rates, request.noise, ber=_TRELLIS_BER, errors=100, shortlist=1
            )
        except InputError:
            return None
        if found.scheme.period > request.latency:
            raise InputError(f"these trellis codes need a latency of {found.scheme.period} symbols")
        return Candidate(
            found.scheme, tuple(Waterfall(db, _TRELLIS_SPREAD_DB) for db in found.esn0_db)
        )

    best = designed(design_partial_superposition)
    divided = designed(design_time_division) if len(request.rates) > 1 else best
    return Found(best_of(request, best, divided), divided)
