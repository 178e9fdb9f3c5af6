"""The options that describe a simulated channel's impairments."""

from functools import wraps
from typing import Any

import click

from .._option import options_of
from .._wording import as_flag
from ..impairments import Impairments
from ._options import Command, click_option

# Options that have no effect without another.
_NEEDS = {
    "echo_delay": "echo_db",
    "echo_phase": "echo_db",
    "rician_k": "fading_rate",
    "impulse_duty": "impulse_db",
    "impulse_length": "impulse_db",
    "amplifier_smoothness": "amplifier_backoff_db",
}


def impairment_options(command: Command) -> Command:
    """Adds the options, and passes them to `command` as `impairments`: None if none was given."""
    options = options_of(Impairments)

    @wraps(command)
    def gathering(**arguments: Any) -> Any:
        values = {name: arguments.pop(name) for name in options}
        # An absent flag is False in some versions of Click.
        given = {name: x for name, x in values.items() if x is not None and x is not False}
        for name, needed in _NEEDS.items():
            if name in given and needed not in given:
                raise click.UsageError(f"{as_flag(name)} needs {as_flag(needed)}")
        return command(impairments=Impairments(**given) if given else None, **arguments)

    # --fading is short for --fading-rate, except in `uep ber`, where it has another meaning.
    taken = any("--fading" in each.opts for each in getattr(command, "__click_params__", ()))
    flags = {} if taken else {"fading_rate": ("--fading-rate", "--fading")}
    decorated: Command = gathering
    for name, option in reversed(options.items()):
        decorated = click_option(option, *flags.get(name, ()), default=None)(decorated)
    return decorated
