"""Blocks are freed with their flowgraph, and no sooner."""

import gc
import time
import weakref

import pmt
import pytest
from gnuradio import blocks, gr, uep
from gnuradio.uep._native import native
from PIL import Image

# No preset, so that the receiver needs Python to build it from the announcement.
OWN_SCHEME = uep.Scheme(uep.Slot(uep.Constellation.of("qpsk"), [uep.Level("ebch(32,21)", 2)]))


@pytest.fixture
def photo(tmp_path):
    Image.radial_gradient("L").save(tmp_path / "photo.png")
    return tmp_path / "photo.png"


def link(photo, out_dir):
    tx, rx = uep.transmitter(OWN_SCHEME, 2, picture=photo), uep.receiver(2, out_dir=out_dir)
    top, statuses = gr.top_block(), blocks.message_debug()
    top.connect(tx, uep.channel(20, 2, seed=1), rx)
    top.msg_connect(rx, "status", statuses, "store")
    return top, tx, rx, statuses


def test_a_dropped_flowgraph_frees_its_blocks_and_their_helpers(photo, tmp_path):
    top, tx, rx, _ = link(photo, tmp_path / "out")
    top.run()
    assert rx.status().pictures
    parts = (tx, tx._packets, tx._modulator, rx, rx._sync, rx._decoder)
    natives = [native.weak_block(each.to_basic_block()) for each in parts]
    helpers = [weakref.ref(rx._decoder._pictures), weakref.ref(rx._decoder._announced)]
    assert not any(each.expired() for each in natives)

    del top, tx, rx, parts
    gc.collect()
    assert [each.expired() for each in natives] == [True] * 6

    # The thread of the last call to Python may hold a helper a moment longer.
    deadline = time.monotonic() + 30
    while any(each() for each in helpers) and time.monotonic() < deadline:
        time.sleep(0.01)
    assert [each() for each in helpers] == [None, None]


def test_blocks_that_only_the_flowgraph_holds_still_work(photo, tmp_path):
    top, tx, rx, statuses = link(photo, tmp_path / "out")
    python_half = weakref.ref(rx._decoder)
    del tx, rx
    gc.collect()
    assert python_half() is None

    top.run()
    assert (tmp_path / "out/photo.png").is_file()
    assert pmt.is_dict(statuses.get_message(0))


def test_a_dropped_signal_finder_is_freed():
    finder = uep.signal_finder(1e6)
    gate = native.weak_block(finder._gate)
    del finder
    gc.collect()
    assert gate.expired()
