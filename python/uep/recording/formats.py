"""Sample types, containers, and which of them a name means."""

import os
import re
from dataclasses import dataclass, field
from io import FileIO
from pathlib import Path
from typing import Any, NamedTuple

from .._native import native
from .._wording import setting
from ..errors import InputError

TO_THE_END = 2**64 - 1
_TYPES = ("f32", "f64", "i8", "i16", "i32", "u8", "u16", "u32")
# SigMF's names, and those of SoapySDR (cs16) and UHD (sc16, fc32).
_SPELLING = re.compile(r"(?:c([fisu])|([fs])c)(\d+)(?:[_-]?([lb])e)?")
_RAW_SUFFIXES = {
    "cfile": "cf32",
    "cf": "cf32",
    "f32": "cf32",
    "s16": "ci16",
    "s8": "ci8",
    "u8": "cu8",
}
_CONTAINERS = {"wav": "wav", "sigmf": "archive", "sigmf-meta": "pair", "sigmf-data": "pair"}


@dataclass(frozen=True)
class SampleType:
    """How I and Q are stored: `kind` is f, i or u."""

    kind: str
    bits: int
    big_endian: bool = False

    def __str__(self) -> str:
        order = "" if self.bits == 8 else "_be" if self.big_endian else "_le"
        return f"c{self.kind}{self.bits}{order}"

    @property
    def size(self) -> int:
        """Bytes in a complex sample."""
        return self.bits // 4

    @property
    def kernel(self) -> Any:
        return native.sample_format(self.kind, self.bits, self.big_endian)


CF32, CI16 = SampleType("f", 32), SampleType("i", 16)


class Span(NamedTuple):
    """A run of samples in a file."""

    gap: int
    """Bytes to skip first."""
    length: int
    frequency: float | None = None
    """The centre frequency, in a recording whose radio was retuned."""


@dataclass
class Description:
    """What a recording holds, as far as it is known."""

    sample_type: SampleType
    sample_rate: float | None = None
    symbol_rate: float | None = None
    rolloff: float | None = None
    frequency: float | None = None
    offset: float | None = None
    spans: list[Span] = field(default_factory=lambda: [Span(0, TO_THE_END)])
    gain: float = 1
    """Scales up samples that fill only part of their words, such as 24 bits in 32."""
    compressed: bool = False
    notes: list[str] = field(default_factory=list)
    times: dict[int, float] = field(default_factory=dict)
    """By the number of a sample, when it was received, in seconds since 1970."""


def parse_sample_type(name: str) -> SampleType | None:
    """The type that `ci16`, `sc16`, `cf32_be` and so on name, or None."""
    match = _SPELLING.fullmatch(name.strip().lower())
    if not match:
        return None
    kind = (match[1] or match[2]).replace("s", "i")
    if kind + match[3] not in _TYPES:
        return None
    return SampleType(kind, int(match[3]), match[4] == "b" and match[3] != "8")


def guess_sample_type(file: FileIO) -> SampleType | None:
    """Guess the type at nine places in the rest of the file, and take a majority, if any."""
    start, end = file.tell(), os.fstat(file.fileno()).st_size
    places = (start + (end - start) * part // 9 // 16 * 16 for part in range(9))
    guesses = [native.guess_format(os.pread(file.fileno(), 1 << 14, place)) for place in places]
    types = [SampleType(*guess.fields()) for guess in guesses if guess]
    return next((each for each in types if 2 * types.count(each) > len(types)), None)


def choose_format(path: str, format: str | None) -> tuple[str, SampleType | None]:
    """The container (raw, wav, pair or archive), and the sample type if anything names one."""
    suffix = Path(path).suffix.lower().lstrip(".")
    container = _CONTAINERS.get(suffix, "raw")
    named = (format or "").strip().lower()
    if named == "wav":
        return "wav", None
    if named == "sigmf":
        if path == "-":
            raise InputError("SigMF needs files; a pipe carries raw samples or WAV")
        return ("archive" if container == "archive" else "pair"), None
    if named:
        sample_type = parse_sample_type(named)
        if sample_type is None:
            raise InputError(
                f"there is no format {format!r}; there are sigmf, wav, cf32, ci16, ci8 and cu8,"
                " and big-endian cf32_be and ci16_be"
            )
        return container, sample_type
    if container != "raw":
        return container, None
    if re.search(r"\.sigmf\.(gz|xz|zip)$", path.lower()):
        raise InputError(f"{path} is compressed; unpack it first")
    return "raw", parse_sample_type(_RAW_SUFFIXES.get(suffix, suffix))


def unknown_format(cause: str) -> InputError:
    return InputError(
        f"{cause}; give {setting('format')}: cf32 (GNU Radio), ci16 (UHD), ci8 (hackrf_transfer),"
        " cu8 (rtl_sdr), wav or sigmf"
    )
