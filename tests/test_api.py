import dataclasses
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import tifffile

import models
import motiontool
from helpers import DEMO, ffmpeg, noise, pan, read_frames, save, y4m_bytes
from motiontool import Frame, InputError
from motiontool.core import kernels

pytestmark = pytest.mark.compiled


def test_a_pan_has_the_documented_sign():
    first, second, _ = pan()
    field = motiontool.estimate(second, first)
    assert (field.vectors[1:, 1:] == (-3, -2)).all()
    assert not field.cost[1:, 1:].any()


@pytest.mark.parametrize(("shape", "points"), [((144, 176), 18271), ((288, 352), 80896)])
def test_full_search_counts_the_legal_positions(shape, points):
    assert motiontool.estimate(noise(*shape), noise(*shape, seed=1)).points.sum() == points


@pytest.mark.parametrize("border", ["inside", "extend"])
@pytest.mark.parametrize(("block", "depth"), [(4, 8), (8, 10), (16, 8), (32, 16)])
def test_full_search_equals_brute_force_ties_included(block, depth, border):
    current, reference = (noise(37, 43, seed, depth) >> (depth - 1) for seed in (1, 2))
    field = motiontool.estimate(current, reference, block=block, search_range=3, border=border, depth=depth)
    for x, y, w, h, dx, dy, _ in models.blocks(field):
        candidates = [(0, 0), *models.window(current.shape, x, y, w, h, 3, border)]
        assert (dx, dy) == min(candidates, key=lambda vector: models.sad(current, reference, x, y, w, h, *vector))


def test_range_256_finds_a_far_block():
    reference = noise(300, 300)
    field = motiontool.estimate(np.roll(reference, (-256, -250), (0, 1)), reference, block=32, search_range=256)
    assert tuple(field.vectors[0, 0]) == (250, 256)


@pytest.mark.parametrize("level", kernels.available_levels())
@pytest.mark.parametrize("depth", [8, 10, 16])
@pytest.mark.parametrize("shift", [(1, 1), (1, 0), (0, 0), (2, 0)])
def test_compensation_follows_h264s_chroma_rule(shift, depth, level):
    kernels.use_level(level)
    chroma_shape = (-(-37 >> shift[1]), -(-51 >> shift[0]))
    planes = noise(37, 51, 0, depth), noise(*chroma_shape, 1, depth), noise(*chroma_shape, 2, depth)
    reference = Frame(*planes, depth=depth, chroma_shift=shift)
    field = motiontool.estimate(reference, reference)
    field.vectors[...] = np.random.default_rng(0).integers(-25, 25, field.vectors.shape)
    prediction = motiontool.compensate(reference, field)
    for x, y, w, h, dx, dy, _ in models.blocks(field):
        assert np.array_equal(
            prediction.y[y : y + h, x : x + w], models.patch(planes[0], x + int(dx), y + int(dy), w, h)
        )
        cx, cy, cw, ch = x >> shift[0], y >> shift[1], -(-w >> shift[0]), -(-h >> shift[1])
        for ours, plane in ((prediction.u, planes[1]), (prediction.v, planes[2])):
            expected = models.chroma_block(plane, cx, cy, cw, ch, int(8 * dx) >> shift[0], int(8 * dy) >> shift[1])
            assert np.array_equal(ours[cy : cy + ch, cx : cx + cw], expected)


def test_results_agree_with_numpy():
    frames = read_frames(DEMO, frames=3)
    results = list(motiontool.analyze(frames, "ds"))
    assert [(result.frame, result.ref) for result in results] == [(1, 0), (2, 1)]
    for result in results:
        current = frames[result.frame]
        for ours, a, b in (
            (result.psnr_y, current.y, result.prediction.y),
            (result.psnr_v, current.v, result.prediction.v),
            (result.psnr_y_zero, current.y, frames[result.ref].y),
        ):
            assert ours == pytest.approx(10 * np.log10(255**2 / np.mean((a.astype(float) - b) ** 2)))
        assert result.mv_bits == models.vector_bits(result.field.vectors).sum()


@pytest.mark.parametrize(
    "view",
    [
        lambda a: a[::-1],
        lambda a: a[:, ::-1],
        lambda a: a[::2, ::3],
        lambda a: a.T,
        lambda a: a.astype(">u2"),
        lambda a: np.broadcast_to(a[0], a.shape),
        lambda a: np.frombuffer(b"x" + a.tobytes(), a.dtype, offset=1).reshape(a.shape),
    ],
)
def test_any_memory_layout_gives_the_same_result(view):
    current, reference = view(noise(50, 70, 1, 16)), view(noise(50, 70, 2, 16))
    plain = [np.array(picture, np.uint16, order="C") for picture in (current, reference)]
    field = motiontool.estimate(current, reference)
    assert np.array_equal(field.table(), motiontool.estimate(*plain).table())
    assert np.array_equal(motiontool.compensate(reference, field), motiontool.compensate(plain[1], field))


@pytest.mark.parametrize(
    ("current", "options", "words"),
    [
        (noise(16, 17), {}, "same size"),
        (noise(16, 16, depth=16), {}, "same size and type"),
        (np.zeros((16, 16)), {}, "float64"),
        (np.zeros((16, 16), np.int16), {}, "astype"),
        (np.zeros((16, 16, 2), np.uint8), {}, "one plane"),
        (np.zeros((0, 16), np.uint8), {}, "Each side"),
        ([[1, 2]], {}, "NumPy array"),
        (noise(16, 16), {"block": 3}, "from 4 to 128"),
        (noise(16, 16), {"block": 16.5}, "block cannot be"),
        (noise(16, 16), {"search_range": -1}, "from 0 to"),
        (noise(16, 16), {"search_range": 2**40}, "from 0 to"),
        (noise(16, 16), {"blok": 8}, "Did you mean 'block'"),
        (noise(16, 16), {"algorithm": "hexb"}, "Did you mean 'hexbs'"),
        (noise(16, 16), {"algorithm": 3}, "search's name"),
        (noise(16, 16), {"depth": 10}, "does not suit"),
        (noise(16, 16, depth=12), {"depth": 10}, "more than 10 bits"),
        (noise(16, 16), {"threads": 0}, "threads"),
        (Frame(noise(16, 16), noise(3, 3), noise(8, 8)), {}, "chroma planes"),
        (Frame(noise(16, 16), depth=10), {}, "not a 10-bit plane"),
    ],
)
def test_bad_arguments_are_refused(current, options, words):
    with pytest.raises(InputError, match=words):
        motiontool.estimate(current, noise(16, 16), **options)


def test_no_field_makes_compensation_leave_the_picture():
    picture = noise(20, 20)
    field = motiontool.estimate(picture, picture)
    far = dataclasses.replace(field, vectors=np.full((2, 2, 2), 9000))
    assert (motiontool.compensate(picture, far) == picture[-1, -1]).all()
    for changes in (
        {"vectors": np.full((2, 2, 2), 2**31 - 1)},
        {"vectors": np.full((2, 2, 2), np.nan)},
        {"vectors": np.zeros((3, 2, 2))},
        {"block": 128, "vectors": np.zeros((1, 1, 2)), "cost": 0, "points": 0, "width": 200},
        {"height": 21},
    ):
        with pytest.raises(InputError):
            motiontool.compensate(picture, dataclasses.replace(field, **changes))


def test_analyze_holds_only_the_frames_it_needs():
    alive = weakref.WeakSet()

    def frames():
        for index in range(30):
            frame = Frame(noise(16, 16, index), index=index)
            alive.add(frame)
            yield frame

    assert max(len(alive) for _ in motiontool.analyze(frames(), distance=2)) <= 5


def test_analyze_refuses_a_change_of_size():
    with pytest.raises(InputError, match="differs from the first"):
        list(motiontool.analyze([noise(16, 16), noise(16, 32)]))


def test_the_caller_may_refill_its_buffer_and_draw_on_results():
    clip = pan(4)
    expected = list(motiontool.analyze(clip, "auto"))

    def capture(wrap):
        buffer = np.empty_like(clip[0])
        for picture in clip:
            buffer[...] = picture
            yield wrap(buffer)

    for frames in (capture(np.asarray), capture(Frame), motiontool.open_sequence(save("a.y4m", y4m_bytes(clip)))):
        for result, right in zip(motiontool.analyze(frames, "auto"), expected, strict=True):
            assert (result.psnr_y, result.field.table().tolist()) == (right.psnr_y, right.field.table().tolist())
            assert np.array_equal(result.current.y, right.current.y)
            result.current.y[...] = result.prediction.y[...] = result.field.vectors[...] = 0
        frames.close()
    kept = list(motiontool.analyze(capture(np.asarray), distance=-1))
    assert np.array_equal([result.current.y for result in kept], clip[:3])


@pytest.mark.parametrize("plane", range(3))
def test_a_frame_is_checked_as_an_array_is(plane):
    planes = [noise(16, 16, depth=10), noise(8, 8, depth=10), noise(8, 8, depth=10)]
    good, field = Frame(*planes, depth=10).copy(), motiontool.estimate(planes[0], planes[0])
    planes[plane][0, 0] = 1024
    bad = Frame(*planes, depth=10)
    for call in (
        lambda: motiontool.estimate(good, bad),
        lambda: motiontool.compensate(bad, field),
        lambda: list(motiontool.analyze([good, bad])),
    ):
        with pytest.raises(InputError, match="1024, more than 10 bits"):
            call()


@pytest.mark.parametrize("name", ["a.y4m", "a_64x64.gray", "a.npy", "a.tif", "f%d.png", "a.mkv"])
def test_threads_may_share_a_sequence(name):
    clip = np.array([noise(64, 64, seed) for seed in range(40)])
    save("a.y4m", y4m_bytes(list(clip)))
    save("a_64x64.gray", clip.tobytes())
    np.save("a.npy", clip)
    tifffile.imwrite("a.tif", clip)
    ffmpeg("-i", "a.y4m", "f%d.png", "-c:v", "ffv1", "a.mkv")
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with motiontool.open_sequence(name) as sequence, ThreadPoolExecutor(3) as pool:
            readings = list(pool.map(lambda _: [frame.y for frame in sequence], range(6)))
    finally:
        sys.setswitchinterval(interval)
    assert np.array_equal(readings, [clip] * 6)
