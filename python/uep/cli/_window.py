"""The option --gui."""

import functools
from collections.abc import Callable
from typing import Any

import click

from .._stopping import StopRequest


def gui_option(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the parameters `show` and `stop`.

    The command calls `show` with each receiver that it makes and each spectrum that it measures.
    Closing the window sets `stop`.
    """

    @click.option(
        "--gui",
        is_flag=True,
        help="Show the picture, the signal and the layers in a window, until it is closed.",
    )
    @functools.wraps(command)
    def with_window(gui: bool, **others: Any) -> None:
        if not gui:
            return command(show=lambda _: None, stop=StopRequest(), **others)

        from ..station.windowed import run_in_window

        context = click.get_current_context()

        def work(show: Callable[[Any], None], stop: StopRequest) -> None:
            with context.scope(cleanup=False):
                command(show=show, stop=stop, **others)

        return run_in_window(work, context.command_path)

    return with_window
