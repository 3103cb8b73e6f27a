from pathlib import Path

import imageio.v3 as iio
import numpy as np
import pytest
from PIL import Image

from helpers import DEMO, ffmpeg, lumas, noise, read_frames, refusal, run, save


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
    assert np.array_equal([frame.y, lumas("a.png")[0]], [picture] * 2)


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
