"""RGB, the layouts of capture cards, and the names of the standard test sets."""

from pathlib import Path

import numpy as np
import pytest

from helpers import decoded_by_ffmpeg, ffmpeg, mean_psnr, pan_clip, planes_of, real, refusal, run, run_json, save
from motiontool.io.clips.names import read_name


@pytest.fixture(autouse=True)
def clip(in_scratch_folder):
    pan_clip()


def test_raw_rgb_gives_what_pictures_give():
    ffmpeg("-i", "s.y4m", "-pix_fmt", "rgb24", "a_96x64_rgb24.rgb", "f%d.png")
    assert run_json("info", "a_96x64_rgb24.rgb")["frames"] == 6
    assert planes_of("a_96x64_rgb24.rgb") == planes_of("f%d.png")
    # FFmpeg's versions round a little differently on their way to RGB.
    assert mean_psnr("a_96x64_rgb24.rgb") == pytest.approx(26.5913, abs=0.01)


@pytest.mark.parametrize(
    "name", ["bgr24", "rgba", "abgr", "bgr0", "0rgb", "gbrp", "gbrap", "rgb48be", "bgra64le", "gbrp16le"]
)
def test_every_rgb_layout(name):
    ffmpeg("-i", "s.y4m", "-s", "35x19", "-pix_fmt", "rgb48be" if name.endswith("e") else "rgb24", "f%d.png")
    save(f"a_35x19.{name}", decoded_by_ffmpeg("-i", "f%d.png", "-pix_fmt", name))
    assert planes_of(f"a_35x19.{name}") == planes_of("f%d.png")


def test_the_planar_rgb_of_the_jct_vc_sets():
    ffmpeg("-i", "s.y4m", "-pix_fmt", "rgb24", "a_96x64.rgb")
    planes = np.fromfile("a_96x64.rgb", np.uint8).reshape(6, 64, 96, 3).transpose(0, 3, 1, 2)
    assert planes_of(save("sc_96x64_60_8bit.rgb", planes.tobytes())) == planes_of("a_96x64.rgb")


@pytest.mark.parametrize(
    ("stored", "read_as", "words"),
    [("rgb24", "yuv420p", "rgb24"), ("bgra", "gray", "rgba"), ("gbrp", "rgb24", "gbrp"), ("rgb24", "rgbp", "rgb24")],
)
def test_packed_and_planar_are_told_apart(stored, read_as, words):
    save("a_qcif.raw", decoded_by_ffmpeg("-i", real("carphone"), "-frames:v", 4, "-pix_fmt", stored))
    assert words in run("info", "a_qcif.raw", "--pix-fmt", read_as).stderr
    assert not run("info", "a_qcif.raw", "--pix-fmt", stored).stderr


def test_v210():
    ffmpeg("-i", "s.y4m", "-c:v", "v210", "-f", "rawvideo", "a_96x64.v210")
    assert mean_psnr("a_96x64.v210") == 27.9322


@pytest.mark.parametrize("size", ["96x64", "50x20"])
@pytest.mark.parametrize(
    ("name", "options", "plain"),
    [
        ("v210", ["-c:v", "v210"], "yuv422p10le"),
        ("r210", ["-c:v", "r210"], "gbrp10le"),
        ("r10k", ["-c:v", "r10k"], "gbrp10le"),
        ("y210", ["-pix_fmt", "y210le"], "yuv422p10le"),
        ("y410", ["-pix_fmt", "xv30le"], "yuv444p10le"),
        ("vuya", ["-pix_fmt", "vuya"], "yuv444p"),
        ("nv42", ["-pix_fmt", "nv42"], "yuv444p"),
    ],
)
def test_packed_layouts_give_ffmpegs_planes(name, options, plain, size):
    ffmpeg("-i", "s.y4m", "-s", size, "-pix_fmt", plain, "-c:v", "rawvideo", "-f", "rawvideo", "plain.raw")
    source = ["-f", "rawvideo", "-s", size, "-pix_fmt", plain, "-i", "plain.raw"]
    save(f"a_{size}.{name}", decoded_by_ffmpeg(*source, *options))
    assert planes_of(f"a_{size}.{name}") == planes_of("plain.raw", size=size, pix_fmt=plain)


@pytest.mark.parametrize(
    ("name", "word", "order"),
    [
        ("v410", 2 << 2 | 1 << 12 | 3 << 22, "yuv444p10le"),
        ("x2rgb10", 1 << 20 | 2 << 10 | 3, "rgbp10le"),
        ("x2bgr10", 1 | 2 << 10 | 3 << 20, "rgbp10le"),
    ],
)
def test_words_as_their_specifications_draw_them(name, word, order):
    plain = save(f"a_1x1.{order}", np.array([100, 200, 300], "<u2").tobytes())
    assert planes_of(save(f"a_1x1.{name}", (100 * word).to_bytes(4, "little"))) == planes_of(plain)


@pytest.mark.parametrize(
    "name", ["a_96x64.v216", "a_96x64_rgb565le.raw", "a_96x64_bayer_rggb8.yuv", "a_96x64_grayf32le.yuv"]
)
def test_a_layout_that_we_cannot_read_is_refused_by_its_name(name):
    layout = name[8:].split(".")[0].split("_")[0]
    assert f"is {layout} by its name" in refusal("estimate", save(name, bytes(96 * 64 * 6)))
    assert f"cannot read raw {layout}" in refusal("estimate", name, "--pix-fmt", layout)
    run("estimate", name, "--pix-fmt", "gray")


def test_the_rate_in_a_name_reaches_the_bit_rate():
    ffmpeg("-i", "s.y4m", "r_96x64p_50.yuv")
    (row,) = run_json("rd", "r_96x64p_50.yuv", "--qp", 27, "-o", "out")["results"]
    assert row["kbps"] == pytest.approx(8 * Path("out", row["stream"]).stat().st_size * 50 / 6 / 1000)


@pytest.mark.parametrize(
    ("name", "rate", "layout"),
    [
        # As the configurations of VTM, HM and their test sets give them.
        ("Hurdles_1920x1080p_50_10b_pq_709_ct2020_420_rev1.yuv", 50, "yuv420p10le"),
        ("ShowGirl2TeaserClip4000_1920x1080p_24_10bit_12_P3_ct2020_rev1.yuv", 24, "yuv420p10le"),
        ("DayStreet_3840x2160_60p_10bit_420_hlg.yuv", 60, "yuv420p10le"),
        ("FlyingBirds2_3840x2160p_60_10b_HLG_420.yuv", 60, "yuv420p10le"),
        ("CatRobot1_3840x2160p_60_10_709_420.yuv", 60, "yuv420p10le"),
        ("FireEater2Clip4000r1_1920x1080p_25_10_709.yuv", 25, "yuv420p10le"),
        ("FireEater2Clip4000r1_1920x1080p_25_12_P3_ct2020_444i.yuv", 25, "yuv444p12le"),
        ("BeachMountain2_3840x2160_30fps_420_10bit.yuv", 30, "yuv420p10le"),
        ("Marathon2_3840x2160_30fps_10bit_420pf.yuv", 30, "yuv420p10le"),
        ("FreeSardines1_1920x1080_120fps_10bit_420.yuv", 120, "yuv420p10le"),
        ("NebutaFestival_2560x1600_60_10bit_crop.yuv", 60, "yuv420p10le"),
        ("PeopleOnStreet_2560x1600_30_crop.yuv", 30, None),
        ("MissionControlClip3_1920x1080_60p_8b444.yuv", 60, "yuv444p"),
        ("MissionControlClip3_1920x1080_60p_8b444.rgb", 60, "rgbp"),
        ("sc_web_browsing_1280x720_30_8bit_300_444_r1.yuv", 30, "yuv444p"),
        ("sc_robot_1280x720_30_8bit_300.rgb", 30, "rgbp"),
        ("Kimono1_1920x1080_24_10bit_444.rgb", 24, "rgbp10le"),
        ("crowd_run_text_1280x720_250Frames_25hz_rgbp.rgb", 25, "rgbp"),
        ("Penguin1_1280x720_10bit_25Hz_P422_180frames.yuv", 25, "yuv422p10le"),
        # Their kin.
        ("a_1920x1080_5994fps_10b422.yuv", 60000 / 1001, "yuv422p10le"),
        ("a_1080p2997.yuv", 30000 / 1001, None),
        ("a_1920x1080_50_420_10.yuv", 50, "yuv420p10le"),
        ("a_1920x1080_50i.bgr", 50, "bgr24"),
        ("rgb_cube_cif.yuv", None, None),
        ("akiyo_cif_from_rgb.yuv", None, None),
    ],
)
def test_the_names_of_the_test_sets(name, rate, layout):
    hints = read_name(name)
    assert (hints.rate and float(hints.rate), hints.format and hints.format.name) == (rate, layout)


def test_padded_rows_are_read_through_a_crop():
    ffmpeg("-i", "s.y4m", "-vf", "pad=128:80", "-pix_fmt", "nv12", "-f", "rawvideo", "a.nv12")
    assert planes_of("a.nv12", size="128x80", crop="96x64") == planes_of("s.y4m")
