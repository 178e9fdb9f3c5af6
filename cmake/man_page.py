"""Write uep(1) from the command's own help. The arguments are the file and the version."""

import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from command_tree import Command, read_commands

_ESCAPES = {"\\": r"\e", "-": r"\-", "'": r"\(aq", "`": r"\(ga", "^": r"\(ha", "~": r"\(ti"}

_ENDING = r""".SH EXIT STATUS
.TP
.B 0
Done. A weak channel that loses upper layers is normal.
.TP
.B 1
Failed; one line says why.
.TP
.B 2
Wrong usage or input.
.TP
.B 130
Interrupted.
.SH ENVIRONMENT
.TP
.B UEP_SIMD
Forces one of the instruction sets that
.B uep doctor
lists.
.SH SEE ALSO
.BR gnuradio\-companion (1),
.BR SoapySDRUtil (1)
.PP
The manual is the folder
.I docs
of the source, or of
.IR /usr/share/doc/gr\-uep .
"""


def _text(words: str) -> str:
    """`words` as roff that prints them as they are, even at the start of a line."""
    return r"\&" + "".join(
        _ESCAPES.get(letter, letter if letter.isascii() else rf"\[u{ord(letter):04X}]")
        for letter in words
    )


def _help(command: Command) -> Iterator[str]:
    for paragraph in command.help.split("\n\n"):
        yield ".PP"
        first, *rest = paragraph.splitlines()
        # Click's mark for lines that must stay as they are.
        if first == "\b":
            yield from (".RS 4", ".EX", *map(_text, rest), ".EE", ".RE")
        else:
            yield _text(" ".join(paragraph.split()))
    for option in command.options:
        if "--help" not in option.flags or command.name == "uep":
            flags = ", ".join(rf"\fB{_text(flag)}\fR" for flag in option.flags)
            yield from (".TP", rf"{flags} \fI{_text(option.value)}\fR", _text(option.help))


def man_page(version: str) -> Iterator[str]:
    top, commands = read_commands()
    date = time.gmtime(int(os.environ.get("SOURCE_DATE_EPOCH", time.time())))
    yield f'.TH UEP 1 {time.strftime("%Y-%m-%d", date)} "gr-uep {version}" "User Commands"'
    yield from (".nh", ".ad l", ".SH NAME", r"uep \- broadcasts with unequal error protection")
    yield ".SH SYNOPSIS"
    for command in commands:
        yield rf"\fBuep {command.name}\fR {_text(' '.join(['[OPTIONS]', *command.arguments]))}"
        yield ".br"
    yield ".SH DESCRIPTION"
    yield from _help(top)
    yield ".SH COMMANDS"
    for command in commands:
        yield f".SS {_text(' '.join(['uep', command.name, *command.arguments]))}"
        yield from _help(command)
    yield _ENDING


if __name__ == "__main__":
    Path(sys.argv[1]).write_text("\n".join(man_page(sys.argv[2])), encoding="ascii")
