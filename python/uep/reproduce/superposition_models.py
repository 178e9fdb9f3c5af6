"""Gadkari and Rose (1999), sections III and IV-C: the energy models, and rotation."""

import math
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ..analysis.curve_plot import add_legend, new_axes
from ..analysis.energy_models import crossover_db, superposition_gain_db
from ..analysis.pairwise import Floats
from ..analysis.snr import rate_db
from ..analysis.superposition import best_rotation, effective_minimum_distance, outer_capacity
from ..schemes import Constellation, Level, Scheme, Slot
from ..simulation import simulate
from .comparison import Estimate, Expected, compare, read_off, rounded, statement, threshold_ebn0
from .model import Claim, Exhibit, Settings

RATIO_AXIS = "UEP ratio N1/N2 (dB)"

_RATES = [(0.5, 0.5), (1, 1), (2, 2), (2, 4)]
_RATIOS_DB = np.linspace(0, 20, 41)
# These use the paper's feed-forward encoders, since the bit error rate depends on the encoder.
_LENGTH_3 = "conv(512,[7,5],ending=tailbiting,encoder=feedforward)"
_LENGTH_6 = "conv(512,[75,53],ending=tailbiting,encoder=feedforward)"
_ROTATION_GAIN_32 = Expected(
    Estimate(0.16, 0.01),
    "No cause is known. The paper's points are in a figure that was not available, but three other "
    "sets of 8 give as little. The range is by a separate Monte Carlo integration of (20).",
    cause_known=False,
)
_EFFECTIVE_DISTANCE = Expected(
    Estimate(2 * 8),
    "Each differing bit adds 2, so 28 would take a free distance of 14. The best code of rate 1/2 "
    "and constraint length 6 has 8.",
)


def _gain_curves(title: str, loss: float) -> tuple[Any, Floats]:
    figure, axes = new_axes(RATIO_AXIS, "superposition gain (dB)", title=title)
    gains = np.array(
        [[superposition_gain_db(rates, db, loss=loss) for db in _RATIOS_DB] for rates in _RATES]
    )
    for rates, curve in zip(_RATES, gains, strict=True):
        axes.plot(_RATIOS_DB, curve, label=f"rates {rates[0]:g}, {rates[1]:g}")
    axes.axhline(0, color="0.5", linewidth=1)
    add_legend(axes)
    return figure, gains


def figure_1(_: Settings) -> Exhibit:
    figure, gains = _gain_curves("Ideal codes", 1)
    claims = [
        compare("gain at equal protection", 0, float(np.abs(gains[:, 0]).max())),
        statement("superposition gains at every unequal protection", np.all(gains[:, 1:] > 0)),
        statement("the gain grows with the rates", np.all(np.diff(gains[:3, 1:], axis=0) > 0)),
    ]
    return Exhibit("Fig. 1", "The gain of superposition with ideal codes", claims, figure)


def _esn0_db_for_1e3(scheme: Scheme, near_db: float, settings: Settings) -> Estimate:
    errors = 5000 if settings.full else 500
    ebn0_db = threshold_ebn0(scheme, 1, settings, ber=1e-3, errors=errors, start_db=near_db)
    return Estimate(ebn0_db.value + rate_db(scheme), ebn0_db.margin)


def figure_2(settings: Settings) -> Exhibit:
    figure, axes = new_axes("e/N (dB)", "bit error rate", log=True, title="Rate 1/2 on 4-QAM")
    claims = []
    for length, spec, quoted in [(3, _LENGTH_3, 3.8), (6, _LENGTH_6, 3.0)]:
        scheme = Scheme(Slot(Constellation.of("qpsk"), [Level(spec, 2)]))
        curve = simulate(
            scheme,
            esn0_db=np.arange(1, 7, 0.5),
            errors=200,
            max_symbols=10**8 if settings.full else 4 * 10**6,
            min_ber=1e-5 if settings.full else 1e-4,
            seed=settings.seed,
            workers=settings.workers,
        ).curve(1)
        seen = [(point.esn0_db, counts.ber) for point, counts in curve if counts.bit_errors]
        axes.plot(*zip(*seen, strict=True), "o-", label=f"constraint length {length}")
        # At one bit a symbol an ideal code needs 0 dB, so the loss factor is Es/N0 itself.
        what = f"loss factor at BER 1e-3, constraint length {length}"
        claims.append(
            compare(what, read_off(quoted), _esn0_db_for_1e3(scheme, 2, settings), "simulated")
        )
    axes.axvline(0, color="0.5", label="ideal code")
    add_legend(axes)
    return Exhibit("Fig. 2", "The loss factors of two convolutional codes", claims, figure)


def figure_3(_: Settings) -> Exhibit:
    figure, gains = _gain_curves("Loss factors 2, f = 1", 2)
    crossovers = [crossover_db(rates, loss=2) for rates in _RATES]
    claims = [
        statement("time division wins at moderate UEP ratios", min(crossovers) > 3),
        statement("superposition wins at high UEP ratios", np.all(gains[:, -1] > 0)),
    ]
    listed = ", ".join(f"{value:.1f}" for value in crossovers)
    caption = f"The gain of superposition with practical codes; it is zero at {listed} dB"
    return Exhibit("Fig. 3", caption, claims, figure)


def _rotation_claims(
    axes: Any,
    size: int,
    energies: tuple[float, float],
    gain: float,
    expected: Expected | None = None,
) -> list[Claim]:
    outer = Constellation.of("lattice", size=8).points * math.sqrt(energies[0])
    inner = Constellation.of("lattice", size=size).points * math.sqrt(energies[1])
    angles = np.arange(0, 91, 2.5)
    capacities = [outer_capacity(outer, inner * np.exp(1j * math.radians(a)), 1) for a in angles]
    axes.plot(angles, capacities, label=f"8 points over {size}")

    def equivalent_db(capacity: float) -> float:
        """The rise in outer energy, in dB, that would give this capacity without any rotation."""
        return brentq(
            lambda db: outer_capacity(outer * 10 ** (db / 20), inner, 1) - capacity, -3, 3
        )

    rotated = equivalent_db(capacities[np.searchsorted(angles, 45)])
    best = equivalent_db(best_rotation(outer, inner, 1, step_degrees=2.5).capacity)
    return [
        compare(
            f"gain of a 45 degree turn, 8 points over {size}",
            rounded(gain, 0.1),
            rotated,
            expected=expected,
        ),
        statement(f"that is within 0.1 dB of the best turn, 8 over {size}", best - rotated < 0.1),
    ]


def _withstood_by_model() -> Expected:
    """The noise N1 that the outer stream withstands by equation (10), in dB.

    The energies are e1 = 4 and e2 = 1, and the loss factor is 2.
    """
    least, most = (10 * math.log10(4 / 2 - f) for f in (1, 0.7))
    note = (
        "The paper's 1.0 is what its model (10) gives if all the inner energy acts as noise. The "
        "range is by (10) for its own factors f, from 0.7 to 1."
    )
    return Expected(Estimate.between(least, most), note)


def rotation(settings: Settings) -> Exhibit:
    figure, axes = new_axes("rotation of the inner points (degrees)", "outer capacity (bits)")
    claims = _rotation_claims(axes, 32, (84.9, 19.9), 0.4, _ROTATION_GAIN_32)
    claims += _rotation_claims(axes, 8, (25.6, 4.1), 0.1)
    add_legend(axes)

    qpsk = Constellation.of("qpsk").points
    layered = effective_minimum_distance(_LENGTH_6, 2 * qpsk, qpsk)
    alone = effective_minimum_distance(_LENGTH_6, qpsk)
    both = Constellation.of("superposition", streams=["qpsk"] * 2, energies=[4, 1])
    esn0_db = _esn0_db_for_1e3(Scheme(Slot(both, [Level(_LENGTH_6, 2)] * 2)), 6, settings)
    withstood_db = 10 * math.log10(4 + 1) - esn0_db
    claims += [
        compare(
            "effective minimum distance, e1 = 4, e2 = 1",
            28,
            layered,
            unit="",
            expected=_EFFECTIVE_DISTANCE,
        ),
        statement("it is the same at e1 = 1, e2 = 0", math.isclose(layered, alone)),
        compare(
            "N1 withstood at e1 = 4, e2 = 1",
            Estimate(0, 10 * math.log10(1.05)),  # the paper quotes N1 = 1.0
            withstood_db,
            "simulated",
            better="higher",
            expected=_withstood_by_model(),
        ),
    ]
    return Exhibit("Section IV-C", "Outer capacity (20) against rotation", claims, figure)
