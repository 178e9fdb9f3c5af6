"""Ordered statistics decoding, beside Sionna's if UEP_SIONNA_PYTHON names a Python that has it."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from _harness import Figure, rate
from gnuradio import uep
from numpy.typing import NDArray

_EBN0_DB = 3
_WORDS = 100_000
_SIONNA_WORDS = 4000


def _sionna(
    python: str, code: uep.Code, order: int, soft: NDArray[np.float32]
) -> tuple[NDArray[np.float32], float]:
    """Decode with Sionna. Return its code words, and its millions of words a CPU-second."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "words.npz")
        np.savez(path, generator=code.encode(np.eye(code.k)), order=order, soft=soft)
        subprocess.run([python, Path(__file__).with_name("_sionna_osd.py"), path], check=True)
        with np.load(path) as answer:
            return answer["words"], float(answer["rate"])


def _case(k: int, order: int) -> Iterator[Figure]:
    code = uep.parse_code(f"ebch(64,{k},order={order})")
    random = np.random.default_rng(1)
    sent = code.encode(random.integers(0, 2, (_WORDS, k), np.uint8))
    variance = code.n / k / 2 / 10 ** (_EBN0_DB / 10)
    received = 2.0 * sent - 1 + random.normal(0, variance**0.5, sent.shape)
    soft = (2 * received / variance).astype(np.float32)
    decided = code.decode(soft)[1]
    name = f"({code.n},{k}) order {order}, Eb/N0 {_EBN0_DB} dB"

    baseline = None
    if python := os.environ.get("UEP_SIONNA_PYTHON"):
        theirs, millions = _sionna(python, code, order, soft[:_SIONNA_WORDS])
        differing = (theirs != decided[:_SIONNA_WORDS]).any(axis=1).sum()
        yield Figure(f"{name}: decided unlike Sionna, of {len(theirs)}", differing, "words")
        baseline = 1e3 * millions
    speed = 1e3 * rate(_WORDS, lambda: code.decode(soft))
    yield Figure(name, speed, "kword/s", baseline, "Sionna", 300 if baseline else None)
    yield Figure(f"{name}: word error rate", (decided != sent).any(axis=1).mean(), "")


def measure() -> Iterator[Figure]:
    yield from _case(18, 3)
    yield from _case(45, 2)
