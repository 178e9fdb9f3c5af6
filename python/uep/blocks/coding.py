"""The coding blocks, taking a scheme in any form. Bits travel one to a byte.

Each block ends when an input cannot fill another period or word. Tags keep their relative place in
it, but for `reliability`, which is not passed on. An `n0` tag counts from the period that holds it,
and a symbol that no `reliability` tag covers has 1. No block needs larger buffers than the default.
"""

from .._checks import native_metric, noise_variance
from .._native import native
from ..arrays import checked_seed, layer_count, level_index, n0_of
from ..errors import InputError
from ..schemes import Code, SchemeLike, load_scheme, parse_code


class multilevel_encoder(native.multilevel_encoder):
    """Encodes and maps: one input of bits for each layer, and symbols out."""

    def __init__(self, scheme: SchemeLike) -> None:
        super().__init__(load_scheme(scheme).kernel)


class multistage_decoder(native.multistage_decoder):
    """Symbols in, and one output of bits for each of the first `layers` layers.

    It stops after the last output that is connected. `n0` is the noise variance, until `set_n0`
    or an `n0` tag changes it.

    A `frame` tag begins a period. A frame of another length than the scheme's is dropped, with one
    warning. One of the same length is decoded whatever its scheme, as a receiver of a base layer
    alone needs; `packet_decoder` passes over it, and counts it in `frames_unknown`.
    """

    def __init__(
        self,
        scheme: SchemeLike,
        n0: float = 0.1,
        *,
        layers: int | None = None,
        metric: str = "exact",
    ) -> None:
        loaded = load_scheme(scheme)
        outputs = layer_count(loaded, layers)
        super().__init__(loaded.kernel, noise_variance(n0), outputs, native_metric(metric))


class parallel_iq_decoder(native.parallel_iq_decoder):
    """Decodes two independent first levels of a one-slot scheme, each in a thread of its own.

    Symbols in. Out: level 1's and level 2's information bits, then their code words.
    """

    def __init__(self, scheme: SchemeLike, n0: float = 0.1, *, metric: str = "exact") -> None:
        loaded = load_scheme(scheme)
        level_index(loaded, 1)
        if len(loaded.slots[0].levels) < 2 or loaded.slots[0].depends_on(2):
            raise InputError(
                f"{loaded.name} has no second level that is independent of its first; "
                "block partitioning, as in psk8-block, gives one"
            )
        super().__init__(loaded.kernel, noise_variance(n0), native_metric(metric))


class stage_demapper(native.stage_demapper):
    """Soft values for one level of a one-slot scheme.

    In: symbols, then the code words of each earlier level.
    """

    def __init__(
        self, scheme: SchemeLike, level: int, n0: float = 0.1, *, metric: str = "exact"
    ) -> None:
        loaded = load_scheme(scheme)
        level_index(loaded, level)
        super().__init__(loaded.kernel, level, noise_variance(n0), native_metric(metric))


class component_decoder(native.component_decoder):
    """Soft values in. Out: information bits and, if connected, the code word.

    It asks for buffers of 64 words, since some decoders are fast only with many at once.
    """

    def __init__(self, code: Code | str) -> None:
        super().__init__(parse_code(code).kernel)


class awgn(native.awgn):
    """Adds Gaussian noise to symbols of mean energy 1, and announces it in an `n0` tag."""

    def __init__(self, esn0_db: float, *, seed: int = 0) -> None:
        n0_of(esn0_db)
        super().__init__(esn0_db, checked_seed(seed))
