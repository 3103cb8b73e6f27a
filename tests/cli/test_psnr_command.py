"""Expected values are worked out from the definition of PSNR."""

import numpy as np
import pytest

from helpers import noise, refusal, rows_of, run, run_json, save, y4m_bytes
from motiontool.core import kernels
from motiontool.core.plane import Plane

pytestmark = pytest.mark.compiled


def flat(value, shape=(16, 16)):
    return np.full(shape, value, np.uint8)


def compare(first, second, tags="F30:1 Cmono"):
    return run_json("psnr", save("a.y4m", y4m_bytes(first, tags)), save("b.y4m", y4m_bytes(second, tags)))


def test_mean_and_pooled_are_told_apart():
    chroma = [flat(128, (8, 8))] * 2
    figures = compare([[flat(100), *chroma]] * 2, [[flat(101), *chroma], [flat(110), *chroma]], "C420jpeg")
    assert figures["psnr_y_mean"] == pytest.approx(38.1308, abs=1e-4)
    assert figures["psnr_y_pooled"] == pytest.approx(31.0979, abs=1e-4)
    assert figures["psnr_all_pooled"] == pytest.approx(32.8588, abs=1e-4)
    rows = rows_of(run("psnr", "a.y4m", "b.y4m", "--print", "frames").stdout)
    assert [float(row["psnr_y"]) for row in rows] == pytest.approx([48.1308, 28.1308], abs=1e-4)
    assert rows[0]["psnr_u"] == "inf"


def test_there_is_no_cap_and_perfect_frames_stay_out_of_the_mean():
    picture, changed = flat(7, (144, 176)), flat(7, (144, 176))
    changed[3, 3] += 1
    assert compare([picture] * 2, [picture, changed])["psnr_y_mean"] == pytest.approx(92.1696, abs=1e-4)
    assert compare([picture], [picture])["psnr_y_mean"] is None


@pytest.mark.parametrize(
    ("first", "second", "layout", "expected"),
    [(0, 255, "mono", 0), (0, 65535, "mono16", 0), (20, 36, "mono", 24.0484), (512, 513, "mono10", 60.1975)],
)
def test_depth_sets_the_peak(first, second, layout, expected):
    a, b = ([np.full((300, 300), value, "u1" if layout == "mono" else "<u2")] for value in (first, second))
    assert compare(a, b, f"C{layout}")["psnr_y_mean"] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("level", kernels.available_levels())
@pytest.mark.parametrize("depth", [8, 10, 12, 16])
@pytest.mark.parametrize("shape", [(1, 1), (37, 61), (16384, 31), (16384, 64), (40, 16384), (700, 1000)])
def test_plane_sums_never_overflow(shape, depth, level):
    kernels.use_level(level)
    random = noise(*shape, 1, depth), noise(*shape, 2, depth)
    for a, b in (random, (np.zeros_like(random[0]), np.full_like(random[0], (1 << depth) - 1))):
        difference = a.astype(np.int64) - b
        assert Plane(a, depth).squared_error(Plane(b, depth)) == (difference**2).sum()
        assert Plane(a, depth).absolute_error(Plane(b, depth)) == np.abs(difference).sum()


def test_frames_pair_by_position_and_unequal_lengths_are_reported():
    clip = [noise(16, 16, seed) for seed in range(3)]
    a, b = save("a.y4m", y4m_bytes(clip, "F25:1 Cmono")), save("b.y4m", y4m_bytes(clip[:2], "F30:1 Cmono"))
    assert "a.y4m has 3 frames, but b.y4m has 2" in refusal("psnr", a, b)
    assert "has 3 frames, but b.y4m has 2" in refusal("psnr", "-", b, stdin=a.read_bytes())
    assert {row["mse_y"] for row in rows_of(run("psnr", a, b, "--frames", 2, "--print", "frames").stdout)} == {
        "0.000000"
    }


def test_different_sizes_are_refused():
    a, b = save("a.y4m", y4m_bytes([flat(1)])), save("b.y4m", y4m_bytes([flat(1, (16, 32))]))
    assert "32x16" in refusal("psnr", a, b)
