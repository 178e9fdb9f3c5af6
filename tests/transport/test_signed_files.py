"""Signed files against docs/packets.md, forgers against a receiver that trusts, and key files."""

import hashlib
import struct
import zlib

import pytest
from command_line import refusal, run_uep, uep_json
from gnuradio import uep
from gnuradio.uep.blocks.keys import read_secret_key, read_trusted_keys
from gnuradio.uep.pictures.part import PicturePart
from matplotlib.cbook import get_sample_data
from packet_format import (
    CHUNK,
    FIRST,
    MANIFEST,
    STREAM,
    Layer,
    crc64,
    deliver,
    files_in,
    finished_in,
    random_bytes,
    sent_packets,
)
from repair_format import ed25519
from stations import RATES, SCHEME

FORM = Layer()
SEED, OTHER_SEED = random_bytes(32, 1), random_bytes(32, 2)
CONTENT = random_bytes(3000)


def key_text(kind, key):
    return f"uep-{kind}-key-1:{key.hex()}{zlib.crc32(key):08x}"


PUBLIC_KEY = ed25519(SEED, b"")[0]
PUBLIC = key_text("public", PUBLIC_KEY)


def signed(name, content, seed=SEED, signed_name=None, date=None):
    def manifest(name):
        return struct.pack(">QQB", len(content), crc64(content), len(name)) + name

    digest = hashlib.blake2b(content, digest_size=32).digest()
    _, signature = ed25519(seed, b"gr-uep file 1" + manifest(signed_name or name) + digest)
    first, *chunks = FORM.file(name, content)
    body = first[5:11] + manifest(name) + b"\1" + digest + signature
    if date:
        field = date.to_bytes(8, "big")
        body += b"\2" + field + ed25519(seed, b"gr-uep date 1" + manifest(name) + digest + field)[1]
    return [FORM.packet(MANIFEST, 0, body), *chunks]


def twin(content):
    """Other bytes with the same CRC-64: it adds the CRC's own polynomial."""
    polynomial = (0xC96C5795D7870F42 << 1 | 1).to_bytes(len(content), "little")
    other = bytes(a ^ b for a, b in zip(content, polynomial, strict=True))
    assert crc64(other) == crc64(content)
    return other


def test_a_signed_file_is_as_documented_and_needs_no_key_to_be_received(tmp_path):
    (tmp_path / "a").write_bytes(CONTENT)
    (tmp_path / "key").write_text(key_text("secret", SEED))
    packets = sent_packets(tmp_path / "a", sign=tmp_path / "key")
    assert packets == signed(b"a", CONTENT, date=(tmp_path / "a").stat().st_ctime_ns)
    for trust in (None, PUBLIC):
        out = tmp_path / str(bool(trust))
        assert deliver(packets[::-1], out_dir=out, trust=trust).status().layer(1).complete
        assert files_in(out) == {"layer1/a": CONTENT}


@pytest.mark.parametrize(
    "forged",
    [
        FORM.file(b"bad", CONTENT),
        signed(b"bad", CONTENT, OTHER_SEED),
        signed(b"bad", CONTENT, signed_name=b"good"),
    ],
    ids=["unsigned", "another key", "renamed"],
)
def test_what_no_trusted_key_has_signed_is_counted_and_takes_no_room(tmp_path, forged):
    status = deliver(forged[::-1] + forged, out_dir=tmp_path, trust=PUBLIC).status()
    layer = status.layer(1)
    assert (layer.files_untrusted, layer.files, layer.idle, layer.complete) == (1, (), False, False)
    assert status.notes == ("layer 1: bad is not signed by a trusted key, and was not kept",)
    assert list(tmp_path.iterdir()) == []


def test_forged_pieces_with_the_right_crc_get_no_name_and_the_next_pass_does(tmp_path):
    honest, forged = signed(b"a", CONTENT), FORM.file(b"a", twin(CONTENT))
    layer = deliver(honest[:1] + forged, out_dir=tmp_path, trust=PUBLIC).status().layer(1)
    assert (layer.files_corrupt, files_in(tmp_path)) == (1, {})
    deliver(honest[:1] + forged + honest[1:], out_dir=tmp_path, trust=PUBLIC)
    assert files_in(tmp_path) == {"layer1/a": CONTENT}


def test_a_forger_cannot_get_a_signed_file_refused_or_forgotten(tmp_path):
    honest = signed(b"a", CONTENT)
    forged = [FORM.file(b"a", CONTENT)[0], FORM.packet(CHUNK, 2**26 - 1, honest[0][5:11])]
    forged += [p for n in range(100) for p in FORM.file(b"%d" % n, CONTENT)[:3]]
    packets = forged + honest[:2] + forged + honest[2:]
    limits = uep.Limits(max_bytes=3000, max_files=1)
    deliver(packets, out_dir=tmp_path, trust=PUBLIC, limits=limits)
    assert files_in(tmp_path) == {"layer1/a": CONTENT}


def test_what_a_run_without_trust_has_left_is_not_trusted(tmp_path):
    honest, forged = signed(b"a", CONTENT), FORM.file(b"a", twin(CONTENT))
    deliver(forged[:-1], out_dir=tmp_path)
    deliver(forged[-1:], out_dir=tmp_path, trust=PUBLIC)
    assert finished_in(tmp_path) == {}
    assert deliver(honest, out_dir=tmp_path, trust=PUBLIC).status().layer(1).files_corrupt == 1
    assert finished_in(tmp_path) == {}

    deliver(forged, out_dir=tmp_path, clear_unfinished=True)
    [file] = deliver(honest, out_dir=tmp_path, trust=PUBLIC).status().layer(1).files
    assert files_in(tmp_path) == {"layer1/a": twin(CONTENT), f"layer1/{file.name}": CONTENT}


def test_a_signed_file_is_finished_by_a_second_run_only_if_that_trusts_its_key_too(tmp_path):
    packets = signed(b"a", CONTENT)
    deliver(packets[:7], out_dir=tmp_path, trust=PUBLIC)
    deliver(packets[7:], out_dir=tmp_path, trust=key_text("public", ed25519(OTHER_SEED, b"")[0]))
    assert finished_in(tmp_path) == {}
    deliver(packets[7:], out_dir=tmp_path, trust=PUBLIC)
    assert files_in(tmp_path) == {"layer1/a": CONTENT}


def test_a_replayed_version_does_not_replace_a_later_one_in_this_run_or_the_next(tmp_path):
    def notice(*packets):
        heard = [packet for each in packets for packet in each]
        status = deliver(heard, out_dir=tmp_path, trust=PUBLIC, replace_files=True).status()
        assert [path.name for path in (tmp_path / "layer1").iterdir()] == ["a"]
        assert status.layer(1).complete == bool(status.layer(1).files_finished)
        return (tmp_path / "layer1/a").read_bytes(), status.layer(1).files_outdated

    first, second = signed(b"a", b"OPEN", date=100), signed(b"a", b"CLOSED", date=200)
    third, fourth = signed(b"a", b"OPEN", date=300), signed(b"a", b"OPEN", date=500)
    assert notice(first, second, first) == (b"CLOSED", 1)
    assert (tmp_path / ".uep-dates/layer1/a").read_bytes() == b"UEPD\1" + struct.pack(">Q", 200)
    undated = signed(b"a", b"OPEN")
    redated = first[0][5:-4].replace(struct.pack(">Q", 100), struct.pack(">Q", 900))
    assert notice(first, undated, [FORM.packet(MANIFEST, 0, redated), first[1]]) == (b"CLOSED", 1)
    assert notice(first, third) == (b"OPEN", 0)
    assert notice(third, fourth, signed(b"a", b"unheard then", date=400)) == (b"OPEN", 1)


def test_a_forged_picture_is_not_made_and_does_not_pass_for_the_signed_one(tmp_path):
    def part(side):
        return PicturePart(1, 1, bytes(8), (side, side), b"").to_bytes()

    forged = FORM.file(b"x.uep-picture", part(8))
    assert deliver(forged, out_dir=tmp_path, trust=PUBLIC).status().pictures == ()
    [planted] = deliver(forged, out_dir=tmp_path).status().pictures
    (tmp_path / "layer1/x.uep-picture").unlink()
    decoder = deliver(signed(b"x.uep-picture", part(16)), out_dir=tmp_path, trust=PUBLIC)
    assert decoder.status().pictures[0].path != planted.path


def test_a_stream_gets_no_name_in_the_folder_but_reaches_its_pipe(tmp_path):
    packets = [FORM.fragment(STREAM, 0, FIRST, b"data")]
    status = deliver(packets, out_dir=tmp_path / "out", trust=PUBLIC).status()
    assert "streams are not signed" in status.notes[0]
    deliver(packets, out_dir=tmp_path / "out", trust=PUBLIC, pipes={1: tmp_path / "pipe"})
    assert files_in(tmp_path) == {"pipe": b"data"}


def test_from_the_command_line_keys_are_made_and_a_picture_is_signed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = run_uep("keygen", "station").stdout
    assert (tmp_path / "station.key").stat().st_mode & 0o777 == 0o600
    assert public.strip() == key_text("public", ed25519(read_secret_key("station.key"), b"")[0])
    assert (tmp_path / "station.pub").read_text() == public
    (tmp_path / "other.pub").touch()
    assert "other.pub exists" in refusal("keygen", "other")
    assert not (tmp_path / "other.key").exists()

    picture = ["--picture", get_sample_data("grace_hopper.jpg", asfileobj=False)]
    picture += ["--picture-bytes", "5k"]
    run_uep("tx", SCHEME, *picture, "--sign", "station.key", "--to", "x.sigmf", *RATES)
    receive = ["rx", "--from", "x.sigmf", "--out", "out", "--trust", PUBLIC]
    assert [layer["files_untrusted"] for layer in uep_json(*receive)["layers"]] == [1, 1, 1]
    assert files_in(tmp_path / "out") == {}
    assert uep_json(*receive, "--trust", "station.pub")["pictures"][0]["layers"] == 3


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (f"{PUBLIC}\r\n", "utf-16"),
        (f"Our key: '{PUBLIC.upper()}'.", "utf-8-sig"),
        (f"{PUBLIC[:50]}\n  {PUBLIC[50:]} café", "cp1252"),
        (f"# {key_text('public', OTHER_SEED)}\n{PUBLIC}\n\n{PUBLIC} # again", "ascii"),
    ],
)
def test_a_key_is_read_however_it_was_copied(tmp_path, text, encoding):
    (tmp_path / "key").write_bytes(text.encode(encoding))
    assert read_trusted_keys(tmp_path / "key") == [PUBLIC_KEY]


@pytest.mark.parametrize(
    ("trust", "cause"),
    [
        (PUBLIC[:-1], "cut short or mistyped"),
        (PUBLIC + "0", "cut short or mistyped"),
        (PUBLIC[:20] + "00" + PUBLIC[22:], "cut short or mistyped"),
        (PUBLIC.replace("key-1", "key-2"), "version 2 needs a newer"),
        (key_text("secret", SEED), "it is a secret key"),
        ("", "is empty"),
        ([], "is empty"),
        ("/dev/null", "holds no uep-public-key"),
        ("missing.pub", "missing.pub: cannot read it"),
    ],
)
def test_a_bad_key_never_turns_the_check_off(tmp_path, trust, cause):
    with pytest.raises(uep.InputError, match=cause) as raised:
        uep.receiver(2, SCHEME, out_dir=tmp_path, trust=trust)
    assert SEED.hex() not in str(raised.value)


def test_the_secret_key_stays_off_the_air(tmp_path, caplog):
    uep.make_keys(tmp_path / "k")
    for files in ([tmp_path], ["", tmp_path / "k.key"]):
        with pytest.raises(uep.InputError, match="would broadcast the secret key"):
            uep.packet_encoder(SCHEME, files=files, sign=tmp_path / "k.key")
    with pytest.raises(uep.InputError, match="it is a public key"):
        uep.packet_encoder(SCHEME, files=[tmp_path / "k.pub"], sign=tmp_path / "k.pub")
    assert not caplog.text
    (tmp_path / "k.key").chmod(0o644)
    with pytest.raises(uep.InputError, match="only files and pictures can be signed"):
        uep.packet_encoder(SCHEME, sign=tmp_path / "k.key")
    assert "other users can read the secret key" in caplog.text
