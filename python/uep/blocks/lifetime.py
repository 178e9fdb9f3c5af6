"""Message ports for hierarchical blocks, connected so that such a block can still be freed."""

from gnuradio import gr

from .._native import native


def add_message_input(outer: gr.hier_block2, port: str, inner: gr.basic_block) -> None:
    """Make a message input of `inner` an input of `outer` too.

    With `msg_connect`, `outer` would hold a reference to itself, and never be freed.
    """
    outer.message_port_register_hier_in(port)
    native.connect_message_input(outer.to_hier_block2(), port, inner)


def add_message_output(outer: gr.hier_block2, port: str, inner: gr.basic_block) -> None:
    outer.message_port_register_hier_out(port)
    native.connect_message_output(outer.to_hier_block2(), port, inner)
