"""The blocks' kernels on NumPy arrays. Each releases the GIL while it works."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import Bits, as_bits, native_metric, noise_variance, whole_number, whole_units
from ._native import native
from .errors import InputError
from .schemes import Scheme, SchemeLike, load_scheme

Symbols = NDArray[np.complex64]


def _as_symbols(values: ArrayLike) -> Symbols:
    array = np.asarray(values)
    if array.dtype.kind not in "iufc":
        raise InputError(f"symbols must be complex numbers, not {array.dtype}")
    return array.astype(np.complex64, copy=False)


def n0_of(esn0_db: float) -> float:
    """The noise variance at that Es/N0, for symbols of mean energy 1."""
    if not esn0_db >= -200:
        raise InputError(f"Es/N0 must be -200 dB or more, not {esn0_db}")
    return 10 ** (-esn0_db / 10)


def checked_seed(seed: int) -> int:
    return whole_number(seed, 0, 2**64 - 1, "seed")


def layer_count(scheme: Scheme, layers: int | None) -> int:
    return scheme.layers if layers is None else whole_number(layers, 1, scheme.layers, "layers")


def level_index(scheme: Scheme, level: int) -> int:
    """The index of a level, for the parts that take one slot's symbols."""
    if len(scheme.slots) > 1:
        raise InputError(
            f"{scheme.name} has {len(scheme.slots)} slots, and single stages take a scheme of one; "
            "use the multistage decoder"
        )
    return whole_number(level, 1, len(scheme.slots[0].levels), "level") - 1


def encode(scheme: SchemeLike, layers: Sequence[ArrayLike]) -> Symbols:
    """Symbols for whole periods of each layer's bits (see `Scheme.layer_bits`).

    >>> encode("psk8-block", [[0] * 18, [0] * 45, [0] * 63]).shape
    (64,)
    """
    loaded = load_scheme(scheme)
    if len(layers) != loaded.layers:
        raise InputError(f"{loaded.name} has {loaded.layers} layers, but {len(layers)} were given")
    bits = [as_bits(layer, f"layer {number}").ravel() for number, layer in enumerate(layers, 1)]
    periods = whole_units(bits[0].size, loaded.layer_bits[0], "bits of layer 1")
    for number, (layer, per_period) in enumerate(zip(bits, loaded.layer_bits, strict=True), 1):
        if layer.size != periods * per_period:
            raise InputError(
                f"layer {number} has {layer.size} bits, but needs {periods * per_period} "
                f"to fill the same {periods} periods as layer 1"
            )
    return native.encode(loaded.kernel, bits)


def decode(
    scheme: SchemeLike,
    symbols: ArrayLike,
    n0: float,
    *,
    layers: int | None = None,
    metric: str = "exact",
) -> list[Bits]:
    """Multistage decoding of whole periods of symbols into the first `layers` layers' bits."""
    loaded = load_scheme(scheme)
    received = _as_symbols(symbols).ravel()
    whole_units(received.size, loaded.period, "symbols")
    wanted = layer_count(loaded, layers)
    return native.decode(loaded.kernel, received, noise_variance(n0), wanted, native_metric(metric))


def demap(
    scheme: SchemeLike,
    level: int,
    symbols: ArrayLike,
    n0: float,
    earlier: Sequence[ArrayLike] = (),
    *,
    metric: str = "exact",
) -> NDArray[np.float32]:
    """Soft values, log P(1)/P(0), of a level given the code words of the levels before it.

    `earlier` starts at level 1. A level that it leaves out counts as unknown.

    >>> demap("psk8-block", 1, [0.9 + 0.4j], 0.1, metric="projection").round(1)
    array([13.8], dtype=float32)
    """
    loaded = load_scheme(scheme)
    index = level_index(loaded, level)
    received = _as_symbols(symbols).ravel()
    if len(earlier) > index:
        raise InputError(f"level {level} has {index} earlier levels, but {len(earlier)} were given")
    words = [as_bits(bits, f"level {number}").ravel() for number, bits in enumerate(earlier, 1)]
    for number, (bits, width) in enumerate(zip(words, loaded.slots[0].widths, strict=False), 1):
        if bits.size != received.size * width:
            raise InputError(
                f"level {number} has {bits.size} code bits, but {received.size} symbols "
                f"carry {received.size * width}"
            )
    kind = native_metric(metric)
    return native.demap(loaded.kernel, index, received, noise_variance(n0), words, kind)


def add_noise(symbols: ArrayLike, esn0_db: float, *, seed: int = 0) -> Symbols:
    """Symbols of mean energy 1 plus Gaussian noise; the same noise as the `awgn` block's."""
    sent = _as_symbols(symbols)
    return native.add_noise(sent.ravel(), n0_of(esn0_db), checked_seed(seed)).reshape(sent.shape)
