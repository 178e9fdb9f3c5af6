import itertools
import pickle

import numpy as np
import pytest
from gnuradio import blocks, fec, gr, uep
from gnuradio.uep._native import native
from gnuradio.uep.errors import InputError
from scipy.special import erfc

SHORT = [
    "conv(24,[7,5])",
    "conv(20,[3,2])",
    "conv(30,[15,6],encoder=feedforward)",
    "conv(45,[133,145,175])",
    "conv(24,[133,171],puncture=[[1,1],[1,0]])",
    "conv(20,[133,171],puncture=[[1,1,0],[1,0,1]])",
    "conv(136,[557,663,711,765,671,513,473,657])",
]


def all_messages(k):
    return np.array(list(itertools.product([0, 1], repeat=k)), np.uint8)


def noisy(code, words, sigma, seed=1):
    rng = np.random.default_rng(seed)
    messages = rng.integers(0, 2, (words, code.k))
    return messages, 2.0 * code.encode(messages) - 1 + sigma * rng.normal(size=(words, code.n))


def test_feedforward_encoder_equals_gr_fec():
    message = np.random.default_rng(0).integers(0, 2, 200).astype(np.uint8)
    # gr-fec writes 133 and 171 backwards.
    encoder = fec.cc_encoder_make(200, 7, 2, [109, 79], 0, fec.CC_TERMINATED, False)
    top, sink = gr.top_block(), blocks.vector_sink_b()
    top.connect(blocks.vector_source_b(message), fec.encoder(encoder, 1, 1), sink)
    top.run()
    code = uep.parse_code("conv(412,[133,171],encoder=feedforward)")
    assert code.encode(message).tolist() == list(sink.data())


def test_tail_biting_encoder_is_a_circular_convolution():
    message = np.random.default_rng(0).integers(0, 2, 40)
    streams = [
        sum(np.roll(message, delay) for delay, tap in enumerate(taps) if tap == "1") % 2
        for taps in ("1011011", "1111001")
    ]
    expected = np.delete(np.stack(streams, axis=1).ravel(), np.s_[3::4])
    code = uep.parse_code("conv(60,[133,171],[[1,1],[1,0]],tailbiting,feedforward)")
    assert code.encode(message).tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("arguments", "positions"),
    [
        ("28,[133,171]", [0, 2, 4, 6, 8, 10, 12, 14]),
        ("16,[133,171],ending=tailbiting", [0, 2, 4, 6, 8, 10, 12, 14]),
        ("16,[133,171],puncture=[[1,1,0],[1,0,1]]", [0, 2, 3, 4, 6, 7]),
    ],
)
def test_systematic_encoder_sends_the_same_words_with_the_message_in_them(arguments, positions):
    code = uep.parse_code(f"conv({arguments})")
    plain = uep.parse_code(f"conv({arguments},encoder=feedforward)")
    messages = all_messages(code.k)
    words = code.encode(messages)
    assert np.array_equal(words[:, positions], messages)
    assert sorted(words.tolist()) == sorted(plain.encode(messages).tolist())


@pytest.mark.parametrize("spec", SHORT)
def test_decoder_finds_the_likeliest_word(spec, simd_target):
    code = uep.parse_code(spec)
    _, soft = noisy(code, 300, 1.3)
    info, words = code.decode(soft)
    assert np.array_equal(code.encode(info), words)
    scores = soft @ code.encode(all_messages(code.k)).T
    shortfall = scores.max(axis=1) - (soft * words).sum(axis=1)
    # The decoder quantises LLRs to integers, so near ties can go either way.
    assert np.mean(shortfall > 1e-9) < 0.05
    assert shortfall.max() < 0.3


def test_tail_biting_decoder_errs_about_as_seldom_as_maximum_likelihood():
    code = uep.parse_code("conv(28,[7,5],ending=tailbiting)")
    messages, soft = noisy(code, 1500, 0.85)
    candidates = all_messages(code.k)
    table = code.encode(candidates).T.astype(np.float32)
    best = candidates[np.argmax(soft.astype(np.float32) @ table, axis=1)]
    least = (best != messages).any(axis=1).sum()
    assert least > 50
    assert (code.decode(soft)[0] != messages).any(axis=1).sum() < 1.15 * least


@pytest.mark.parametrize("spec", ["conv(300,[133,171],[[1,1],[1,0]],tailbiting)", "tcm(111)"])
def test_decisions_depend_on_neither_target_nor_grouping(spec, simd_target):
    code = uep.parse_code(spec)
    soft = np.random.default_rng(2).normal(size=(37, code.kernel.soft_length))
    together = code.decode(soft)[0]
    native.force_simd_target("")
    assert np.array_equal(together, [code.decode(word)[0] for word in soft])


def test_a_few_huge_soft_values_do_not_drown_the_rest():
    code = uep.parse_code("conv(1024,[133,171])")
    messages, soft = noisy(code, 20, 0.55)
    soft[:, ::200] = 1e22 * (2.0 * code.encode(messages)[:, ::200] - 1)
    assert np.array_equal(code.decode(soft)[0], messages)


@pytest.mark.parametrize(
    ("arguments", "distance", "per", "events", "bit_errors"),
    [
        ("512,[133,171]", 10, 1, [11, 0, 38, 0, 193], [36, 0, 211, 0, 1404]),
        ("510,[133,171],[[1,1],[1,0]]", 6, 2, [1, 16, 48, 158], [3, 70, 285, 1276]),
        ("512,[133,171],[[1,1,0],[1,0,1]]", 5, 3, [8, 31, 160], [42, 201, 1492]),
        ("510,[554,624,764]", 15, 1, [3, 5, 5, 6], [11, 16, 19, 28]),
    ],
)
def test_spectra_equal_the_published_ones(arguments, distance, per, events, bit_errors):
    code = uep.parse_code(f"conv({arguments},encoder=feedforward)")
    spectrum = code.spectrum(len(events))
    assert code.distance == spectrum.distances[0] == distance
    assert spectrum.events * per == pytest.approx(events)
    assert spectrum.bit_errors * per == pytest.approx(bit_errors)


def test_systematic_spectrum_equals_a_count_over_tail_biting_words():
    code = uep.parse_code("conv(32,[7,5],ending=tailbiting)")
    messages = all_messages(code.k)
    weights = code.encode(messages).sum(axis=1)
    for distance, events, bit_errors in zip(*code.spectrum(3), strict=True):
        assert np.sum(weights == distance) == events * code.k
        assert messages[weights == distance].sum() == bit_errors * code.k


@pytest.mark.parametrize("options", ["", ",encoder=feedforward", ",ending=tailbiting"])
def test_error_rate_lies_just_under_the_union_bound(options):
    code = uep.parse_code(f"conv(1024,[7,5]{options})")
    sigma = 0.58
    messages, soft = noisy(code, 4000, sigma)
    distances, _, bit_errors = code.spectrum(20)
    bound = bit_errors @ erfc(np.sqrt(distances / 2) / sigma) / 2
    assert 0.65 * bound < np.mean(code.decode(soft)[0] != messages) < 1.1 * bound


def test_spellings_give_one_code_that_survives_its_spec_and_pickling():
    code = uep.parse_code("Convolutional(96, [554, 624, 764], ending=Tail-Biting)")
    assert code.spec == "conv(96,[133,145,175],ending=tailbiting)"
    assert (code.n, code.k) == (96, 32)
    message = np.arange(32) % 2
    for copy in (uep.parse_code(code.spec), pickle.loads(pickle.dumps(code))):
        assert np.array_equal(copy.encode(message), code.encode(message))


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("conv(100,[109,79])", "not octal"),
        ("conv(100,[133])", "from 2 to 8 generators"),
        ("conv(100,[1,1])", "memory of 0"),
        ("conv(100,[13333,17171])", "memory of 12"),
        ("conv(100,[0,5])", "generator"),
        ("conv(101,[7,5])", "multiple of 2"),
        ("conv(12,[133,171])", "length"),
        ("conv(99999999,[133,171])", "length"),
        ("conv(100,[6,5])", "catastrophic"),
        ("conv(100,[7,5],[[1],[0]])", "catastrophic"),
        ("conv(100,[7,5],[1,1])", "one row"),
        ("conv(100,[7,5],[[1,1],[1]])", "one length"),
        ("conv(100,[7,5],[[1,0],[1,0]])", "column 2"),
        ("conv(100,[7,5],ending=open)", "unknown ending"),
        ("conv(100,[5,7],ending=tailbiting)", "another generator first"),
        ("tcm(45)", "another length"),
        ("tcm(96,[7,5])", "3 generators"),
    ],
)
def test_wrong_codes_are_refused_with_the_cause(spec, cause):
    with pytest.raises(InputError, match=cause):
        uep.parse_code(spec)


def test_the_preset_has_the_papers_rates_and_distances():
    scheme = uep.load_scheme("psk8-hybrid1-conv")
    assert scheme.layer_rates == pytest.approx([1 / 3, 2 / 3, 29 / 30])
    assert [level.code.distance for level in scheme.slots[0].levels] == [15, 6, 2]
