"""Named factories whose arguments come from users' text."""

import inspect
import math
import pkgutil
import types
import typing
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from importlib import import_module
from numbers import Integral, Real
from typing import Any, Generic, TypeVar

from ..errors import InputError, plain_name, unknown

Made = TypeVar("Made")
Factory = TypeVar("Factory", bound=Callable[..., Any])

_KINDS = {
    int: "a whole number",
    float: "a number",
    Fraction: "a fraction",
    str: "text",
    bool: "true or false",
    list: "a list",
    Sequence: "a list",
}


def _alternatives(hint: Any) -> list[Any]:
    is_union = typing.get_origin(hint) in (typing.Union, types.UnionType)
    return [
        typing.get_origin(one) or one for one in (typing.get_args(hint) if is_union else [hint])
    ]


def _fits(value: object, kind: Any) -> bool:
    if kind in (int, float, Fraction):
        number = isinstance(value, Integral if kind is int else Real) and not isinstance(
            value, bool
        )
        return number and abs(typing.cast(float, value)) < math.inf
    if kind in (list, tuple, Sequence):
        return isinstance(value, list | tuple)
    return kind is Any or not isinstance(kind, type) or isinstance(value, kind)


def check_type(name: str, value: object, hint: Any) -> None:
    """Check the outermost type of `value` against an annotation."""
    kinds = _alternatives(hint)
    if not any(_fits(value, kind) for kind in kinds):
        wanted = [_KINDS.get(k, f"a {k.__name__}") for k in kinds if k is not types.NoneType]
        raise InputError(f"{name} must be {' or '.join(wanted)}, not {value!r:.60}")


class Registry(Generic[Made]):
    """The factories of one kind of thing. The modules of `package` register them on import."""

    def __init__(self, kind: str, package: str) -> None:
        self._kind = kind
        self._package = package
        self._factories: dict[str, Callable[..., Made]] = {}
        self._names: dict[str, str] = {}  # as registered, by any spelling
        self._imported = False

    def register(self, name: str, *aliases: str) -> Callable[[Factory], Factory]:
        """A decorator that offers a factory under `name`."""

        def add(factory: Factory) -> Factory:
            self._factories[name] = factory
            self._names.update({plain_name(each): name for each in (name, *aliases)})
            return factory

        return add

    def _import_all(self) -> None:
        if not self._imported:
            package = import_module(self._package, __package__)
            for module in pkgutil.iter_modules(package.__path__):
                import_module(f"{package.__name__}.{module.name}")
            self._imported = True

    def __contains__(self, name: str) -> bool:
        self._import_all()
        return plain_name(name) in self._names

    def proper_name(self, name: str) -> str:
        if name not in self:
            raise unknown(self._kind, name, sorted(self._factories))
        return self._names[plain_name(name)]

    def __getitem__(self, name: str) -> Callable[..., Made]:
        return self._factories[self.proper_name(name)]

    def bind(
        self, name: str, arguments: Sequence[Any], options: Mapping[str, Any]
    ) -> inspect.BoundArguments:
        """Match arguments to a factory's parameters, checking their names and types."""
        factory = self[name]
        signature = inspect.signature(factory)
        parameters = signature.parameters
        if all(each.kind is not each.VAR_KEYWORD for each in parameters.values()):
            for key in options:
                if key not in parameters:
                    raise unknown("key", key, parameters)
        try:
            bound = signature.bind(*arguments, **options)
        except TypeError as error:
            raise InputError(f"{error}; the form is {name}({', '.join(parameters)})") from None
        hints = typing.get_type_hints(factory)
        for key, value in bound.arguments.items():
            kind = parameters[key].kind
            if kind is not inspect.Parameter.VAR_KEYWORD:
                for each in value if kind is inspect.Parameter.VAR_POSITIONAL else [value]:
                    check_type(key, each, hints.get(key, Any))
        return bound
