"""Lets blocks be freed with their flowgraph, and no sooner.

A flowgraph owns only the C++ half of a block, so the Python half may be gone while it runs.
"""

from threading import Lock
from typing import Any

from gnuradio import gr

from .._native import native

_kept: list[tuple[Any, object]] = []
_lock = Lock()


def keep_for(block: gr.basic_block, helper: object) -> None:
    """Hold `helper` as long as the block's C++ half lives. A later call lets it go."""
    with _lock:
        _kept[:] = [each for each in _kept if not each[0].expired()]
        _kept.append((native.weak_block(block), helper))


def add_message_input(outer: gr.hier_block2, port: str, inner: gr.basic_block) -> None:
    """Make a message input of `inner` an input of `outer` too.

    With `msg_connect`, `outer` would hold a reference to itself, and never be freed.
    """
    outer.message_port_register_hier_in(port)
    native.connect_message_input(outer.to_hier_block2(), port, inner)


def add_message_output(outer: gr.hier_block2, port: str, inner: gr.basic_block) -> None:
    outer.message_port_register_hier_out(port)
    native.connect_message_output(outer.to_hier_block2(), port, inner)
