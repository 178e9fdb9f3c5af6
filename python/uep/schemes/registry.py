"""Named factories whose arguments come from users' text."""

import inspect
import math
import pkgutil
import types
import typing
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from importlib import import_module
from numbers import Integral, Real
from typing import Any, Generic, TypeVar

from ..errors import InputError, plain_name, unknown

Made = TypeVar("Made")
Factory = TypeVar("Factory", bound=Callable[..., Any])
_Entries = dict[str, tuple[str, Callable[..., Any]]]
"""By any spelling: the name as registered, and the factory."""

_users_are_seen = ContextVar("users_are_seen", default=True)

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


def check_keys(given: Iterable[str], valid: Collection[str]) -> None:
    for key in given:
        if key not in valid:
            raise unknown("key", key, valid)


@contextmanager
def only_built_ins() -> Iterator[None]:
    """Within this, names mean what gr-uep ships, whatever a user has registered."""
    token = _users_are_seen.set(False)
    try:
        yield
    finally:
        _users_are_seen.reset(token)


def _add(entries: _Entries, name: str, aliases: Sequence[str], factory: Factory) -> Factory:
    entries.update({plain_name(each): (name, factory) for each in (name, *aliases)})
    return factory


class Registry(Generic[Made]):
    """The factories of one kind of thing: those in the modules of `package`, and users' own."""

    def __init__(self, kind: str, package: str) -> None:
        self._kind = kind
        self._package = package
        self._built_in: _Entries = {}
        self._users: _Entries = {}
        self._imported = False

    def built_in(self, name: str, *aliases: str) -> Callable[[Factory], Factory]:
        """A decorator for the factories in the package."""
        return lambda factory: _add(self._built_in, name, aliases, factory)

    def register(self, name: str, *aliases: str) -> Callable[[Factory], Factory]:
        """A decorator that offers your factory under `name`.

        It takes the place of a built-in one of that name, except in presets and designs.
        """
        return lambda factory: _add(self._users, name, aliases, factory)

    def _entries(self) -> _Entries:
        if not self._imported:
            package = import_module(self._package, __package__)
            for module in pkgutil.iter_modules(package.__path__):
                import_module(f"{package.__name__}.{module.name}")
            self._imported = True
        if not (self._users and _users_are_seen.get()):
            return self._built_in
        # A built-in alias follows its name, since that name is what a scheme file gets.
        aliases = self._built_in.items()
        return {key: self._users.get(plain_name(e[0]), e) for key, e in aliases} | self._users

    def __contains__(self, name: str) -> bool:
        return plain_name(name) in self._entries()

    def proper_name(self, name: str) -> str:
        if name not in self:
            raise unknown(self._kind, name, sorted({each for each, _ in self._entries().values()}))
        return self._entries()[plain_name(name)][0]

    def __getitem__(self, name: str) -> Callable[..., Made]:
        return self._entries()[plain_name(self.proper_name(name))][1]

    def is_built_in(self, name: str) -> bool:
        return self._entries().get(plain_name(name)) is self._built_in.get(plain_name(name))

    def bind(
        self, name: str, arguments: Sequence[Any], options: Mapping[str, Any]
    ) -> inspect.BoundArguments:
        """Match arguments to a factory's parameters, checking their names and types."""
        factory = self[name]
        signature = inspect.signature(factory)
        parameters = signature.parameters
        if all(each.kind is not each.VAR_KEYWORD for each in parameters.values()):
            check_keys(options, parameters)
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
