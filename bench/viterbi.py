"""The Viterbi decoder beside gr-fec's and gr-trellis's, on noisy words."""

from collections.abc import Iterator

import numpy as np
from _baselines import cc_decoder, flowgraph_rate
from _harness import Figure, rate
from gnuradio import digital, trellis, uep
from numpy.typing import NDArray

_WORDS = 2048


def _noisy_llrs(code: uep.Code) -> NDArray[np.float32]:
    rng = np.random.default_rng(1)
    words = code.encode(rng.integers(0, 2, (_WORDS, code.k)))
    return (2.0 * words - 1 + 0.7 * rng.normal(size=words.shape)).astype(np.float32)


def _on_arrays(name: str, spec: str, target: float | None = None) -> Figure:
    code = uep.parse_code(spec)
    llrs = _noisy_llrs(code)
    speed = rate(_WORDS * code.k, lambda: code.decode(llrs), repeats=15)
    return Figure(name, speed, "Mbit/s", cc_decoder(), "cc_decoder", target)


def _in_flowgraph(name: str, spec: str) -> Figure:
    code = uep.parse_code(spec)
    llrs = _noisy_llrs(code)[:64].ravel()
    # As many words and runs as the baseline has.
    values = flowgraph_rate(
        lambda: [uep.component_decoder(code)], llrs, 4 * _WORDS * code.n, repeats=9
    )
    return Figure(name, values * code.k / code.n, "Mbit/s", cc_decoder(), "cc_decoder", 1.5)


def _trellis_coded() -> Figure:
    """Compare TCM decoding from symbols to bits, so both times include the branch metrics."""
    steps, esn0_db = 768, 8.5
    code = uep.parse_code(f"tcm({3 * steps},encoder=feedforward)")
    shape = uep.Constellation.of("lattice", size=8)
    scheme = uep.Scheme(uep.Slot(shape, [uep.Level(code, 3)]))
    message = np.random.default_rng(1).integers(0, 2, 1024 * code.k)
    heard = uep.add_noise(uep.encode(scheme, [message]), esn0_db)

    registers = [new << 4 | state for state in range(16) for new in range(4)]
    labels = code.branches[0].labels[registers].tolist()
    machine = trellis.fsm(4, 16, 8, [contents >> 2 for contents in registers], labels)
    points, kind = shape.points.tolist(), digital.TRELLIS_EUCLIDEAN
    stock = flowgraph_rate(
        lambda: [trellis.viterbi_combined_cb(machine, steps, -1, -1, 1, points, kind)],
        heard,
        2 * len(heard),
    )
    ours = rate(len(heard), lambda: uep.decode(scheme, heard, 10 ** (-esn0_db / 10)), repeats=5)
    return Figure("16-state trellis code on 8 points", ours, "Msymbol/s", stock, "gr-trellis", 5)


def measure() -> Iterator[Figure]:
    terminated, tail_biting = "conv(4108,[133,171])", "conv(1024,[133,171],ending=tailbiting)"
    yield _on_arrays("K=7, rate 1/2, terminated, 2048 bits a word", terminated, 1.5)
    yield _on_arrays("K=7, rate 1/2, tail-biting, 512 bits a word", tail_biting)
    yield _in_flowgraph("the terminated code in the component_decoder block", terminated)
    yield _trellis_coded()
