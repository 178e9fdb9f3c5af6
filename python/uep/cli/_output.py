"""Printing: results go to standard output, everything else to standard error."""

import json
import os
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from .._text import is_plain


def protect_standard_output() -> None:
    """Keep standard output for `sys.stdout` alone, since GNU Radio logs to descriptor 1."""
    # A service may be started with some closed. Each open takes the lowest free descriptor.
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_RDWR), mode, closefd=False))
    sys.stdout.flush()
    encoding = sys.stdout.encoding
    sys.stdout = os.fdopen(os.dup(1), "w", 1, encoding=encoding, errors="backslashreplace")
    os.dup2(2, 1)


def printable(text: str) -> str:
    """`text` with control codes spelled out, so that it cannot drive a terminal."""
    return "".join(c if is_plain(c) else c.encode("unicode_escape").decode() for c in text)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_note(text: str) -> None:
    """One line for the user that is not a result."""
    print(printable(text), file=sys.stderr)


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A table whose cells are plain text. Columns that begin with digits align to the right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    cells = [[printable(str(cell)) for cell in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, heading in enumerate(headings):
        numeric = all(row[index][:1] in "0123456789+-<>" for row in cells)
        justify: Any = "right" if numeric and all(len(row[index]) < 24 for row in cells) else "left"
        table.add_column(Text(heading), justify=justify, overflow="fold")
    for row in cells:
        table.add_row(*map(Text, row))
    # In a pipe, rows stay whole so that grep finds them.
    console = Console(file=sys.stdout, width=None if sys.stdout.isatty() else 1000)
    with console.capture() as captured:
        console.print(table)
    print(*(line.rstrip() for line in captured.get().splitlines()), sep="\n")
