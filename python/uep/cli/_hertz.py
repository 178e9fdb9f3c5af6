"""Option types for rates and frequencies."""

from typing import Any

import click

from ..errors import InputError
from ..units import parse_hertz


class _Hertz(click.ParamType):
    name = "hz"

    def __init__(self, *, signed: bool) -> None:
        self._signed = signed

    def convert(self, value: Any, param: Any, ctx: Any) -> float:
        try:
            hertz = parse_hertz(str(value))
        except InputError as error:
            self.fail(str(error), param, ctx)
        if hertz <= 0 and not self._signed:
            self.fail(f"{value!r} is not above zero", param, ctx)
        return hertz


HERTZ = _Hertz(signed=False)
SIGNED_HERTZ = _Hertz(signed=True)
