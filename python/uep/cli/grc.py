"""`uep grc`."""

import os
import sys

import click

from ..errors import RunError


@click.command()
@click.argument("files", nargs=-1, metavar="[FILE]...")
@click.option("--list", "list_examples", is_flag=True, help="List the example flowgraphs.")
@click.option(
    "--compile",
    "compile_to",
    metavar="DIR",
    help="Turn the flowgraphs into Python in DIR, with grcc; it needs no screen.",
)
def command(files: tuple[str, ...], list_examples: bool, compile_to: str | None) -> None:
    """Open GNU Radio Companion, with the blocks found.

    FILE is a flowgraph, or the name of an example, which is first copied into this folder.

    \b
    uep grc simulated_link
    """
    from ..station import companion

    if list_examples:
        for name, path in companion.examples().items():
            print(f"{name:20} {path}")
        return
    if compile_to is not None and not files:
        raise click.UsageError("--compile needs a flowgraph")
    paths = [str(companion.flowgraph(name).absolute()) for name in files]
    if compile_to is not None:
        companion.become("grcc", ["--output", compile_to, *paths])
    if sys.platform == "linux" and not (os.getenv("DISPLAY") or os.getenv("WAYLAND_DISPLAY")):
        raise RunError("there is no screen (DISPLAY is not set); --compile works without one")
    companion.become("gnuradio-companion", paths)
