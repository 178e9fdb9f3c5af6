"""docs/announcements.md, written again from the page and held against both ends."""

import re
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from air import FRAME, SCHEME, qpsk, receive, through
from command_line import refusal, run_uep, uep_json
from gnuradio import blocks, gr, uep
from gnuradio.uep.blocks.announced_schemes import AnnouncedSchemes
from gnuradio.uep.blocks.waveform import schedule
from packet_format import random_bytes
from phy.test_air_format import LEVEL, frame, shaped, stock_pulse
from scipy.signal import fftconvolve

PAGE = (Path(__file__).parents[2] / "docs/announcements.md").read_text()
[DICTIONARY] = re.findall(rb"```text\n(.*?)```", PAGE.encode(), re.DOTALL)
CODE = uep.parse_code("ldpc(12288,1536)")
LENGTH = 768 + 6144 + 246
RATES = ["--symbol-rate", "500k", "--sample-rate", "1M"]


def own_scheme(k=4000):
    slot = uep.Slot(uep.Constellation.of("qpsk"), [uep.Level(f"ldpc(32768,{k})", 2)])
    return uep.Scheme(slot, name=f"own-{k}")


def packed(text):
    packer = zlib.compressobj(wbits=-15, zdict=DICTIONARY)
    return packer.compress(text.encode()) + packer.flush()


def announcement_symbols(description=b"", offset=0, callsign=b"", text=b""):
    fields = (1, len(callsign), len(text), len(description), offset, zlib.crc32(description))
    rest = (callsign + text + description[offset:])[:177].ljust(177, b"\0")
    message = struct.pack(">BBBHHI", *fields) + rest
    message += struct.pack(">I", zlib.crc32(message))
    signs = 2.0 * CODE.encode(np.unpackbits(np.frombuffer(message, np.uint8))) - 1
    return (signs[::2] + 1j * signs[1::2]) / np.sqrt(2)


def announcement(identity, *fields, **named):
    return frame(announcement_symbols(*fields, **named), 0, identity)


def modulated(symbols, scheme=SCHEME, symbol_rate=500e3, **station):
    block = uep.modulator(scheme, 2, symbol_rate=symbol_rate)
    block.announce(**station)
    return through(symbols, block)


def hear(samples, *arguments, **options):
    receiver, top = uep.receiver(2, *arguments, **options), gr.top_block()
    top.connect(blocks.vector_source_c(np.asarray(samples, np.complex64)), receiver)
    top.run()
    return receiver.status()


def transmitted(scheme, path, **options):
    sink, top = blocks.vector_sink_c(), gr.top_block()
    top.connect(uep.transmitter(scheme, 2, files=[path], **options), sink)
    top.run()
    return np.array(sink.data(), np.complex64)


def test_the_modulator_sends_what_is_specified():
    scheme = own_scheme()
    samples = modulated(qpsk(1), scheme, callsign="N0CALL", text="héllo")
    symbols = (fftconvolve(samples, stock_pulse(2)) / 2 / LEVEL)[(32 + 12) * 2 :: 2][:LENGTH]

    plain = frame(np.ones(6144), 0, scheme.kernel.identity)
    assert np.max(abs(symbols[:768] - plain[:768])) < 0.03
    payload = np.delete((symbols / plain)[768:-1], np.s_[25::26])
    message = np.packbits(CODE.decode(10 * payload.view(float))[0]).tobytes()
    size = struct.unpack_from(">H", message, 3)[0]
    description = message[11 + 12 :][:size]
    expected = announcement(scheme.kernel.identity, description, 0, b"N0CALL", "héllo".encode())
    assert np.max(abs(symbols - expected)) < 0.03
    text = zlib.decompressobj(-15, zdict=DICTIONARY).decompress(description).decode()
    assert text == 'name = "own-4000"\n' + scheme.to_toml()


def test_a_receiver_learns_a_scheme_from_pieces_in_any_order():
    scheme = own_scheme()
    identity = scheme.kernel.identity
    description = packed(f'name = "mine"\n{scheme.to_toml()}# {random_bytes(150).hex()}')
    pieces = [announcement(identity, description, offset) for offset in (177, 0)]
    data = frame(qpsk(1)[0], 0, identity)
    status = hear(shaped(pieces[0], data, pieces[1], data, data))
    assert (status.scheme, status.frames, status.frames_unknown) == ("mine", 2, 1)
    assert status.notes == ()
    assert hear(shaped(*pieces, data), SCHEME).frames == 0


def test_they_come_every_two_seconds_and_leave_the_frames_alone():
    sent = qpsk(113)
    samples = modulated(sent, callsign="N0CALL")
    assert round((samples.size / 2 - 113 * FRAME) / LENGTH) == 3
    heard = receive(samples)
    assert heard.counters == list(range(113))
    assert heard.esn0_db(sent) > 30
    assert [heard.status[key] for key in ("announcements", "frames_lost", "lock_losses")] == [
        3,
        0,
        0,
    ]


@pytest.mark.parametrize("waveform", ["single", "ofdm", "ofdm-long", "ofdm-fast"])
def test_on_any_waveform_they_take_under_one_percent_and_cost_no_frame(waveform):
    plan = schedule(SCHEME, waveform, 500e3)
    assert 1 - plan.frame_length / plan.frame_spacing < 0.01
    seconds = plan.frames_apart * plan.frame_spacing / 500e3
    assert 1.9 < seconds < 2.1

    block = uep.modulator(SCHEME, 2, waveform=waveform, symbol_rate=10e3)
    block.announce(callsign="N0CALL")
    heard = receive(through(qpsk(23), block, uep.channel(0, 2)))
    assert heard.counters == list(range(23))
    assert heard.status["announcements"] >= 2


def test_it_is_as_sturdy_as_the_frames_themselves():
    identity = uep.load_scheme(SCHEME).kernel.identity
    samples = LEVEL * shaped(*[announcement(identity, callsign=b"N0CALL")] * 40)
    status = receive(samples, before=[uep.channel(-4, 2)]).status
    assert status["announcements"] >= 39
    assert status["callsign"] == "N0CALL"


@pytest.mark.parametrize(
    "options",
    [[], ["--interleave", "200ms"], ["--waveform", "ofdm", "--interleave", "200ms"]],
    ids=" ".join,
)
def test_a_recording_of_a_designed_scheme_needs_no_scheme(tmp_path, options):
    (tmp_path / "mine.toml").write_text(own_scheme().to_toml())
    (tmp_path / "a").write_bytes(random_bytes(30_000))
    station = ["--callsign", "<b>N0</b>", "--text", "[red]& 'é' %s {}"]
    recording = ["--to", tmp_path / "x.sigmf", *RATES]
    run_uep("tx", tmp_path / "mine.toml", tmp_path / "a", *recording, *station, *options)
    report = uep_json("rx", "--from", tmp_path / "x.sigmf", "--out", tmp_path)
    assert (tmp_path / "layer1/a").read_bytes() == random_bytes(30_000)
    assert (report["scheme"], report["callsign"], report["text"]) == ("mine", *station[1::2])
    assert (report["frames_unknown"], report["frames_missed"]) == (0, 0)
    assert report["sync"]["announcements"] == 2


def test_frames_in_the_deinterleaver_keep_their_scheme_when_another_station_follows(tmp_path):
    preset = uep.load_scheme("broadcast-2").to_toml()
    (tmp_path / "mine.toml").write_text(preset.replace("3226", "3000"))
    (tmp_path / "a").write_bytes(random_bytes(5000))
    (tmp_path / "b").write_bytes(b"next")
    cut_off = ["--interleave", "16frames", "--duration", 0.68]
    run_uep("tx", "mine.toml", "a", *cut_off, "--to", "1.ci8", *RATES, cwd=tmp_path)
    run_uep("tx", "psk8-block", "b", "--to", "2.ci8", *RATES, cwd=tmp_path)
    both = tmp_path / "both.ci8"
    both.write_bytes((tmp_path / "1.ci8").read_bytes() + (tmp_path / "2.ci8").read_bytes())
    report = uep_json("rx", "--from", both, *RATES, "--out", tmp_path)
    assert report["frames_unknown"] == 0
    assert (tmp_path / "layer1/a").read_bytes() == random_bytes(5000)


def test_a_preset_with_no_name_sends_none_and_ends_the_last_stations_name(tmp_path):
    (tmp_path / "a").write_bytes(b"a")
    plain = transmitted(SCHEME, tmp_path / "a")
    named = transmitted(SCHEME, tmp_path / "a", callsign="N0CALL")
    assert named.size - plain.size == 2 * LENGTH
    assert hear(np.concatenate([plain, named])).station == "station N0CALL"
    assert hear(np.concatenate([named, plain])).callsign is None


def test_text_may_hold_joiners_and_no_break_spaces(tmp_path):
    text, file = "\u0645\u06cc\u200c\u0631\u0648\u0645 10\u00a0h", tmp_path / "a"
    file.write_bytes(b"news")
    heard = run_uep("link", "psk8-block", file, "--esn0", 20, "--text", text, "--out", tmp_path)
    assert text in heard.stdout


def test_a_strangers_text_stays_text(tmp_path):
    hostile = announcement(1, callsign=b"\x1b[2J\xff", text="a\nb\u202e<i>".encode())
    shaped(hostile, hostile).astype(np.complex64).tofile(tmp_path / "x.cf32")
    said = run_uep("rx", "--from", tmp_path / "x.cf32", *RATES, "--out", tmp_path).stdout
    assert "station \ufffd[2J\ufffd: a\ufffdb\ufffd<i>\n" in said


def test_a_refused_scheme_is_explained_and_changing_ones_are_all_followed(tmp_path):
    text = own_scheme().to_toml().replace("ldpc(32768,4000)", f"alist('{tmp_path}/h')")
    status = hear(shaped(announcement(7, packed(text)), frame(qpsk(1)[0], 0, 7)))
    assert "refused: level 1" in status.notes[0]
    assert "cannot use alist" in status.notes[0]

    (tmp_path / "a").write_bytes(b"a")
    stations = [transmitted(own_scheme(k), tmp_path / "a") for k in range(9000, 9006)]
    status = hear(np.concatenate([*stations, stations[0]]))
    assert (status.frames, status.frames_unknown, status.scheme) == (7, 0, "own-9000")
    assert status.layer(1).packets_lost == 0


def test_a_scheme_once_refused_for_lack_of_time_is_learned_each_time_it_returns(
    tmp_path, monkeypatch
):
    read, busy = AnnouncedSchemes.read, [None]
    monkeypatch.setattr(AnnouncedSchemes, "read", lambda *a: busy.pop() if busy else read(*a))
    (tmp_path / "a").write_bytes(b"a")
    first, *others = (transmitted(own_scheme(k), tmp_path / "a") for k in range(9000, 9005))
    # It is asked for again after 64 frames, and four others then push it out.
    status = hear(np.concatenate([*[first] * 66, *others, first]))
    assert (status.frames, status.frames_unknown, status.scheme) == (6, 65, "own-9000")


def test_a_scheme_too_large_is_reported_and_the_call_sign_still_sent(tmp_path):
    points = np.random.default_rng(1).normal(size=512).view(complex)
    scheme = uep.Scheme(uep.Slot(uep.Constellation(points), [uep.Level("uncoded(64)", 8)]))
    (tmp_path / "large.toml").write_text(scheme.to_toml())
    arguments = [tmp_path / "large.toml", tmp_path / "large.toml", "--callsign", "N0CALL"]
    said = run_uep("tx", *arguments, "--to", tmp_path / "x.sigmf", *RATES).stderr
    assert "cannot be announced" in said
    assert "too large" in said
    assert uep_json("rx", "--from", tmp_path / "x.sigmf", "--out", tmp_path)["callsign"] == "N0CALL"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--morse"], "needs a call sign"),
        (["--morse", "--callsign", "Ø1"], "only the letters"),
        (["--text", "é" * 33], "66 bytes, and the limit is 64"),
        (["--callsign", "a\x1b"], "printable"),
        (["--callsign", "N0CALL", "--no-announce"], "switched off"),
    ],
)
def test_mistakes_are_named(tmp_path, options, cause):
    assert cause in refusal("link", SCHEME, "-", "--esn0", 9, "--out", tmp_path, *options)


def test_morse_is_keyed_to_its_end_beside_undisturbed_frames():
    sent, dot = qpsk(2), round(0.06 * 2 * 50e3)
    samples = modulated(sent, symbol_rate=50e3, callsign="k1/a", morse=True)
    assert np.max(abs(samples)) < 1
    tone = samples * np.exp(-2j * np.pi * 0.3 * np.arange(samples.size))
    levels = abs(tone[: samples.size // dot * dot].reshape(-1, dot)[:, dot // 5 :].mean(axis=1))
    keyed = "".join(np.where(levels > 0.5 * LEVEL * 10 ** (-15 / 20), "#", " "))
    assert keyed == "### # ###   # ### ### ### ###   ### # # ### #   # ###   "
    assert receive(samples).esn0_db(sent) > 30
