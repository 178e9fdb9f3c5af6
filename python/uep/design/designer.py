"""The designer's entry point: finds and confirms a scheme, or says what would fit instead."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from scipy.optimize import brentq

from .._checks import read_choice
from ..errors import InputError
from .bch_search import BchFamily
from .framing import least_bits_per_symbol
from .ldpc_search import LdpcFamily
from .luep_search import LuepFamily
from .request import HIGHEST_DB, LayerLike, Request, read_request
from .result import Design, ImpossibleRequest, link_margin_db
from .search import Candidate, Family, search, simulated
from .trellis_search import TrellisFamily

_FAMILIES: dict[str, type[Family]] = {
    "ldpc": LdpcFamily,
    "ebch": BchFamily,
    "luep": LuepFamily,
    "trellis": TrellisFamily,
}
# Suggested alternatives include this safety margin, because they are only estimated.
_SAFETY_DB = 0.2
_ATTEMPTS = 5


def design_scheme(
    layers: Sequence[LayerLike],
    *,
    codes: str = "ldpc",
    symbol_rate: float | None = None,
    latency: int | str | None = None,
    waveform: str | None = None,
    confirm: bool = True,
    on_estimate: Callable[[Design], object] | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> Design:
    """Find the scheme that carries the given layers with the widest SNR margin.

    The search tries each way to group the layers into time slots, and superposes the layers within
    a slot. It chooses constellations, energies and code rates from each level's mutual information
    and the measured losses of real codes. It then confirms the thresholds by simulation.

    A layer's threshold is the Es/N0 at which its word error rate is 1e-3. A receiver also decodes
    the layers before its own, so the threshold holds for all of those on that layer's channel.
    Thresholds and margins include the real receiver's loss, and the range in which it works. An
    estimate can be half a dB off for a layer under strong interference.

    Args:
        layers: One to four layers, the most protected first. Each is (rate, Es/N0 in dB) or text
            such as "0.5@0". A rate is in bits per symbol; above 12, or written like "250k", it is
            in bit/s and needs `symbol_rate`. The channel is Gaussian unless it is named, as in
            (0.5, 4, "rayleigh"), "0.5@4:rayleigh" or "2@16:rician:10", where 10 is the K factor
            (linear). Es/N0 is then the mean, and the fading is taken to be independent from symbol
            to symbol, as behind an ideal interleaver. A layer may have a lower Es/N0 than an
            earlier one only if its fading is milder.
        codes: "ldpc", or one of the papers' families: "ebch", "luep" or "trellis". Only "ldpc" and
            "luep" design for fading, and "luep" takes one or two layers. "trellis" simulates as it
            searches, so even its estimate can take half a minute.
        symbol_rate: In symbols per second. Needed for rates in bit/s and for a latency in time.
        latency: The longest period allowed, in symbols or as a time such as "5ms".
        waveform: The waveform whose receiver loss and frame overhead are counted. The default is
            "ofdm" if any layer fades, and otherwise "single".
        confirm: Whether to simulate the thresholds, or stop at the estimate.
        on_estimate: With `confirm`, this is called with the estimated design before simulating.
        seed: The seed of the simulations.
        workers: The number of threads that simulate, as in `simulate`.

    Raises:
        ImpossibleRequest: If no scheme meets the request. It says what would fit.

    >>> design = design_scheme([(0.5, 0), (2, 15)], confirm=False)
    >>> design.scheme.layer_rates, round(design.limit_margin_db, 2), design.gap_db < 2
    ((0.5, 2.0), 2.61, True)
    """
    asked = replace(
        read_request(layers, symbol_rate, latency, waveform), seed=seed, workers=workers
    )
    family = _FAMILIES[read_choice("code family", codes, _FAMILIES)]
    if asked.fades and not family.supports_fading:
        able = " or ".join(name for name, each in _FAMILIES.items() if each.supports_fading)
        raise InputError(
            f"{codes} codes are designed for Gaussian channels only; for fading take {able}"
        )

    request = asked.at_decoder()
    best, divided = search(family, request)
    # If the estimate misses only narrowly, go on: the simulation may still show a margin.
    if (
        best is None
        or asked.locked() != asked
        or best.margin_db(request) < (-_SAFETY_DB if confirm else 0)
    ):
        raise _impossible(asked, family, best)
    single = best if len(asked.rates) == 1 else search(family, asked.merged().at_decoder()).best

    def design(chosen: Candidate) -> Design:
        def rival_db(rival: Candidate | None, levels: Request) -> float | None:
            # The time-division or single-code alternative may be the chosen scheme itself. Then
            # report the chosen scheme's margin, which may have been simulated since.
            found = link_margin_db(chosen if rival is best else rival, levels) if rival else None
            return None if found == -math.inf else found

        return Design(
            confirmed=chosen is not best,
            time_division_margin_db=rival_db(divided, asked),
            single_code_margin_db=rival_db(single, asked.merged()),
            _request=asked,
            _candidate=chosen,
            _symbol_rate=symbol_rate,
        )

    if not confirm:
        return design(best)
    if on_estimate:
        on_estimate(design(best))
    confirmed = simulated(*best, request)
    if confirmed.margin_db(request) < 0:
        optimism_db = best.margin_db(request) - confirmed.margin_db(request)
        raise _impossible(asked, family, confirmed, optimism_db)
    return design(confirmed)


def _fitting_factor(
    request: Request, family: type[Family], margin_db: float | None, wanted_db: float
) -> float | None:
    """A factor to scale all rates by so that the margin is at least `wanted_db`, or None.

    `margin_db` is the margin at the full rates, or None if no scheme was found for them.
    """

    def factor_for(limit_db: float) -> float:
        def excess(log_factor: float) -> float:
            return request.scaled(math.exp(log_factor)).limit_margin_db - limit_db

        return math.exp(brentq(excess, -12, 0, xtol=1e-3)) if excess(-12) > 0 else 0

    factor = 1.0
    for _ in range(_ATTEMPTS):
        if margin_db is None:
            factor = min(0.75 * factor, factor_for(max(request.limit_margin_db + 0.1, 2)))
        else:
            # The gap to the broadcast limit changes little with the rates, so it predicts the next
            # factor to try.
            gap_db = request.scaled(factor).limit_margin_db - margin_db
            factor = min(0.99 * factor, factor_for(gap_db + wanted_db + 0.05))
        if not factor:
            return None
        unit = 10 ** (math.floor(math.log10(factor)) - 1)
        factor = round(factor // unit * unit, 12)
        best = search(family, smaller := request.scaled(factor)).best
        margin_db = best.margin_db(smaller) if best else None
        if margin_db is not None and margin_db >= wanted_db:
            return factor
    return None


def _fitting_rise_db(asked: Request, family: type[Family], best: Candidate) -> float | None:
    """How many dB every Es/N0 must rise for the request to fit, or None if no rise helps.

    The rise is counted after each Es/N0 has been raised to the receiver's lock threshold.
    """
    if (margin_db := link_margin_db(best, asked.locked())) > -math.inf:
        return max(-margin_db, 0)
    # This scheme needs a higher Es/N0 than the receiver's own noise allows. With less noise on all
    # layers, another scheme may be able to give more energy to the layer that lacks it.
    for rise_db in (3, 10, 30):
        found = search(family, request := asked.at_decoder(rise_db)).best
        if found and found.margin_db(request) > _SAFETY_DB:
            return rise_db
    return None


def _impossible(
    asked: Request, family: type[Family], best: Candidate | None, optimism_db: float = 0
) -> ImpossibleRequest:
    """Build the error that says why the request cannot be met, and what would fit instead.

    `optimism_db` is how far the estimated margin exceeded the simulated one.
    """
    request, causes, remedies = asked.at_decoder(), [], []
    levels = asked.locked().esn0_db
    unlocked_db, lock_db = max(
        (new - old, new) for new, old in zip(levels, asked.esn0_db, strict=True)
    )
    if unlocked_db:
        causes.append(f"the receiver needs an Es/N0 of {lock_db:g} dB to find frames")
    rise_db = _fitting_rise_db(asked, family, best) if best else None
    if best is None:
        causes.append("these codes cannot carry so many bits a symbol, or not within the latency")
    elif link_margin_db(best, asked) == -math.inf:
        needed_db, ceiling_db = max(
            (each.threshold_db, receiver.ceiling_db)
            for each, receiver in zip(best.waterfalls, asked.receivers, strict=True)
            if each.threshold_db >= receiver.ceiling_db
        )
        causes.append(
            f"the receiver's own errors limit Es/N0 to {ceiling_db:g} dB, while the best scheme "
            f"needs {needed_db:.1f}"
        )
    elif rise_db:
        causes.append(f"the best scheme falls {max(rise_db, 0.01):.2f} dB short")
    if asked.limit_margin_db < 0:
        causes.append(f"even ideal codes would lack {-asked.limit_margin_db:.2f} dB")
    cause = ", and ".join(causes)
    if min(asked.rates) == (least := least_bits_per_symbol()):
        cause += f" (a layer takes at least {least:.2g} bits a symbol, for one packet a frame)"

    if rise_db is not None:
        safety_db = _SAFETY_DB if rise_db else 0
        raised = (min(each + rise_db + safety_db, HIGHEST_DB) for each in levels)
        remedies.append(f"at Es/N0 {', '.join(f'{each:.1f}' for each in raised)} dB")
    factor = None
    if not unlocked_db:
        estimate_db = best.margin_db(request) + optimism_db if best else None
        factor = _fitting_factor(request, family, estimate_db, _SAFETY_DB + max(optimism_db, 0))
    if factor:
        rates = ", ".join(f"{rate:.3g}" for rate in request.scaled(factor).rates)
        remedies.append(f"with {100 * factor:.2g}% of each rate ({rates} bits a symbol)")
    advice = f"; it would fit {', or '.join(remedies)}" if remedies else ""
    shortfall_db = None if rise_db is None else unlocked_db + rise_db
    return ImpossibleRequest(f"impossible: {cause}{advice}", shortfall_db, factor)
