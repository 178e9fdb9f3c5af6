"""What a transmitter announces."""

from dataclasses import dataclass

from .._text import is_plain
from ..errors import InputError
from ..schemes import Scheme
from ..schemes.announced import describe
from ..schemes.loading import is_preset

_DOT_SECONDS = 0.06  # 20 words a minute
_MAX_BYTES = {"the call sign": 20, "the text": 64}


@dataclass(frozen=True)
class Announcement:
    """`wanted` says whether it is sent, and `notes` what the operator should know."""

    callsign: bytes
    text: bytes
    description: bytes
    symbols_per_dot: float
    wanted: bool
    notes: tuple[str, ...]


def plan_announcement(
    scheme: Scheme,
    callsign: str,
    text: str,
    morse: bool,
    announce: bool | None,
    symbol_rate: float | None,
) -> Announcement:
    """From the transmitter's arguments."""
    names = [_encoded(*pair) for pair in zip(_MAX_BYTES, (callsign, text), strict=True)]
    if morse and not (callsign and symbol_rate):
        missing = "the symbol rate" if callsign else "a call sign"
        raise InputError(f"a Morse identification needs {missing}")
    if announce is False and (text or (callsign and not morse)):
        raise InputError("a call sign and a text ride the announcement, which is switched off")
    # Receivers have the presets, so without a name there would be nothing to tell them.
    wanted = bool(callsign or text or not is_preset(scheme)) if announce is None else announce
    description, notes = b"", []
    if wanted:
        try:
            description = describe(scheme)
        except InputError as error:
            notes.append(
                f"the scheme cannot be announced, so receivers need its file (--scheme): {error}"
            )
    dot = _DOT_SECONDS * (symbol_rate or 0) if morse else 0
    wanted = wanted and bool(description or callsign or text)
    return Announcement(names[0], names[1], description, dot, wanted, tuple(notes))


def _encoded(what: str, words: str) -> bytes:
    if not isinstance(words, str) or not all(map(is_plain, words)):
        raise InputError(f"{what} must be one line of printable text, not {words!r:.60}")
    encoded = words.encode()
    if len(encoded) > _MAX_BYTES[what]:
        raise InputError(f"{what} takes {len(encoded)} bytes, and the limit is {_MAX_BYTES[what]}")
    return encoded


def heard_text(received: bytes) -> str:
    """A call sign or text from the air, as one line that cannot drive a terminal."""
    decoded = received.decode(errors="replace")
    return "".join(letter if is_plain(letter) else "\ufffd" for letter in decoded)
