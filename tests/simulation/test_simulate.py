import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep import Constellation, Level, Scheme, Slot
from gnuradio.uep.analysis import error_bounds, information_limits, required_snr
from gnuradio.uep.simulation import simulate, threshold
from gnuradio.uep.simulation.intervals import clopper_pearson_interval
from scipy import integrate, stats

REFERENCE = json.loads((Path(__file__).parents[1] / "data/multilevel_reference.json").read_text())
QPSK = Scheme(Slot(Constellation.of("qpsk"), [Level("uncoded(16)", 2)]))


def q(squared):
    return stats.norm.sf(np.sqrt(squared))


def only_counts(*arguments, **options):
    (point,) = simulate(*arguments, workers=1, **options).points
    return point.layers[0]


@pytest.mark.parametrize(("fading", "k_factor"), [(None, None), ("rayleigh", None), ("rician", 4)])
def test_uncoded_qpsk_agrees_with_theory(fading, k_factor):
    snr, expected = 10**0.6, q(2 * 10**0.6)
    if fading:
        k = k_factor or 0
        gain = stats.rice(np.sqrt(2 * k), scale=np.sqrt(0.5 / (1 + k)))
        expected = integrate.quad(lambda h: q(2 * snr * h**2) * gain.pdf(h), 0, 6)[0]
    counts = only_counts(QPSK, ebn0_db=6, errors=20_000, fading=fading, k_factor=k_factor)
    assert counts.ber == pytest.approx(expected, rel=0.025)
    assert (counts.bits, counts.words) == (2 * counts.symbols, counts.symbols // 8)
    if not fading:
        assert counts.wer == pytest.approx(1 - (1 - expected) ** 16, rel=0.025)


def test_the_decoder_weighs_faded_symbols_by_their_gain():
    """A repetition code is then maximal-ratio combining of two Rayleigh branches."""
    scheme = Scheme(Slot(Constellation.of("bpsk"), ["repetition(2)"]))
    p = (1 - np.sqrt(10**0.5 / (1 + 10**0.5))) / 2
    counts = only_counts(scheme, esn0_db=5, errors=10_000, fading="rayleigh")
    assert counts.ber == pytest.approx(p**2 * (1 + 2 * (1 - p)), rel=0.035)


def test_layers_across_slots_and_levels_are_counted_apart():
    bpsk, qpsk = Constellation.of("bpsk"), Constellation.of("qpsk")
    first = Slot(bpsk, [Level("repetition(3)", layer=1)], share=1)
    second = Slot(qpsk, [Level("uncoded(2)", layer=2), Level("uncoded(3)", layer=1)], share=1)
    (point,) = simulate(Scheme([first, second]), esn0_db=2, errors=30_000, workers=1).points
    repeated, plain = q(6 * 10**0.2), q(10**0.2)
    assert point.layer(1).ber == pytest.approx((repeated + 3 * plain) / 4, rel=0.02)
    assert point.layer(1).wer == pytest.approx((repeated + 1 - (1 - plain) ** 3) / 2, rel=0.02)
    assert point.layer(2).wer == pytest.approx(1 - (1 - plain) ** 2, rel=0.02)


def test_message_parts_match_a_search_of_all_words():
    code, n0 = uep.load_scheme("luep-14-7").slots[0].levels[0].code, 10**-0.2
    messages = np.arange(1 << code.k)[:, None] >> np.arange(code.k) & 1
    words = messages @ code.generator % 2
    received = np.random.default_rng(0).normal(1, np.sqrt(n0), (60_000, code.n))
    decided = messages[(received @ words.T).argmin(axis=1)]
    pairwise = q(words.sum(axis=1) / n0)

    (point,) = simulate("luep-14-7", esn0_db=2, errors=5000, workers=1).points
    bounds = error_bounds("luep-14-7", esn0_db=2)
    rows = np.split(np.arange(code.k), code.parts[:1])
    for counts, bound, part in zip(point.layers, bounds, rows, strict=True):
        assert counts.ber == pytest.approx(decided[:, part].mean(), rel=0.1)
        assert counts.wer == pytest.approx(decided[:, part].any(axis=1).mean(), rel=0.1)
        assert bound.ber[0] == pytest.approx(messages[:, part].mean(axis=1) @ pairwise)


def test_long_ldpc_words_fall_steeply_near_the_information_limit():
    scheme = Scheme(Slot(Constellation.of("qpsk"), [Level("ldpc(16000,8000)", 2)]))
    found = threshold(scheme, 1, wer=0.1, errors=10, workers=1)
    assert 0.3 < found.esn0_db - information_limits(scheme)[0] < 1.5
    assert threshold(scheme, 1, wer=0.1, errors=10, workers=3) == found
    assert required_snr(scheme, ber=1e-5)[0].kind == "none"


@pytest.mark.parametrize("name", REFERENCE)
def test_stored_points_of_another_implementation(name):
    for stored in REFERENCE[name]["ber"]:
        counts = only_counts(name, ebn0_db=stored["ebn0_db"], layers=[stored["level"]], errors=60)
        deviation = np.sqrt(1 / counts.word_errors + 1 / stored["word_errors"])
        wer = stored["word_errors"] / stored["words"]
        assert abs(np.log(counts.wer / wer)) < 3.5 * deviation
        # Bursts differ in size, which scatters bit errors more.
        assert abs(np.log(counts.ber / stored["ber"])) < 3.5 * 1.3 * deviation


def test_counts_depend_on_the_seed_alone():
    options = {"ebn0_db": [8, 9], "errors": 40, "max_symbols": 700_000}
    first, *others = (simulate("psk8-hybrid1", workers=n, seed=3, **options) for n in (1, 2, 7))
    assert others == [first, first]
    alone = simulate("psk8-hybrid1", seed=3, layers=[3], **options | {"ebn0_db": 9})
    assert alone.points[0].layers == (first.points[1].layer(3),)
    assert simulate("psk8-hybrid1", seed=4, **options).points != first.points


def test_stopping_rules():
    (point,) = simulate(
        "psk8-block", ebn0_db=11.5, errors=30, max_symbols=100_000, workers=1
    ).points
    assert point.layer(1).symbols == 100_000 // 64 * 64
    assert point.layer(3).word_errors >= 30 and point.layer(3).symbols < 99_000

    run = simulate("psk8-block", ebn0_db=[7, 5, 6], min_ber=1e-2, workers=1)
    assert [[c.layer for c in point.layers] for point in run.points] == [[1, 2, 3], [3], [3]]
    assert run.points[0].layer(1).symbols < 100_000


def test_intervals_cover_the_truth_although_errors_come_in_bursts():
    random, periods, bits, runs = np.random.default_rng(0), 3000, 40, 400
    covered = naive = 0
    for _ in range(runs):
        errors = random.binomial(1, 0.01, periods) * random.integers(1, 20, periods)
        total = int(errors.sum())
        low, high = clopper_pearson_interval(total, int(errors @ errors), periods * bits, periods)
        covered += low <= 0.01 * 10 / bits <= high
        naive += abs(total - 0.01 * 10 * periods) <= 1.96 * np.sqrt(total)
    assert 0.93 <= covered / runs <= 0.99
    assert naive / runs < 0.6


def test_intervals_of_lone_errors_are_clopper_pearson_s():
    for errors in (0, 3, 500):
        low = stats.beta.ppf(0.025, errors, 100_001 - errors) if errors else 0
        expected = (low, stats.beta.ppf(0.975, errors + 1, 100_000 - errors))
        assert clopper_pearson_interval(errors, errors, 100_000, 100_000) == pytest.approx(
            expected, rel=1e-3
        )
    assert clopper_pearson_interval(5, 25, 10, 1) == pytest.approx((0, 1), abs=1e-3)


@pytest.mark.parametrize("start_db", [None, -10, 20])
def test_threshold_finds_the_crossing_from_any_start(start_db):
    found = threshold(QPSK, 1, ber=1e-3, errors=2000, start_db=start_db, workers=1)
    assert found.ebn0_db == pytest.approx(6.79, abs=0.12)
    assert found.esn0_db - found.ebn0_db == pytest.approx(3.0103, abs=1e-3)


def test_threshold_of_a_word_error_rate():
    found = threshold(QPSK, 1, wer=1 - 0.999**16, errors=2000, workers=1)
    assert found.ebn0_db == pytest.approx(6.79, abs=0.12)
    with pytest.raises(uep.InputError, match="too few"):
        threshold(QPSK, 1, ber=1e-9, max_symbols=1e5, start_db=0)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"ebn0_db": 1}, "either"),
        ({"esn0_db": [np.nan]}, "from -50 to 100"),
        ({"esn0_db": "high"}, "number"),
        ({"errors": 0}, "errors"),
        ({"max_symbols": np.inf}, "symbol limit"),
        ({"layers": [2]}, "layer"),
        ({"fading": "rician"}, "K factor"),
        ({"fading": "rician", "k_factor": -3}, "not in dB"),
        ({"workers": 0}, "workers"),
        ({"scheduler": " "}, "no scheduler address"),
        ({"scheduler": "127.0.0.1:port"}, "no scheduler address"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_requests_are_refused(options, cause):
    with pytest.raises(uep.InputError, match=cause):
        simulate(QPSK, **{"esn0_db": 1} | options)
