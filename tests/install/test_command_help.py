"""The installed man page and completions, through the real groff and shells."""

import os
import pty
import re
import subprocess
import sys
from pathlib import Path

import click
import pytest
from gnuradio.uep import cli

SHARE = Path(sys.prefix, "share")
CONTEXT = click.Context(cli.uep)


@pytest.fixture(scope="module")
def man_page():
    command = ["groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=2000n", SHARE / "man/man1/uep.1"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert result.stderr == ""
    return result.stdout


@pytest.mark.parametrize("name", cli.uep.list_commands(CONTEXT))
def test_the_man_page_has_every_line_of_a_commands_help(man_page, name):
    section = re.search(rf"^   uep {name}\b.*?(?=^ {{0,3}}\S)", man_page, re.M | re.S)[0]
    command = cli.uep.get_command(CONTEXT, name)
    wanted = command.help.replace("\b", "").splitlines()
    for option in command.params:
        if isinstance(option, click.Option) and not option.hidden:
            wanted += [*option.opts, *option.secondary_opts, option.help or ""]
    words = " ".join(section.split())
    assert [line for line in wanted if line.isascii() and " ".join(line.split()) not in words] == []


# What is typed before the tab key, and the line after it.
LINES = {
    "uep keyg": "uep keygen",
    "uep rx --unt": "uep rx --until-layer",
    "uep tx --no-ann": "uep tx --no-announce",
    "uep info luep": "uep info luep-14-7",
    "uep info --json luep": "uep info --json luep-14-7",
    "uep info --symbol-rate 1M luep": "uep info --symbol-rate 1M luep-14-7",
    "uep tx --device driver=virtual luep": "uep tx --device driver=virtual luep-14-7",
    "uep info my": "uep info my.toml",
    "uep tx ldm --waveform ofdm-l": "uep tx ldm --waveform ofdm-long",
    "uep ber ldm --metric=max": "uep ber ldm --metric=max-log",
    "uep tx ldm two": r"uep tx ldm two\ words",
    "uep rx --from my": "uep rx --from my.toml",
    "uep rx --freq my": "uep rx --freq my",
    "uep rx --ebn": "uep rx --ebn",
}
# In these, `uep` prints its command line.
SHELLS = {
    "bash": (["bash", "--norc", "-i"], f". '{SHARE}/bash-completion/completions/uep'"),
    "zsh": (
        ["zsh", "-f", "-i"],
        f"fpath+=('{SHARE}/zsh/site-functions'); autoload compinit; compinit -D -u",
    ),
}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "my.toml").touch()
    (tmp_path / "two words").touch()
    return tmp_path


def environment(folder):
    return {"PATH": os.environ["PATH"], "HOME": str(folder / "home"), "TERM": "dumb"}


@pytest.mark.timeout(120)
@pytest.mark.parametrize("shell", SHELLS)
def test_the_tab_key(shell, folder):
    command, setup = SHELLS[shell]
    ours, theirs = pty.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    options = {"cwd": folder, "env": environment(folder), "start_new_session": True}
    with os.fdopen(ours, "r+b", 0) as screen, subprocess.Popen(command, **streams, **options) as sh:

        def enter(keys):
            screen.write(f"{keys}\n".encode())
            shown = b""
            while not shown.endswith(b"<ready>"):
                shown += screen.read(1)
            return shown.decode()

        try:
            enter(f"{setup}; uep() {{ printf '%q ' uep \"$@\" >line; }}; PS1='<rea''dy>'")
            for typed, wanted in LINES.items():
                enter(f"{typed}\t")
                assert (folder / "line").read_text().rstrip(" =").replace(r"\=", "=") == wanted
        finally:
            sh.kill()
            os.close(theirs)


def test_fish(folder):
    script = f"function uep; end; source '{SHARE}/fish/vendor_completions.d/uep.fish'"
    script += "; for line in $argv; complete -C $line; echo; end"
    command = ["fish", "--no-config", "-c", script, *LINES]
    output = subprocess.check_output(command, cwd=folder, env=environment(folder), text=True)
    offers = re.findall(r"((?:.+\n)*)\n", output)
    for (typed, wanted), offer in zip(LINES.items(), offers, strict=True):
        start, _, last = typed.rpartition(" ")
        # Fish also offers what merely holds the letters typed, after what begins with them.
        words = [line.split("\t")[0] for line in offer.splitlines() if line.startswith(last)]
        assert f"{start} {''.join(words) or last}" == wanted.replace("\\", "")
