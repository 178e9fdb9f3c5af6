"""The blocks that encode, demap and decode. Each takes a scheme in any form, and one bit a byte.

A block ends when an input ends with less than a whole period, or code word. A tag keeps its
relative position within its period; only `reliability` tags are not passed on. An `n0` tag applies
from the start of the period in which it lies. A symbol that no `reliability` tag covers has a
reliability of 1. GNU Radio's default buffers are large enough for all these blocks.
"""

from .._checks import native_metric, noise_variance
from .._coding_options import METRIC, N0
from .._native import native
from ..arrays import checked_seed, layer_count, level_index, n0_of
from ..errors import InputError
from ..schemes import Code, SchemeLike, load_scheme, parse_code


class multilevel_encoder(native.multilevel_encoder):
    """Encodes and maps: one input of bits for each layer, and symbols out."""

    def __init__(self, scheme: SchemeLike) -> None:
        super().__init__(load_scheme(scheme).kernel)


class multistage_decoder(native.multistage_decoder):
    """Decodes the levels in order, each given the decisions of the earlier ones.

    It takes symbols, and has one output of bits for each of the first `layers` layers. Layers after
    the last connected output are not decoded. `n0` is the complex noise variance, not in dB, until
    `set_n0` or an `n0` tag changes it. `metric` is "exact", "max-log" or "projection".

    A `frame` tag marks the start of a period. A frame whose length differs from the scheme's is
    dropped, with one warning. A frame of the right length is decoded even if its header names
    another scheme, so that a receiver can decode the base layer of a larger scheme.
    `packet_decoder` skips such frames, and counts them in `frames_unknown`.
    """

    def __init__(
        self,
        scheme: SchemeLike,
        n0: float = N0.default,
        *,
        layers: int | None = None,
        metric: str = METRIC.default,
    ) -> None:
        loaded = load_scheme(scheme)
        outputs = layer_count(loaded, layers)
        super().__init__(loaded.kernel, noise_variance(n0), outputs, native_metric(metric))


class parallel_iq_decoder(native.parallel_iq_decoder):
    """Decodes two independent first levels of a one-slot scheme, each in a thread of its own.

    It takes symbols. Outputs 0 and 1 give the information bits of levels 1 and 2, and the optional
    outputs 2 and 3 their code words. `n0` and `metric` are as for `multistage_decoder`.
    """

    def __init__(
        self, scheme: SchemeLike, n0: float = N0.default, *, metric: str = METRIC.default
    ) -> None:
        loaded = load_scheme(scheme)
        level_index(loaded, 1)
        if len(loaded.slots[0].levels) < 2 or loaded.slots[0].depends_on(2):
            raise InputError(
                f"{loaded.name} has no second level that is independent of its first; "
                "block partitioning, as in psk8-block, gives one"
            )
        super().__init__(loaded.kernel, noise_variance(n0), native_metric(metric))


class stage_demapper(native.stage_demapper):
    """Gives the soft values of one level of a one-slot scheme.

    A soft value is a log-likelihood ratio (LLR), log P(1)/P(0). The first input takes symbols, and
    the others the decided code words of each earlier level. `n0` and `metric` are as for
    `multistage_decoder`.
    """

    def __init__(
        self,
        scheme: SchemeLike,
        level: int,
        n0: float = N0.default,
        *,
        metric: str = METRIC.default,
    ) -> None:
        loaded = load_scheme(scheme)
        level_index(loaded, level)
        super().__init__(loaded.kernel, level, noise_variance(n0), native_metric(metric))


class component_decoder(native.component_decoder):
    """Decodes one code: soft values (LLRs) in, and hard decisions out.

    Output 0 gives the information bits, and the optional output 1 the code word. The block asks for
    buffers of 64 words, since some decoders are fast only when they get many words at once.
    """

    def __init__(self, code: Code | str) -> None:
        super().__init__(parse_code(code).kernel)


class awgn(native.awgn):
    """Adds Gaussian noise to symbols of mean energy 1, and gives its variance in an `n0` tag."""

    def __init__(self, esn0_db: float, *, seed: int = 0) -> None:
        n0_of(esn0_db)
        super().__init__(esn0_db, checked_seed(seed))
