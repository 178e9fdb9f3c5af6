"""Ordered statistics decoding against Sionna's, which is used if it is installed."""

from collections.abc import Callable, Iterator
from importlib.util import find_spec

import numpy as np
from _harness import Figure, rate
from gnuradio import uep
from numpy.typing import NDArray

_EBN0_DB = 3
_WORDS = 100_000
_SIONNA_WORDS = 4000
_SIONNA_BATCH = 500
Decode = Callable[[NDArray[np.float32]], NDArray[np.uint8]]


def _sionna_decoder(code: uep.Code, order: int) -> Decode:
    import torch
    from sionna.phy.fec.linear import OSDecoder

    torch.set_num_threads(1)
    generator = code.encode(np.eye(code.k, dtype=np.uint8)).astype(np.float32)
    compiled = torch.compile(OSDecoder(generator, t=order))

    def decode(soft: NDArray[np.float32]) -> NDArray[np.uint8]:
        batches = torch.from_numpy(soft).split(_SIONNA_BATCH)
        return torch.cat([compiled(batch) for batch in batches]).numpy().astype(np.uint8)

    return decode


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
    if find_spec("sionna"):
        theirs, few = _sionna_decoder(code, order), soft[:_SIONNA_WORDS]
        differing = (theirs(few) != decided[:_SIONNA_WORDS]).any(axis=1).sum()
        yield Figure(f"{name}: decided unlike Sionna, of {len(few)}", differing, "words")
        baseline = 1e3 * rate(len(few), lambda: theirs(few))
    speed = 1e3 * rate(_WORDS, lambda: code.decode(soft))
    yield Figure(name, speed, "kword/s", baseline, "Sionna", 300 if baseline else None)
    yield Figure(f"{name}: word error rate", (decided != sent).any(axis=1).mean(), "")


def measure() -> Iterator[Figure]:
    yield from _case(18, 3)
    yield from _case(45, 2)
