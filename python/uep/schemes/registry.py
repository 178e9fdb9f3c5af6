"""Registries of the functions that build codes and shapes, looked up by the names users write."""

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
"""Maps each name and alias, normalised by `plain_name`, to (registered name, factory)."""

_include_users = ContextVar("include_users", default=True)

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
    """Raise InputError unless `value` fits the annotation `hint`. List items are not checked."""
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
    """Inside this context, names refer to the built-in factories, and users' own are ignored."""
    token = _include_users.set(False)
    try:
        yield
    finally:
        _include_users.reset(token)


def _add(entries: _Entries, name: str, aliases: Sequence[str], factory: Factory) -> Factory:
    entries.update({plain_name(each): (name, factory) for each in (name, *aliases)})
    return factory


class Registry(Generic[Made]):
    """The functions (factories) that build one kind of thing, such as codes, by name.

    The built-in ones are in the modules of `package`, which are imported on first use. Users may
    add their own.
    """

    def __init__(self, kind: str, package: str) -> None:
        self._kind = kind
        self._package = package
        self._built_in: _Entries = {}
        self._users: _Entries = {}
        self._imported = False

    def built_in(self, name: str, *aliases: str) -> Callable[[Factory], Factory]:
        """Return a decorator that registers one of gr-uep's own factories under `name`."""
        return lambda factory: _add(self._built_in, name, aliases, factory)

    def register(self, name: str, *aliases: str) -> Callable[[Factory], Factory]:
        """Return a decorator that makes your function available under `name` and `aliases`.

        With `register_code`, the function returns a `Code`, and its parameters become the arguments
        in the code's text. With `register_shape`, it returns complex points in label order, and its
        parameters become the keys of a scheme file's [constellation] table. Arguments are checked
        against the function's annotations. docs/architecture.md has an example of each.

        If a built-in has the same name, yours replaces it, except in presets and designs.
        """
        return lambda factory: _add(self._users, name, aliases, factory)

    def _entries(self) -> _Entries:
        if not self._imported:
            package = import_module(self._package, __package__)
            for module in pkgutil.iter_modules(package.__path__):
                import_module(f"{package.__name__}.{module.name}")
            self._imported = True
        if not (self._users and _include_users.get()):
            return self._built_in
        # If a user replaces a built-in name, its aliases must lead to the user's factory too,
        # because `to_toml` writes the name and not the alias.
        aliases = self._built_in.items()
        return {key: self._users.get(plain_name(e[0]), e) for key, e in aliases} | self._users

    def __contains__(self, name: str) -> bool:
        return plain_name(name) in self._entries()

    def registered_name(self, name: str) -> str:
        if name not in self:
            raise unknown(self._kind, name, sorted({each for each, _ in self._entries().values()}))
        return self._entries()[plain_name(name)][0]

    def __getitem__(self, name: str) -> Callable[..., Made]:
        return self._entries()[plain_name(self.registered_name(name))][1]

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
