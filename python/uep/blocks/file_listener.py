# SPDX-License-Identifier: GPL-3.0-or-later
"""Lets Python act on received files, though no C++ thread takes the GIL.

The other end, and what the two say, are in lib/io/file_notifier.h.
"""

import itertools
import os
import socket
from collections.abc import Callable
from pathlib import Path
from threading import Thread
from weakref import WeakValueDictionary

from .served_socket import served_socket

Handler = Callable[[int, Path], None]

_HEARTBEAT_SECONDS = 0.2
_LONGEST_MESSAGE = 8192

_handlers: WeakValueDictionary[int, Handler] = WeakValueDictionary()
_numbers = itertools.count()


def listen_for_files(handler: Handler, ending: str) -> object:
    """What a receiver needs to call `handler` with the layer and path of each file so named.

    The caller must keep `handler` alive.
    """
    _handlers[number := next(_numbers)] = handler
    return served_socket(_serve), number, ending


def _serve(connection: socket.socket) -> None:
    failures: list[str] = []

    def handle(receiver: str, layer: str, path: str) -> None:
        try:
            if handler := _handlers.get(int(receiver)):
                handler(int(layer), Path(path))
        except Exception as error:
            failures.append(f"cannot use {path}: {error!r}")

    while request := connection.recv(_LONGEST_MESSAGE):
        worker = Thread(target=handle, args=os.fsdecode(request).split(" ", 2))
        worker.start()
        while worker.is_alive():
            connection.send(b"w")
            worker.join(_HEARTBEAT_SECONDS)
        connection.send(b"d" + os.fsencode(failures.pop() if failures else "")[:_LONGEST_MESSAGE])
