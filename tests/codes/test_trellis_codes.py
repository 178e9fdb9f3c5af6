import itertools

import numpy as np
import pytest
from gnuradio import blocks, digital, gr, trellis, uep
from gnuradio.uep.errors import InputError
from scipy.spatial.distance import pdist

# As the paper prints them, for a register of two new bits and four old ones.
VECTORS = np.array([(0, 0, 1, 0, 0, 0), (1, 1, 1, 1, 0, 1), (0, 1, 0, 0, 1, 1)])
LATTICE_8 = {"shape": "lattice", "size": 8}


def least_squared_distance(points):
    return pdist(np.column_stack([points.real, points.imag])).min() ** 2


def label_of(register):
    return int(VECTORS @ register % 2 @ [4, 2, 1])


def test_encoder_follows_the_papers_generator_vectors():
    message = np.random.default_rng(0).integers(0, 2, 64)
    registers = [np.roll(message[::-1], 2 * (step + 1))[:6] for step in range(32)]
    expected = np.concatenate([VECTORS @ register % 2 for register in registers])
    assert np.array_equal(uep.parse_code("tcm(96,encoder=feedforward)").encode(message), expected)


def test_systematic_encoder_sends_the_same_words_with_the_message_in_them():
    messages = np.array(list(itertools.product([0, 1], repeat=14)))
    words = uep.parse_code("tcm(21)").encode(messages)
    assert np.array_equal(words.reshape(-1, 7, 3)[:, :, 1:].reshape(-1, 14), messages)
    plain = uep.parse_code("tcm(21,encoder=feedforward)").encode(messages)
    assert sorted(words.tolist()) == sorted(plain.tolist())


def test_decoder_agrees_with_gr_trellis(simd_target):
    steps = 4096
    code = uep.parse_code(f"tcm({3 * steps},encoder=feedforward)")
    points = uep.Constellation.of("lattice", size=8).points
    message = np.random.default_rng(1).integers(0, 2, code.k)
    sent = points[code.encode(message).reshape(-1, 3) @ [4, 2, 1]]
    heard = uep.add_noise(sent, 6.5)

    pairs = [(state, new) for state in range(16) for new in range(4)]
    outputs = [label_of([int(bit) for bit in f"{new:02b}{state:04b}"]) for state, new in pairs]
    machine = trellis.fsm(4, 16, 8, [new << 2 | state >> 2 for state, new in pairs], outputs)
    decoder = trellis.viterbi_combined_cb(
        machine, steps, -1, -1, 1, points.tolist(), digital.TRELLIS_EUCLIDEAN
    )
    top, sink = gr.top_block(), blocks.vector_sink_b()
    top.connect(blocks.vector_source_c(heard), decoder, sink)
    top.run()

    ours = code.decode(-(np.abs(heard[:, None] - points).ravel() ** 2))[0].reshape(-1, 2) @ [1, 2]
    assert np.sum(ours != message.reshape(-1, 2) @ [1, 2]) > 50
    assert np.sum(ours[50:-50] != sink.data()[50:-50]) <= 6  # allows for one near tie


@pytest.mark.parametrize(
    ("size", "energy"),
    [
        (8, 1.25),
        (16, 2.5),
        (32, 5),
        (64, 10.5),
        (128, 20.5),
        (256, 42.5),
        (512, 82.5),
        (2048, 330.5),
    ],
)
def test_lattices_have_their_energies_and_double_the_distance(size, energy):
    points = uep.Constellation.of("lattice", size=size).points * energy**0.5
    assert abs(points.mean()) < 1e-12
    for bits in range(3 if size == 8 else 4):
        nearest = min(map(least_squared_distance, points.reshape(1 << bits, -1)))
        assert nearest == pytest.approx(1 << bits)


def test_the_eight_points_by_label():
    points = uep.Constellation.of("lattice", size=8).points * 1.25**0.5
    assert points == pytest.approx(
        [-0.5j, 1.5j, 1 + 0.5j, -1 + 0.5j, 1 - 0.5j, -1 - 0.5j, 0.5j, -1.5j]
    )


def test_superposition_adds_turned_streams_outermost_bits_first():
    shape = uep.Constellation.of(
        "superposition", streams=["bpsk", {"points": [[1, 0], [-1, 0]]}], energies=[16, 9],
        rotations=[0, 90],
    )  # fmt: skip
    assert shape.points * 5 == pytest.approx([-4 + 3j, -4 - 3j, 4 + 3j, 4 - 3j])


def test_two_qpsk_streams_6_db_apart_make_16qam():
    points = uep.Constellation.of("superposition", streams=["qpsk"] * 2, energies=[4, 1]).points
    grid = [complex(x, y) for x in (-3, -1, 1, 3) for y in (-3, -1, 1, 3)]
    assert np.sort_complex((points * 10**0.5).round(9)).tolist() == grid


@pytest.mark.parametrize("metric", ["exact", "max-log"])
def test_outer_metrics_are_equations_15_and_17(metric):
    energies, rotations, n0 = [30, 6, 1], [0, 45, 20], 0.05
    shape = uep.Constellation.of(
        "superposition", streams=[LATTICE_8] * 3, energies=energies, rotations=rotations
    )
    scheme = uep.Scheme(uep.Slot(shape, [uep.Level("tcm(48)", 3)] * 3))
    base = uep.Constellation.of("lattice", size=8).points
    s1, s2, s3 = (
        base * np.sqrt(e / 37) * np.exp(1j * np.radians(r))
        for e, r in zip(energies, rotations, strict=True)
    )
    heard = np.random.default_rng(3).normal(size=(16, 2)) @ [0.6, 0.6j]
    gaps = heard[:, None, None] - s1[:, None] - np.add.outer(s2, s3).ravel()
    exponents = -(np.abs(gaps) ** 2) / n0
    expected = exponents.max(2) if metric == "max-log" else np.logaddexp.reduce(exponents, 2)
    soft = uep.demap(scheme, 1, heard, n0, metric=metric).reshape(16, 8)
    assert soft - soft[:, :1] == pytest.approx(expected - expected[:, :1], abs=2e-3)


@pytest.mark.parametrize("metric", ["exact", "max-log"])
def test_four_streams_on_4096_points_come_back(metric):
    shape = uep.Constellation.of(
        "superposition", streams=[LATTICE_8] * 4, energies=[1000, 100, 10, 1], rotations=[0, 45] * 2
    )
    scheme = uep.Scheme(uep.Slot(shape, [uep.Level("tcm(384)", 3)] * 4))
    layers = np.random.default_rng(4).integers(0, 2, (4, 1024))
    heard = uep.add_noise(uep.encode(scheme, list(layers)), 45)
    assert np.array_equal(uep.decode(scheme, heard, 10**-4.5, metric=metric), layers)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"streams": ["qpsk"], "energies": [1]}, "2 to 4"),
        ({"streams": ["qpsk"] * 2, "energies": [1]}, "one number for each"),
        ({"streams": ["qpsk"] * 2, "energies": [0, -6]}, "not in dB"),
        ({"streams": ["qpsk"] * 2, "energies": [4, "1"]}, "must be a number"),
        ({"streams": ["qpsk"] * 2, "energies": [4, 1], "rotations": [45]}, "rotations"),
        ({"streams": ["qpsk", 8], "energies": [4, 1]}, "stream 2"),
        ({"streams": ["qpsk", "superposition"], "energies": [4, 1]}, "itself"),
        ({"streams": ["256qam"] * 2, "energies": [4, 1]}, "65536 points"),
        ({"streams": ["qpsk", LATTICE_8 | {"size": 30}], "energies": [4, 1]}, "nearest is 32"),
    ],
)
def test_wrong_superpositions_are_refused_with_the_cause(options, cause):
    with pytest.raises(InputError, match=cause):
        uep.Constellation.of("superposition", **options)
