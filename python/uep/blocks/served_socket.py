"""Lets C++ threads, which never take the GIL, hand work to a Python thread."""

import os
import socket
from collections.abc import Callable
from functools import cache
from threading import Thread

Server = Callable[[socket.socket], None]


def served_socket(serve: Server) -> int:
    """The descriptor of a SOCK_SEQPACKET socket at whose other end `serve` runs."""
    return _start(serve, os.getpid())


# One serves the whole process. A forked child lacks the thread, and needs its own.
@cache
def _start(serve: Server, _process: int) -> int:
    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    ours.setblocking(True)  # whatever socket.setdefaulttimeout() says
    Thread(target=serve, args=(ours,), name=serve.__module__, daemon=True).start()
    return theirs.detach()
