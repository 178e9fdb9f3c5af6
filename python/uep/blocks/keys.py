"""The keys of signed files, and their text form."""

import logging
import os
import re
import secrets
import zlib
from collections.abc import Sequence
from pathlib import Path

from .._home import expand_home
from .._native import native
from ..errors import InputError
from ..schemes.text_file import read_text

KeyName = str | os.PathLike[str]
Trusted = KeyName | Sequence[KeyName] | None

_VERSION = "1"
_KEY_BYTES = 32
_MAX_FILE_BYTES = 1 << 20
# Mail programs fold long lines, so space may fall anywhere among the digits.
_KEY = re.compile(r"uep-(public|secret)-key-(\d+):((?:\s*[0-9a-f]){0,72})(\w?)", re.IGNORECASE)


def make_keys(name: KeyName) -> str:
    """Write a new secret key to NAME.key and its public key to NAME.pub, and return the latter.

    Only the file's owner can read the secret key. If either file exists, it raises InputError.
    """
    secret = secrets.token_bytes(_KEY_BYTES)
    public = _key_text("public", native.public_key_of(secret))
    secret_path, public_path = key_paths(name)
    files = {secret_path: (_key_text("secret", secret), 0o600), public_path: (public, 0o666)}
    made: list[Path] = []
    try:
        for path, (text, mode) in files.items():
            with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "w") as file:
                made.append(path)
                print(text, file=file, flush=True)
                os.fsync(file.fileno())
    except OSError as error:
        for each in made:
            each.unlink()
        if isinstance(error, FileExistsError):
            raise InputError(f"{path} exists, and a key replaces nothing") from None
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    return public


def key_paths(name: KeyName) -> tuple[Path, Path]:
    """Where `make_keys` puts the secret key and the public key."""
    stem = re.sub(r"\.(key|pub)$", "", expand_home(name))
    if os.path.basename(stem) in ("", ".", ".."):  # noqa: PTH119 (Path drops a last slash)
        raise InputError(f"{os.fspath(name)!r} is no name for keys; give one such as station")
    return Path(f"{stem}.key"), Path(f"{stem}.pub")


def read_secret_key(name: KeyName) -> bytes:
    if _KEY.search(os.fspath(name)):
        raise InputError("to sign, give the path of the secret key's file, not a key itself")
    path = Path(expand_home(name))
    key, *others = _read_keys(path, "secret")
    if others:
        raise InputError(f"{path}: it holds more than one secret key")
    if path.is_file() and path.stat().st_mode & 0o077:
        logging.getLogger(__name__).warning(
            "other users can read the secret key %s; chmod it to 600", path
        )
    return key


def read_trusted_keys(trust: Trusted) -> list[bytes]:
    """Each entry is a public key, or a file of them. Only None turns the check off."""
    if trust is None:
        return []
    entries = [trust] if isinstance(trust, str | os.PathLike) else list(trust)
    # An unset shell variable must not turn the check off.
    if not entries or not all(entries):
        raise InputError("the key to trust is empty; give a public key or its file")
    keys = []
    for entry in entries:
        if isinstance(entry, str) and _KEY.search(entry):
            keys += _parse(entry, "public", "the key to trust")
        else:
            keys += _read_keys(Path(expand_home(entry)), "public")
    return sorted(set(keys))


def _key_text(kind: str, key: bytes) -> str:
    return f"uep-{kind}-key-{_VERSION}:{key.hex()}{zlib.crc32(key):08x}"


def _read_keys(path: Path, kind: str) -> list[bytes]:
    try:
        text = read_text(path, _MAX_FILE_BYTES)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return _parse(text, kind, str(path))


def _parse(text: str, kind: str, origin: str) -> list[bytes]:
    """The keys in `text`. Errors never quote the text, since it may hold a secret key."""
    text = re.sub(r"#.*", "", text)
    keys = []
    for match in _KEY.finditer(text):
        line = 1 + text.count("\n", 0, match.start())
        place = f"{origin}, line {line}" if line > 1 else origin
        if match[1].lower() != kind:
            wanted = "NAME.pub" if kind == "public" else "NAME.key"
            raise InputError(f"{place}: it is a {match[1].lower()} key; give the {kind}, {wanted}")
        if match[2] != _VERSION:
            raise InputError(f"{place}: a key of version {match[2][:9]} needs a newer gr-uep")
        digits = "".join(match[3].split()).lower()
        key = bytes.fromhex(digits[: 2 * _KEY_BYTES].ljust(2 * _KEY_BYTES, "0"))
        if match[4] or digits != _key_text(kind, key).partition(":")[2]:
            raise InputError(f"{place}: the key is cut short or mistyped; copy it again")
        keys.append(key)
    if not keys:
        raise InputError(f"{origin}: it holds no uep-{kind}-key; `uep keygen` makes one")
    return keys
