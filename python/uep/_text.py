"""Which letters may be shown as they are."""

# The no-break space, and the joiners that Persian and emoji need. None can drive a terminal.
_ALSO_PLAIN = "\u00a0\u200c\u200d"


def is_plain(letter: str) -> bool:
    return letter.isprintable() or letter in _ALSO_PLAIN
