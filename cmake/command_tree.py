"""The `uep` command as plain data, read from the source before anything is compiled."""

import inspect
from dataclasses import dataclass
from importlib import import_module

import click
from source_package import use_source_package


@dataclass(frozen=True)
class Option:
    flags: list[str]
    value: str
    """What --help calls the value. A switch has none."""
    choices: list[str]
    help: str


@dataclass(frozen=True)
class Command:
    name: str
    arguments: list[str]
    summary: str
    help: str
    options: list[Option]


def read_commands() -> tuple[Command, list[Command]]:
    """`uep` itself, and its subcommands."""
    use_source_package()
    group = import_module("uep.cli").uep
    top = group.make_context("uep", [], resilient_parsing=True)
    contexts = [
        click.Context(group.get_command(top, name), parent=top, info_name=name)
        for name in group.list_commands(top)
    ]
    return _command(top), [_command(context) for context in contexts]


def _command(context: click.Context) -> Command:
    command = context.command
    parameters = command.get_params(context)
    return Command(
        name=str(context.info_name),
        arguments=[piece for each in parameters for piece in each.get_usage_pieces(context)],
        summary=command.get_short_help_str(limit=200),
        help=inspect.cleandoc(command.help or ""),
        options=[
            _option(each, record)
            for each in parameters
            if isinstance(each, click.Option) and (record := each.get_help_record(context))
        ],
    )


def _option(option: click.Option, record: tuple[str, str]) -> Option:
    usage, help = record
    return Option(
        flags=sorted(option.opts, key=len) + option.secondary_opts,
        value="" if option.is_flag or option.count else usage.split()[-1],
        choices=list(map(str, getattr(option.type, "choices", ()))),
        help=help,
    )
