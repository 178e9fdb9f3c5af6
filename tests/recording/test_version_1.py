"""Recordings made by the first release. Every later one must read them: never make them again."""

from pathlib import Path

import numpy as np
from command_line import uep_json
from PIL import Image

DATA = Path(__file__).parents[1] / "data"


def test_files_and_a_stream(tmp_path):
    report = uep_json("rx", "--from", DATA / "files-v1.sigmf-meta", "--out", tmp_path)
    assert (report["scheme"], report["complete"]) == ("psk8-block", True)
    assert (tmp_path / "layer1/día.txt").read_text() == "Version 1\n"
    assert (tmp_path / "layer2.stream").read_bytes() == b"a live stream"
    assert (tmp_path / "layer3/count.bin").read_bytes() == bytes(range(256)) * 5


def test_a_picture(tmp_path):
    (picture,) = uep_json("rx", "--from", DATA / "picture-v1.sigmf", "--out", tmp_path)["pictures"]
    assert picture["layers"] == 3
    ramp = np.tile(np.arange(64) * 4, (48, 1))
    assert np.abs(np.asarray(Image.open(picture["path"]).convert("L")) - ramp).mean() < 3
