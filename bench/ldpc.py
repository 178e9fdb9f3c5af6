"""The LDPC decoder against cc_decoder, and against floating-point belief propagation."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from _baselines import cc_decoder
from _harness import Figure, rate
from gnuradio import uep

sys.path.append(str(Path(__file__).parents[1] / "tests"))
reference = import_module("belief_propagation")

_WORDS = 200


def _words(code: Any, count: int) -> tuple[Any, Any]:
    info = np.random.default_rng(1).integers(0, 2, (count, code.k), np.uint8)
    return info, code.encode(info)


def _speeds() -> Iterator[Figure]:
    code = uep.parse_code("ldpc(16000,rate=0.45)")
    info, words = _words(code, _WORDS)
    for ebn0_db, remark, target in (
        (2, "", 1.2),
        (0.7, " (threshold)", 0.8),
        (-3, " (hopeless)", None),
    ):
        llrs = reference.bpsk_soft(words, 0.45, ebn0_db).ravel()
        if not remark:
            assert np.array_equal(code.kernel.decode(llrs)[0], info.ravel())
        speed = rate(info.size, partial(code.kernel.decode, llrs), repeats=7)
        name = f"decode {code}, Eb/N0 {ebn0_db} dB{remark}"
        yield Figure(name, speed, "Mbit/s", cc_decoder(), "cc_decoder", target)
    yield Figure(
        f"encode {code}", rate(info.size, partial(code.kernel.encode, info.ravel())), "Mbit/s"
    )


def _ebn0_db(code: Any, decode: Callable[[Any], Any], start_db: float) -> float:
    """The Eb/N0 at which one word in ten fails. Every decoder and step gets the same noise."""
    info, words = _words(code, _WORDS)
    steps, rates = [start_db], []
    while True:
        llrs = reference.bpsk_soft(words, code.k / code.n, steps[-1])
        rates.append((decode(llrs) != info).any(axis=1).mean())
        if rates[-1] < 0.1:
            assert len(rates) > 1
            return float(np.interp(0.1, rates[:-3:-1], steps[:-3:-1]))
        steps.append(steps[-1] + 0.1)


def _loss(n: int, k: int, graph: int, start_db: float) -> Figure:
    code = uep.parse_code(f"ldpc({n},{k},graph={graph})")
    ours = _ebn0_db(code, lambda llrs: code.decode(llrs)[0], start_db)
    exact = _ebn0_db(code, partial(reference.float_decode, k=k, graph=graph), start_db)
    name = f"loss to floating point, {code}"
    return Figure(name, ours - exact, "dB", target=0.25, at_most=True)


def measure() -> Iterator[Figure]:
    yield from _speeds()
    for case in (
        (8000, 800, 2, -0.2),
        (8000, 1600, 2, -0.4),
        (8000, 3600, 1, 0.4),
        (8000, 7440, 1, 4.2),
    ):
        yield _loss(*case)
