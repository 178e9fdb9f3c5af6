"""The option --gui."""

import functools
import tempfile
from collections.abc import Callable
from typing import Any

import click

from .._stopping import StopRequest
from ..blocks.receive_options import Limits
from ._output import print_note

_MOST_TEMPORARY_BYTES = 200 * 10**6  # the temporary folder may be in memory


def gui_option(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the parameters `show` and `stop`, to a command that has `delivery`.

    The command calls `show` with its remote control, each receiver that it makes and each spectrum
    that it measures. Closing the window sets `stop`.
    """

    @click.option(
        "--gui",
        is_flag=True,
        help="Show the picture, the signal and the layers in a window, until it is closed."
        " It can change frequency and gain, and needs no --out.",
    )
    @functools.wraps(command)
    def with_window(gui: bool, delivery: dict[str, Any], **others: Any) -> None:
        if not gui:
            return command(show=lambda _: None, stop=StopRequest(), delivery=delivery, **others)

        from ..station.windowed import run_in_window

        context = click.get_current_context()

        def work(show: Callable[[Any], None], stop: StopRequest) -> None:
            with context.scope(cleanup=False):
                command(show=show, stop=stop, delivery=_with_folder(delivery, context), **others)

        return run_in_window(work, context.command_path)

    return with_window


def _with_folder(delivery: dict[str, Any], context: click.Context) -> dict[str, Any]:
    """A picture is shown from its files, so they need a folder even if they are not to be kept."""
    if delivery["out_dir"] or delivery["pipes"]:
        return delivery
    print_note("what arrives is deleted when the window closes; give --out DIR to keep it")
    folder = tempfile.TemporaryDirectory(prefix="uep-", ignore_cleanup_errors=True)
    limits = delivery["limits"] or Limits()
    if limits.max_bytes == Limits().max_bytes:
        limits = Limits(max_bytes=_MOST_TEMPORARY_BYTES, max_files=limits.max_files)
    return delivery | {"out_dir": context.with_resource(folder), "limits": limits}
