"""UDP on the loopback interface."""

import socket
from contextlib import ExitStack

HOST = "127.0.0.1"


def listener():
    """A socket on a free port, and its URL."""
    ours = socket.socket(type=socket.SOCK_DGRAM)
    ours.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
    ours.bind((HOST, 0))
    return ours, f"udp://{HOST}:{ours.getsockname()[1]}"


def free_urls(count):
    with ExitStack() as stack:
        pairs = [listener() for _ in range(count)]
        for ours, _ in pairs:
            stack.enter_context(ours)
        return [url for _, url in pairs]


def port_of(url):
    return int(url.rpartition(":")[2])


def send(url, *datagrams):
    with socket.socket(type=socket.SOCK_DGRAM) as ours:
        for datagram in datagrams:
            ours.sendto(datagram, (HOST, port_of(url)))


def waiting(ours):
    ours.setblocking(False)
    datagrams = []
    try:
        while True:
            datagrams.append(ours.recv(65536))
    except BlockingIOError:
        return datagrams
