import json
import threading
from pathlib import Path

import numpy as np
import pytest
from brute_force import random_layers
from gnuradio import uep
from scipy import stats

REFERENCE = json.loads((Path(__file__).parents[1] / "data/multilevel_reference.json").read_text())


@pytest.mark.parametrize("name", REFERENCE)
def test_presets_have_the_reference_labels_and_codes(name):
    scheme, reference = uep.load_scheme(name), REFERENCE[name]
    assert scheme.layer_bits == tuple(reference["ebch_k"])
    assert scheme.bits_per_symbol == reference["bits_per_symbol"]
    expected = np.array(reference["points_by_label"]) @ [1, 1j]
    layers = random_layers(scheme, 40)
    labels = 0
    for level, bits in zip(scheme.slots[0].levels, layers, strict=True):
        labels = 2 * labels + (bits.reshape(40, -1) @ level.code.generator % 2).ravel()
    assert len(set(labels)) == len(expected)
    assert uep.encode(scheme, layers) == pytest.approx(expected[labels], abs=1e-6)


@pytest.mark.parametrize("name", REFERENCE)
def test_presets_have_the_reference_error_rates(name):
    scheme, words = uep.load_scheme(name), 50_000
    layers = random_layers(scheme, words)
    sent = uep.encode(scheme, layers)
    for point in REFERENCE[name]["ber"]:
        level = point["level"]
        esn0_db = point["ebn0_db"] + 10 * np.log10(scheme.bits_per_symbol)
        received = uep.add_noise(sent, esn0_db, seed=level)
        decided = uep.decode(scheme, received, 10 ** (-esn0_db / 10), layers=level)[-1]
        wrong = (decided != layers[level - 1]).reshape(words, -1).sum(axis=1)
        # Three standard deviations of the two estimates together; errors come in words.
        spread = 3 * np.sqrt(1 + words / point["words"]) / np.sqrt(np.count_nonzero(wrong))
        burstiness = np.sqrt(np.mean(wrong[wrong > 0] ** 2)) / np.mean(wrong[wrong > 0])
        wer_ratio = np.count_nonzero(wrong) / words / (point["word_errors"] / point["words"])
        assert abs(np.log(wer_ratio)) < spread, point
        assert abs(np.log(wrong.sum() / decided.size / point["ber"])) < spread * burstiness, point


def test_uncoded_qpsk_agrees_with_theory():
    scheme = uep.Scheme(uep.Slot(uep.Constellation.of("qpsk"), [uep.Level("uncoded", 2)]))
    layers = random_layers(scheme, 500_000)
    (decided,) = uep.decode(scheme, uep.add_noise(uep.encode(scheme, layers), 6), 10**-0.6)
    assert np.mean(decided != layers[0]) == pytest.approx(stats.norm.sf(10**0.3), rel=0.02)


def test_slots_follow_each_other_with_their_energies():
    bpsk = uep.Constellation.of("bpsk")
    scheme = uep.Scheme(
        [
            uep.Slot(bpsk, [uep.Level("repetition(2)", layer=1)], share=1, energy=4),
            uep.Slot(bpsk, [uep.Level("parity(3)", layer=2)], share=1.5, energy=1),
            uep.Slot(bpsk, [uep.Level("uncoded", layer=1)], share="1/2", energy=1),
        ]
    )
    layers = [[1, 0, 0, 1], [1, 0, 1, 1]]
    symbols = uep.encode(scheme, layers)
    expected = np.array([2, 2, 1, -1, 1, -1, -2, -2, 1, 1, -1, 1]) / 2**0.5
    assert symbols == pytest.approx(expected)
    assert [bits.tolist() for bits in uep.decode(scheme, symbols, 0.1)] == layers


def test_an_independent_level_is_untouched_by_the_first_levels_errors():
    levels = ["uncoded(64)", "ebch(64,18)", "uncoded(64)"]
    scheme = uep.Scheme(uep.Slot(uep.Constellation.of("8psk"), levels))
    layers = random_layers(scheme, 300)
    received = uep.add_noise(uep.encode(scheme, layers), 0)
    alone = scheme.slots[0].levels[1].code.decode(uep.demap(scheme, 2, received, 1))[0]
    assert np.array_equal(uep.decode(scheme, received, 1)[1], alone)


def test_decoding_releases_the_gil():
    received = uep.add_noise(np.zeros(64 * 20_000), 0)
    scheme, turns = uep.load_scheme("psk8-block"), 0
    uep.decode(scheme, received[:64], 1)
    worker = threading.Thread(target=uep.decode, args=(scheme, received, 1))
    worker.start()
    while worker.is_alive():
        turns += 1
        worker.join(1e-4)
    assert turns > 20


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: uep.encode("psk8-block", [[0] * 18]), "has 3 layers, but 1 were given"),
        (lambda: uep.encode("psk8-block", [[0] * 18] * 3), "layer 2 has 18 bits, but needs 45"),
        (lambda: uep.decode("psk8-block", np.zeros(65), 1), "not a multiple of 64"),
        (lambda: uep.decode("psk8-block", np.zeros(64), -3), "not in dB"),
        (lambda: uep.decode("psk8-block", np.zeros(64), 1, layers=4), "from 1 to 3"),
        (lambda: uep.decode("psk8-block", np.zeros(64), 1, metric="log"), "nearest is 'max-log'"),
        (lambda: uep.demap("psk8-block", 2, np.zeros(4), 1, [[0]]), "4 symbols carry 4"),
        (lambda: uep.add_noise([1], float("nan")), "Es/N0"),
    ],
)
def test_wrong_arguments_name_the_cause(call, message):
    with pytest.raises(uep.InputError, match=message):
        call()
