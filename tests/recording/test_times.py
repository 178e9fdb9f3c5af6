# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording's own time reaches the flowgraph as tags."""

import json
import struct
import zlib

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, uep

NOON = 1748779200  # 2025-06-01 12:00:00 UTC
SAMPLES = np.ones(3000, np.complex64)


def times(path, **options):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(uep.recording_source(path, **options), sink)
    graph.run()
    return {tag.offset: sum(pmt.to_python(tag.value)) - NOON for tag in sink.tags()}


def sigmf(folder, *captures):
    SAMPLES.tofile(folder / "a.sigmf-data")
    meta = {"global": {"core:datatype": "cf32_le", "core:sample_rate": 1000}, "captures": captures}
    (folder / "a.sigmf-meta").write_text(json.dumps(meta))
    return folder / "a.sigmf-meta"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2025-06-01T12:00:00.250000000Z", {0: 0.25}),
        ("2025-06-01T14:30:01+02:30", {0: 1}),
        ("2025-13-01T12:00:00Z", {}),
        (None, {}),
    ],
)
def test_sigmf(tmp_path, text, expected):
    assert times(sigmf(tmp_path, {"core:datetime": text})) == expected


def test_parts_that_are_left_out_take_their_time_with_them(tmp_path):
    path = sigmf(
        tmp_path,
        {"core:sample_start": 0, "core:frequency": 1e6, "core:datetime": "2025-06-01T12:00:00Z"},
        {"core:sample_start": 1000, "core:frequency": 2e6},
        {"core:sample_start": 1500, "core:frequency": 1e6},
        {"core:sample_start": 2000, "core:datetime": "2025-06-01T12:01:00Z"},
    )
    assert times(path) == {0: 0, 2000: 60}
    assert times(path, frequency=1e6) == {0: 0, 1000: 1.5, 1500: 60}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("gqrx_20250601_120005_915000000_2000000_fc.raw", {0: 5}),
        ("SDRSharp_20250601_120005Z_915000000Hz_IQ.cf32", {0: 5}),
        ("local_20250601_120005.cf32", {}),
    ],
)
def test_a_name_in_utc(tmp_path, name, expected):
    SAMPLES.tofile(tmp_path / name)
    assert times(tmp_path / name) == expected


def test_sdrangel(tmp_path):
    header = struct.pack("<IQQII", 1000, 915_000_000, 1000 * NOON + 500, 16, 0)
    (tmp_path / "a.sdriq").write_bytes(header + struct.pack("<I", zlib.crc32(header)) + bytes(400))
    assert times(tmp_path / "a.sdriq") == {0: 0.5}


def test_gnu_radios_file_meta_sink(tmp_path):
    time = pmt.make_tuple(pmt.from_uint64(NOON + 7), pmt.from_double(0.5))
    tag = gr.python_to_tag({"offset": 1000, "key": pmt.intern("rx_time"), "value": time})
    graph, path = gr.top_block(), tmp_path / "a.dat"
    sink = blocks.file_meta_sink(8, str(path), 1000, 1, blocks.GR_FILE_FLOAT, True)
    graph.connect(blocks.vector_source_c(SAMPLES, tags=[tag]), sink)
    graph.run()
    sink.close()
    assert times(path) == {1000: 7.5}
