"""Runs the manual's Python blocks, and the shell blocks marked `<!-- tested -->`."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import click
import numpy as np
import pytest
from gnuradio import uep
from gnuradio.uep import cli
from matplotlib.cbook import get_sample_data

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(<!-- tested -->\n+)?```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def snippets(page):
    for marked, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            yield language, text
        elif marked:
            yield ("toml" if language == "toml" else "shell"), text


@pytest.mark.parametrize("page", [p for p in PAGES if any(snippets(p))], ids=lambda page: page.name)
def test_snippets_run(page, tmp_path):
    random = np.random.default_rng(1)
    for name in "abc":
        (tmp_path / f"{name}.bin").write_bytes(random.bytes(5000))
    shutil.copy(get_sample_data("grace_hopper.jpg", asfileobj=False), tmp_path / "photo.jpg")
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "QT_QPA_PLATFORM": "offscreen",
    }

    def check(*command):
        result = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, stdin=subprocess.DEVNULL
        )
        assert result.returncode == 0, f"{command[-1]}\n{result.stderr.decode()}"

    # A page's Python blocks build on each other, and may read what its commands wrote.
    program = ""
    for language, text in snippets(page):
        if language == "python":
            program += text
        elif language == "toml":
            (tmp_path / "my.toml").write_text(text, encoding="utf-8")
            check("uep", "info", "my.toml")
        else:
            check("bash", "-euo", "pipefail", "-c", text)
    check(sys.executable, "-c", program)


def exists(path, anchor):
    if not (anchor and path.is_file()):
        return path.exists()
    prose = BLOCK.sub("", path.read_text(encoding="utf-8"))
    headings = re.findall(r"^#+ (.*)", prose.lower(), re.MULTILINE)
    return anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8"))
    broken = [
        f"{target}#{anchor}"
        for target, anchor in links
        if not exists(page.parent / target if target else page, anchor)
    ]
    assert broken == []


def test_the_manual_names_every_page_command_and_public_name():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
    commands = (ROOT / "docs/command-line.md").read_text(encoding="utf-8")
    listed = cli.uep.list_commands(click.Context(cli.uep))
    assert [name for name in listed if f"`uep {name}" not in commands] == []
    names = "".join((ROOT / f"docs/{page}.md").read_text("utf-8") for page in ("python", "blocks"))
    assert [name for name in uep.__all__ if f"`{name}" not in names] == []
