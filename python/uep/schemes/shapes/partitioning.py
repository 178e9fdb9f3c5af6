"""The names of the set partitionings, which are the ways to label a constellation."""

from collections.abc import Sequence

from ...errors import plain_name, unknown

_SPELLINGS = {"hybrid": "hybrid1", "hybridi": "hybrid1", "hybridii": "hybrid2", "grey": "gray"}


def partitioning_name(given: str, choices: Sequence[str]) -> str:
    name = _SPELLINGS.get(plain_name(given), plain_name(given))
    if name not in choices:
        raise unknown("partitioning", given, choices)
    return name
