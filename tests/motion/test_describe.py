import cmath
import json
import math
import tracemalloc
from pathlib import Path

import cv2
import numpy as np
import pytest

import motiontool
from helpers import DEMO, ffmpeg, lumas, noise, real, refusal, rows_of, run, run_json, save, third_party, y4m_bytes
from motiontool.motion.description import Row
from motiontool.motion.shots import ShotList

WIDTH, HEIGHT = 320, 240
CENTRE = complex(WIDTH - 1, HEIGHT - 1) / 2
CORNERS = np.array([CENTRE, -CENTRE, CENTRE.conjugate(), -CENTRE.conjugate()])
COLUMNS = "frame,time,pan_x,pan_y,zoom,rotation,inliers_percent,moving_percent,activity,cut"


def at_corners(pan_x, pan_y, zoom, rotation):
    return complex(pan_x, pan_y) + cmath.rect(1 / zoom, math.radians(rotation)) * CORNERS


def camera_of(row):
    return [float(row[name]) for name in ("pan_x", "pan_y", "zoom", "rotation")]


def filmed(pan_x, pan_y, zoom, rotation):
    """Two frames of a real picture, moved by OpenCV as the manual defines the columns."""
    (picture,), rng = lumas(real("bigbuckbunny"), start=4, frames=1), np.random.default_rng(1)
    frames = []
    for pan, turn in ((0, 1), (complex(pan_x, pan_y), cmath.rect(1 / zoom, math.radians(rotation)))):
        offset = 760 + 400j + pan - turn * CENTRE
        matrix = np.array([[turn.real, -turn.imag, offset.real], [turn.imag, turn.real, offset.imag]])
        flags = cv2.INTER_LANCZOS4 | cv2.WARP_INVERSE_MAP
        frame = cv2.warpAffine(picture.astype("f4"), matrix, (WIDTH, HEIGHT), flags=flags)
        frames.append(np.rint(frame + rng.normal(0, 2, frame.shape)).clip(0, 255).astype("u1"))
    return frames


def cuts_of(frames):
    return [row["frame"] for row in motiontool.describe(frames) if row["cut"]]


@pytest.mark.compiled
@pytest.mark.parametrize("move", [(3.3, -1.6, 1, 0), (-0.4, 0.3, 1.02, 0.8), (38, 9, 0.99, -1)])
@pytest.mark.parametrize("trouble", ["none", "object", "bars and caption", "fade", "10 bits"])
def test_the_camera_is_found_to_a_tenth_of_a_pixel(move, trouble):
    frames, depth = filmed(*move), None
    for number, frame in enumerate(frames):
        if trouble == "object":
            frame[60:180, 70 + 4 * number :][:, :160] = cv2.resize(noise(40, 54), (160, 120))
        elif trouble == "bars and caption":
            frame[:32] = frame[-32:] = 16
            for line in (190, 228):
                cv2.putText(frame, "A caption stays put", (40, line), cv2.FONT_HERSHEY_SIMPLEX, 0.7, 235, 2)
        elif trouble == "fade":
            frame[:] = frame * (0.8 - 0.2 * number)
        elif trouble == "10 bits":
            frames[number], depth = frame.astype("u2") * 4, 10
    (row,) = motiontool.describe(frames, depth=depth)
    assert abs(at_corners(*camera_of(row)) - at_corners(*move)).mean() < 0.1
    assert (18 < row["moving_percent"] < 32) if trouble == "object" else row["moving_percent"] < 9
    if trouble == "none":
        assert row["inliers_percent"] > 90
        assert row["activity"] < 0.2


def test_activity_is_the_objects_share_times_its_speed():
    frames = filmed(0, 0, 1, 0)
    for number, frame in enumerate(frames):
        frame[64:184, 64 + 4 * number :][:, :160] = cv2.resize(noise(40, 54), (160, 120))
    assert next(motiontool.describe(frames))["activity"] == pytest.approx(4 / 4, abs=0.15)


@pytest.mark.parametrize("scene", ["foreground", "zoom", "rotation", "cut"])
@pytest.mark.slow
def test_synth_gives_the_true_path(scene):
    run(
        "synth",
        scene,
        "-s",
        "320x240",
        "--frames",
        6,
        "--shake",
        2,
        "--noise",
        1,
        "-o",
        "a.y4m",
        "--camera",
        "true.csv",
    )
    found = rows_of(run("describe", "a.y4m", "--print", "frames").stdout)
    for row, true in zip(found, rows_of(Path("true.csv")), strict=True):
        assert (row["frame"], row["cut"], bool(row["zoom"])) == (true["frame"], true["cut"], bool(true["zoom"]))
        assert not row["zoom"] or abs(at_corners(*camera_of(row)) - at_corners(*camera_of(true))).mean() < 0.1


def test_synths_flash_and_fade_change_the_light():
    run("synth", "pan", "--frames", 9, "--velocity", "0,0", "--fade", 2, "--flash", 4, "-o", "a.y4m")
    light = np.array([frame.mean() - 16 for frame in lumas("a.y4m")])
    assert light / light[2] == pytest.approx([0, 0.5, 1, 1, 1.9, 1, 1, 0.5, 0], abs=0.08)
    assert "below 9" in refusal("synth", "pan", "--frames", 9, "--flash", 9, "-o", "b.y4m")


class TestCuts:
    @pytest.fixture
    def shot(self):
        return lumas(real("carphone"), frames=16)

    @pytest.fixture
    def other(self):
        return [frame[100:244, 200:376] for frame in lumas(real("bikes"), start=140, frames=8)]

    def test_the_cuts_of_real_footage(self):
        with motiontool.open_sequence(real("bikes"), start=180) as clip:
            assert cuts_of(clip) == [187, 242]

    def test_a_cut_between_dark_scenes(self, shot, other):
        assert cuts_of([16 + frame // 10 for frame in shot[:8] + other]) == [8]

    def test_a_jump_within_one_scene(self, shot):
        assert cuts_of(shot[:8] + lumas(real("carphone"), start=90, frames=8)) == [8]

    def test_a_short_shot_and_a_cut_to_black(self, shot, other):
        assert cuts_of(shot[:8] + other[:3] + [np.full_like(shot[0], 16)] * 8) == [8, 11]

    def test_still_slides(self, shot, other):
        assert cuts_of([shot[0]] * 4 + [other[0]] * 4 + [shot[9][::-1]] * 4) == [4, 8]

    @pytest.mark.parametrize("gains", [[1.8], [9], [9, 1.7, 1.3]])
    def test_a_flash_is_no_cut(self, shot, gains):
        for number, gain in enumerate(gains, 7):
            shot[number] = (shot[number] * float(gain)).clip(0, 255).astype("u1")
        assert cuts_of(shot) == []

    def test_a_fade_through_black_is_no_cut(self, shot, other):
        gains = np.minimum(abs(np.arange(16) - 8) / 5, 1)
        assert (
            cuts_of(
                [(16 + gain * frame * 0.9).astype("u1") for gain, frame in zip(gains, shot[:8] + other, strict=True)]
            )
            == []
        )

    def test_repeated_frames_are_no_cut(self, shot):
        assert cuts_of([shot[number // 4 * 4] for number in range(16)]) == []

    def test_a_fast_pan_is_no_cut(self):
        (picture,) = lumas(real("bigbuckbunny"), start=4, frames=1)
        assert cuts_of([picture[300:540, x : x + 320] for x in np.cumsum([0, 1, 1, 1, 1, 50, 55, 1, 1, 1, 1])]) == []


@pytest.mark.parametrize(
    ("name", "cuts", "words"),
    [
        ("tennis_sif.mp4", [67, 97], ["zooms out", "still", "still"]),
        ("foreman_akiyo_cuts_352x288_21f.yuv", [7, 14], None),
        ("mobile_cif_hq.264", [], ["zooms out, pans left"]),
        ("coastguard_cif_fromrgb.y4m", [], ["pans left"]),
    ],
)
def test_the_classic_clips(name, cuts, words):
    summary = run_json("describe", third_party(f"clips/{name}"))
    assert summary["cuts"] == cuts
    assert words in (None, [shot["camera"] for shot in summary["shots"]])


@pytest.mark.parametrize(
    ("moves", "words"),
    [
        ([(0.01, 0, 1, 0)] * 30, "still"),
        ([(2, 0, 1, 0)] * 30 + [(0, -2, 1, 0)] * 30, "pans right, tilts up"),
        ([(0, 0, 1.01, 0)] * 30 + [(-12, 0, 1, 0)] * 10, "zooms in, pans left fast"),
        ([(0, 0, 1, 0.3)] * 30, "rolls right"),
        ([(2, 1, 1, 0), (-2, -1, 1, 0)] * 15, "shakes"),
    ],
)
def test_words(moves, words):
    shots = ShotList(320, 30)
    for number, move in enumerate([(), *moves]):
        shots.add(Row(number, number / 30, *move, cut=int(not move)))
    (shot,) = shots.shots
    assert (shot.camera, shot.end) == (words, pytest.approx((len(moves) + 1) / 30))
    assert shot.pan_x == pytest.approx(sum(move[0] for move in moves))
    assert shot.zoom == pytest.approx(math.prod(move[2] for move in moves))


def test_the_folder_and_the_printed_rows_agree_on_any_number_of_threads():
    run("synth", "cut", "-s", "cif", "--frames", 8, "--fps", 25, "-o", "<b>.y4m")
    table = run("describe", "<b>.y4m", "-o", "out", "--threads", 3).stdout
    printed = run("describe", "-", "--print", "frames", "--threads", 1, stdin=Path("<b>.y4m").read_bytes()).stdout
    assert printed == Path("out/motion.csv").read_text()
    assert printed.splitlines()[0] == COLUMNS
    assert printed.splitlines()[4].startswith("4,0.160000,,,,,")
    shots = rows_of(Path("out/shots.csv"))
    assert [(shot["first_frame"], shot["last_frame"], shot["end_timecode"]) for shot in shots] == [
        ("0", "3", "00:00:00.160"),
        ("4", "7", "00:00:00.320"),
    ]
    assert "pans left, tilts up" in table.splitlines()[1]
    report = Path("out/report.html").read_text()
    assert (report.count("data:image/jpeg"), "<b>.y4m" in report, "&lt;b&gt;.y4m" in report) == (2, False, True)
    assert all(Path("out", name).exists() for name in json.loads(Path("out/summary.json").read_text())["files"])


def test_times_follow_the_containers_timestamps():
    stamps = "settb=1/1000,setpts=(1400+N*N*10+N*30)"
    ffmpeg("-i", DEMO, "-frames:v", 5, "-vf", stamps, "-fps_mode", "passthrough", "-enc_time_base", "1/1000", "a.mkv")
    times = [float(row["time"]) for row in rows_of(run("describe", "a.mkv", "--print", "frames").stdout)]
    assert times == pytest.approx([0.04, 0.1, 0.18, 0.28])
    later = rows_of(run("describe", "a.mkv", "--start", 2, "--fps", 10, "--print", "frames").stdout)
    assert [float(row["time"]) for row in later] == pytest.approx([0.3, 0.4])


@pytest.mark.compiled
@pytest.mark.parametrize("shape", [(1, 1), (2, 700), (17, 33), (900, 40)])
def test_flat_and_tiny_pictures_are_still(shape):
    for picture in (np.zeros(shape, "u1"), noise(*shape)):
        (row,) = motiontool.describe([picture, picture])
        assert camera_of(row) == pytest.approx([0, 0, 1, 0], abs=1e-3)


def test_memory_does_not_grow_with_the_clip():
    def peak(count):
        picture = noise(64, 64)
        tracemalloc.start()
        try:
            assert sum(1 for _ in motiontool.describe(picture.copy() for _ in range(count))) == count - 1
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(3)
    assert peak(60) < 1.2 * peak(15)


def test_one_frame_is_refused():
    assert "at least 2" in refusal("describe", save("a.y4m", y4m_bytes([noise(16, 16)])), "-o", "out")


def test_the_moving_view_tints_the_object_alone():
    frames = filmed(0, 0, 1, 0)
    for number, frame in enumerate(frames):
        frame[64:184, 64 + 4 * number :][:, :160] = cv2.resize(noise(40, 54), (160, 120))
    run("render", save("a.y4m", y4m_bytes(frames)), "--view", "moving", "--bare", "--zoom", 1, "-o", "a.png")
    is_tinted = np.ptp(cv2.imread("a.png"), axis=2) > 20
    assert is_tinted[72:176, 76:220].mean() > 0.9
    assert not is_tinted[:48].any()
    assert "takes no search" in refusal("render", "a.y4m", "--view", "camera", "-a", "ds", "-o", "b.png")


def test_the_camera_view_lays_the_frame_where_the_camera_looks():
    run("synth", "pan", "--velocity", "-20,0", "--frames", 10, "-o", "a.y4m")
    run("render", "a.y4m", "--view", "camera", "--bare", "-o", "a.png")
    left, right = np.array_split(cv2.imread("a.png").min(axis=2) > 60, 2, axis=1)
    assert right.mean() > 8 * left.mean()
