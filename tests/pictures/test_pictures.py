"""Pictures over the layers."""

import numpy as np
import pytest
from command_line import uep_json
from gnuradio import uep
from gnuradio.uep.pictures.layering import join, psnr_db, read_picture, split_for_scheme
from gnuradio.uep.pictures.part import PicturePart
from gnuradio.uep.station import demo
from packet_format import Layer, deliver
from PIL import Image

SCHEME = uep.load_scheme("psk8-block")
PHOTOGRAPH = demo.sample_files()[-1]


@pytest.fixture(scope="module")
def parts():
    return split_for_scheme(SCHEME, PHOTOGRAPH, 20_000)[1]


def hear(parts, layers, folder):
    packets = [
        Layer(number=number).file(b"photo.uep-picture", part) if number in layers else []
        for number, part in enumerate(parts, 1)
    ]
    return deliver(*packets, out_dir=folder).status().pictures


def test_psnr_of_a_known_error():
    assert psnr_db(Image.new("RGB", (4, 4)), Image.new("RGB", (4, 4), (5, 5, 5))) == pytest.approx(
        20 * np.log10(255 / 5)
    )


def test_parts_follow_the_rates_and_each_sharpens_the_whole_picture(parts):
    shares = [len(part) / 20_000 for part in parts]
    assert shares == pytest.approx([18 / 126, 45 / 126, 63 / 126], rel=0.2)
    original, decoded = read_picture(PHOTOGRAPH), [PicturePart.from_bytes(part) for part in parts]
    quality = [psnr_db(original, join(decoded[:count])) for count in (1, 2, 3)]
    assert quality[0] > 22
    assert min(np.diff(quality)) > 1.5


def test_the_best_picture_so_far_is_kept(tmp_path, parts):
    assert hear(parts, {2, 3}, tmp_path / "elsewhere") == ()
    assert hear(parts, {1, 3}, tmp_path)[0].layers == 1
    # The parts that earlier runs have finished count too.
    assert hear(parts, {2, 3}, tmp_path)[0].layers == 3
    best = (tmp_path / "photo.png").read_bytes()
    assert hear(parts, {1}, tmp_path)[0].layers == 3
    assert [path.read_bytes() for path in tmp_path.glob("*.png")] == [best]


def test_a_picture_never_replaces_another_file(tmp_path, parts):
    Image.new("RGB", (2, 2)).save(tmp_path / "photo.png")
    [picture] = hear(parts, {1, 2}, tmp_path)
    assert read_picture(tmp_path / "photo.png").size == (2, 2)
    assert read_picture(picture.path).size == read_picture(PHOTOGRAPH).size


@pytest.mark.parametrize(
    ("picture", "colour"),
    [
        (Image.new("L", (1, 1), 60), (60, 60, 60)),
        (Image.new("RGBA", (31, 7), (0, 0, 0, 0)), (255, 255, 255)),
        (Image.fromarray(np.full((9, 9), 0x4000, np.uint16)), (64, 64, 64)),
        (Image.new("RGB", (5000, 3), (200, 30, 30)), (200, 30, 30)),
    ],
    ids=["one grey pixel", "transparent", "16 bits", "very wide"],
)
def test_odd_pictures_keep_their_colour(tmp_path, picture, colour):
    picture.save(tmp_path / "odd.png")
    parts = split_for_scheme(SCHEME, tmp_path / "odd.png", None)[1]
    joined = join([PicturePart.from_bytes(part) for part in parts])
    assert joined.getpixel((0, 0)) == pytest.approx(colour, abs=3)


def test_a_camera_picture_is_turned_upright(tmp_path):
    exif = Image.Exif()
    exif[0x0112] = 6
    Image.new("RGB", (40, 20)).save(tmp_path / "turned.jpg", exif=exif)
    assert read_picture(tmp_path / "turned.jpg").size == (20, 40)


def test_a_picture_cut_short_is_refused(tmp_path):
    (tmp_path / "cut.jpg").write_bytes(PHOTOGRAPH.read_bytes()[:9000])
    with pytest.raises(uep.InputError, match="truncated"):
        read_picture(tmp_path / "cut.jpg")


def test_link_gives_a_coarse_picture_at_low_snr(tmp_path):
    report = uep_json("link", "psk8-block", "--picture", PHOTOGRAPH, "--esn0", 5, "--out", tmp_path)
    path = tmp_path / "grace_hopper.png"
    assert report["pictures"] == [{"path": str(path), "layers": 1, "of_layers": 3}]
    assert psnr_db(read_picture(PHOTOGRAPH), read_picture(path)) > 24


@pytest.mark.parametrize(("dtype", "white"), [("f4", 1), ("f4", 255), ("i4", 255), ("i4", 1e9)])
def test_deep_grey_pictures_keep_their_range(tmp_path, dtype, white):
    Image.fromarray(np.array([[0, white / 5, white]], dtype)).save(tmp_path / "deep.tiff")
    assert np.asarray(read_picture(tmp_path / "deep.tiff"))[0, :, 0].tolist() == [0, 51, 255]


@pytest.mark.filterwarnings("error")
def test_damaged_exif_data_is_passed_over_in_silence(tmp_path):
    Image.new("RGB", (8, 6)).save(tmp_path / "x.jpg", exif=b"Exif\0\0II*\0\xff\xff\xff\x7fjunk")
    assert read_picture(tmp_path / "x.jpg").size == (8, 6)
