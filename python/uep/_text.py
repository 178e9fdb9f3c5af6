"""Decides which characters of untrusted text are safe to display unchanged."""

# str.isprintable() rejects the no-break space, and the zero-width joiners that Persian and emoji
# need. None of them can control a terminal, so they are allowed.
_ALSO_PLAIN = "\u00a0\u200c\u200d"


def is_plain(letter: str) -> bool:
    return letter.isprintable() or letter in _ALSO_PLAIN
