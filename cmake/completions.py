"""Write the completions of `uep` for bash, zsh and fish into the folder named.

Click's own start Python at each key press, and know neither presets nor which values are files.
"""

import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from shlex import quote

from command_tree import Command, Option, read_commands
from source_package import PACKAGE


@dataclass(frozen=True)
class Offer:
    """What can stand in one place of a command line."""

    words: Sequence[str] = ()
    files: bool = False


def _offer(value: str, choices: Sequence[str] = ()) -> Offer:
    """The offer for a value, by the name that --help gives it."""
    if value == "SCHEME":
        presets = (PACKAGE / "schemes/presets").glob("*.toml")
        return Offer(sorted(path.stem for path in presets), files=True)
    return Offer(choices, bool(re.search(r"\b(FILE|DIR|DIRECTORY|PATH|IMAGE|\w*KEY)\b", value)))


def _first_argument(command: Command) -> Offer:
    return _offer(command.arguments[0]) if command.arguments else Offer()


def _later_arguments(command: Command) -> Offer:
    last = "".join(command.arguments[-1:])
    return _offer(last) if last.endswith("...") else Offer()


def _hint(option: Option) -> str:
    return option.help.split("  [")[0].rstrip(".")


_BASH = """
_uep() {
    local current=${COMP_WORDS[COMP_CWORD]} command= option= arguments=0 words= files= word
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        if [[ $option ]]; then
            # Bash splits words at these, as in --device driver=hackrf.
            [[ $word == [=:@] ]] || option=
        elif [[ $word == [=:@] ]]; then
            option=$word
        elif [[ $word == -* ]]; then
            _uep_offer "$command $word" && option=$word
        elif [[ $command ]]; then
            arguments=$((arguments + 1))
        else
            command=$word
        fi
    done
    [[ $current != = ]] || current=
    if [[ $option ]]; then
        _uep_offer "$command $option" || files=yes
    elif [[ $current == -* ]]; then
        _uep_offer "$command options"
    elif ((arguments == 0)); then
        _uep_offer "$command first"
    else
        _uep_offer "$command later"
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
    # Where no word fits, Readline completes file names, with its own quoting.
    [[ ! $files ]] || compopt -o default
}
complete -F _uep uep"""


def bash(top: Command, commands: list[Command]) -> Iterator[str]:
    places = {" first": Offer([command.name for command in commands])}
    for name, command in [("", top), *((command.name, command) for command in commands)]:
        places[f"{name} options"] = Offer([f for option in command.options for f in option.flags])
        places.setdefault(f"{name} first", _first_argument(command))
        places[f"{name} later"] = _later_arguments(command)
        for option in command.options:
            for flag in option.flags if option.value else ():
                places[f"{name} {flag}"] = _offer(option.value, option.choices)
    yield from ("_uep_offer() {", "    case $1 in")
    for place, offer in places.items():
        words, files = quote(" ".join(offer.words)), "yes" if offer.files else ""
        yield f"    {quote(place)}) words={words} files={files} ;;"
    yield from ("    *) words= files=; false ;;", "    esac", "}", _BASH)


def zsh(top: Command, commands: list[Command]) -> Iterator[str]:
    def escaped(text: str) -> str:
        return re.sub(r"[][:\\]", r"\\\g<0>", text)

    def action(offer: Offer) -> str:
        words = " ".join(offer.words)
        if offer.files:
            return f"{{compadd {words} || _files}}" if words else "_files"
        return f"({words})" if words else " "

    def options(command: Command) -> Iterator[str]:
        for option in command.options:
            value = f":{escaped(option.value)}:{action(_offer(option.value, option.choices))}"
            for flag in option.flags:
                hint = f"[{escaped(_hint(option))}]"
                yield quote(f"*{flag}={hint}{value}" if option.value else flag + hint)

    names = (quote(f"{command.name}:{command.summary}") for command in commands)
    yield from ("#compdef uep", f"local -a subcommands=({' '.join(names)})")
    yield "if ((CURRENT == 2)); then"
    yield f"    _arguments {' '.join(options(top))} '1: :{{_describe command subcommands}}'"
    yield from ("    return", "fi", "shift words", "((CURRENT--))", "case $words[1] in")
    for command in commands:
        arguments = [
            quote(f"{'*' if name.endswith('...') else ''}:{escaped(name)}:{action(_offer(name))}")
            for name in command.arguments
        ]
        yield " \\\n    ".join([f"{command.name}) _arguments", *options(command), *arguments, ";;"])
    yield "esac"


def fish(top: Command, commands: list[Command]) -> Iterator[str]:
    def offered(offer: Offer) -> str:
        words = f" -a {quote(' '.join(offer.words))}" if offer.words else ""
        return words + (" -F" if offer.files else " -f")

    def described(text: str) -> str:
        return " -d '" + re.sub(r"['\\]", r"\\\g<0>", text) + "'"

    def options(command: Command, start: str) -> Iterator[str]:
        for option in command.options:
            flags = "".join(f" -l {f[2:]}" if f[1] == "-" else f" -s {f[1:]}" for f in option.flags)
            value = " -r" + offered(_offer(option.value, option.choices)) if option.value else ""
            yield start + flags + value + described(_hint(option))

    start = "complete -c uep -n __fish_use_subcommand"
    yield from options(top, start)
    for command in commands:
        yield start + offered(Offer([command.name])) + described(command.summary)
    for command in commands:
        start = f"complete -c uep -n 'contains -- {command.name} (commandline -opc)[2]'"
        yield start + offered(_first_argument(command))
        yield from options(command, start)


if __name__ == "__main__":
    tree = read_commands()
    for name, shell in {"uep.bash": bash, "_uep": zsh, "uep.fish": fish}.items():
        Path(sys.argv[1], name).write_text("\n".join(shell(*tree)) + "\n", encoding="utf-8")
