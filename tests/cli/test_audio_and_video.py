"""The manual's recipe for live audio under video, with the real ffmpeg."""

import os
import re
import subprocess
from pathlib import Path

from command_line import UEP

MANUAL = Path(__file__).parents[2] / "docs/payloads.md"


def run_recipe(folder, edit=lambda script: script):
    [script] = re.findall(r"```sh\n(mkfifo.*?)```", MANUAL.read_text(), re.DOTALL)
    environment = os.environ | {"PATH": f"{Path(UEP).parent}:{os.environ['PATH']}"}
    command = ["bash", "-e", "-c", edit(script)]
    subprocess.run(command, cwd=folder, env=environment, check=True, timeout=300)


def decoded(path, *options):
    command = ["ffmpeg", "-v", "error", "-xerror", "-i", path, *options, "-f", "rawvideo", "-"]
    return subprocess.run(command, capture_output=True, check=True).stdout


def seconds_of_sound(path):
    return len(decoded(path, "-map", "0:a", "-c:a", "pcm_u8", "-ar", "8000")) / 8000


def test_sound_and_picture_arrive_in_full(tmp_path):
    run_recipe(tmp_path)
    assert len(decoded(tmp_path / "both.mkv", "-pix_fmt", "gray")) == 30 * 320 * 240
    assert 2 <= seconds_of_sound(tmp_path / "both.mkv") < 2.1


def test_a_weak_receiver_keeps_the_sound(tmp_path):
    def weak_with_two_players(script):
        players = "cat audio.out > audio.ts & cat video.out > video.ts &"
        script = re.sub(r"ffmpeg .*both.mkv &", players, script)
        return re.sub("ffprobe.*", "", script).replace("--esn0 12", "--esn0 5")

    run_recipe(tmp_path, weak_with_two_players)
    assert 2 <= seconds_of_sound(tmp_path / "audio.ts") < 2.1
    assert (tmp_path / "video.ts").read_bytes() == b""
