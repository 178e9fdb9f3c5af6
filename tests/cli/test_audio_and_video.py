"""The manual's recipe for live sound under video, with the real ffmpeg."""

import os
import re
import subprocess
from pathlib import Path

import pytest
import udp
from command_line import UEP
from gnuradio import uep

MANUAL = Path(__file__).parents[2] / "docs/payloads.md"
[RECIPE] = re.findall(r"```sh\n(uep info.*?)```", MANUAL.read_text(), re.DOTALL)


def run_recipe(folder, script):
    urls = udp.free_urls(4)
    for port, url in zip(("5001", "5002", "6001", "6002"), urls, strict=True):
        script = re.sub(rf":{port}\b", f":{udp.port_of(url)}", script)
    # A busy machine may need longer than the manual's pauses until the ports are open.
    for pause, awaited in (("sleep 3", urls[:2]), ("sleep 1", urls[2:])):
        checks = (f"grep -q 0100007F:{udp.port_of(url):04X} /proc/net/udp" for url in awaited)
        script = script.replace(pause, f"until {' && '.join(checks)}; do sleep 0.1; done")
    environment = os.environ | {"PATH": f"{Path(UEP).parent}:{os.environ['PATH']}"}
    subprocess.run(
        ["bash", "-e", "-c", script], cwd=folder, env=environment, check=True, timeout=300
    )


def decoded(path, *options):
    command = ["ffmpeg", "-v", "fatal", "-i", path, *options, "-f", "rawvideo", "-"]
    return subprocess.run(command, capture_output=True, check=True).stdout


def seconds_of_sound(folder):
    return len(decoded(folder / "sound.ts", "-map", "0:a", "-c:a", "pcm_u8", "-ar", "8000")) / 8000


def pictures(folder):
    options = ["-pix_fmt", "gray", "-vsync", "passthrough"]
    return len(decoded(folder / "video.ts", *options)) / (320 * 240)


def test_the_recipe_uses_the_usable_rates():
    rates = uep.usable_bit_rates("broadcast-2", 500e3, repair_delay=1)
    assert re.findall(r"-muxrate (\d+)k", RECIPE) == [str(rate // 1000) for rate in rates]


@pytest.mark.realtime
def test_the_sound_goes_on_when_the_video_is_lost(tmp_path):
    run_recipe(tmp_path, RECIPE)
    assert 4 <= seconds_of_sound(tmp_path) < 4.1
    assert 0 < pictures(tmp_path) < 55


@pytest.mark.realtime
def test_with_a_strong_signal_both_arrive_in_full(tmp_path):
    run_recipe(tmp_path, re.sub(r"--esn0 \d+", "--esn0 35", RECIPE))
    assert 4 <= seconds_of_sound(tmp_path) < 4.1
    assert pictures(tmp_path) == 60
