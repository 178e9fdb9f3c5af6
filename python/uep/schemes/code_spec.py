"""Reads the text that names a code, such as `ebch(64, 18, order=2)`."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from pathlib import Path
from typing import Any

from .._home import expand_home
from ..errors import InputError, at
from .code import Code
from .registry import Registry, only_built_ins

CODES: Registry[Code] = Registry("code", ".codes")
register_code = CODES.register

_TOKEN = re.compile(
    r"""\s*(?:(?P<number>[-+]?(?:\d+/\d+|(?:\d*\.\d+|\d+)(?:[eE][-+]?\d{1,2})?))
    |(?P<name>[A-Za-z][\w-]*)|(?P<text>"[^"]*"|'[^']*')|(?P<mark>\S))""",
    re.VERBOSE,
)
_MAX_DEPTH = 16
_MAX_DIGITS = 400

CodeCheck = Callable[[str, dict[str, Any]], None]
_code_check: ContextVar[CodeCheck] = ContextVar("code_check", default=lambda name, arguments: None)


@contextmanager
def checking_codes(check: CodeCheck) -> Iterator[None]:
    """Inside this context, the parser calls `check(name, arguments)` before it builds each code.

    The function may edit the arguments, or raise InputError to refuse the code.
    """
    token = _code_check.set(check)
    try:
        yield
    finally:
        _code_check.reset(token)


class _Parser:
    def __init__(self, text: str, folder: Path) -> None:
        self._tokens = [(str(m.lastgroup), m[str(m.lastgroup)]) for m in _TOKEN.finditer(text)]
        self._tokens.reverse()
        self._folder = folder

    def _peek(self, ahead: int = 0) -> str:
        return self._tokens[-1 - ahead][1] if ahead < len(self._tokens) else ""

    def _take(self, mark: str) -> bool:
        found = unicodedata.normalize("NFKC", self._peek()) == mark
        if found:
            self._tokens.pop()
        return found

    def _unexpected(self, wanted: str) -> InputError:
        found = repr(self._peek()) if self._tokens else "the end"
        return InputError(f"expected {wanted} but found {found}; a code looks like ebch(64,18)")

    def whole(self) -> Code:
        if not self._tokens or self._tokens[-1][0] != "name":
            raise self._unexpected("a code's name")
        code = self._call(self._tokens.pop()[1], 0)
        if self._tokens:
            raise self._unexpected("nothing more")
        return code

    def _call(self, name: str, depth: int) -> Code:
        factory = CODES[name]
        arguments, options = self._items(")", depth) if self._take("(") else ([], {})
        bound = CODES.bind(name, arguments, options)
        _code_check.get()(CODES.registered_name(name), bound.arguments)
        if "path" in bound.arguments:
            bound.arguments["path"] = str(self._folder / expand_home(bound.arguments["path"]))
        return factory(*bound.args, **bound.kwargs)

    def _items(self, closer: str, depth: int) -> tuple[list[Any], dict[str, Any]]:
        if depth > _MAX_DEPTH:
            raise InputError(f"brackets nest more than {_MAX_DEPTH} deep")
        arguments: list[Any] = []
        options: dict[str, Any] = {}
        while not self._take(closer):
            if closer == ")" and self._peek(1) == "=":
                key = self._tokens.pop()[1].lower().replace("-", "_")
                if key in options:
                    raise InputError(f"{key} is given twice")
                self._take("=")
                options[key] = self._value(depth + 1)
            else:
                arguments.append(self._value(depth + 1))
            if not self._take(",") and unicodedata.normalize("NFKC", self._peek()) != closer:
                raise self._unexpected(f"',' or '{closer}'")
        return arguments, options

    def _value(self, depth: int) -> Any:
        if self._take("["):
            return self._items("]", depth)[0]
        if not self._tokens or self._tokens[-1][0] == "mark":
            raise self._unexpected("a value")
        kind, token = self._tokens.pop()
        if kind == "text":
            return token[1:-1]
        if kind == "number":
            return _number(token)
        if self._peek() == "(" or token in CODES:
            return self._call(token, depth)
        return {"true": True, "false": False}.get(token.lower(), token)


def _number(token: str) -> int | float | Fraction:
    if len(token) > _MAX_DIGITS or re.search(r"/0+$", token):
        raise InputError(f"{token:.20} is not a usable number")
    if "/" in token:
        return Fraction(token)
    return int(token) if token.lstrip("+-").isdigit() else float(token)


def parse_code(spec: str | Code | Sequence[Any], *, folder: str | Path = ".") -> Code:
    """Build a component code from the text that names it in a scheme file.

    These are the families and their decoders. All take LLRs and return hard bits. The manual's
    pages on block, convolutional and LDPC codes give every argument.

    - `uncoded(n)`, `repetition(n)`, `parity(n)`, `rm(1,m)`: maximum likelihood.
    - `ebch(n,k)`, `rm(r,m)`, `generator(...)`: ordered statistics (Fossorier and Lin, 1995).
    - `uuv(...)`, `construction-x(...)`, `luep(...)`, `parts(...)`: linear UEP codes, decoded on
      their trellis, or by ordered statistics if that is large.
    - `conv(n, generators)`, `tcm(n)`: the Viterbi algorithm.
    - `ldpc(n,k)`, `alist(path)`, `qc(path)`: layered belief propagation.

    Args:
        spec: The text. A list of a generator matrix's rows stands for `generator(...)`, and a
            `Code` is returned unchanged.
        folder: Where to look for a file that the text names by a relative path.

    Raises:
        InputError: If the text is malformed or there is no such code.

    >>> code = parse_code("eBCH(64, 18)")
    >>> code, code.distance
    (ebch(64,18), 22)
    """
    if isinstance(spec, Code):
        return spec
    if isinstance(spec, str):
        with at(repr(spec if len(spec) < 60 else spec[:56] + "...")[1:-1] or "code"):
            return _Parser(spec, Path(folder).absolute()).whole()
    if isinstance(spec, dict) or not hasattr(spec, "__len__"):
        raise InputError(
            f'a code is text such as "ebch(64,18)" or a list of rows, not {spec!r:.60}'
        )
    _code_check.get()("generator", {"rows": spec})
    with only_built_ins():
        return CODES["generator"](*spec)
