"""Compressed clips read as FFmpeg, and so a player, shows them."""

import contextlib
import random
import struct
import warnings
from pathlib import Path

import av
import numpy as np
import pytest

import motiontool
from helpers import (
    decoded_by_ffmpeg,
    ffmpeg,
    lumas,
    mean_psnr,
    pan_clip,
    planes_of,
    refusal,
    run,
    run_json,
    save,
    vectors_of,
)


@pytest.fixture(autouse=True)
def Y(in_scratch_folder):
    return pan_clip()


def test_a_lossless_clip_gives_the_figure_of_its_source():
    ffmpeg("-i", "s.y4m", "-c:v", "ffv1", "s.mkv")
    assert mean_psnr("s.mkv") == mean_psnr("s.y4m") == 27.9067


@pytest.mark.parametrize("name", ["a.mkv", "a.avi", "a.mp4"])
def test_tags_that_are_not_utf8(name):
    ffmpeg("-i", "s.y4m", "-metadata", "title=caf#!", "-metadata:s:v", "title=caf#!", name)
    save(name, Path(name).read_bytes().replace(b"caf#!", b"caf\xe9\xff"))
    assert run_json("info", name)["frames"] == 6


@pytest.mark.parametrize("flip", [[], ["-display_hflip"]])
@pytest.mark.parametrize("angle", [0, 90, 180, 270])
def test_rotated_and_mirrored_clips_are_upright(angle, flip):
    ffmpeg("-i", "s.y4m", "-vf", "setsar=4/3", "plain.mp4")
    ffmpeg("-display_rotation", angle, *flip, "-i", "plain.mp4", "-c", "copy", "a.mp4")
    ffmpeg("-i", "a.mp4", "shown.y4m")
    assert planes_of("a.mp4") == planes_of("shown.y4m")
    assert run_json("info", "a.mp4")["aspect"] == ("3:4" if angle % 180 else "4:3")
    assert ("for display" in run("estimate", "a.mp4").stderr) == bool(angle or flip)


def test_a_turn_swaps_the_chroma_sampling_and_a_slant_is_not_applied():
    ffmpeg("-i", "s.y4m", "-pix_fmt", "yuv422p", "plain.mp4")
    for angle in (90, 30):
        ffmpeg("-display_rotation", angle, "-i", "plain.mp4", "-c", "copy", f"{angle}.mp4")
    assert run_json("estimate", "90.mp4")["input"]["pix_fmt"] == "yuv440p"
    assert np.array_equal(lumas("90.mp4"), np.rot90(lumas("plain.mp4"), axes=(1, 2)))
    assert "no multiple of 90" in run("info", "30.mp4").stderr


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mp4", ["-x264-params", "crop-rect=2,2,2,2"]),
        ("a.264", ["-x264-params", "crop-rect=2,2,2,2"]),
        ("a.mkv", ["-c:v", "libx265", "-bsf:v", "hevc_metadata=crop_left=4:crop_top=4"]),
    ],
)
def test_cropping_on_every_side(name, options):
    ffmpeg("-i", "s.y4m", "-s", "128x96", *options, name)
    assert lumas(name)[0].shape == (92, 124)
    assert planes_of(name) == decoded_by_ffmpeg("-flags", "unaligned", "-i", name)


@pytest.mark.skipif(int(av.__version__.split(".")[0]) < 19, reason="PyAV does not tell of it")
def test_cropping_by_the_container(Y):
    ffmpeg("-i", "s.y4m", "-c:v", "ffv1", "-vf", "setfield=prog", "-write_crc32", 0, "a.mkv")
    data = Path("a.mkv").read_bytes()
    # Matroska's PixelCropLeft takes the place of the flag that says progressive, and of a display unit.
    start = data.index(b"\x9a\x81\x02\x54\xb2\x81") if b"\x54\xb2\x81" in data else data.index(b"\x9a\x81\x02\x55\xb0")
    length = 7 if data[start + 3] == 0x54 else 6 + (data[start + 5] & 127)
    save(
        "a.mkv",
        data[:start] + b"\x54\xcc\x81\x08\xec" + bytes([128 + length - 6]) + bytes(length - 6) + data[start + length :],
    )
    assert np.array_equal(lumas("a.mkv"), Y[:, :, 8:])


def test_cover_art_before_the_video():
    ffmpeg("-i", "s.y4m", "-frames:v", 1, "-s", "200x200", "cover.png")
    ffmpeg(
        "-i",
        "s.y4m",
        "-i",
        "cover.png",
        "-map",
        0,
        "-map",
        1,
        "-c:v:1",
        "copy",
        "-disposition:1",
        "attached_pic",
        "a.mp4",
    )
    data = Path("a.mp4").read_bytes()
    track, tags = data.index(b"trak", data.index(b"moov")) - 4, data.rindex(b"udta") - 4
    assert tags + struct.unpack_from(">I", data, tags)[0] == len(data)
    save("a.mp4", data[:track] + data[tags:] + data[track:tags])
    with av.open("a.mp4") as container:
        assert container.streams.video[0].codec_context.name == "png"
    assert np.shape(lumas("a.mp4")) == (6, 64, 96)


def test_the_main_stream_beats_a_preview_and_sound_is_no_video(Y):
    streams = ["-map", 0, "-map", 0, "-s:0", "32x32", "-disposition:0", 0, "-disposition:1", 0]
    ffmpeg("-i", "s.y4m", *streams, "-c:v", "ffv1", "a.mkv")
    assert np.array_equal(lumas("a.mkv"), Y)
    assert "stream 1 is read" in run("estimate", "a.mkv").stderr
    for name, words in (("a.flac", "FLAC"), ("a.wav", "WAV"), ("a.m4a", "no video")):
        ffmpeg("-f", "lavfi", "-i", "sine=d=0.3", name)
        assert words in refusal("estimate", name)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("w_96x64.wmv", ["-c:v", "wmv2"]),
        ("w_96x64.yuv", ["-c:v", "wmv2", "-f", "asf"]),
        ("d_720x576.dv", ["-s", "720x576", "-r", 25]),
        ("a_96x64.mjpeg", []),
        ("a_96x64.bin", ["-f", "mjpeg"]),
        ("a_96x64.nut", ["-c:v", "ffv1"]),
        ("a_96x64.swf", ["-c:v", "flv"]),
        ("a_96x64.raw", ["-c:v", "flv", "-f", "swf"]),
        ("a_qcif", ["-s", "qcif", "-f", "h263"]),
        ("a_96x64.obu", ["-c:v", "libaom-av1", "-cpu-used", 8]),
        ("a.avi", ["-c:v", "amv", "-strict", -1]),
        ("a.mov", ["-c:v", "v210"]),
    ],
)
def test_whatever_pyav_knows_is_never_raw(name, options):
    ffmpeg("-i", "s.y4m", *options, name)
    with warnings.catch_warnings(action="ignore"):  # DV is interlaced.
        ours = np.array(lumas(name, allow_truncated=True))
    theirs = np.frombuffer(decoded_by_ffmpeg("-i", name, "-vf", "extractplanes=y"), ours.dtype)
    assert len(ours) >= 5
    assert np.abs(ours.ravel().astype(int) - theirs).max() <= 1  # Old codecs leave their rounding open.


@pytest.mark.parametrize("pix_fmt", ["bgr24", "rgb555le", "monow", "pal8", "uyvy422", "gray"])
def test_unusual_pixel_formats_in_a_container(pix_fmt):
    ffmpeg("-i", "s.y4m", "-c:v", "rawvideo", "-pix_fmt", pix_fmt, "a.avi")
    plain = "yuv422p" if pix_fmt == "uyvy422" else "gray" if pix_fmt in ("monow", "gray") else "rgb24"
    ffmpeg("-i", "a.avi", "-pix_fmt", plain, shown := "f%d.png" if plain == "rgb24" else "shown.y4m")
    assert np.abs(np.array(lumas("a.avi"), int) - lumas(shown)).max() <= 1


@pytest.mark.parametrize(
    ("name", "codec"), [("a.mjpeg", "mjpeg"), ("a.jpg", "mjpeg"), ("a.png", "png"), ("a.pgm", "pgm")]
)
def test_pictures_strung_together_are_frames(name, codec):
    ffmpeg("-stream_loop", 1, "-i", "s.y4m", "-c:v", codec, "-f", "image2pipe", name)
    assert run_json("info", name)["frames"] == run_json("info", "-", stdin=Path(name).read_bytes())["frames"] == 12


def test_a_recording_that_starts_between_key_frames():
    ffmpeg("-stream_loop", 3, "-i", "s.y4m", "-g", 6, "-bf", 0, "whole.ts")
    data = Path("whole.ts").read_bytes()
    assert planes_of(save("late.ts", data[len(data) // 188 // 3 * 188 :])) == decoded_by_ffmpeg("-i", "late.ts")


def test_the_vectors_are_those_of_ffmpegs_decoding():
    ffmpeg("-i", "s.y4m", "plain.mp4")
    ffmpeg("-display_rotation", 180, "-i", "plain.mp4", "-c", "copy", "a.mp4")
    ffmpeg("-i", "a.mp4", "shown.y4m")
    assert vectors_of("a.mp4") == vectors_of("shown.y4m") != vectors_of("plain.mp4")


@pytest.mark.parametrize(
    "name", ["a.mp4", "a.mkv", "a.wmv", "a.gif", "a.png", "a.jpg", "a.tif", "a.webp", "a.bmp", "a.dpx"]
)
def test_damage_never_ends_in_a_traceback(name):
    is_clip = name.endswith(("mp4", "mkv", "wmv", "gif"))
    ffmpeg("-i", "s.y4m", "-s", "32x32", *([] if is_clip else ["-frames:v", 1, "-pix_fmt", "rgb24"]), name)
    data, chance, refused = Path(name).read_bytes(), random.Random(0), 0
    for _ in range(40):
        damaged = bytearray(data[: chance.choice([len(data), chance.randrange(1, len(data))])])
        for _ in range(chance.randrange(4)):
            damaged[chance.choice([1, -1]) * chance.randrange(min(300, len(damaged)))] = chance.randrange(256)
        refused += 1
        with contextlib.suppress(motiontool.InputError), warnings.catch_warnings():
            warnings.simplefilter("ignore", motiontool.InputWarning)
            lumas(save(name, damaged), frames=10)
            refused -= 1
    assert refused


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"%PDF-1.7", "PDF"),
        (b"\x89HDF\r\n\x1a\n", "HDF5"),
        (bytes(128) + b"DICM\2\0", "DICOM"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_by_its_name(data, words):
    assert words in refusal("estimate", save("a_16x16.yuv", data.ljust(768)), "--allow-truncated")
