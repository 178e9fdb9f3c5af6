"""Recordings, against NumPy, SciPy, the standard library and the sigmf package."""

import gc
import json
import os
import struct
import tarfile
import threading
import wave

import numpy as np
import pytest
import sigmf
from gnuradio import blocks, gr
from gnuradio.uep import InputError, RunError
from gnuradio.uep.recording import recording_sink, recording_source, sigmf_files, wav
from gnuradio.uep.recording.formats import CI16, Description
from scipy.io import wavfile

PAIRS = np.random.default_rng(1).uniform(-0.9, 0.9, (20_001, 2))
SAMPLES = (PAIRS @ [1, 1j]).astype(np.complex64)
# Format: NumPy's type, full scale, zero.
RAW = {
    "cf32": ("<f4", 1, 0),
    "cf32_be": (">f4", 1, 0),
    "cf64": ("<f8", 1, 0),
    "ci16": ("<i2", 32767, 0),
    "ci16_be": (">i2", 32767, 0),
    "ci8": ("i1", 127, 0),
    "cu8": ("u1", 127.5, 127.5),
}


def stored(format):
    dtype, scale, zero = RAW[format]
    return (PAIRS if scale == 1 else np.round(PAIRS * scale + zero)).astype(dtype)


def play(source):
    sink, graph = blocks.vector_sink_c(), gr.top_block()
    graph.connect(source, sink)
    graph.run()
    return np.array(sink.data())


def holds_the_samples(source, count=None, error=1e-4):
    played, expected = play(source), SAMPLES[:count]
    return len(played) == len(expected) and np.abs(played - expected).max() < error


def record(path, close=True, **options):
    sink, graph = recording_sink(path, sample_rate=2e6, **options), gr.top_block()
    graph.connect(blocks.vector_source_c(SAMPLES), sink)
    graph.run()
    if close:
        sink.close()
    return sink


def write_pair(folder, data, captures=(), **fields):
    fields = {"datatype": "ci16_le", "sample_rate": 2e6, "version": "1.0.0"} | fields
    document = {"global": {f"core:{k}": v for k, v in fields.items()}, "captures": list(captures)}
    (folder / fields.get("dataset", "x.sigmf-data")).write_bytes(data)
    (folder / "x.sigmf-meta").write_text(json.dumps(document))
    return folder / "x.sigmf-meta"


@pytest.mark.parametrize("format", RAW)
def test_raw_samples_both_ways(tmp_path, format):
    stored(format).tofile(tmp_path / f"in.{format}")
    assert holds_the_samples(recording_source(tmp_path / f"in.{format}"), error=6e-3)
    record(tmp_path / "out.bin", format=format)
    written = np.fromfile(tmp_path / "out.bin", RAW[format][0]).astype(float)
    assert np.abs(written - stored(format).ravel()).mean() < 0.01 * (RAW[format][1] > 1) + 1e-7


@pytest.mark.parametrize(
    ("name", "format"),
    [("a.cfile", "cf32"), ("a.FC32", "cf32"), ("día 1.sc16", "ci16"), ("a.cs8", "ci8")],
)
def test_the_extensions_of_other_tools(tmp_path, name, format):
    stored(format).tofile(tmp_path / name)
    assert holds_the_samples(recording_source(tmp_path / name), error=6e-3)


@pytest.mark.parametrize("format", ["ci16", "cf32", "cf64", "cu8"])
def test_wav_both_ways(tmp_path, format):
    wavfile.write(tmp_path / "in.wav", 2_400_000, stored(format))
    source = recording_source(tmp_path / "in.wav")
    assert source.sample_rate == 2.4e6
    assert holds_the_samples(source, error=6e-3)
    record(tmp_path / "out.wav", format=format)
    rate, written = wavfile.read(tmp_path / "out.wav")
    assert (rate, written.dtype) == (2e6, stored(format).dtype)
    assert np.abs(written.astype(float) - stored(format)).mean() < 0.01


def test_wav_of_24_bits_with_a_chunk_after_the_samples(tmp_path):
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((2, 3, 48000, 0, "NONE", ""))
        file.writeframes((PAIRS * 2**31).astype("<i4").view("u1").reshape(-1, 4)[:, 1:].tobytes())
    with (tmp_path / "a.wav").open("ab") as file:
        file.write(b"LIST\x10\0\0\0" + bytes(16))
    assert holds_the_samples(recording_source(tmp_path / "a.wav"))


def test_big_endian_wav(tmp_path):
    data = stored("ci16_be").tobytes()
    fields = (
        b"RIFX",
        36 + len(data),
        b"WAVEfmt ",
        16,
        1,
        2,
        8000,
        32000,
        4,
        16,
        b"data",
        len(data),
    )
    (tmp_path / "a.wav").write_bytes(struct.pack(">4sI8sIHHIIHH4sI", *fields) + data)
    assert holds_the_samples(recording_source(tmp_path / "a.wav"))


def test_headers_keep_their_length_beyond_4_and_8_gigabytes(tmp_path):
    held, size = Description(CI16, 2e6), 10**10
    assert len({len(wav.header(held, n)) for n in (None, 8, size)}) == 1
    assert len({len(sigmf_files.archive_header("é" * 99, b"{}", n)) for n in (None, 8, size)}) == 1
    (tmp_path / "a.wav").write_bytes(wav.header(held, size))
    with (tmp_path / "a.wav").open("rb", buffering=0) as file:
        assert wav.read_header(file, "a.wav").spans == [(0, size, None)]


@pytest.mark.parametrize("name", ["día 1.2.sigmf", "día 1.2.sigmf-meta", "a.sigmf-data"])
def test_the_sigmf_package_reads_ours(tmp_path, name):
    record(tmp_path / name, symbol_rate=5e5, frequency=915e6)
    theirs = sigmf.fromfile(str(tmp_path / name))
    theirs.validate()
    assert np.array_equal(theirs.read_samples(), SAMPLES)
    assert theirs.get_global_field("core:sample_rate") == 2e6
    assert theirs.get_captures()[0]["core:frequency"] == 915e6
    ours = recording_source(tmp_path / name)
    assert (ours.sample_rate, ours.symbol_rate, ours.notes()) == (2e6, 5e5, [])
    assert holds_the_samples(ours)


@pytest.mark.parametrize("name", ["x.sigmf-meta", "x.sigmf-data", "x", "packed.sigmf"])
def test_we_read_the_sigmf_packages(tmp_path, name):
    stored("ci16_be").tofile(tmp_path / "x.sigmf-data")
    fields = {"core:datatype": "ci16_be", "core:sample_rate": 1e6}
    theirs = sigmf.SigMFFile(data_file=str(tmp_path / "x.sigmf-data"), global_info=fields)
    theirs.tofile(str(tmp_path / "x.sigmf-meta"))
    theirs.archive(str(tmp_path / "packed.sigmf"))
    source = recording_source(tmp_path / name)
    assert source.sample_rate == 1e6
    assert holds_the_samples(source)


def test_a_data_set_with_headers_and_a_trailer(tmp_path):
    data = stored("ci16").tobytes()
    captures = [{"core:sample_start": n, "core:header_bytes": 5} for n in (0, 500)]
    data = b"HEAD1" + data[:2000] + b"HEAD2" + data[2000:] + b"THE END"
    meta = write_pair(tmp_path, data, captures, dataset="y.dat", trailing_bytes=7)
    assert holds_the_samples(recording_source(meta))


@pytest.mark.parametrize(
    ("encoding", "author"),
    [
        ("utf-8-sig", "José"),
        ("utf-16", "José"),
        ("cp1252", "José"),
        ("cp932", "表"),
        ("big5", "許功"),
    ],
)
def test_metadata_as_editors_save_it(tmp_path, encoding, author):
    meta = write_pair(tmp_path, stored("ci16").tobytes(), author="X")
    meta.write_bytes(meta.read_text().replace("X", author).encode(encoding))
    assert holds_the_samples(recording_source(meta))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"datatype": "ri16_le"}, "not a complex type"),
        ({"num_channels": 2}, "several channels"),
        ({"sample_rate": "fast"}, "core:sample_rate cannot be 'fast'"),
        ({"sample_rate": -1}, "core:sample_rate cannot be -1"),
        ({"dataset": "./y"}, "in the same folder"),
    ],
)
def test_metadata_that_cannot_be_used(tmp_path, fields, message):
    with pytest.raises(InputError, match=message):
        recording_source(write_pair(tmp_path, bytes(8), **fields))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.iq", bytes(8), "give `format`"),
        ("a.sigmf-data", bytes(8), "has lost its metadata"),
        ("a.sigmf-meta", b'{"global": {}}', "only metadata"),
        ("a.sigmf-meta", b'{"global": {', "not JSON"),
        ("a.sigmf-meta", b"[]", "not SigMF"),
        ("a.sigmf", b"junk" * 200, "not a SigMF archive"),
        ("a.sigmf.gz", b"", "unpack it first"),
        ("a.wav", bytes(100), "not a WAV file"),
        ("a.wav", b"RIFF\0\0\0\0WAVEfmt ", "ends inside its WAV header"),
        ("a.cf32", None, "No such file"),
    ],
)
def test_files_that_cannot_be_read(tmp_path, name, content, message):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        recording_source(tmp_path / name)


def test_mono_wav_is_refused(tmp_path):
    wavfile.write(tmp_path / "a.wav", 8000, np.zeros(10, np.int16))
    with pytest.raises(InputError, match="needs two, I and Q"):
        recording_source(tmp_path / "a.wav")


def test_data_without_its_metadata_is_read_when_told_how(tmp_path):
    stored("ci16").tofile(tmp_path / "a.sigmf-data")
    assert holds_the_samples(recording_source(tmp_path / "a.sigmf-data", format="ci16"))


@pytest.mark.parametrize("name", ["a.ci16", "a.wav", "a.sigmf", "a.sigmf-data"])
def test_a_recording_that_is_cut_short_gives_what_it_has(tmp_path, name):
    record(tmp_path / name, format="ci16")
    start = (tmp_path / name).read_bytes().index(stored("ci16")[:2].tobytes())
    os.truncate(tmp_path / name, start + 4 * 1000 + 3)
    source = recording_source(tmp_path / name)
    assert "cut short" in source.notes()[0]
    assert holds_the_samples(source, 1000)


@pytest.mark.parametrize("name", ["a.wav", "a.sigmf", "a.sigmf-meta"])
def test_a_recording_whose_writer_was_killed_is_readable(tmp_path, name):
    sink = record(tmp_path / name, close=False)
    assert holds_the_samples(recording_source(tmp_path / name))
    sink.close()


def test_an_archive_is_a_whole_tar(tmp_path):
    record(tmp_path / "a.sigmf")
    with tarfile.open(tmp_path / "a.sigmf") as archive:
        assert archive.getnames() == ["a/a.sigmf-meta", "a/a.sigmf-data"]


def test_an_offset_moves_the_signal_and_sigmf_remembers_it(tmp_path):
    record(tmp_path / "a.sigmf-data", offset=250e3, frequency=915e6)
    moved = SAMPLES * np.exp(2j * np.pi * np.arange(len(SAMPLES)) / 8)
    assert np.abs(np.fromfile(tmp_path / "a.sigmf-data", np.complex64) - moved).max() < 5e-3
    meta = json.loads((tmp_path / "a.sigmf-meta").read_text())
    assert meta["captures"][0]["core:frequency"] == 914.75e6
    assert holds_the_samples(recording_source(tmp_path / "a.sigmf-data"), error=5e-3)


def test_a_pipe_may_split_samples_anywhere(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    data = stored("cf32").tobytes()

    def dribble():
        with (tmp_path / "pipe").open("wb", buffering=0) as pipe:
            for start in range(0, len(data), 1013):
                pipe.write(data[start : start + 1013])

    threading.Thread(target=dribble, daemon=True).start()
    assert holds_the_samples(recording_source(tmp_path / "pipe", format="cf32"))


def test_a_full_disk_is_reported():
    with pytest.raises(RunError, match="No space left"):
        record("/dev/full", format="ci8").check()


@pytest.mark.parametrize("blocked", ["meta", "data"])
def test_half_of_a_pair_is_not_replaced_if_the_other_cannot_be(tmp_path, blocked):
    other = tmp_path / ("x.sigmf-data" if blocked == "meta" else "x.sigmf-meta")
    (tmp_path / f"x.sigmf-{blocked}").mkdir()
    for earlier in (False, True):
        if earlier:
            other.write_text("earlier")
        with pytest.raises(InputError, match=f"x.sigmf-{blocked}: Is a directory"):
            record(tmp_path / "x.sigmf-meta")
        assert other.read_text() == "earlier" if earlier else not other.exists()


def test_a_shorter_recording_replaces_a_longer_pair(tmp_path):
    record(tmp_path / "x.sigmf-meta", format="cf64")
    record(tmp_path / "x.sigmf-meta", format="ci16")
    assert holds_the_samples(recording_source(tmp_path / "x.sigmf-meta"))


def test_a_file_whose_header_cannot_be_written_is_closed():
    with pytest.raises(RunError, match="No space left") as kept:
        record("/dev/full", format="wav")
    assert kept.traceback[-1].locals["self"]._file.closed


def test_the_blocks_outlive_their_python_objects(tmp_path):
    SAMPLES.tofile(tmp_path / "in.cf32")
    graph = gr.top_block()
    graph.connect(
        recording_source(tmp_path / "in.cf32"), recording_sink(tmp_path / "o.cf32", sample_rate=1)
    )
    gc.collect()
    graph.run()
    assert (tmp_path / "o.cf32").read_bytes() == SAMPLES.tobytes()
