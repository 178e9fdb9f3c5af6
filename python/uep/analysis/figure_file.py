"""Writes a Matplotlib figure to the file that a user named."""

from pathlib import Path
from typing import Any

from .._text import is_plain
from ..errors import InputError, unknown

_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg", "eps")


def check_figure_path(path: Path) -> None:
    """Raise InputError if `path` has no known picture format. Call it before long work begins."""
    if path.suffix[1:].lower() not in _FORMATS:
        raise InputError(f"{path}: {unknown('picture format', path.suffix[1:], _FORMATS)}")


def save_figure(figure: Any, path: Path, *, dpi: int = 130) -> None:
    from matplotlib import rc_context  # slow to import, and `check_figure_path` does not need it

    check_figure_path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    # Many journals refuse Matplotlib's default, Type 3 fonts. Type 42 is TrueType.
    with rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
        figure.savefig(path, dpi=dpi)


def literal(text: str) -> str:
    """Escape `text` so that Matplotlib draws it as it is, and does not read `$` as mathematics.

    Control characters become "?".
    """
    return "".join(c if is_plain(c) else "?" for c in text).replace("$", r"\$")
