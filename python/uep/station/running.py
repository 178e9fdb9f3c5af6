"""Runs a flowgraph for a command: with progress, and stopped cleanly by a signal."""

import threading
from collections.abc import Callable

from gnuradio import gr

from .._stopping import StopRequest

_TICK_SECONDS = 0.2
_STOP_SECONDS = 1.5  # a driver stuck in a read must not keep the program alive


def run(
    top_block: gr.top_block,
    tick: Callable[[], object] | None = None,
    stop: StopRequest | None = None,
) -> bool:
    """Run until the flowgraph ends, or `tick` returns true or raises, or it is interrupted.

    Returns whether it was interrupted: by SIGINT, SIGTERM, or another thread that sets `stop`.
    """
    stop = stop or StopRequest()
    with stop.heeded():
        top_block.start()
        waiter = threading.Thread(target=top_block.wait, daemon=True)
        waiter.start()
        try:
            while True:
                waiter.join(_TICK_SECONDS)
                if stop() or not waiter.is_alive() or (tick and tick()):
                    break
        finally:
            if waiter.is_alive():
                top_block.stop()
                waiter.join(_STOP_SECONDS)
    return stop()
