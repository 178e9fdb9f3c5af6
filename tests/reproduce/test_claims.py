import math

import pytest
from gnuradio import uep
from gnuradio.uep.reproduce.comparison import Estimate, Expected, compare, rounded, threshold_ebn0
from gnuradio.uep.reproduce.model import Claim, Settings
from scipy.special import ndtri

KNOWN = {"expected": 2, "width": 0.2}


@pytest.mark.parametrize(
    ("ours", "options", "verdict"),
    [
        (1.3, {}, "agrees"),
        (1.4, {}, "DIFFERS"),
        (0.6, {}, "DIFFERS"),
        (1.4, {"better": "higher"}, "DIFFERS"),
        (1.4, {"note": "why"}, "DIFFERS"),
        (2.2, KNOWN | {"better": "higher"}, "better"),
        (2.3, KNOWN | {"better": "higher"}, "DIFFERS"),
        (2.0, KNOWN | {"better": "lower"}, "DIFFERS"),
        (1.8, KNOWN | {"note": "why"}, "explained"),
        (1.7, KNOWN | {"note": "why"}, "DIFFERS"),
        (1.0, KNOWN | {"note": "why"}, "DIFFERS"),
        (2.0, KNOWN | {"note": "no cause is known", "cause_known": False}, "unexplained"),
        (2.0, KNOWN, "DIFFERS"),
        (2.0, {"expected": math.nan, "width": 1, "note": "why"}, "DIFFERS"),
        (9.0, {"expected": 2, "width": math.inf, "note": "why"}, "DIFFERS"),
    ],
)
def test_verdicts(ours, options, verdict):
    assert Claim("gain", 1, ours, tolerance=0.3, **options).verdict == verdict


@pytest.mark.parametrize("ours", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize("known", [{}, KNOWN, KNOWN | {"cause_known": False}])
@pytest.mark.parametrize("better", [None, "higher", "lower"])
def test_what_is_no_number_always_differs(ours, known, better):
    assert Claim("gain", 1, ours, better=better, note="why", **known).verdict == "DIFFERS"


def test_nothing_is_tolerated_unless_it_is_derived():
    assert Claim("gain", 1, 1.001).verdict == "DIFFERS"
    ours = Estimate(5, 0.03) - Estimate(3, 0.04)
    claim = compare("gain", rounded(1.5, 0.5), ours, expected=Expected(Estimate(2, 0.1), "why"))
    assert (claim.ours, claim.interval) == pytest.approx((2, 0.05))
    assert (claim.tolerance, claim.width) == pytest.approx((0.3, 0.15))


def test_a_thresholds_interval_covers_theory_and_is_no_wider_than_it_must_be():
    scheme = uep.Scheme(uep.Slot(uep.Constellation.of("qpsk"), [uep.Level("uncoded(8)", 2)]))
    theory = 10 * math.log10(ndtri(1e-3) ** 2 / 2)
    found = [
        threshold_ebn0(scheme, 1, Settings(seed=seed, workers=1), ber=1e-3, errors=50, start_db=9)
        for seed in range(200)
    ]
    misses = [abs(each.value - theory) / each.margin for each in found]
    assert sum(miss > 1 for miss in misses) <= 6  # two are expected, at 99%
    assert sum(miss > 1 / 3 for miss in misses) >= 40  # 78 are expected
