"""Runs the installed `uep` command."""

import json
import subprocess
import sys
from pathlib import Path

from radios import isolated

UEP = str(Path(sys.executable).with_name("uep"))


def run_uep(*arguments, status=0, **options):
    """The finished process, whose exit status must be `status`. Output is text."""
    options = {"capture_output": True, "text": True, "timeout": 500} | options
    command = isolated([UEP, *map(str, arguments)], options.get("env"))
    result = subprocess.run(command, check=False, **options)
    assert result.returncode == status, result.stderr
    return result


def uep_json(*arguments, **options):
    return json.loads(run_uep(*arguments, "--json", **options).stdout)


def refusal(*arguments, status=2, **options):
    """The one line with which the command refuses."""
    result = run_uep(*arguments, status=status, **options)
    assert result.stdout == ""
    assert result.stderr.count("\n") == 1, result.stderr
    return result.stderr
