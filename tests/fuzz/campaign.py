"""Runs libFuzzer on each target. Its corpus file, one input a line, keeps what was found."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

LIMITS = ["-max_len=400", "-timeout=5", "-rss_limit_mb=1000", "-seed=1"]


def fuzz(program, corpus, seconds, folder):
    """Returns whether the target survived."""
    kept, found, failures = (Path(folder, name) for name in ("kept", "found", "failures"))
    for each in (kept, found, failures):
        each.mkdir()
    for number, line in enumerate(corpus.read_text().split()):
        (kept / str(number)).write_bytes(bytes.fromhex(line))

    def call(*arguments):
        command = [program, *LIMITS, f"-artifact_prefix={failures}/", *arguments]
        environment = os.environ | {"UEP_FUZZ_TARGET": corpus.stem}
        return subprocess.run(command, env=environment, capture_output=True, errors="replace")

    result = call(f"-max_total_time={seconds}", found, kept)
    print(corpus.stem, *result.stderr.splitlines()[-40 if result.returncode else -2 :], sep="\n")
    # Only inputs that reach new code are worth keeping.
    call("-merge=1", "-use_counters=0", kept, found)
    inputs = {path.read_bytes().hex() for path in [*kept.iterdir(), *failures.iterdir()]}
    corpus.write_text("".join(f"{line}\n" for line in sorted(inputs) if line))
    return result.returncode == 0


def main(program, seconds):
    survived = True
    for corpus in sorted(Path(__file__).with_name("corpus").glob("*.hex")):
        with tempfile.TemporaryDirectory() as folder:
            survived &= fuzz(program, corpus, seconds, folder)
    return 0 if survived else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
