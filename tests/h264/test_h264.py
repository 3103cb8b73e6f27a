"""The encoder, held against FFmpeg's decoder."""

import io
import random
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import motiontool
from helpers import (
    DEMO,
    decoded_by_ffmpeg,
    ffmpeg,
    noise,
    planes_of,
    read_frames,
    real,
    rows_of,
    run,
    run_json,
    save,
    y4m_bytes,
)
from motiontool.h264 import codes
from motiontool.h264.encoder import Encoder
from motiontool.h264.levels import LevelFinder
from motiontool.search.catalogue import BUILT_IN
from motiontool.search.spec import parse_spec
from motiontool.synth.clip import SyntheticClip

pytestmark = pytest.mark.compiled

# As FFmpeg's log draws them.
MACROBLOCK_TYPES = {
    "S ": "P_Skip",
    "> ": "16x16",
    ">-": "16x8",
    ">|": "8x16",
    ">+": "8x8",
    "i ": "Intra 4x4",
    "I ": "Intra 16x16",
    "P ": "I_PCM",
}


def assert_decodes_exactly(clip, spec, qp, **reading):
    stream = io.BytesIO()
    with motiontool.open_sequence(clip, **reading) as sequence:
        encoder = Encoder(stream, sequence, parse_spec(spec, {"qp": qp, "border": "extend"}))
        frames = [encoder.encode(frame) for frame in sequence]
        encoder.finish()
    strict = ["-err_detect", "+crccheck+bitstream+buffer+explode+careful+compliant+aggressive", "-f", "h264"]
    decoded = ffmpeg(*strict, "-i", save("a.264", stream.getvalue()), "-f", "rawvideo", "-", level="warning")
    assert decoded.stderr == b""
    assert decoded.stdout == b"".join(plane.tobytes() for frame in frames for plane in frame.planes)
    return frames


def macroblock_types(stream):
    """For each picture, its macroblocks' types as a list of rows."""
    log = ffmpeg("-threads", 1, "-debug", "mb_type", "-f", "h264", "-i", stream, "-f", "null", "-", level="debug")
    decoding = log.stderr.decode().split("Stream mapping:")[1]  # Before that, it only probes.
    return [
        [
            [MACROBLOCK_TYPES[row[at : at + 2]] for at in range(0, len(row), 3)]
            for row in re.findall(r"\] +\d* ?((?:[SiIP>][ +|-] )+)$", picture, re.MULTILINE)
        ]
        for picture in decoding.split("New frame")[1:]
    ]


def in_colour(make, count):
    return [[make(34, 50, 3 * i), make(17, 25, 3 * i + 1), make(17, 25, 3 * i + 2)] for i in range(count)]


@pytest.fixture(scope="module")
def ordeal(tmp_path_factory):
    """Real motion, then cuts between noise, flat and saturated pictures, at a size that needs cropping."""
    frames = [frame.planes for frame in read_frames(real("carphone"), frames=6, crop="50x34+60+40")]
    frames += in_colour(noise, 2)
    frames += in_colour(lambda h, w, seed: np.full((h, w), (0, 255, 255, 255, 0, 0, 128)[seed % 7], np.uint8), 4)
    frames += in_colour(lambda h, w, seed: (noise(h, w, seed) & 1) * 255, 2)
    frames += in_colour(lambda h, w, seed: ((np.indices((h, w)) // 2 ** (seed % 4)).sum(0) % 2 * 255).astype("u1"), 4)
    frames += [[plane | noise(*plane.shape, bits) >> bits for plane in frames[0]] for bits in (7, 6, 5, 4, 3, 2)]
    return save(tmp_path_factory.mktemp("ordeal") / "clip.y4m", y4m_bytes(frames, "F25:1 C420jpeg"))


@pytest.mark.parametrize("qp", range(52))
@pytest.mark.slow
def test_every_qp(ordeal, qp):
    assert_decodes_exactly(ordeal, f"ds:precision={(1, 2, 4)[qp % 3]}", qp)
    assert_decodes_exactly(real("carphone"), "epzs:precision=4", qp, frames=8, start=qp)


def random_spec(rng):
    options = {
        "partitions": rng.choice([0, 1, 1, 1]),
        "refs": rng.choice([1, 2, 3, 4, 16]),
        "precision": rng.choice([1, 2, 4, 4]),
        "range": rng.choice([2, 7, 16]),
        "centre": rng.choice(["zero", "predictor"]),
        "subpel_cost": rng.choice(["sad", "satd"]),
    }
    return ":".join([rng.choice(BUILT_IN).name, *(f"{name}={value}" for name, value in options.items())])


@pytest.mark.parametrize("seed", range(3))
def test_random_sizes_qps_references_and_searches_reach_every_macroblock_type(ordeal, seed):
    rng = random.Random(seed)
    in_i_pictures, in_p_pictures = set(), set()
    for number in range(24):
        if number % 3:
            crop = (
                f"{2 * rng.randint(1, 48)}x{2 * rng.randint(1, 40)}+{2 * rng.randint(0, 40)}+{2 * rng.randint(0, 30)}"
            )
            clip, reading = real("carphone"), {"crop": crop, "start": rng.randint(0, 90), "frames": rng.randint(2, 20)}
        else:
            clip, reading = ordeal, {"start": number // 3}
        qp = rng.randint(0, 4) if number % 6 == 0 else rng.randint(0, 51)
        assert_decodes_exactly(clip, random_spec(rng), qp, **reading)
        first, *others = map(np.ravel, macroblock_types("a.264"))
        in_i_pictures.update(first)
        in_p_pictures.update(*others)
    assert in_i_pictures == {"Intra 4x4", "Intra 16x16", "I_PCM"}
    assert in_p_pictures == set(MACROBLOCK_TYPES.values())


@pytest.mark.parametrize(
    ("tools", "all_shapes", "all_references"),
    [
        (["--partitions"], {"16x16", "16x8", "8x16", "8x8", "8x4", "4x8", "4x4"}, {1}),
        (["--refs", 4, "--block", 8], {"8x8"}, {1, 2, 3, 4}),
    ],
)
def test_a_file_of_vectors_is_coded_with_every_shape_and_reference(tools, all_shapes, all_references):
    clip = [real("carphone"), "--frames", 8]
    run("estimate", *clip, "-a", "epzs", "--precision", 4, *tools, "--qp", 12, "-o", "found")
    summary = run_json("rd", *clip, "-a", "3drs", "--vectors", "found/vectors.csv", "--qp", 12, "-o", "out")
    plain, given = summary["results"]
    stream = Path("out", given["stream"])
    assert decoded_by_ffmpeg("-i", stream) == planes_of(Path("out", given["reconstruction"]))
    assert given["kbps"] < 0.9 * plain["kbps"]

    # A macroblock that moves at all has the file's parts, since the encoder is offered no others.
    types, shapes, references = macroblock_types(stream), set(), set()
    for row in rows_of(Path("found/vectors.csv")):
        frame, x, y = (int(row[name]) for name in ("frame", "x", "y"))
        if types[frame][y // 16][x // 16] in ("16x16", "16x8", "8x16", "8x8"):
            shapes.add(f"{row['w']}x{row['h']}")
            references.add(frame - int(row["ref"]))
    assert shapes == all_shapes
    assert references == all_references


def test_the_sixteenth_reference_is_used_beyond_the_wrap_of_the_frame_number():
    """The clip repeats after sixteen pictures of noise."""
    clip = save("a.y4m", y4m_bytes([noise(32, 32, number % 16) for number in range(48)]))
    sizes = []
    for references in (15, 16):
        assert_decodes_exactly(clip, f"ds:refs={references}", 30)
        sizes.append(Path("a.264").stat().st_size)
    assert sizes[1] < 0.4 * sizes[0]


@pytest.mark.parametrize("name", [entry.name for entry in BUILT_IN])
def test_every_search(name):
    assert_decodes_exactly(DEMO, f"{name}:precision=4", 26, frames=4)
    assert_decodes_exactly(DEMO, f"{name}:preset=jm", 26, frames=4, crop="80x64")


@pytest.mark.parametrize("options", ["cost=satd", "subpel=model1", "subpel=full:cost=ssd", "border=inside"])
def test_other_options(options):
    assert_decodes_exactly(DEMO, f"umh:precision=4:{options}", 20, frames=4)


@pytest.mark.parametrize("size", ["2x2", "16x16", "18x130", "130x14"])
def test_small_and_narrow_sizes(size):
    assert_decodes_exactly(DEMO, "fs:precision=4", 18, crop=size)


@pytest.mark.parametrize("velocity", [(9.25, 6.5), (-21.75, -18.25)])
def test_vectors_over_the_border(velocity):
    clip = save(
        "a.y4m", y4m_bytes([frame.planes for frame in SyntheticClip("pan", (56, 40), 5, velocity=velocity)], "C420")
    )
    sizes = []
    for border in ("extend", "inside"):
        assert_decodes_exactly(clip, f"fs:range=40:precision=4:border={border}", 24)
        sizes.append(Path("a.264").stat().st_size)
    assert sizes[0] < sizes[1]


def test_a_real_cut_and_grey_input():
    assert_decodes_exactly(real("bikes"), "umh:range=32:precision=4", 30, start=27, frames=6)
    frames = assert_decodes_exactly(save("a.y4m", y4m_bytes([frame.y for frame in read_frames(DEMO)])), "ds", 30)
    assert all((frame.u == 128).all() for frame in frames)


def test_qp_0_is_nearly_lossless_even_on_noise(ordeal):
    for decoded, frame in zip(assert_decodes_exactly(ordeal, "ds", 0), read_frames(ordeal), strict=True):
        assert np.abs(decoded.y.astype(int) - frame.y).max() <= 2


def test_the_headers_say_what_the_stream_is():
    assert_decodes_exactly(real("carphone"), "ds", 32, frames=60, fps="30000/1001")
    log = ffmpeg(
        "-i", "a.264", "-c", "copy", "-bsf:v", "trace_headers", "-f", "null", "-", level="info"
    ).stderr.decode()
    assert "Constrained Baseline" in log
    fields = dict(re.findall(r"(\w+) +[01]+ = (\d+)", log))
    assert [fields[name] for name in ("level_idc", "max_num_ref_frames", "time_scale")] == ["11", "1", "60000"]


@pytest.mark.parametrize(
    ("size", "fps", "picture_bytes", "dy", "level"),
    [
        ((176, 144), 15, 500, 0, 10),
        ((176, 144), 15, 500, 64, 11),
        ((176, 144), 30, 1000, 0, 12),
        ((352, 288), 30, 3000, 0, 13),
        ((352, 288), 30, 4000, 0, 20),
        ((1280, 720), 30, 9000, 0, 31),
        ((1920, 1080), 30, 9000, 0, 40),
        ((1920, 1080), 60, 9000, 0, 42),
        ((16, 2000), 1, 100, 0, 31),
        ((16384, 16384), 1, 100, 0, None),
    ],
)
def test_levels(size, fps, picture_bytes, dy, level):
    finder = LevelFinder(size, Fraction(fps))
    for _ in range(50):
        finder.add(picture_bytes, dy)
    assert finder.lowest == level


@pytest.mark.parametrize(("references", "level"), [(4, 10), (5, 11), (9, 11), (10, 12), (16, 12)])
def test_a_level_must_hold_the_references(references, level):
    """Table A-1's buffers hold 4, 9 and 24 pictures of QCIF."""
    finder = LevelFinder((176, 144), Fraction(15))
    finder.add(100, 0, references)
    assert finder.lowest == level


def test_every_table_is_a_prefix_code():
    tables = [codes.TOKENS_BELOW_2, codes.TOKENS_BELOW_4, codes.TOKENS_BELOW_8, codes.TOKENS_CHROMA_DC]
    for table in tables + (codes.TOTAL_ZEROS + codes.TOTAL_ZEROS_CHROMA_DC + codes.RUNS).splitlines():
        words = [word for word in table.split() if word != "-"]
        assert sum(a.startswith(b) for a in words for b in words) == len(words)
    assert sorted(codes.INTER_PATTERNS) == sorted(codes.INTRA_PATTERNS) == list(range(48))
