"""LDPC codes: those of 5G NR (3GPP TS 38.212), and a user's own matrix."""

from pathlib import Path
from typing import Any

from ..._checks import whole_number
from ..._native import native
from ...errors import InputError
from ..code import Code
from ..code_spec import CODES
from ..qc_file import read_qc
from ..text_file import read_text

MAX_LENGTH = 1 << 18
MIN_DIMENSION = 12
BLOCK_LIMITS = {1: 8448, 2: 3840}
"""The largest number of information bits in one code block, for each base graph."""

_ITERATIONS = 50
_MAX_ITERATIONS = 1000
_MAX_ALIST_BYTES = 64 << 20
_MAX_QC_BYTES = 4 << 20


def _spec(name: str, *arguments: object, **options: tuple[object, object]) -> str:
    """Write a code's text. Each option is (value, default), and is left out if those are equal."""
    named = [f"{key}={value}" for key, (value, usual) in options.items() if value != usual]
    return f"{name}({','.join([*map(str, arguments), *named])})"


def default_graph(n: int, k: int) -> int:
    """The base graph that TS 38.212, section 7.2.2 chooses, but always graph 1 above rate 0.9.

    At those rates the standard takes graph 2 for short words, which can fail even without noise.
    """
    if 10 * k > 9 * n:
        return 1
    return 2 if k <= 292 or (k <= 3824 and 100 * k <= 67 * n) or 4 * k <= n else 1


class NrCode(Code):
    def __init__(self, n: int, k: int, graph: int, interleave: int, iterations: int) -> None:
        spec = _spec(
            "ldpc",
            n,
            k,
            graph=(graph, default_graph(n, k)),
            interleave=(interleave, 1),
            iterations=(iterations, _ITERATIONS),
        )
        super().__init__(spec, n, k)
        self._settings = graph, interleave, iterations

    def _make_kernel(self) -> Any:
        return native.nr_ldpc_code(self.n, self.k, *self._settings)


class AlistCode(Code):
    def __init__(
        self, spec: str, text: str, transposed: bool, iterations: int, sent: list[int] | None = None
    ) -> None:
        self._arguments, self._sent = (text, transposed, iterations), sent
        super().__init__(spec, self.kernel.length, self.kernel.dimension)

    def _make_kernel(self) -> Any:
        whole = native.alist_code(*self._arguments)
        return whole if self._sent is None else native.punctured_code(whole, self._sent)


@CODES.built_in("ldpc", "nr-ldpc")
def nr_ldpc(
    n: int,
    k: int | None = None,
    *,
    rate: float | None = None,
    graph: int | None = None,
    interleave: int = 1,
    iterations: int = _ITERATIONS,
) -> NrCode:
    """The 5G NR LDPC code of `n` bits. Give `k` information bits, or a `rate` to round to.

    As in the standard, the first two block columns of the message are punctured. Below rate 1/3 on
    base graph 1, or 1/5 on graph 2, code bits are repeated. docs/ldpc.md describes the other
    arguments.

    >>> nr_ldpc(16000, rate=0.45)
    ldpc(16000,7200)
    """
    whole_number(n, MIN_DIMENSION + 1, MAX_LENGTH, "n")
    if k is None and rate is not None:
        if not 0 < rate <= 0.95:
            raise InputError(f"rate must be above 0 and at most 0.95, not {rate}")
        k = min(round(n * rate), n * 19 // 20)
    elif k is None or rate is not None:
        raise InputError("give k or a rate, as in ldpc(16000,7200) or ldpc(16000,rate=0.45)")
    whole_number(k, MIN_DIMENSION, n * 19 // 20, f"k, for n = {n},")
    graph = default_graph(n, k) if graph is None else whole_number(graph, 1, 2, "graph")
    if n % whole_number(interleave, 1, 12, "interleave"):
        raise InputError(f"n must be a multiple of interleave; try {n + -n % interleave}")
    whole_number(iterations, 1, _MAX_ITERATIONS, "iterations")
    return NrCode(n, k, graph, interleave, iterations)


@CODES.built_in("alist")
def alist(path: str, *, transposed: bool = False, iterations: int = _ITERATIONS) -> AlistCode:
    """The LDPC code whose parity-check matrix is in a file in MacKay's alist format.

    The decoder does not exploit any structure in the matrix. It gets its speed by decoding up to 64
    words in parallel, so a single word takes about half as long as 64.
    """
    spec = _file_spec("alist", path, iterations, transposed=(str(transposed).lower(), "false"))
    return AlistCode(spec, read_text(Path(path), _MAX_ALIST_BYTES), transposed, iterations)


@CODES.built_in("qc")
def quasi_cyclic(path: str, *, iterations: int = _ITERATIONS) -> AlistCode:
    """The code whose quasi-cyclic parity-check matrix, and puncturing, are in a .qc file."""
    spec = _file_spec("qc", path, iterations)
    matrix = read_qc(read_text(Path(path), _MAX_QC_BYTES))
    sent = None if all(matrix.sent) else matrix.positions_sent()
    return AlistCode(spec, matrix.alist(), False, iterations, sent)


def _file_spec(name: str, path: str, iterations: int, **options: tuple[object, object]) -> str:
    whole_number(iterations, 1, _MAX_ITERATIONS, "iterations")
    quote = '"' if "'" in path else "'"
    if quote in path:
        raise InputError("a scheme file cannot name a path that holds both kinds of quote")
    return _spec(name, quote + path + quote, **options, iterations=(iterations, _ITERATIONS))
