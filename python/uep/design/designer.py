"""From a request to a confirmed scheme, or to what would fit instead."""

import math
from collections.abc import Callable, Sequence

from scipy.optimize import brentq

from .._checks import whole_number
from ..arrays import checked_seed
from ..errors import plain_name, unknown
from .bch_search import search_bch
from .candidate import Search
from .framing import least_bits_per_symbol
from .ldpc_search import search_ldpc
from .request import LayerLike, Request, read_request
from .result import Design, ImpossibleRequest, simulated
from .simulated_search import search_luep, search_trellis

_FAMILIES: dict[str, Search] = {
    "ldpc": search_ldpc,
    "ebch": search_bch,
    "luep": search_luep,
    "trellis": search_trellis,
}
# Advice leaves this much room, because it is only estimated.
_ROOM_DB = 0.2
_ATTEMPTS = 5


def design_scheme(
    layers: Sequence[LayerLike],
    *,
    codes: str = "ldpc",
    symbol_rate: float | None = None,
    latency: int | str | None = None,
    confirm: bool = True,
    on_estimate: Callable[[Design], object] | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> Design:
    """The scheme with the widest margin that carries `layers`, or ImpossibleRequest.

    Each layer is (rate, Es/N0 in dB) or text such as "0.5@0", the most protected first. A rate is
    in bits per symbol; above 12, or written like "250k", it is in bit/s and needs `symbol_rate`.

    `codes` is "ldpc", or a paper's family: "ebch", "luep" or "trellis". `latency` bounds the
    period, in symbols or as a time such as "5ms". With `confirm` the thresholds are simulated, and
    `on_estimate` gets the first answer before that.

    >>> design = design_scheme([(0.5, 0), (2, 15)], confirm=False)
    >>> design.scheme.layer_rates, round(design.limit_margin_db, 2), design.gap_db < 2
    ((0.5, 2.0), 2.61, True)
    """
    request = read_request(layers, symbol_rate, latency)
    if not (search := _FAMILIES.get(plain_name(str(codes)))):
        raise unknown("code family", codes, _FAMILIES)
    checked_seed(seed)
    if workers is not None:
        whole_number(workers, 1, 4096, "workers")

    best, divided = search(request)
    # Simulation may still pass what the estimate narrowly fails.
    if best is None or best.margin_db(request) < (-_ROOM_DB if confirm else 0):
        raise _impossible(request, search, best.margin_db(request) if best else None)
    merged = request.merged()
    single = best if merged == request else search(merged).best
    design = Design(
        confirmed=False,
        time_division_margin_db=divided.margin_db(request) if divided else None,
        single_code_margin_db=single.margin_db(merged) if single else None,
        _request=request,
        _candidate=best,
        _symbol_rate=symbol_rate,
    )
    if not confirm:
        return design
    if on_estimate:
        on_estimate(design)
    confirmed = simulated(design, seed, workers)
    if confirmed.margin_db < 0:
        raise _impossible(
            request, search, confirmed.margin_db, design.margin_db - confirmed.margin_db
        )
    return confirmed


def _fitting_factor(
    request: Request, search: Search, margin_db: float | None, wanted_db: float
) -> float | None:
    """A factor on all rates for which the search finds a margin of `wanted_db`."""

    def factor_for(limit_db: float) -> float:
        def excess(log_factor: float) -> float:
            return request.scaled(math.exp(log_factor)).limit_margin_db - limit_db

        return math.exp(brentq(excess, -12, 0, xtol=1e-3)) if excess(-12) > 0 else 0

    factor = 1.0
    for _ in range(_ATTEMPTS):
        if margin_db is None:
            factor = min(0.75 * factor, factor_for(max(request.limit_margin_db + 0.1, 2)))
        else:
            # The distance to the limit changes little with the rates.
            gap_db = request.scaled(factor).limit_margin_db - margin_db
            factor = min(0.99 * factor, factor_for(gap_db + wanted_db + 0.05))
        if not factor:
            return None
        unit = 10 ** (math.floor(math.log10(factor)) - 1)
        factor = round(factor // unit * unit, 12)
        best = search(smaller := request.scaled(factor)).best
        margin_db = best.margin_db(smaller) if best else None
        if margin_db is not None and margin_db >= wanted_db:
            return factor
    return None


def _impossible(
    request: Request, search: Search, margin_db: float | None, optimism_db: float = 0
) -> ImpossibleRequest:
    """`optimism_db` is how far the estimate has proved to be off."""
    estimate_db = None if margin_db is None else margin_db + optimism_db
    factor = _fitting_factor(request, search, estimate_db, _ROOM_DB + max(optimism_db, 0))
    beyond_db = -request.limit_margin_db
    remedies = []
    if margin_db is None:
        cause = "these codes cannot carry so many bits a symbol, or not within the latency"
    else:
        cause = f"the best scheme falls {-margin_db:.2f} dB short"
        raised = ", ".join(f"{each - margin_db + _ROOM_DB:.1f}" for each in request.esn0_db)
        remedies.append(f"at Es/N0 {raised} dB")
    if beyond_db > 0:
        cause += f", and even ideal codes would lack {beyond_db:.2f} dB"
    if min(request.rates) == (least := least_bits_per_symbol()):
        cause += f" (a layer takes at least {least:.2g} bits a symbol, for one packet a frame)"
    if factor:
        rates = ", ".join(f"{rate:.3g}" for rate in request.scaled(factor).rates)
        remedies.append(f"with {100 * factor:.2g}% of each rate ({rates} bits a symbol)")
    advice = f"; it would fit {', or '.join(remedies)}" if remedies else ""
    shortfall_db = None if margin_db is None else -margin_db
    return ImpossibleRequest(f"impossible: {cause}{advice}", shortfall_db, factor)
