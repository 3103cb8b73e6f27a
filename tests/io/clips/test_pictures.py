import warnings
from pathlib import Path

import imageio.v3 as iio
import numpy as np
import pytest
from PIL import Image, ImageOps

from helpers import DEMO, ffmpeg, lumas, mean_psnr, noise, pan, pan_clip, read_frames, refusal, run, save, vectors_of


@pytest.mark.parametrize("extension", ["png", "pgm", "bmp", "tiff", "ras"])
@pytest.mark.parametrize("location", ["frames", "frames/f%d.{}", "frames/*.{}"])
def test_grey_pictures_come_untouched_and_in_natural_order(extension, location):
    clip = [noise(9, 14, seed) for seed in range(11)]
    save("frames/notes.txt", "not a picture")
    source = save("clip.gray", np.array(clip).tobytes())
    ffmpeg("-f", "rawvideo", "-s", "14x9", "-pix_fmt", "gray", "-i", source, f"frames/f%d.{extension}")
    frames = read_frames(location.format(extension))
    assert np.array_equal([frame.y for frame in frames], clip)
    assert frames[0].u is None


@pytest.mark.parametrize("depth", [10, 16])
def test_deep_grey_keeps_its_values(depth):
    picture = noise(5, 7, depth=depth)
    frame = read_frames(save("a.pgm", f"P5\n# note\n7 5\n{2**depth - 1}\n".encode() + picture.astype(">u2").tobytes()))[
        0
    ]
    iio.imwrite("a.png", picture)
    assert frame.depth == depth
    assert np.array_equal([frame.y, lumas("a.png", depth=depth)[0]], [picture] * 2)


def test_rgb_goes_through_the_jpeg_matrix():
    rgb = noise(16, 48).reshape(16, 16, 3)
    iio.imwrite("a.png", np.dstack([rgb, noise(16, 16)]))
    expected = np.asarray(Image.fromarray(rgb).convert("YCbCr"), int)
    assert np.abs(np.dstack(read_frames("a.png")[0].planes) - expected).max() <= 1


def test_a_tiff_stack_is_a_clip():
    pages = [Image.fromarray(noise(8, 8, seed)) for seed in range(3)]
    pages[0].save("stack.tif", save_all=True, append_images=pages[1:])
    assert np.array_equal(lumas("stack.tif"), pages)


def test_a_folder_of_pictures_is_one_sequence_to_compare():
    Path("shot").mkdir()
    ffmpeg("-i", DEMO, "shot/%03d.png")
    assert "shot" in run("compare", "shot", "-a", "ds").stdout


def test_faults():
    Path("shot").mkdir()
    assert "no pictures" in refusal("info", "shot")
    assert "no picture matches" in refusal("info", "shot/%03d.png")
    iio.imwrite("shot/001.png", noise(8, 8))
    iio.imwrite("shot/003.png", noise(8, 9))
    assert "gaps" in run("info", "shot/%03d.png").stderr
    assert "003.png is 9x8" in refusal("estimate", "shot", "-o", "out")
    save("shot/003.png", Path("shot/001.png").read_bytes()[:60])
    assert "003.png cannot be decoded" in refusal("estimate", "shot")
    iio.imwrite("shot/001.bmp", noise(8, 8))
    assert "shot/*.bmp" in refusal("info", "shot")
    assert "from 1 to 16384" in refusal("info", save("huge.pgm", b"P5 99999 99999 255\n"))


@pytest.mark.parametrize("extension", ["jpg", "png", "tif", "webp"])
@pytest.mark.parametrize("tag", range(1, 9))
def test_pictures_are_upright(extension, tag):
    exif = Image.Exif()
    exif[0x0112] = tag
    Image.fromarray(noise(8, 16)).save(f"plain.{extension}", lossless=True)
    Image.fromarray(noise(8, 16)).save(f"a.{extension}", exif=exif, lossless=True)
    shown = Image.fromarray(lumas(f"plain.{extension}")[0])
    shown.getexif()[0x0112] = tag
    assert np.array_equal(lumas(f"a.{extension}")[0], ImageOps.exif_transpose(shown))
    assert ("for display" in run("info", f"a.{extension}").stdout) == (tag > 1)


@pytest.mark.parametrize(
    ("kind", "mode"),
    [
        ("WEBP", "RGB"),
        ("JPEG", "CMYK"),
        ("TIFF", "CMYK"),
        ("TIFF", "P"),
        ("TGA", "RGB"),
        ("PCX", "RGB"),
        ("JPEG2000", "RGB"),
    ],
)
def test_whatever_pillow_knows_is_never_raw(kind, mode):
    Image.fromarray(noise(16, 48).reshape(16, 16, 3)).convert(mode).save("a_4x4.dat", kind)
    with Image.open("a_4x4.dat") as picture:
        expected = np.asarray(picture.convert("RGB").convert("L"), int)
    assert np.abs(lumas("a_4x4.dat", allow_truncated=True) - expected).max() <= 1


@pytest.mark.parametrize(("name", "frames"), [("a.webp", 3), ("a.png", 3), ("a.mpo", 1)])
def test_animations_are_clips_and_a_cameras_previews_are_not(name, frames):
    pages = [Image.fromarray(noise(8, 8, seed)).convert("RGB") for seed in range(3)]
    pages[0].save(name, save_all=True, append_images=pages[1:], lossless=True)
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(name) as written:
            written.load()
    except OSError:
        pytest.skip("this Pillow writes a broken MPO, which no version can read")
    assert len(lumas(name)) == frames
    assert frames == 1 or np.array_equal(lumas(name), np.array(pages)[..., 0])


def test_pictures_on_the_command_line_are_frames_in_the_order_given():
    for name, plane in zip(("one.png", "two.bmp"), pan(2), strict=True):
        Image.fromarray(plane).save(name)
    assert vectors_of("one.png", "two.bmp")[5] == ("-3", "-2")
    assert vectors_of("two.bmp", "one.png")[5] == ("3", "2")
    run("render", "one.png", "two.bmp", "-o", "arrows.png")
    assert "is an input" in refusal("render", "one.png", "two.bmp", "-o", "one.png")
    assert "motiontool compare" in refusal("estimate", DEMO, DEMO)
    assert "three.png: no such file" in refusal("estimate", "one.png", "three.png")


@pytest.mark.parametrize(
    "arguments", [["f/f%d.Y", "--pix-fmt", "gray"], ["f/*.Y"], ["f"], [f"f/f{n}.Y" for n in range(6)]], ids=str
)
def test_one_raw_file_a_frame(arguments):
    for number, plane in enumerate(pan_clip()):
        save(f"f/f{number}.Y", plane.tobytes())
    assert mean_psnr(*arguments, "-s", "96x64") == 27.9067
    save("f/f4.Y", bytes(100))
    assert "f4.Y holds 0 whole frames" in refusal("estimate", *arguments, "-s", "96x64")


def test_raw_frames_take_their_format_from_their_names():
    pan_clip()
    ffmpeg("-i", "s.y4m", "-c:v", "rawvideo", "-pix_fmt", "nv12", "-f", "image2", "a_96x64_n%03d.nv12")
    assert mean_psnr("a_96x64_n%03d.nv12") == 27.9067


def test_a_pattern_within_a_folder_whose_name_looks_like_one(monkeypatch):
    for number, plane in enumerate(pan_clip()):
        Image.fromarray(plane).save(save(f"run [1]/fr/{number}.png", b""))
    save("run [1]/study.toml", 'sequence = ["fr/*.png"]')
    assert "27.907" in run("compare", "run [1]/study.toml", "-a", "fs").stdout
    monkeypatch.chdir("run [1]")
    assert "27.907" in run("compare", "fr/*.png", "-a", "fs").stdout
