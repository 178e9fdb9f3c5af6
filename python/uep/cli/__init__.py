"""The `uep` command. Each public module here is one subcommand, named `command`."""

import os
import pkgutil
import sys
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

import click

from .._stopping import ExpendableThread
from .._wording import as_flag, use_wording
from ..errors import InputError, RunError, unknown
from ._output import printable, protect_standard_output


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [each.name for each in pkgutil.iter_modules(__path__) if each.name[0] != "_"]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        names = self.list_commands(ctx)
        if cmd_name not in names:
            raise unknown("command", cmd_name, names)
        command = import_module(f".{cmd_name}", __name__).command
        command.name = cmd_name
        return command


def _show_version(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        click.echo(f"gr-uep {import_module('.._version', __name__).VERSION}")
        context.exit()


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.option(
    "--version",
    is_flag=True,
    expose_value=False,
    is_eager=True,
    callback=_show_version,
    help="Show the version and exit.",
)
@click.pass_context
def uep(context: click.Context) -> None:
    """Broadcasts that degrade gracefully: one signal, layers with unequal error protection.

    SCHEME is a preset's name (see `uep schemes`) or a TOML file. Start with `uep demo`.
    """
    previous = use_wording(as_flag)
    context.call_on_close(lambda: use_wording(previous))
    if context.invoked_subcommand is None:
        click.echo(context.get_help())


def _exit(status: int) -> NoReturn:
    if ExpendableThread.any_alive():
        # Python's own exit would end that thread in the middle of native code, which can abort.
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(status)
    sys.exit(status)


def _fail(message: object, status: int) -> NoReturn:
    print(f"uep: {printable(' '.join(str(message).splitlines()))}", file=sys.stderr)
    _exit(status)


def main() -> None:
    """Run the command line, and turn each failure into one line and an exit status."""
    protect_standard_output()
    try:
        status = uep.main(prog_name="uep", standalone_mode=False)
        sys.stdout.flush()
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else "uep"
        _fail(f"{error.format_message().rstrip('.')} (see `{path} --help`)", 2)
    except InputError as error:
        _fail(error, 2)
    except (click.Abort, KeyboardInterrupt):
        _fail("interrupted", 130)
    except OSError as error:
        # What is still buffered would fail again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        _fail(
            f"{error.filename}: {error.strerror}" if error.filename else error.strerror or error, 1
        )
    except (RunError, ImportError, click.ClickException) as error:
        _fail(error, 1)
    except MemoryError:
        _fail("out of memory", 1)
    _exit(status if isinstance(status, int) else 0)
