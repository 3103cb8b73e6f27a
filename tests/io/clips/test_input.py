"""Layouts, names, content checks and the Y4M grammar."""

import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import motiontool
from helpers import (
    DATA,
    DEMO,
    decoded_by_ffmpeg,
    ffmpeg,
    noise,
    planes_of,
    read_frames,
    real,
    refusal,
    run,
    run_json,
    save,
    third_party,
    y4m_bytes,
)
from motiontool.io.clips.names import read_name

SAMPLES = sorted(path.relative_to(DATA) for folder in ("clips", "formats") for path in DATA.glob(f"{folder}/*"))


def converted(source, pix_fmt, *options):
    return ffmpeg("-i", source, *options, "-fps_mode", "passthrough", "-pix_fmt", pix_fmt, "-f", "rawvideo", "-").stdout


@pytest.mark.parametrize("size", ["64x48", "19x19"])
@pytest.mark.parametrize(
    ("name", "stored", "planar"),
    [
        *((name, name, name) for name in ("yuv411p", "yuv410p", "yuv440p", "yuv422p12le")),
        *(("I420", "yuv420p", "yuv420p"), ("NV12", "nv12", "yuv420p"), ("nv21", "nv21", "yuv420p")),
        *(("YUYV", "yuyv422", "yuv422p"), ("uyvy", "uyvy422", "yuv422p"), ("i010", "yuv420p10le", "yuv420p10le")),
        *(("P010", "p010le", "yuv420p10le"), ("p010be", "p010be", "yuv420p10le")),
        *(("yuv420p9be", "yuv420p9be", "yuv420p9le"), ("gray16be", "gray16be", "gray16le")),
    ],
)
def test_each_layout_gives_ffmpegs_planes(name, stored, planar, size):
    clip = save("clip.yuv", converted(DEMO, stored, "-s", size))
    expected = ffmpeg(
        "-f", "rawvideo", "-s", size, "-pix_fmt", stored, "-i", clip, "-pix_fmt", planar, "-f", "rawvideo", "-"
    )
    assert planes_of(clip, size=size, pix_fmt=name) == expected.stdout


def test_one_picture_in_every_layout_gives_the_same_vectors():
    frames = read_frames(DEMO, frames=3)

    def deep(plane, shift, order="<"):
        return (plane.astype(np.uint16) << shift).astype(f"{order}u2")

    def packed(*planes):
        return [np.stack(planes, axis=-1)]

    layouts = {
        "i420": lambda y, u, v: [y, u, v],
        "yv12": lambda y, u, v: [y, v, u],
        "nv12": lambda y, u, v: [y, *packed(u, v)],
        "nv21": lambda y, u, v: [y, *packed(v, u)],
        "gray": lambda y, u, v: [y],
        "yuv411p": lambda y, u, v: [y, *(c.repeat(2, 0)[:, ::2] for c in (u, v))],
        "yuv422p": lambda y, u, v: [y, *(c.repeat(2, 0) for c in (u, v))],
        "yuv444p": lambda y, u, v: [y, *(c.repeat(2, 0).repeat(2, 1) for c in (u, v))],
        "yuyv": lambda y, u, v: packed(y[:, ::2], u.repeat(2, 0), y[:, 1::2], v.repeat(2, 0)),
        "uyvy": lambda y, u, v: packed(u.repeat(2, 0), y[:, ::2], v.repeat(2, 0), y[:, 1::2]),
        "i010": lambda y, u, v: [deep(plane, 2) for plane in (y, u, v)],
        "p010": lambda y, u, v: [deep(y, 8), deep(*packed(u, v), 8)],
        "yuv420p16be": lambda y, u, v: [deep(plane, 8, ">") for plane in (y, u, v)],
    }
    expected = [result.field.vectors for result in motiontool.analyze(frames, "ds")]
    for name, arrange in layouts.items():
        read = read_frames(save(f"a_qcif.{name}", b"".join(p.tobytes() for f in frames for p in arrange(*f.planes))))
        assert np.array_equal([result.field.vectors for result in motiontool.analyze(read, "ds")], expected), name
        if name != "gray":
            assert read[2].v[0, 0] >> (read[2].depth - 8) == frames[2].v[0, 0] != frames[2].u[0, 0]


@pytest.mark.parametrize(
    ("name", "size", "rate", "layout"),
    [
        ("akiyo_cif.yuv", (352, 288), None, None),
        ("foreman.QCIF", (176, 144), None, None),
        ("foreman-cif.yuv", (352, 288), None, None),
        ("ForemanCIF30.yuv", (352, 288), 30, None),
        ("crew_4cif.yuv", (704, 576), None, None),
        ("BasketballDrive_1920x1080_50.yuv", (1920, 1080), 50, None),
        ("a_352x288_420.yuv", (352, 288), None, "yuv420p"),
        ("a_4000X1824_b.yuv", (4000, 1824), None, None),
        ("b_1920X1080_60fps_10bit_420.yuv", (1920, 1080), 60, "yuv420p10le"),
        ("b_1920x1080_10bit.yuv", (1920, 1080), None, "yuv420p10le"),
        ("b_1920x1080_10-bit_29.97fps.yuv", (1920, 1080), 30000 / 1001, "yuv420p10le"),
        ("c_720p50.yuv", (1280, 720), 50, None),
        ("park_joy_444_1080i25.yuv", (1920, 1080), 25, "yuv444p"),
        ("d_80x44p15.yuv", (80, 44), 15, None),
        ("Static_152_100.yuv", (152, 100), None, None),
        ("cars_320x240.nv12", (320, 240), None, "nv12"),
        ("foreman_part_qcif_422.yuv", (176, 144), None, "yuv422p"),
        ("foreman_176x144_10f.yuv", (176, 144), None, None),
        ("foreman_cif_176x144.yuv", (176, 144), None, None),
        ("pred_352x288_30_12_yuv422p12le.yuv", (352, 288), 30, "yuv422p12le"),
        ("grey_wall_cif.yuv", (352, 288), None, None),
        ("wall_cif_grey.yuv", (352, 288), None, "gray"),
        ("HDR_pacific_2020_01.yuv", None, None, None),
    ],
)
def test_names(name, size, rate, layout):
    hints = read_name(name)
    assert hints.sizes == ([size] if size else [])
    assert (hints.rate and float(hints.rate), hints.format and hints.format.name) == (rate, layout)


def test_a_name_that_is_not_sure_decides_nothing():
    assert "several sizes" in refusal("info", save("bus_cif_to_qcif.yuv", bytes(152064)))
    assert "size is unknown" in refusal("info", save("take_100_200.yuv", bytes(152064)))


def test_flags_beat_names_and_signatures_beat_extensions():
    facts = run_json("info", save("a_cif_25fps.nv12", bytes(152064)), "-s", "qcif", "--pix-fmt", "gray", "--fps", 50)
    assert [facts[key] for key in ("width", "pix_fmt", "fps", "frames")] == [176, "gray", 50, 6]
    assert run_json("info", save("a_cif.yuv", DEMO.read_bytes()))["width"] == 176
    ffmpeg("-i", DEMO, "-f", "mp4", "b_cif.yuv")
    assert run_json("info", "b_cif.yuv")["container"] == "h264"
    assert "Unpack" in refusal("info", save("c_qcif.yuv", b"\xfd7zXZ\0" + bytes(38010)))


@pytest.mark.parametrize(("size", "frames"), [("352x288", 1), ("176x144", 4), ("264x192", 2)])
def test_without_a_hint_the_sizes_are_ranked_and_none_is_chosen(size, frames):
    message = refusal("info", save("clip.yuv", converted(real("carphone"), "yuv420p", "-s", size, "-frames:v", frames)))
    offers = message.splitlines()[2:]
    assert offers[0].split()[0].rstrip(":") == size
    assert {"  352x288 (cif): 1 frame", "  176x144 (qcif): 4 frames"} <= set(offers)


@pytest.mark.parametrize(
    ("stored", "size", "options", "words"),
    [
        ("yuv420p", "352x288", ["-s", "qcif"], "rows of 352"),
        ("yuv420p", "176x144", ["-s", "cif"], "rows of 176"),
        ("yuv420p", "176x144", ["-s", "144x176"], "rows of 176"),
        ("yuv420p10le", "176x144", ["-s", "qcif"], "--pix-fmt yuv420p10le"),
        ("yuv420p10be", "176x144", ["-s", "qcif"], "--pix-fmt yuv420p10be"),
        ("p010le", "176x144", ["-s", "qcif"], "--pix-fmt p010le"),
        ("yuv420p10le", "176x144", ["-s", "qcif", "--pix-fmt", "p010"], "--pix-fmt yuv420p10le"),
        ("yuv420p16be", "352x288", ["-s", "cif", "--pix-fmt", "yuv420p16le"], "swapped bytes"),
        ("yuv420p", "176x144", ["-s", "qcif", "--pix-fmt", "yuv420p16le"], "one-byte samples"),
        ("nv12", "176x144", ["-s", "qcif"], "interleaved chroma"),
        ("yuyv422", "176x144", ["-s", "qcif"], "yuyv422"),
        ("yuv422p", "176x144", ["-s", "qcif"], "--pix-fmt yuv422p"),
    ],
)
def test_content_that_contradicts_the_format_draws_a_warning(stored, size, options, words):
    clip = save("clip.yuv", converted(real("carphone"), stored, "-s", size, "-frames:v", 12))
    assert words in run("info", clip, *options).stderr
    assert not run("info", clip, "-s", size, "--pix-fmt", stored).stderr


def test_deep_samples_read_exactly_and_too_large_ones_are_refused():
    values = np.array([[0, 1], [512, 1023]], "<u2")
    assert np.array_equal(read_frames(save("a_2x2_gray10le.yuv", values.tobytes()))[0].y, values)
    assert "byte order" in refusal("info", save("b_2x2_gray10le.yuv", values.byteswap().tobytes()))


@pytest.mark.parametrize(
    ("tags", "layout", "frame_bytes"),
    [
        ("F15:1 Ip A128:117", "yuv420p", 561),
        ("X" + "y" * 3000 + " C420paldv F0:0", "yuv420p", 561),
        ("XYSCSS=422", "yuv422p", 741),
        ("C444alpha XYSCSS=444", "yuva444p", 1444),
        ("C411", "yuv411p", 551),
        ("C410p12", "yuv410p12le", 822),
        ("C440", "yuv440p", 741),
        ("C420p11", "yuv420p11le", 1122),
        ("Cmono", "gray", 361),
        ("Cmono9", "gray9le", 722),
        ("Cmonop10 I?", "gray10le", 722),
    ],
)
def test_y4m_layouts(tags, layout, frame_bytes):
    frames = b"".join(marker + bytes(frame_bytes) for marker in (b"FRAME\n", b"FRAME Xa=1 Itpp\n", b"FRAME\n"))
    clip = save("a.y4m", f"YUV4MPEG2 H19 W19 {tags}\n".encode() + frames)
    facts = run_json("estimate", clip, "--start", 1, "-o", "out")["input"]
    assert (facts["pix_fmt"], facts["frames"]) == (layout, 3)
    assert len(read_frames("out/compensated.y4m")) == 2


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("W16 H16 C444ps\n", "floating-point"),
        ("W16 H16 C420p7\n", "not one that motiontool knows"),
        ("W16 F30:1\n", "height (H)"),
        ("W0 H16\n", "from 1 to 16384"),
        ("W16385 H99999999\n", "from 1 to 16384"),
        ("W16 H16 Ffast\n", "not a ratio"),
        ("W16 H16 X" + "y" * 65536 + "\n", "within 65536 bytes"),
        ("W16 H16\n", "no whole frame"),
        ("W2 H2 Cmono\nFRAME\n123456FRAME\n1234", "frame 1 does not start with FRAME"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_y4m_is_refused_from_a_file_and_a_pipe(header, words):
    data = f"YUV4MPEG2 {header}".encode()
    assert words in refusal("estimate", save("a.y4m", data))
    assert words in refusal("estimate", "-", stdin=data)


def test_rate_aspect_range_and_interlacing_carry_through():
    ramp = np.arange(256, dtype=np.uint8).reshape(16, 16)
    tags = "F30000:1001 It A128:117 C420mpeg2 XCOLORRANGE=LIMITED"
    clip = save("a.y4m", y4m_bytes([[ramp, noise(8, 8), noise(8, 8)]] * 2, tags))
    assert "interlaced (top field first)" in run("estimate", clip, "-o", "out").stderr
    assert Path("out/compensated.y4m").read_bytes() == clip.read_bytes()


@pytest.mark.parametrize("name", SAMPLES, ids=str)
def test_third_party_files_open_with_no_flag_and_equal_ffmpegs_planes(name):
    path = third_party(name)
    with warnings.catch_warnings(action="error"):
        facts = run_json("info", path, "--frames", 1)
        ours = planes_of(path, frames=40)
    size, planar = f"{facts['width']}x{facts['height']}", facts["pix_fmt"].replace("nv12", "yuv420p")
    raw = ["-f", "rawvideo", "-s", size, "-pix_fmt", facts["pix_fmt"]] if facts["container"] == "raw" else []
    output = [
        "-frames:v",
        40,
        "-fps_mode",
        "passthrough",
        *(["-pix_fmt", planar] if raw else []),
        "-f",
        "rawvideo",
        "-",
    ]
    assert ours == ffmpeg(*raw, "-i", path, *output).stdout


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.mp4", []),
        ("a.264", ["-vf", "crop=170:100"]),
        ("a.ts", []),
        ("a.mkv", ["-c:v", "ffv1", "-pix_fmt", "yuv422p10le"]),
        ("a.mkv", ["-c:v", "ffv1", "-pix_fmt", "gray"]),
        ("a.avi", ["-c:v", "mjpeg"]),
    ],
)
def test_compressed_video_comes_in_native_planes(name, options):
    ffmpeg("-r", 24, "-i", DEMO, *options, name)
    assert planes_of(name) == ffmpeg("-i", name, "-f", "rawvideo", "-").stdout
    facts = run_json("info", name)
    assert (facts["frames"], facts["fps"]) == (10, 24)
    with motiontool.open_sequence(name, start=8) as sequence:
        assert [frame.index for frame in sequence] == [frame.index for frame in sequence] == [8, 9]


def test_compressed_video_from_a_pipe_or_cut_short():
    ffmpeg("-i", DEMO, "-qp", 5, "-bf", 0, "a.264")
    data = Path("a.264").read_bytes()
    assert (
        run("estimate", "-", "--print", "frames", stdin=data).stdout
        == run("estimate", "a.264", "--print", "frames").stdout
    )
    assert "--allow-truncated" in refusal("estimate", save("cut.264", data[:-900]), "-o", "out")
    assert run_json("estimate", "cut.264", "--allow-truncated")["frames"] == 8
    assert "cannot be decoded" in refusal("info", save("a_qcif.yuv", b"\0\0\0\x18ftypisom" + bytes(38004)))


def test_without_pyav_the_message_gives_the_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    monkeypatch.delitem(sys.modules, "motiontool.io.clips.video", raising=False)
    assert 'pip install "motiontool[video]"' in refusal("info", save("a.mp4", b"\0\0\0\x18ftypisom"))


def test_a_crop_of_422_keeps_every_chroma_row():
    clip = save("a_qcif.yuv", converted(DEMO, "yuv422p", "-frames:v", 1))
    source = ["-f", "rawvideo", "-s", "qcif", "-pix_fmt", "yuv422p", "-i", clip]
    assert planes_of(clip, pix_fmt="422", crop="32x16+8+5") == decoded_by_ffmpeg(*source, "-vf", "crop=32:16:8:5")
