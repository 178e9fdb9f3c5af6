"""What a transmitter announces."""

from dataclasses import dataclass

from .._option import options_of
from .._text import is_plain
from .._wording import setting
from ..errors import InputError
from ..schemes import Scheme
from ..schemes.announced import describe
from ..schemes.loading import is_preset
from .transmit_options import Identification

_DOT_SECONDS = 0.06  # 20 words a minute


@dataclass(frozen=True)
class Announcement:
    """What the modulator announces, if `wanted`. `notes` are remarks for the operator.

    `description` is the scheme's, and `symbols_per_dot` the speed of the Morse code, or 0 for none.
    """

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
    """Check the transmitter's arguments, and decide what is announced."""
    names = _encoded("callsign", "the call sign", callsign), _encoded("text", "the text", text)
    if morse and not (callsign and symbol_rate):
        missing = "the symbol rate" if callsign else "a call sign"
        raise InputError(f"a Morse identification needs {missing}")
    if announce is False and (text or (callsign and not morse)):
        raise InputError("a call sign and a text ride the announcement, which is switched off")
    # Receivers have the presets, so a preset with no call sign or text needs no announcement.
    wanted = bool(callsign or text or not is_preset(scheme)) if announce is None else announce
    description, notes = b"", []
    if wanted:
        try:
            description = describe(scheme)
        except InputError as error:
            notes.append(
                f"the scheme cannot be announced, so receivers need its file "
                f"({setting('scheme')}): {error}"
            )
    dot = _DOT_SECONDS * (symbol_rate or 0) if morse else 0
    wanted = wanted and bool(description or callsign or text)
    return Announcement(*names, description, dot, wanted, tuple(notes))


def _encoded(option: str, what: str, words: str) -> bytes:
    if not isinstance(words, str) or not all(map(is_plain, words)):
        raise InputError(f"{what} must be one line of printable text, not {words!r:.60}")
    encoded, most = words.encode(), options_of(Identification)[option].most
    if most and len(encoded) > most:
        raise InputError(f"{what} takes {len(encoded)} bytes, and the limit is {most}")
    return encoded


def heard_text(received: bytes) -> str:
    """A call sign or text from the air, with control characters replaced for safe printing."""
    decoded = received.decode(errors="replace")
    return "".join(letter if is_plain(letter) else "\ufffd" for letter in decoded)
