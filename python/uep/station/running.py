"""Runs a flowgraph for a command: with progress, and stopped cleanly by a signal."""

import ctypes
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from gnuradio import gr

_TICK_SECONDS = 0.2
_STOP_SECONDS = 1.5  # a driver stuck in a read must not keep the program alive

_catching: dict[threading.Thread, list[int]] = {}


def run(top_block: gr.top_block, tick: Callable[[], object] | None = None) -> bool:
    """Run until the flowgraph ends, or `tick` returns true or raises, or a signal stops it.

    Returns whether SIGINT or SIGTERM did.
    """
    with caught_signals() as caught:
        top_block.start()
        waiter = threading.Thread(target=top_block.wait, daemon=True)
        waiter.start()
        try:
            while True:
                waiter.join(_TICK_SECONDS)
                if caught or not waiter.is_alive() or (tick and tick()):
                    break
        finally:
            if waiter.is_alive():
                top_block.stop()
                waiter.join(_STOP_SECONDS)
    return bool(caught)


def interrupt(thread: threading.Thread) -> bool:
    """Do to another thread what Ctrl-C does to the main one, which alone gets signals.

    Returns whether it has `caught_signals`, and stops cleanly. Else it gets a KeyboardInterrupt.
    """
    if (caught := _catching.get(thread)) is not None:
        caught.append(signal.SIGINT)
        return True
    target = ctypes.c_ulong(thread.ident or 0)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(target, ctypes.py_object(KeyboardInterrupt))
    return False


@contextmanager
def caught_signals() -> Iterator[list[int]]:
    """Gives a list, to which SIGINT and SIGTERM are added instead of ending the program."""
    if (outer := _catching.get(threading.current_thread())) is not None:
        yield outer
        return
    caught: list[int] = []
    _catching[threading.current_thread()] = caught
    on_main_thread = threading.current_thread() is threading.main_thread()
    previous = {
        number: signal.signal(number, lambda received, _: caught.append(received))
        for number in ((signal.SIGINT, signal.SIGTERM) if on_main_thread else ())
    }
    try:
        yield caught
    finally:
        _catching.pop(threading.current_thread(), None)
        for number, handler in previous.items():
            signal.signal(number, handler)
