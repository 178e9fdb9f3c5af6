"""The papers' numbers beside ours, as rows, Markdown and JSON."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from .comparison import CONFIDENCE
from .model import Claim, Exhibit, Paper, Settings

CLAIM_HEADINGS = ("where", "what", "paper", "ours", "tolerance", "expected", "method", "verdict")
LEGEND = (
    "A tolerance is how well the paper's number can be read, plus our own "
    f"{CONFIDENCE:.0%} confidence interval. Where a range is expected, ours must lie in it."
)


class Outcome(NamedTuple):
    name: str
    paper: Paper
    exhibit: Exhibit
    picture: str | None


def by_paper(outcomes: Iterable[Outcome]) -> list[tuple[Paper, list[Outcome]]]:
    return [(paper, list(group)) for paper, group in groupby(outcomes, lambda each: each.paper)]


def claim_rows(outcomes: Iterable[Outcome]) -> tuple[list[list[str]], list[str]]:
    """The claims as table rows under CLAIM_HEADINGS, and the footnotes that the rows refer to."""
    rows: list[list[str]] = []
    notes: dict[str, int] = {}
    for outcome in outcomes:
        for claim in outcome.exhibit.claims:
            mark = f" [{notes.setdefault(claim.note, len(notes) + 1)}]" if claim.note else ""
            title = outcome.exhibit.title
            rows.append([title, claim.what, *_numbers(claim), claim.method, claim.verdict + mark])
    return rows, [f"[{number}] {note}" for note, number in notes.items()]


def _numbers(claim: Claim) -> list[str]:
    """Format four cells: the paper's number, ours, the tolerance and the expected range."""
    if isinstance(claim.paper, bool):
        return [*("yes" if value else "no" for value in (claim.paper, claim.ours)), "", ""]
    decimals = {"dB": 2, "degrees": 1, "%": 1}.get(claim.unit, 2 if claim.interval else 6)

    def shown(value: float, decimals: int = decimals) -> str:
        return f"{round(value, decimals) + 0.0:.7g}"

    tolerance = shown(claim.tolerance - claim.interval, 3)
    if claim.interval:
        tolerance += f" + {shown(claim.interval)}"
    expected = ""
    if claim.expected is not None:
        ends = (shown(claim.expected + sign * claim.width) for sign in (-1, 1))
        expected = " to ".join(dict.fromkeys(ends))
    values = (shown(claim.paper, 6), shown(claim.ours))
    return [*(f"{value} {claim.unit}".strip() for value in values), tolerance, expected]


def _markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = [[str(cell).replace("|", r"\|") for cell in line] for line in lines]
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def to_markdown(outcomes: Iterable[Outcome], settings: Settings) -> str:
    mode = "full" if settings.full else "quick"
    made_by = f"Made by `uep reproduce --{mode} --seed {settings.seed}`."
    blocks = ["# The papers, reproduced", made_by, LEGEND]
    for paper, group in by_paper(outcomes):
        rows, notes = claim_rows(group)
        blocks += [f"## {paper.title}", paper.citation]
        if rows:
            blocks += [_markdown_table(CLAIM_HEADINGS, rows), *notes]
        for _, _, exhibit, picture in group:
            blocks += [f"### {exhibit.title}", exhibit.caption]
            if picture:
                blocks.append(f"![{exhibit.title}]({picture})")
            if exhibit.table:
                blocks.append(_markdown_table(*exhibit.table))
    return "\n\n".join(blocks) + "\n"


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_document(outcomes: Iterable[Outcome], settings: Settings) -> dict[str, Any]:
    exhibits = [
        {
            "name": name,
            "paper": paper.citation,
            "title": exhibit.title,
            "caption": exhibit.caption,
            "figure": picture,
            "table": exhibit.table
            and {
                "header": list(exhibit.table.header),
                "rows": [[str(cell) for cell in row] for row in exhibit.table.rows],
            },
            "claims": [
                {key: _plain(value) for key, value in asdict(claim).items()}
                | {"verdict": claim.verdict}
                for claim in exhibit.claims
            ],
        }
        for name, paper, exhibit, picture in outcomes
    ]
    return {"full": settings.full, "seed": settings.seed, "exhibits": exhibits}
