"""Builds the schemes that stations announce, for receivers whose threads never take the GIL.

The other end, and what the two say, are in lib/io/scheme_mailbox.h.
"""

import itertools
import socket
import struct
import time
from weakref import WeakValueDictionary

from .._native import native
from ..schemes import Scheme
from ..schemes.announced import MAX_BYTES, read_description
from .served_socket import served_socket

_HEAD = struct.Struct(">QI")
_REMEMBERED = 16
# A receiver stands still while a scheme is built, so changing announcements get only this share
# of its time, after an allowance.
_MOST_TIME = 0.1
_ALLOWANCE_SECONDS = 2


class AnnouncedSchemes:
    """What one receiver has made of announcements. Hand `mailbox` to its native block."""

    def __init__(self) -> None:
        number = next(_numbers)
        self.mailbox = native.scheme_mailbox(served_socket(_serve), number)
        self._outcomes: dict[int, tuple[bytes, Scheme | str]] = {}
        self._busy_until = 0.0
        _receivers[number] = self

    def outcome(self, identity: int | None) -> Scheme | str | None:
        """The scheme, or why it was refused, if it has been announced lately."""
        return self._outcomes.get(identity or 0, (b"", None))[1]

    def read(self, identity: int, description: bytes) -> Scheme | None:
        known, outcome = self._outcomes.get(identity, (None, ""))
        if known != description:
            now, start = time.monotonic(), time.thread_time()
            if self._busy_until > now + _ALLOWANCE_SECONDS / _MOST_TIME:
                return None
            try:
                outcome = read_description(description, identity)
            except Exception as error:  # whatever a stranger's text provokes
                outcome = f"{error!s:.200}"
            spent = time.thread_time() - start
            self._busy_until = max(self._busy_until, now) + spent / _MOST_TIME
            # A new dictionary, since other threads read the old one.
            kept = list(self._outcomes.items())[1 - _REMEMBERED :]
            self._outcomes = {**dict(kept), identity: (description, outcome)}
        return outcome if isinstance(outcome, Scheme) else None


_receivers: WeakValueDictionary[int, AnnouncedSchemes] = WeakValueDictionary()
_numbers = itertools.count()


def _serve(connection: socket.socket) -> None:
    while request := connection.recv(_HEAD.size + MAX_BYTES):
        number, identity = _HEAD.unpack_from(request)
        if receiver := _receivers.get(number):
            scheme = receiver.read(identity, request[_HEAD.size :])
            receiver.mailbox.answer(scheme.kernel if scheme else None)
