"""The threshold search, on curves whose crossing is known exactly."""

from itertools import product

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep.simulation.waterfall import Trial, Waterfall, find_waterfall
from scipy.optimize import brentq
from scipy.special import ndtr

ERRORS = 100
CURVES = {
    "long code": lambda db: ndtr((3 - db) / 0.07),
    "uncoded": lambda db: ndtr(-np.sqrt(2 * 10 ** (db / 10))),
    "rayleigh": lambda db: (1 - np.sqrt(1 / (1 + 10 ** (-db / 10)))) / 2,
    "plateau, then a cliff": lambda db: 0.1 * 10 ** (-db / 40) * ndtr((5 - db) / 0.1),
    "a floor just below": lambda db: ndtr((3 - db) / 0.3) + 3e-4 * 10 ** (-db / 10),
}


def search(curve, target, start_db, seed):
    """The waterfall, and how many words it took."""
    random, spent = np.random.default_rng(seed), []

    def measure(db, aim):
        rate = min(curve(db), 1)
        spent.append(words := round(ERRORS / max(rate, aim)))
        return Trial(db, random.binomial(words, rate) / words, words, aim)

    guess = Waterfall(start_db, 0.5)
    return find_waterfall(measure, target, guess, tolerance_db=0.05, start_db=start_db), sum(spent)


@pytest.mark.parametrize(
    ("name", "target"), [*product(CURVES, [1e-3, 1e-5]), ("long code", 0.1), ("rayleigh", 0.1)]
)
def test_the_crossing_is_found_from_any_start_as_well_as_the_errors_allow(name, target):
    curve = CURVES[name]

    def crossing(rate):
        return brentq(lambda db: curve(db) - rate, -30, 70)

    # One point of 100 errors is good to 10%.
    allowed_db = 0.025 + crossing(target) - crossing(1.1 * target)
    runs = [search(curve, target, db, seed) for seed, db in enumerate(np.linspace(-15, 35, 100))]
    wrong_db = np.array([found.threshold_db for found, _ in runs]) - crossing(target)
    assert abs(wrong_db.mean()) < allowed_db / 2
    assert wrong_db.std() < 1.2 * allowed_db
    assert abs(wrong_db).max() < 4 * allowed_db
    if target < 0.01:
        assert np.mean([words for _, words in runs]) < 3.5 * ERRORS / target


@pytest.mark.parametrize("rate", [0, 0.01, 1])
def test_a_curve_that_never_crosses_is_reported(rate):
    with pytest.raises(uep.RunError, match=r"never crosses 0\.001"):
        search(lambda _: rate, 1e-3, 0, 0)
