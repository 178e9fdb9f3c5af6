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


def _noise(n0: ArrayLike, symbols: Symbols) -> tuple[float, NDArray[np.float32] | None]:
    """The kernels' form of `n0`: one variance, and what it is divided by for each symbol."""
    if np.ndim(n0) == 0:
        return noise_variance(np.asarray(n0).item()), None
    each = np.asarray(n0)
    if each.dtype.kind not in "iuf" or not np.all(each >= 0):
        raise InputError("each n0 is a noise variance: real, 0 or more, and not in dB")
    try:
        each = np.broadcast_to(each, symbols.shape)
    except ValueError:
        raise InputError(
            f"n0 has the shape {each.shape}, which does not fit the symbols' {symbols.shape}"
        ) from None
    with np.errstate(divide="ignore", over="ignore"):
        return 1.0, (1 / np.abs(each)).astype(np.float32).ravel()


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
    n0: ArrayLike,
    *,
    layers: int | None = None,
    metric: str = "exact",
) -> list[Bits]:
    """Multistage decoding of whole periods of symbols into the first `layers` layers' bits.

    `n0` is the noise variance: one number, or one for each symbol, where `math.inf` erases it.
    After a fading gain h, give the symbols y / h and the variances n0 / |h|^2.
    """
    loaded = load_scheme(scheme)
    received = _as_symbols(symbols)
    whole_units(received.size, loaded.period, "symbols")
    wanted = layer_count(loaded, layers)
    noise = _noise(n0, received)
    return native.decode(loaded.kernel, received.ravel(), *noise, wanted, native_metric(metric))


def demap(
    scheme: SchemeLike,
    level: int,
    symbols: ArrayLike,
    n0: ArrayLike,
    earlier: Sequence[ArrayLike] = (),
    *,
    metric: str = "exact",
) -> NDArray[np.float32]:
    """Soft values, log P(1)/P(0), of a level given the code words of the levels before it.

    `earlier` starts at level 1. A level that it leaves out counts as unknown. `n0` is as in
    `decode`.

    An `n0` below 1e-10 counts as 1e-10, and a symbol that is not finite gives 0. The metric
    "projection" falls back on "max-log" where no straight line keeps the two subsets' distance.

    >>> demap("psk8-block", 1, [0.9 + 0.4j], 0.1, metric="projection").round(1)
    array([13.8], dtype=float32)
    """
    loaded = load_scheme(scheme)
    index = level_index(loaded, level)
    received = _as_symbols(symbols)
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
    return native.demap(loaded.kernel, index, received.ravel(), *_noise(n0, received), words, kind)


def add_noise(symbols: ArrayLike, esn0_db: float, *, seed: int = 0) -> Symbols:
    """Symbols of mean energy 1 plus Gaussian noise; the same noise as the `awgn` block's."""
    sent = _as_symbols(symbols)
    return native.add_noise(sent.ravel(), n0_of(esn0_db), checked_seed(seed)).reshape(sent.shape)
