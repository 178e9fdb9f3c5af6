"""Recordings as other programs write them, each built here from that program's layout."""

import json
import os
import struct
import subprocess
import zlib

import numpy as np
import pmt
import pytest
from command_line import run_uep
from gnuradio import blocks, gr
from gnuradio.uep import InputError, recording_source
from stations import RATES, SCHEME, arrived, make_files

PARTS = np.random.default_rng(1).normal(0, 0.15, 2 * 30_000).astype(np.float32)
SAMPLES = PARTS.view(np.complex64)
BYTES = {
    "cf32_le": PARTS.tobytes(),
    "cf32_be": PARTS.astype(">f4").tobytes(),
    "ci16_le": np.rint(PARTS * 32767).astype("<i2").tobytes(),
    "ci16_be": np.rint(PARTS * 32767).astype(">i2").tobytes(),
    "ci32_le": np.rint(PARTS * 2.0**31).astype("<i4").tobytes(),
    "ci8": np.rint(PARTS * 127).astype("i1").tobytes(),
    "cu8": np.rint(PARTS * 127.5 + 127.5).astype("u1").tobytes(),
}


def play(source):
    sink, graph = blocks.vector_sink_c(), gr.top_block()
    graph.connect(source, sink)
    graph.run()
    return np.array(sink.data())


def opened(path, content=None, **options):
    """The source, once it has given SAMPLES."""
    if content is not None:
        path.write_bytes(content)
    source = recording_source(path, **options)
    np.testing.assert_allclose(play(source), SAMPLES, atol=0.006)
    return source


def chunk(tag, body, size=None):
    return tag + struct.pack("<I", len(body) if size is None else size) + body


def wav(data, bits=16, size=None, before=b"", after=b""):
    layout = chunk(
        b"fmt ", struct.pack("<HHIIHH", 1, 2, 2_000_000, 500_000 * bits, bits // 4, bits)
    )
    return b"RIFF\0\0\0\0WAVE" + layout + before + chunk(b"data", data, size) + after


@pytest.mark.parametrize("name", BYTES)
def test_raw_samples_show_their_type_in_a_file_and_on_a_pipe(tmp_path, name):
    assert opened(tmp_path / "capture.bin", BYTES[name]).format == name
    os.mkfifo(tmp_path / "pipe")
    with subprocess.Popen("cat capture.bin >pipe", shell=True, cwd=tmp_path):
        assert opened(tmp_path / "pipe").format == name


@pytest.mark.parametrize("level", [0.004, 0.03, 0.3])
@pytest.mark.parametrize(("name", "scale"), [("ci8", 127), ("cu8", 127), ("ci16_le", 2047)])
def test_the_type_shows_at_any_level_and_after_silence(tmp_path, name, scale, level):
    values = np.rint(np.clip(PARTS / 0.15 * level + level / 4, -1, 1) * scale)
    values[:20_000] = 0
    stored = (values + 128 * (name == "cu8")).astype({"ci8": "i1", "cu8": "u1"}.get(name, "<i2"))
    (tmp_path / "x.dat").write_bytes(stored.tobytes())
    assert recording_source(tmp_path / "x.dat").format == name


def test_bytes_that_show_no_type_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"neither the name .* nor its bytes"):
        opened(tmp_path / "x.bin", np.random.default_rng(2).bytes(200_000))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("gqrx_20260101_120000_915000000_2000000_fc.raw", BYTES["cf32_le"]),
        ("baseband_915000000Hz_12-00-00_01-01-2026.wav", wav(BYTES["ci16_le"])),
        ("SDRSharp_20260101_120000Z_915000000Hz_IQ.wav", wav(BYTES["cu8"], 8)),
        ("2026-01-01_12-00-00_2000000SPS_915000000Hz.s8", BYTES["ci8"]),
        ("2026-01-01_12-00-00-123_2000000SPS_915000000Hz.cs16", BYTES["ci16_le"]),
        ("2026-01-01-12-00-00_rtlsdr_915000000Hz_2000000Sps.iq", BYTES["cu8"]),
        ("20260101-120000_My walk_HACKRF_915MHz_2MSps.iq", BYTES["ci8"]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_recorders_name_gives_the_rate_and_the_frequency(tmp_path, name, content):
    source = opened(tmp_path / name, content)
    assert (source.sample_rate, source.frequency) == (2e6, 915e6)


def test_a_bandwidth_in_a_name_is_no_frequency(tmp_path):
    assert opened(tmp_path / "test_2MHz.cf32", BYTES["cf32_le"], frequency=915e6).offset == 0


def wave64(data):
    def guid(tag):
        return tag + bytes.fromhex("f3acd3118cd100c04f8edb8a")

    def wide(tag, body):
        return guid(tag) + struct.pack("<Q", 24 + len(body)) + body + bytes(-len(body) % 8)

    start = b"riff" + bytes.fromhex("2e91cf11a5d628db04c10000") + bytes(8) + guid(b"wave")
    return start + wide(b"fmt ", wav(b"")[20:36] + bytes(2)) + wide(b"data", data)


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(wav(BYTES["cf32_le"], 32), id="floats called PCM"),
        pytest.param(wav(BYTES["ci8"], 8), id="signed bytes"),
        pytest.param(wav(BYTES["ci16_le"], size=4096), id="a size from before the crash"),
        pytest.param(wav(BYTES["ci16_le"], after=chunk(b"LIST", bytes(400))), id="tags after"),
        pytest.param(wav(BYTES["ci16_le"], before=chunk(b"note", b"odd")), id="no padding"),
        pytest.param(wave64(BYTES["ci16_le"]), id="Wave64"),
    ],
)
@pytest.mark.parametrize("name", ["x.wav", "x.iq"])
def test_wav_dialects(tmp_path, name, content):
    assert opened(tmp_path / name, content).sample_rate == 2e6


@pytest.mark.parametrize(
    "auxi",
    [
        bytes(32) + struct.pack("<II", 915_000_000, 2_000_000) + bytes(124),
        '<?xml version="1.0"?><Definition RadioCenterFreq="915000000"/>'.encode("utf-16-le"),
    ],
)
def test_a_wav_may_say_where_it_was_tuned(tmp_path, auxi):
    content = wav(BYTES["ci16_le"], before=chunk(b"auxi", auxi))
    assert opened(tmp_path / "x.wav", content).frequency == 915e6


@pytest.mark.parametrize("after", [b"", chunk(b"LIST", bytes(40))])
def test_a_wav_whose_size_has_wrapped_is_read_to_its_last_sample(tmp_path, after):
    with (tmp_path / "long.wav").open("wb") as file:
        file.write(wav(b"", 32, size=8000))
        file.seek(2**32 + 8000, os.SEEK_CUR)
        file.write(after)
        file.truncate()
    source, graph = recording_source(tmp_path / "long.wav"), gr.top_block()
    graph.connect(source, blocks.null_sink(gr.sizeof_gr_complex))
    graph.run()
    assert source.samples() == (2**32 + 8000) // 8


@pytest.mark.parametrize(("bits", "word"), [(16, "<i2"), (24, "<i4")])
def test_sdrangel(tmp_path, bits, word):
    header = struct.pack("<IQQII", 2_000_000, 5_800_000_000, 1_700_000_000_000, bits, 0)
    data = np.rint(PARTS * 2 ** (bits - 1)).astype(word).tobytes()
    source = opened(
        tmp_path / "renamed.cf32", header + struct.pack("<I", zlib.crc32(header)) + data
    )
    assert (source.sample_rate, source.frequency) == (2e6, 5.8e9)
    with pytest.raises(InputError, match="damaged header"):
        opened(tmp_path / "x.sdriq", header + bytes(4) + data)


@pytest.mark.parametrize("compressed", [False, True])
def test_satdumps_ziq(tmp_path, compressed):
    data = BYTES["ci16_le"]
    if compressed:  # with no checksum, as the stream is never ended
        data = subprocess.run(["zstd", "-c"], input=data, capture_output=True).stdout[:-4]
    header = b"ZIQ_" + struct.pack("<?BQQ", compressed, 16, 2_000_000, 2) + b"{}"
    source = opened(tmp_path / "x.ziq", header + data)
    assert (source.sample_rate, source.notes()) == (2e6, [])


def test_damage_in_a_compressed_ziq_is_named(tmp_path):
    data = subprocess.run(["zstd", "-c"], input=BYTES["ci16_le"], capture_output=True).stdout
    header = b"ZIQ_" + struct.pack("<?BQQ", True, 16, 2_000_000, 0)
    (note,) = opened(tmp_path / "x.ziq", header + data + data[:4] + b"\xff" * 99).notes()
    assert "x.ziq is damaged (zstd: " in note


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), pmt.from_double(value)))


def write_meta(path, samples, tags, detached=False):
    sink = blocks.file_meta_sink(
        8, str(path), 1, 1, blocks.GR_FILE_FLOAT, True, 7000, pmt.make_dict(), detached
    )
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(samples, tags=[tag(0, "rx_rate", 2e6), *tags]), sink)
    graph.run()
    sink.close()


@pytest.mark.parametrize("detached", [False, True])
def test_the_stock_file_meta_sink(tmp_path, detached):
    write_meta(tmp_path / "x.dat", SAMPLES, [tag(0, "rx_freq", 915e6)], detached)
    source = opened(tmp_path / "x.dat")
    assert (source.sample_rate, source.frequency, source.notes()) == (2e6, 915e6, [])


def test_a_file_meta_sink_that_was_killed(tmp_path):
    write_meta(tmp_path / "x.dat", SAMPLES, [])
    content = (tmp_path / "x.dat").read_bytes()
    size = content.rindex(b"bytes") + len("bytes") + 1
    assert content[size : size + 8] == struct.pack(">Q", 2000 * 8)
    opened(tmp_path / "x.dat", content[:size] + bytes(8) + content[size + 8 :])


def write_sigmf(path, samples, captures):
    samples.astype(np.complex64).tofile(path.with_suffix(".sigmf-data"))
    overall = {"core:datatype": "cf32_le", "core:sample_rate": 2e6}
    listed = [{"core:sample_start": start, "core:frequency": hertz} for start, hertz in captures]
    path.write_text(json.dumps({"global": overall, "captures": listed}))


@pytest.mark.parametrize("name", ["x.sigmf-meta", "x.dat"])
def test_a_frequency_is_followed_through_every_retuning(tmp_path, name):
    captures = [(0, 914.4e6), (1000, 433e6), (2000, 915.25e6)]
    time = np.arange(1000) / 2e6
    samples = np.concatenate([np.exp(2j * np.pi * (915e6 - f) * time) for _, f in captures])
    if name == "x.dat":
        write_meta(tmp_path / name, samples, [tag(n, "rx_freq", f) for n, f in captures])
    else:
        write_sigmf(tmp_path / name, samples, captures)
    source = recording_source(tmp_path / name, frequency=915e6)
    np.testing.assert_allclose(play(source), np.ones(2000), atol=1e-3)
    assert "tuned elsewhere" in source.notes()[0]
    with pytest.raises(InputError, match="does not hold 868 MHz"):
        recording_source(tmp_path / name, frequency=868e6)


def test_the_command_finds_a_pipes_format_and_a_signal_by_its_frequency(tmp_path):
    files, name = make_files(tmp_path), "gqrx_20260101_120000_914400000_2000000_fc.raw"
    send = ["tx", SCHEME, *files, *RATES, "--to"]
    run_uep(*send, tmp_path / name, "--format", "cf32", "--offset", "600k")
    run_uep("rx", "--from", name, *RATES[:2], "--freq", "915M", "--out", "a", cwd=tmp_path)
    piped = run_uep(*send, "-", "--format", "cu8", text=False).stdout
    result = run_uep("rx", "--from", "-", *RATES, "--out", tmp_path / "b", input=piped, text=False)
    assert b"holds cu8 samples" in result.stderr
    assert all(arrived(files, tmp_path / "a") + arrived(files, tmp_path / "b"))
