"""Running without a home folder, as a service does, and expanding `~` where no shell has."""

import os
import shutil

import pytest
from command_line import run_uep
from gnuradio import gr, uep
from matplotlib.cbook import get_sample_data
from stations import RATES, SCHEME, arrived, make_files


def test_a_home_that_cannot_be_written(tmp_path):
    (tmp_path / "temporary").mkdir()
    homeless = os.environ | {"HOME": "/dev/null/home", "TMPDIR": str(tmp_path / "temporary")}
    files, signal = make_files(tmp_path), tmp_path / "x.sigmf"
    run_uep("tx", SCHEME, *files, "--to", signal, *RATES, env=homeless)
    run_uep("rx", "--from", signal, "--out", tmp_path / "out", env=homeless)
    assert all(arrived(files, tmp_path / "out"))
    assert not list((tmp_path / "temporary").iterdir())


def test_a_tilde_means_the_home_folder_in_every_block(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    files = make_files(tmp_path, [300])
    shutil.copy(get_sample_data("grace_hopper.jpg", asfileobj=False), tmp_path / "p.jpg")
    uep.transmitter(SCHEME, 2, picture="~/p.jpg", picture_bytes=3000)
    sink, graph = uep.recording_sink("~/x.cf32", sample_rate=1e6), gr.top_block()
    graph.connect(uep.transmitter(SCHEME, 2, files=["~/a.txt"], live=False), sink)
    graph.run()
    sink.close()
    graph = gr.top_block()
    graph.connect(uep.recording_source("~/x.cf32"), uep.receiver(2, out_dir="~/out"))
    graph.run()
    assert arrived(files, tmp_path / "out") == [True]
    assert not (tmp_path / "~").exists()


def test_a_name_that_only_begins_with_a_tilde_is_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "~mine.toml").write_text(uep.load_scheme(SCHEME).to_toml())
    uep.make_keys("~station")
    uep.transmitter("~mine.toml", 2, files=make_files(tmp_path), sign="~station.key")
    uep.receiver(2, trust="~station.pub")
    with pytest.raises(uep.InputError, match="~missing"):
        uep.parse_code("alist('~missing.alist')")


def test_a_result_file_can_be_in_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    made = uep.simulate(SCHEME, esn0_db=0, errors=1, workers=1, result_file="~/run.json")
    assert (tmp_path / "run.json").exists()
    assert uep.load_simulation("~/run.json") == made
