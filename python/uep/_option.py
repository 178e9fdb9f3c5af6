"""Declaring an option once, for Python, the command line and GRC.

A group of options is a class whose fields are annotated with an `Option`:

    class Delivery(TypedDict, total=False):
        streams: Annotated[int, Option("How many layers have a byte output.", default=0, least=0)]

A TypedDict holds a block's keyword arguments (see `takes` and `completed`). A dataclass is a value
that users make, such as `Limits` (see `documented` and `check_fields`), and can itself be an option
of a larger group. `cli/_options.py` makes Click options of a group, and `grc/definition.py` makes
GRC fields.

Both read the declarations before anything is compiled, and `uep --help` must be quick. So a module
that declares options imports neither NumPy nor GNU Radio.
"""

import inspect
import math
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, is_dataclass, replace
from functools import cache
from numbers import Complex, Real
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin, get_type_hints

from ._wording import name_setting, setting
from .errors import InputError

_Group = TypeVar("_Group")
_Class = TypeVar("_Class", bound=type)


@dataclass(frozen=True, eq=False)
class Option:
    """What users can set. In a group, the field supplies the name, the kind and the default."""

    help: str
    """One sentence that is true in Python, on the command line and in GRC."""
    _: KW_ONLY
    details: str = ""
    """More help for docstrings and GRC, whose users write values in Python's syntax."""
    name: str = ""
    kind: Any = None
    """bool, int, float, complex, str, Path, a dataclass of options, or object for any other."""
    default: Any = None
    """If it is None, None is also a valid value."""
    unset: str = ""
    """What the default of None means, such as "one bit a pixel"."""
    unit: str = ""
    """The command line reads "Hz" and "Bd" as in 500k, "s" as in 200ms, and "bytes" as in 2GB."""

    # A number must be finite and within these bounds, or else be one of `also`. For text,
    # `most` is its length in bytes of UTF-8.
    least: float | None = None
    above: float | None = None
    most: float | None = None
    below: float | None = None
    also: tuple[float, ...] = ()
    choices: Mapping[Any, str] = field(default_factory=dict)
    """Each valid value, with its label in GRC's menu."""

    flag: str | None = ""
    """Without the dashes, if it does not follow from the name. None if the command has none."""
    metavar: str = ""
    label: str | None = ""
    """In GRC, if it does not follow from the name. None if GRC has no such field."""
    tab: str = ""
    """The tab of GRC's dialog, if it is not the first."""
    prominent: bool = False
    """GRC shows it on the block even while it has its default."""

    def __post_init__(self) -> None:
        if self.name:
            name_setting(self.name, self.flag, self.label)

    @property
    def is_number(self) -> bool:
        return self.kind in (int, float, complex)

    @property
    def is_group(self) -> bool:
        return is_dataclass(self.kind)

    def allows(self, value: object) -> bool:
        """Whether `value` is in range. The bounds of a complex number are on its magnitude."""
        if self.kind is complex and isinstance(value, Complex):
            value = abs(value)
        if not isinstance(value, Real):
            return False
        number: Any = value
        return number in self.also or (
            -math.inf < number < math.inf
            and (self.least is None or number >= self.least)
            and (self.above is None or number > self.above)
            and (self.most is None or number <= self.most)
            and (self.below is None or number < self.below)
        )

    def range_in_words(self) -> str:
        """Such as "from 0.05 to 1" or "above 0 s, or inf"."""
        if self.least is not None and self.most is not None:
            words = f"from {number_text(self.least)} to {number_text(self.most)}"
        else:
            bounds = {
                "at least": self.least,
                "above": self.above,
                "at most": self.most,
                "below": self.below,
            }
            words = " and ".join(
                f"{word} {number_text(bound)}"
                for word, bound in bounds.items()
                if bound is not None
            )
        words = f"{words} {self.unit}".rstrip() if words else "a finite number"
        return ", or ".join([words, *map(number_text, self.also)]).replace("**", "^")

    def check(self, value: object) -> None:
        """Raise InputError if `value` is a number out of range, or is not a number but must be."""
        if self.is_number and not self.allows(value) and (value, self.default) != (None, None):
            raise InputError(f"{setting(self.name)} must be {self.range_in_words()}, not {value!r}")


def number_text(number: float) -> str:
    """The number exactly, and as people write it in Python: 0.05, 10000, 2e6, 2**63."""
    if isinstance(number, int) and number > 2**20 and number.bit_count() == 1:
        return f"2**{number.bit_length() - 1}"
    if 1e5 <= abs(number) < math.inf and float(short := f"{number:.2e}") == number:
        digits, exponent = short.split("e")
        return f"{float(digits):g}e{int(exponent)}"
    return str(number).removesuffix(".0")


@cache
def options_of(group: type) -> dict[str, Option]:
    """The options of a TypedDict or a dataclass, by name and in order."""
    options = {}
    for name, hint in get_type_hints(group, include_extras=True).items():
        annotation, option = get_args(hint)
        default = getattr(group, name) if is_dataclass(group) else option.default
        kind = option.kind or _kind(annotation)
        options[name] = replace(option, name=name, kind=kind, default=default)
    return options


def _kind(annotation: Any) -> Any:
    """`T` for the annotations `T` and `T | None`, if `T` is a simple type; otherwise `object`."""
    is_union = get_origin(annotation) in (Union, UnionType)
    members = get_args(annotation) if is_union else [annotation]
    kind, *others = [each for each in members if each is not NoneType]
    is_simple = kind in (bool, int, float, complex, str) or is_dataclass(kind)
    return kind if is_simple and not others else object


def check_fields(values: Any) -> None:
    """Check each field of a dataclass of options. Call it from `__post_init__`."""
    for name, option in options_of(values.__class__).items():
        option.check(getattr(values, name))


def completed(group: type[_Group], given: Mapping[str, Any]) -> _Group:
    """The keyword arguments `given`, checked, with the defaults of those that were left out."""
    options = options_of(cast(type, group))
    for name, value in given.items():
        if name not in options:
            raise TypeError(f"unexpected keyword argument {name!r}")
        options[name].check(value)
    return cast(_Group, {name: given.get(name, each.default) for name, each in options.items()})


def part(group: type[_Group], given: Mapping[str, Any]) -> _Group:
    """Those of the keyword arguments `given` that belong to `group`."""
    options = options_of(cast(type, group))
    return cast(_Group, {name: value for name, value in given.items() if name in options})


def takes(group: type) -> Callable[[_Class], _Class]:
    """For a class whose constructor has `**options: "Unpack[group]"`, which type checkers read.

    This lists the options in its signature and its docstring, which `help()` reads.
    """

    def decorate(block: Any) -> Any:
        options, annotations = options_of(group), get_type_hints(group)
        signature = inspect.signature(block.__init__)
        own = [each for each in signature.parameters.values() if each.name not in options]
        keywords = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=x.default,
                annotation=annotations[name],
            )
            for name, x in options.items()
        ]
        own = [each for each in own if each.kind is not each.VAR_KEYWORD]
        block.__init__.__signature__ = signature.replace(parameters=own + keywords)
        block.__init__.__annotations__ = {x.name: x.annotation for x in (own + keywords)[1:]}
        block.__doc__ = "\n".join([inspect.getdoc(block) or "", "", *map(_entry, options.values())])
        return block

    return decorate


def documented(group: _Class) -> _Class:
    """For a dataclass of options: lists their help in its docstring."""
    return takes(group)(group)


def _entry(option: Option) -> str:
    unit = f" ({option.unit})" if option.unit else ""
    unset = f"Default: {option.unset}." if option.unset else ""
    text = " ".join(filter(None, [f"- `{option.name}`{unit}:", option.help, option.details, unset]))
    return textwrap.fill(text, 96, subsequent_indent="  ")
