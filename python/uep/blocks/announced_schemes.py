"""Builds the schemes that stations announce, for a receiver's native block."""

import time

from .._native import native
from ..schemes import Scheme
from ..schemes.announced import read_description

_REMEMBERED = 16
# A receiver decodes nothing while a scheme is built, and a station can announce new ones without
# end. So once the allowance is used up, building gets only this share of the time.
_MOST_TIME = 0.1
_ALLOWANCE_SECONDS = 2


class AnnouncedSchemes:
    """The schemes that one receiver has heard announced. Its native block calls `kernel_for`."""

    def __init__(self) -> None:
        self._outcomes: dict[int, tuple[bytes, Scheme | str]] = {}
        self._busy_until = 0.0

    def outcome(self, identity: int | None) -> Scheme | str | None:
        """The scheme, or why it was refused, if it has been announced lately."""
        outcomes, own = self._outcomes, identity or 0
        found = outcomes.get(own) or outcomes.get(native.test_identity(own))
        return found[1] if found else None

    def read(self, identity: int, description: bytes) -> Scheme | None:
        """The scheme that is described, or None if it is refused or there is no time for it."""
        known, outcome = self._outcomes.get(identity, (None, ""))
        if known != description:
            now, start = time.monotonic(), time.thread_time()
            if self._busy_until > now + _ALLOWANCE_SECONDS / _MOST_TIME:
                return None
            try:
                outcome = read_description(description, identity)
            except Exception as error:  # the text is untrusted, and may cause any error
                outcome = f"{error!s:.200}"
            spent = time.thread_time() - start
            self._busy_until = max(self._busy_until, now) + spent / _MOST_TIME
            # A new dictionary, since other threads read the old one.
            kept = list(self._outcomes.items())[1 - _REMEMBERED :]
            self._outcomes = {**dict(kept), identity: (description, outcome)}
        return outcome if isinstance(outcome, Scheme) else None

    def kernel_for(self, identity: int, description: bytes) -> object:
        """As `read`, but gives the scheme's native half."""
        scheme = self.read(identity, description)
        return scheme.kernel if scheme else None
