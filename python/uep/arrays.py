"""Encoding, demapping and decoding on NumPy arrays.

These functions call the same C++ kernels as the GNU Radio blocks, and release the GIL meanwhile.
"""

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


def _variance_and_csi(n0: ArrayLike, symbols: Symbols) -> tuple[float, NDArray[np.float32] | None]:
    """Convert `n0` to what the kernels take: one variance, and channel state information (CSI).

    Symbol i then has the noise variance `variance / csi[i]`. The CSI is None if `n0` is a scalar.
    """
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
    """The complex noise variance N0 at this Es/N0 in dB, for symbols of mean energy 1."""
    if not esn0_db >= -200:
        raise InputError(f"Es/N0 must be -200 dB or more, not {esn0_db}")
    return 10 ** (-esn0_db / 10)


def checked_seed(seed: int) -> int:
    return whole_number(seed, 0, 2**64 - 1, "seed")


def layer_count(scheme: Scheme, layers: int | None) -> int:
    return scheme.layers if layers is None else whole_number(layers, 1, scheme.layers, "layers")


def level_index(scheme: Scheme, level: int) -> int:
    """Convert a level's number (from 1) to its index (from 0). The scheme must have one slot."""
    if len(scheme.slots) > 1:
        raise InputError(
            f"{scheme.name} has {len(scheme.slots)} slots, and single stages take a scheme of one; "
            "use the multistage decoder"
        )
    return whole_number(level, 1, len(scheme.slots[0].levels), "level") - 1


def encode(scheme: SchemeLike, layers: Sequence[ArrayLike]) -> Symbols:
    """Encode each layer's information bits, and map the code bits to complex symbols.

    This is the multilevel encoder of Imai and Hirakawa (1977): each level's code supplies some bits
    of every symbol's label. It adds no frame header, pilots or pulse shaping.

    Args:
        scheme: A preset's name, the path of a scheme file, or a `Scheme`.
        layers: One array of hard bits (0 or 1) for each layer, the most protected first. All must
            fill the same whole number of periods; `Scheme.layer_bits` gives the bits in one period.

    Returns:
        A flat complex64 array of `Scheme.period` symbols a period, with mean energy 1.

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
    """Decode received symbols into each layer's information bits: soft input, hard output.

    This is multistage decoding (Imai and Hirakawa, 1977). Each level is demapped and decoded once,
    in order, given the hard decisions of the earlier levels that it depends on. On a superposition
    of streams, that is successive interference cancellation.

    Args:
        scheme: A preset's name, the path of a scheme file, or a `Scheme`.
        symbols: Received complex symbols, a whole number of periods, on the scale that `encode`
            gives them.
        n0: The complex noise variance (linear, not in dB). Give one number, or one for each symbol
            as channel state information; there, `math.inf` erases a symbol. After a fading gain h,
            pass the symbols y / h and the variances n0 / |h|^2.
        layers: Decode only this many layers, counted from the most protected. Default: all.
        metric: How the LLRs are computed: "exact", "max-log" or "projection". See `demap`.

    Returns:
        One uint8 array of hard bits for each decoded layer. Nothing tells whether they are right.

    >>> sent = encode("psk8-block", [[1] * 18, [0] * 45, [1] * 63])
    >>> bits = decode("psk8-block", add_noise(sent, 20), n0=0.01)
    >>> [int(layer.sum()) for layer in bits]
    [18, 0, 63]
    """
    loaded = load_scheme(scheme)
    received = _as_symbols(symbols)
    whole_units(received.size, loaded.period, "symbols")
    wanted = layer_count(loaded, layers)
    variance, csi = _variance_and_csi(n0, received)
    kind = native_metric(metric)
    return native.decode(loaded.kernel, received.ravel(), variance, csi, wanted, kind)


def demap(
    scheme: SchemeLike,
    level: int,
    symbols: ArrayLike,
    n0: ArrayLike,
    earlier: Sequence[ArrayLike] = (),
    *,
    metric: str = "exact",
) -> NDArray[np.float32]:
    """Compute the log-likelihood ratios (LLRs) of one level's code bits: one stage's soft demapper.

    An LLR is log P(1)/P(0), so a positive value means 1. With the "exact" metric, P(b) is the sum
    of exp(-|y - x|^2 / n0) over the points x whose label has the bit b and agrees with `earlier`.

    Args:
        scheme: A preset's name, the path of a scheme file, or a `Scheme`. It must have one slot.
        level: The level to demap, counted from 1.
        symbols: Received complex symbols. One that is not finite gives LLRs of 0.
        n0: The complex noise variance, as in `decode`. Values below 1e-10 count as 1e-10.
        earlier: The hard code bits (not the messages) of levels 1, 2 and so on. The levels that it
            leaves out are treated as unknown.
        metric: "exact" is described above. "max-log" keeps only the largest term of each sum.
            "projection" uses the distance from a straight decision boundary, as Morelos-Zaragoza et
            al. (2000) do. It falls back on "max-log" where no straight boundary preserves the
            minimum distance between the points for 0 and those for 1.

    Returns:
        A flat float32 array of finite LLRs, one for each code bit, ready for `Code.decode`. For a
            trellis code, `tcm(...)`, it holds 8 log-likelihoods a symbol instead, one for each
            subset.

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
    variance, csi = _variance_and_csi(n0, received)
    return native.demap(loaded.kernel, index, received.ravel(), variance, csi, words, kind)


def add_noise(symbols: ArrayLike, esn0_db: float, *, seed: int = 0) -> Symbols:
    """Add complex white Gaussian noise (AWGN), from the same generator as the `awgn` block.

    Args:
        symbols: Complex symbols in an array of any shape. Their mean energy is taken to be 1, and
            is not measured.
        esn0_db: Es/N0 in dB. The complex noise variance is 10^(-esn0_db / 10).
        seed: The same seed gives the same noise.

    Returns:
        A new complex64 array of the same shape.
    """
    sent = _as_symbols(symbols)
    return native.add_noise(sent.ravel(), n0_of(esn0_db), checked_seed(seed)).reshape(sent.shape)
