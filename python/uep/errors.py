"""The two kinds of failure that users see, and help in wording them.

Code that must tell one cause from another catches a subclass, and never reads the message. A
message names a setting through `_wording.setting`.
"""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Wrong usage or input. The command exits with status 2."""


class RunError(RuntimeError):
    """The input was fine but the work failed. The command exits with status 1."""


class MissingFileError(InputError):
    """A file that was named does not exist."""


class SampleRateError(InputError):
    """A radio cannot run at the sample rate that was asked for."""


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` in front of an InputError raised inside, which keeps its type."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
        raise


def unknown(kind: str, given: object, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among `choices`, naming the nearest."""
    valid = list(choices)
    if not valid:
        return InputError(f"unknown {kind} {given!r}; none is taken here")
    nearest = difflib.get_close_matches(str(given).lower(), valid, n=1, cutoff=0)[0]
    listed = f" (valid: {', '.join(valid)})" if 1 < len(valid) <= 16 else ""
    return InputError(f"unknown {kind} {given!r}; the nearest is {nearest!r}{listed}")


def plain_name(name: str) -> str:
    """A name without case, spaces or dashes, so that `8-PSK` is `8psk`."""
    return "".join(letter for letter in name.lower() if letter.isalnum())
