"""A folder as a layer's payload."""

import time

from command_line import refusal, run_uep
from gnuradio import blocks, gr, uep
from packet_format import files_in, finished_in, random_bytes
from stations import RATES, SCHEME


def test_files_dropped_into_a_folder_go_on_the_air_once_they_are_written(tmp_path):
    outbox, out = tmp_path / "outbox", tmp_path / "out"
    outbox.mkdir()
    public = uep.make_keys(tmp_path / "station")
    encoder = uep.packet_encoder(SCHEME, files=[outbox], repeat=0, sign=tmp_path / "station.key")
    decoder = uep.packet_decoder(SCHEME, layers=1, out_dir=out, trust=public)
    top = gr.top_block()
    top.connect(encoder, blocks.throttle(1, 500_000), decoder)
    for port in (1, 2):
        top.connect((encoder, port), blocks.null_sink(1))

    def wait_for(*contents):
        deadline = time.monotonic() + 120
        while decoder.status().layer(1).files_finished < len(contents):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        assert sorted(finished_in(out).values()) == sorted(contents)

    top.start()
    try:
        with (outbox / "a slow").open("wb", buffering=0) as slow:
            slow.write(b"first half, ")
            (outbox / "b quick").write_bytes(b"quick")
            wait_for(b"quick")
            slow.write(b"second half")
        (outbox / "b quick").write_bytes(b"changed")
        wait_for(b"quick", b"first half, second half", b"changed")
    finally:
        top.stop()
        top.wait()
    encoder.check()


def test_with_a_number_of_passes_it_ends_and_says_what_it_passed_over(tmp_path):
    outbox = tmp_path / "outbox"
    outbox.mkdir()
    link = ["link", SCHEME, outbox, "--esn0", 9, "--out", tmp_path / "out"]
    assert "has no files to send" in refusal(*link)
    for name in ("a", "b", ".hidden", "c.part"):
        (outbox / name).write_bytes(random_bytes(900))
    (tmp_path / "private").write_bytes(b"private")
    (outbox / "link\x1b").symlink_to(tmp_path / "private")
    assert "link_ is not sent" in run_uep(*link).stderr
    assert files_in(tmp_path / "out") == {f"layer1/{name}": random_bytes(900) for name in "ab"}
    assert "a folder that is being sent" in refusal(
        "tx", SCHEME, outbox, "--to", outbox / "x.sigmf", *RATES
    )
