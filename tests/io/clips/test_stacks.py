"""TIFF stacks and NumPy arrays, at their full depth."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

from helpers import ffmpeg, lumas, mean_psnr, pan_clip, read_frames, refusal, run, run_json, save, vectors_of

GREY = {"photometric": "minisblack"}


@pytest.fixture
def Y():
    return pan_clip()


@pytest.mark.parametrize("name", ["a.tif", "a.npy", "f%d.png", "a.mkv"])
def test_twelve_bits_in_sixteen(Y, name):
    deep = Y.astype(np.uint16) * 16
    tifffile.imwrite("a.tif", deep, **GREY)
    np.save("a.npy", deep)
    source = ["-f", "rawvideo", "-s", "96x64", "-pix_fmt", "gray16le", "-i", save("a.raw", deep.tobytes())]
    ffmpeg(*source, "f%d.png", "-c:v", "ffv1", "a.mkv")
    assert "--depth 12" in run("estimate", name, "-a", "mvfast").stderr
    assert "Warning" not in run("estimate", name, "--depth", 12).stderr
    assert vectors_of(name, "-a", "mvfast", "--depth", 12) == vectors_of("s.y4m", "-a", "mvfast")
    # The peak is 4095, where 16 times 255 would be 4080.
    assert mean_psnr(name, "-a", "mvfast", "--depth", 12) == 27.9386
    assert "larger --depth" in refusal("estimate", name, "--depth", 10)
    assert "give --depth" in run("info", name, "--pix-fmt", "gray12le").stderr


def test_depth_8_and_depth_where_it_has_no_use(Y):
    np.save("a.npy", Y.astype(">u2"))
    assert mean_psnr("a.npy", "--depth", 8) == 27.9067
    assert "--depth is not used" in run("info", "s.y4m", "--depth", 12).stderr
    assert "from 8 to 16" in refusal("info", "a.npy", "--depth", 17)
    save("study.toml", '[[sequence]]\npath = "a.npy"\ndepth = 8\n')
    assert "27.907" in run("compare", "study.toml", "-a", "fs").stdout


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("f%d.png", ["-pix_fmt", "rgb48be"]),
        ("f%d.png", ["-pix_fmt", "rgba64be"]),
        ("f%d.tif", ["-pix_fmt", "rgb48le"]),
        ("f%d.tif", ["-pix_fmt", "rgba64le", "-compression_algo", "lzw"]),
        ("f%d.dpx", ["-pix_fmt", "rgb48be"]),
    ],
)
def test_deep_colour_keeps_all_its_bits(Y, name, options):
    deep = Y.astype(np.uint16) * 16 + 3
    source = save("a.raw", np.stack([deep, deep, deep, 0 * deep + 65535], axis=-1).tobytes())
    ffmpeg("-f", "rawvideo", "-s", "96x64", "-pix_fmt", "rgba64le", "-i", source, *options, name)
    frames = read_frames(name, depth=12)
    assert np.array_equal([frame.y for frame in frames], deep)
    assert (frames[0].u == 2048).all()


def test_deep_grey_with_alpha(Y):
    deep = Y[0].astype(np.uint16) * 257 - 5
    source = save("a.raw", np.stack([deep, deep // 2], axis=-1).astype(">u2").tobytes())
    ffmpeg("-f", "rawvideo", "-s", "96x64", "-pix_fmt", "ya16be", "-i", source, "a.png")
    tifffile.imwrite("a.tif", np.stack([deep, deep // 2], axis=-1), extrasamples=["unassalpha"], **GREY)
    assert np.array_equal(lumas("a.png") + lumas("a.tif"), [deep, deep])


@pytest.mark.parametrize("name", ["a.tif", "a.npy", "f*.tif"])
@pytest.mark.parametrize(
    ("dtype", "gain", "offset"),
    [
        ("f4", 1, 0),
        ("f8", 1 / 255, 0),
        ("f2", 1, 0),
        ("i2", 1, -300),
        ("i8", 1, 0),
        ("u4", 257 * 257, 0),
        ("f8", 1e-9, -5e-8),
    ],
)
def test_other_numbers_give_the_same_vectors(Y, name, dtype, gain, offset):
    # Stretching is exact where the values span the whole scale.
    Y[:, 0, :2] = 0, 255
    np.save("plain.npy", Y)
    values = (Y.astype(float) * gain + offset).astype(dtype)
    tifffile.imwrite("a.tif", values, **GREY)
    np.save("a.npy", values)
    for number, plane in enumerate(values):
        tifffile.imwrite(f"f{number}.tif", plane)
    assert vectors_of(name) == vectors_of("plain.npy")


def test_a_float_stack_has_one_scale_and_may_hold_nan(Y):
    tifffile.imwrite("a.tif", Y.astype(np.float32), **GREY)
    assert (vectors_of("a.tif"), mean_psnr("a.tif")) == (vectors_of("s.y4m"), 27.9067)
    np.save("a.npy", np.array([[[0.25, np.nan]], [[0.5, np.inf]]]))
    with pytest.warns(UserWarning, match="2 samples that are NaN"):
        assert np.ravel(lumas("a.npy")).tolist() == [16384, 0, 32768, 65535]
    assert "from 0 to 1 are spread over 16 bits" in run("info", "a.npy").stdout


@pytest.mark.parametrize(
    "counts", ["images=12\nchannels=2\nframes=6\n", "images=12\nchannels=2\nslices=6\n", "images=12\nchannels=2\n"]
)
def test_imagej_channels(Y, counts):
    pages = [Image.fromarray(plane) for y in Y for plane in (y, 255 - y)]
    pages[0].save("a.tif", save_all=True, append_images=pages[1:], description=f"ImageJ=1.54f\n{counts}")
    assert mean_psnr("a.tif") == 27.9067
    assert "2 channels, and channel 0 is read. Pick another with --channel" in run("estimate", "a.tif").stderr
    assert np.array_equal(lumas("a.tif", channel=1), 255 - Y)
    assert "smaller --channel" in refusal("info", "a.tif", "--channel", 2)


@pytest.mark.parametrize("flavour", [{"imagej": True}, {"ome": True}, {"compression": "zlib"}])
def test_a_hyperstack_moves_along_time(Y, flavour):
    stack = np.array([[[y + np.uint8(10 * z + c) for c in range(2)] for z in range(3)] for y in Y // 2])
    tifffile.imwrite("a.tif", stack, metadata={"axes": "TZCYX"}, **GREY, **flavour)
    assert np.array_equal(lumas("a.tif", channel=1, z_slice=2), Y // 2 + 21)
    assert "--z-slice" in run("info", "a.tif").stderr
    assert run_json("info", "a.tif", "--z-slice", 1)["z_slice"] == 1


@pytest.mark.parametrize("order", "<>")
def test_imagejs_large_stacks_have_one_directory(Y, order):
    description = "ImageJ=1.54f\nimages=6\n"
    tifffile.imwrite("a.tif", Y[0], description=description, metadata=None, byteorder=order)
    with Path("a.tif").open("ab") as file:
        file.write(Y[1:].tobytes())
    assert mean_psnr("a.tif") == 27.9067
    deep = Y.astype(np.uint16) * 256
    tifffile.imwrite("b.tif", deep, imagej=True, truncate=True, byteorder=order)
    assert np.array_equal(lumas("b.tif", start=2), deep[2:])


@pytest.mark.parametrize("options", [{"bigtiff": True}, {"compression": "lzw"}, {"tile": (32, 32)}, {"imagej": True}])
def test_ways_to_store_a_stack(Y, options):
    tifffile.imwrite("a_96x64.dat", Y, **GREY, **options)
    assert np.array_equal(lumas("a_96x64.dat"), Y)


def test_pages_appended_one_by_one_and_a_preview(Y):
    with tifffile.TiffWriter("a.tif") as file:
        for plane in (Y[0, :8, :8], *Y):
            file.write(plane)
    with pytest.warns(UserWarning, match="another shape"):
        assert np.array_equal(lumas("a.tif"), Y)


def test_planes_of_colour_and_inverted_grey(Y):
    tifffile.imwrite("a.tif", np.stack([Y] * 3, axis=1), photometric="rgb", planarconfig="separate")
    tifffile.imwrite("b.tif", 255 - Y, photometric="miniswhite")
    assert np.array_equal([lumas("a.tif"), lumas("b.tif")], [Y, Y])


def test_arrays(Y):
    for arrangement in (Y, np.asfortranarray(Y), Y[..., None], np.stack([Y] * 3, axis=-1)):
        np.save("a.npy", arrangement)
        assert np.array_equal(lumas("a.npy", start=1), Y[1:])
    for array, words in ((Y.ravel(), "shape"), (Y * 1j, "complex"), (np.array([{}]), "object"), (Y[:0], "shape")):
        np.save("bad.npy", array)
        assert words in refusal("info", "bad.npy")
    assert "too short" in refusal("info", save("cut.npy", Path("a.npy").read_bytes()[:-1]))
