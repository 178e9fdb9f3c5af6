"""Properties that hold for every scheme."""

import pickle
import tempfile
from pathlib import Path

import numpy as np
from brute_force import random_layers
from coding_flowgraphs import decode_with_block, encode_with_block
from gnuradio import uep
from gnuradio.uep._native import native
from hypothesis import given
from hypothesis import strategies as st

CODES = ["uncoded(3)", "repetition(4)", "parity(6)", "ebch(16,7)", "ebch(32,21)", "rm(1,3)"]
CODES += ["luep(12,6,5,4)", "uuv(parity(4),repetition(4),decoder=two-stage)"]
PARTITIONINGS = st.sampled_from(["ungerboeck", "block", "hybrid1", "hybrid2"])


def own_points(bits, seed):
    """A grid of points in random order, each moved a little at random."""
    random = np.random.default_rng(seed)
    places = random.permutation(1 << bits)
    return uep.Constellation(places % 6 + 1j * (places // 6) + random.uniform(0, 0.3, 1 << bits))


CONSTELLATIONS = st.one_of(
    st.builds(
        uep.Constellation.of, st.just("8psk"), partitioning=PARTITIONINGS, alpha=st.floats(5, 85)
    ),
    st.builds(
        uep.Constellation.of,
        st.just("16qam"),
        partitioning=PARTITIONINGS,
        delta1=st.floats(0.1, 0.65),
    ),
    st.builds(uep.Constellation.of, st.just("64qam"), block_levels=st.integers(0, 6)),
    st.builds(own_points, st.integers(1, 5), st.integers(0, 1000)),
)


@st.composite
def schemes(draw):
    slots, timed, layers = [], draw(st.booleans()), 0
    for _ in range(draw(st.integers(1, 2))):
        constellation, levels = draw(CONSTELLATIONS), []
        while left := constellation.bits - sum(level.bits for level in levels):
            code = uep.parse_code(draw(st.sampled_from(CODES)))
            numbers = []
            for _ in code.parts:
                numbers.append(draw(st.integers(1, min(layers + 1, 5))))
                layers = max(layers, numbers[-1])
            levels.append(uep.Level(code, draw(st.integers(1, left)), numbers))
        share = draw(st.integers(1, 3)) if timed else None
        slots.append(uep.Slot(constellation, levels, share=share, energy=draw(st.floats(0.2, 5))))
    return uep.Scheme(
        slots, description=draw(st.text(max_size=12).filter(lambda t: "\ufffd" not in t))
    )


def same_layers(first, second):
    return all(np.array_equal(a, b) for a, b in zip(first, second, strict=True))


@given(schemes(), st.sampled_from(["exact", "max-log", "projection"]))
def test_noiseless_round_trip(scheme, metric):
    layers = random_layers(scheme, 20_000 // scheme.period + 2)
    symbols = uep.encode(scheme, layers)
    assert same_layers(uep.decode(scheme, symbols, 1e-5, metric=metric), layers)


@given(schemes())
def test_toml_and_pickle_round_trips(scheme):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scheme.toml")
        path.write_text(scheme.to_toml(), encoding="utf-8")
        copies = [uep.load_scheme(path), pickle.loads(pickle.dumps(scheme))]
    for copy in copies:
        assert copy == scheme
        assert (copy.description, copy.kernel.identity) == (
            scheme.description,
            scheme.kernel.identity,
        )


@given(schemes(), st.integers(1, 300))
def test_blocks_equal_the_arrays_in_any_chunks(scheme, chunk):
    layers = random_layers(scheme, 1000 // scheme.period + 2)
    symbols = uep.encode(scheme, layers)
    assert np.array_equal(encode_with_block(scheme, layers, chunk), symbols)
    received = uep.add_noise(symbols, 8)
    sinks = decode_with_block(uep.multistage_decoder(scheme, 0.15), received, scheme.layers, chunk)
    assert same_layers([sink.data() for sink in sinks], uep.decode(scheme, received, 0.15))


@given(schemes())
def test_all_simd_targets_decide_alike(scheme):
    received = uep.add_noise(
        uep.encode(scheme, random_layers(scheme, 2000 // scheme.period + 1)), 10
    )
    best = uep.decode(scheme, received, 0.1)
    try:
        for target in native.simd_targets():
            native.force_simd_target(target)
            assert same_layers(uep.decode(scheme, received, 0.1), best), target
    finally:
        native.force_simd_target("")
