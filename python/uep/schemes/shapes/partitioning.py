"""The names of the set partitionings, which are the ways to label a constellation."""

from collections.abc import Sequence

from ..._checks import read_choice

_SPELLINGS = {"hybrid": "hybrid1", "hybridi": "hybrid1", "hybridii": "hybrid2", "grey": "gray"}


def partitioning_name(given: str, choices: Sequence[str]) -> str:
    return read_choice("partitioning", given, choices, **_SPELLINGS)
