"""Finds the papers' modules, runs their exhibits and saves what they make."""

from __future__ import annotations

import pkgutil
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from ..analysis.figure_file import save_figure
from ..errors import InputError, unknown
from . import papers
from .model import Paper, Settings
from .report import Outcome, to_markdown

FIGURE_DPI = 100


class Choice(NamedTuple):
    module: str
    paper: Paper
    exhibit: str

    @property
    def name(self) -> str:
        return f"{self.module}:{self.exhibit}"


def select(names: Sequence[str]) -> list[Choice]:
    """The exhibits that `names`, such as "part1" or "part1:fig3", select. No names selects all."""
    modules = [each.name for each in pkgutil.iter_modules(papers.__path__) if each.name[0] != "_"]
    found = {name: import_module(f".{name}", papers.__name__).PAPER for name in modules}
    choices = [Choice(name, paper, key) for name, paper in found.items() for key in paper.exhibits]
    choices.sort(key=lambda choice: choice.paper.order)
    wanted = [name.strip().lower() for name in names]
    for name in wanted:
        module, colon, exhibit = name.partition(":")
        if module not in found:
            raise unknown("paper", module, found)
        if colon and exhibit not in found[module].exhibits:
            raise unknown(f"exhibit of {module}", exhibit, found[module].exhibits)
    return [each for each in choices if not wanted or {each.module, each.name} & set(wanted)]


def reproduce(
    choices: Sequence[Choice],
    settings: Settings,
    folder: Path,
    progress: Callable[[str, float], None] = lambda _name, _fraction: None,
) -> list[Outcome]:
    """Compute the chosen exhibits, and write their figures and report.md into `folder`.

    Both are written after each exhibit, so an interrupted run keeps what it has done.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    outcomes: list[Outcome] = []
    for choice in choices:
        progress(choice.name, len(outcomes) / len(choices))
        exhibit = choice.paper.exhibits[choice.exhibit](settings)
        picture = None
        if exhibit.figure is not None:
            picture = f"{choice.module}-{choice.exhibit}.png"
            save_figure(exhibit.figure, folder / picture, dpi=FIGURE_DPI)
        outcomes.append(Outcome(choice.name, choice.paper, exhibit, picture))
        (folder / "report.md").write_text(to_markdown(outcomes, settings), encoding="utf-8")
    return outcomes
