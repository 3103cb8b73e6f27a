"""Each stage of the three content-adaptive papers, on cases worked out by hand."""

from pathlib import Path

import numpy as np
import pytest

import motiontool
from helpers import DEMO, noise, read_frames, rows_of, run, run_json, smooth, third_party
from motiontool.core.pair import MOTION, Pair
from motiontool.core.plane import Plane
from motiontool.core.scan import scan
from motiontool.search import cast_analysis, catme_analysis
from motiontool.search.inertia import Landings
from motiontool.search.spec import parse_spec
from motiontool.synth.clip import SyntheticClip
from surfaces import SD, around, bowl, causal, pits, walk


def history(vectors, cost=0):
    motion = np.zeros(np.shape(vectors)[:2], MOTION)
    motion["dx"], motion["dy"] = np.moveaxis(vectors, -1, 0)
    motion["cost"], motion["done"] = cost, 1
    return motion


def searched(spec, current, reference, previous=None, traced=(0, 0)):
    spec = parse_spec(spec, {"range": 15})
    pair = Pair(Plane(current, 8), Plane(reference, 8), spec.settings, previous)
    pair.traced = traced[0] * pair.cols + traced[1]
    scan(spec.entry.create(spec.parameters), pair)
    return pair, [(dx, dy) for dx, dy, _ in pair.trace]


class TestAdaptiveSearchRegion:
    PICTURES = noise(112, 112), noise(112, 112, 1)

    @pytest.mark.parametrize(("vector", "points"), [((0, 0), 25), ((1, 0), 7 * 5), ((3, 0), 11 * 5), ((-2, 4), 9 * 13)])
    def test_uniform_motion_gives_one_region(self, vector, points):
        pair, _ = searched("asr", *self.PICTURES, history(np.tile(vector, (7, 7, 1))))
        assert pair.motion["points"][3, 3] == pair.diagnostics["region_size"][3, 3] == points

    def test_two_regions_unite_inside_the_window(self):
        vectors = np.zeros((7, 7, 2), int)
        vectors[3, 4] = (9, 0)  # It came from the right, so it moves on to the left.
        pair, visited = searched("asr", *self.PICTURES, history(vectors), traced=(3, 3))
        assert set(visited) == {(dx, dy) for dx in range(-2, 16) for dy in range(-2, 3)}
        assert pair.diagnostics["regions"][3, 2:6].tolist() == [1, 2, 1, 1]
        vectors[3, 3] = (0, -3)
        _, visited = searched("asr", *self.PICTURES, history(vectors), traced=(3, 3))
        assert len(visited) == 18 * 5 + 5 * 11 - 5 * 5

    def test_the_first_pair_gets_the_whole_window(self):
        assert searched("asr", *self.PICTURES)[0].motion["points"][3, 3] == 961


class TestCast:
    def test_inertia_weighs_by_overlap(self):
        pair = Pair(*[Plane(noise(16, 48), 8)] * 2, parse_spec("cast").settings)
        # The middle block lands 4 to the left; the last 8 to the left and 4 down.
        previous = history([[(0, 0), (4, 0), (8, -4)]], cost=[[256, 512, 2560]])
        dx, dy, cost, area = Landings(pair, previous).weighted_means()[:, 0]
        assert area.tolist() == [256 + 64, 192 + 96, 96]
        assert dx == pytest.approx([4 * 64 / 320, (4 * 192 + 8 * 96) / 288, 8])
        assert dy == pytest.approx([0, -4 * 96 / 288, -4])
        assert 256 * cost == pytest.approx([(256 * 256 + 512 * 64) / 320, (512 * 192 + 2560 * 96) / 288, 2560])

    def test_an_affine_background_is_found_behind_an_object(self):
        y, x = (np.indices((18, 22)) + 0.5) * 16
        dx, dy = 2 + 0.01 * x - 0.004 * y, -1 + 0.003 * x + 0.008 * y
        expected = np.zeros((18, 22), int)
        dx[3:12, 2:13], dy[3:12, 2:13], expected[3:12, 2:13] = -9, 7, 1
        expected[:, -1] = 2
        regions, affine = cast_analysis.extract_regions(dx, dy, expected != 2, 16)
        assert affine == pytest.approx([2, 0.01, -0.004, -1, 0.003, 0.008], abs=1e-6)
        # The background enters at the bottom, and at the top as far as dy is -0.5 or less.
        expected[-1], expected[0, :9] = 2, 2
        assert np.array_equal(regions, expected)

    def test_a_known_pan_is_found_in_a_rendered_clip(self):
        *_, last = motiontool.analyze(SyntheticClip("objects", (352, 288), 4, velocity=(3, 2)), "cast")
        found = last.field.diagnostics
        centre = [found[f"a{i}"] + 176 * found[f"a{i + 1}"] + 144 * found[f"a{i + 2}"] for i in (1, 4)]
        assert centre == pytest.approx([-3, -2], abs=0.3)
        assert 0.1 < (found["region"] == 1).mean() < 0.5

    def test_region_parameters(self):
        assert cast_analysis.region_motion(np.array([3.0, -3]), np.array([4.0, 4])) == (5, 3)
        assert [cast_analysis.tight_radius(value) for value in (0.09, 0.1, 0.59, 0.6)] == [3, 7, 7, None]

    def test_uncovered_blocks_take_their_neighbours_and_expand_by_doubling(self):
        visited, _ = walk("cast:cut_threshold=256", bowl(9, 0), 15, causal((0, 0), (-3, 0), (0, -4)))
        assert visited[:11] == [
            (0, 0),
            (-3, 0),
            (0, -4),
            (1, 0),
            (0, -1),
            (-1, 0),
            (0, 1),
            (2, 0),
            (4, 0),
            (8, 0),
            (9, 0),
        ]

    @pytest.mark.parametrize(
        ("spec", "neighbours", "expected"),
        [
            ("cast:slow=1", [(0, 0), (0, 0), (0, 0)], [(0, 0)]),
            ("cast:guard=1", [(0, 0), (0, 0), (0, 0)], [(0, 0)]),
            ("cast", [(0, 0), (0, 0), (0, 0)], [(0, 0), (1, 0)]),
            ("cast:slow=1:skip_limit=4999", [(0, 0), (0, 0), (0, 0)], [(0, 0), (1, 0)]),
            ("cast:slow=1", [(-1, 0), (0, 0), (1, 0)], [(0, 0), (1, 0)]),
            ("cast", [(1, 2), (3, 2), (5, 2)], [(0, 0), (3, 2)]),
            ("cast", [(1, 2), (3, 2), (6, 2)], [(0, 0), (1, 2)]),
        ],
    )
    def test_the_predictor_set_and_the_skip(self, spec, neighbours, expected):
        visited, _ = walk(f"{spec}:cut_threshold=256", bowl(0, 0), 7, causal(*neighbours), {(0, 0): (0, 0, 5000)})
        assert visited[:2] == expected

    @pytest.mark.parametrize(
        ("cost", "predicted", "points"), [(5000, 4000, 1), (5001, 4000, 5), (511, 1, 1), (512, 1, 5)]
    )
    def test_the_guard_skips_near_the_predicted_cost_and_stops_under_512(self, cost, predicted, points):
        still = causal((0, 0), (0, 0), (0, 0))
        visited, _ = walk("cast:guard=1:cut_threshold=256", bowl(0, 0, cost), 7, still, {(0, 0): (0, 0, predicted)})
        assert len([(dx, dy) for dx, dy in visited if abs(dx) + abs(dy) < 2]) == points

    def test_a_calm_region_keeps_to_the_tight_diamond(self):
        visited, vector = walk("cast:slow=0:cut_threshold=256", bowl(7, 0), 7, previous={(0, 0): (0, 0, 5000)})
        assert max(abs(dx) + abs(dy) for dx, dy in visited) == 3
        assert vector == (3, 0)

    @pytest.mark.parametrize(("cost", "step"), [(1854, 1), (1855, 2)])
    def test_the_surface_model_sets_the_first_step(self, cost, step):
        # At rest r = 0.013 ((D - 100) / 100)², which reaches 4 at D = 1854.1.
        visited, _ = walk("cast:slow=0:cut_threshold=256", pits({(0, 0): cost}), previous={(0, 0): (0, 0, 100)})
        assert visited[1] == (step, 0)
        assert set(visited[-4:]) == set(SD)

    def test_a_cut_is_flagged_and_resets_the_prediction(self):
        clip = SyntheticClip("cut", (176, 144), 8, velocity=(1, 0))
        fields = {result.frame: result.field for result in motiontool.analyze(clip, "cast:cut_threshold=20")}
        assert [frame for frame, field in fields.items() if field.diagnostics["cut"]] == [4]
        assert (fields[4].points == 1).all()
        assert not fields[4].vectors.any()
        assert (fields[5].diagnostics["region"] == 2).all()
        assert tuple(np.median(fields[5].vectors, axis=(0, 1))) == (1, 0)

    @pytest.mark.parametrize(
        ("clip", "cuts"),
        [
            ("foreman_akiyo_cuts_352x288_21f.yuv", [7, 14]),
            ("caltrain_512x400_mono.y4m", []),
            ("coastguard_cif_fromrgb.y4m", []),
        ],
    )
    def test_cuts_in_real_footage(self, clip, cuts):
        assert run_json("estimate", third_party(f"clips/{clip}"), "-a", "cast")["cuts"] == cuts


class TestCatme:
    def test_a_corner_an_edge_and_a_flat_patch(self):
        picture = np.zeros((80, 80), np.uint8)
        picture[24:, 24:] = 200
        found = motiontool.estimate(picture, picture, "catme").diagnostics
        # Two lines of gradient 100: 32 pixels along the edge; at the corner 16 each way, one of them shared.
        ppm = 1e6 / 256 / (255**2 / 8)
        assert (found["lambda1"][3, 1], found["lambda2"][3, 1]) == pytest.approx((32e4 * ppm, 0))
        assert (found["lambda1"][1, 1], found["lambda2"][1, 1]) == pytest.approx((17e4 * ppm, 15e4 * ppm))
        expected = np.full((5, 5), 2)
        expected[1, 1:], expected[1:, 1], expected[1, 1] = 1, 1, 0
        assert np.array_equal(found["class"], expected)

    def test_the_eigenvalues_equal_numpys(self):
        picture = smooth(48, 48)
        gradients = np.array([g[16:32, 16:32].ravel() for g in np.gradient(picture.astype(float))])
        expected = np.linalg.eigvalsh(gradients @ gradients.T / 256) / 15.61**2 * 30_000
        found = motiontool.estimate(picture, picture, "catme").diagnostics
        assert (found["lambda2"][1, 1], found["lambda1"][1, 1]) == pytest.approx(tuple(expected), rel=1e-3)

    def test_min_th_is_the_gap_after_the_two_largest_peaks(self):
        counts = [50, 0, 30, 30, 9, 7, 12, 3, 6, 5]
        assert catme_analysis.find_min_th(np.repeat(np.arange(10) * 3000.0 + 5, counts), 3000) == 7.5 * 3000

    def test_dif_th_ends_the_first_peak(self):
        assert (
            catme_analysis.find_dif_th(np.repeat(np.arange(10) * 10.0 + 5, [0, 2, 5, 3, 9, 20, 4, 4, 50, 90]), 10) == 30
        )

    def test_stages_the_b_set_and_the_a_predictor(self):
        # Four textured blocks on black, each with its own motion. Flat blocks of the current frame match badly.
        current, reference = np.zeros((144, 144), np.uint8), np.full((144, 144), 60, np.uint8)
        y, x = np.indices((16, 16)) - 7.5
        blob = (250 * np.exp(-(x**2 + y**2) / 12)).astype(np.uint8)
        motions = {(4, 3): (2, 0), (2, 4): (0, 3), (4, 8): (-2, -2), (4, 1): (-3, 3)}
        for (row, col), (dx, dy) in motions.items():
            current[16 * row :, 16 * col :][:16, :16] = blob
            reference[16 * row + dy :, 16 * col + dx :][:16, :16] = blob
        spec = parse_spec("catme")
        pair, visited = searched("catme", current, reference, traced=(4, 4))
        order = spec.entry.create(spec.parameters).prepare(pair)
        assert order[:4].tolist() == sorted(9 * row + col for row, col in motions)
        # Weights 1, 1/2 and 1/4; the farther block on the left is hidden by the nearer.
        assert np.round(np.array([2 + 0 - 0.5, 0 + 1.5 - 0.5]) / 1.75).tolist() == [1, 1]
        assert visited[:5] == [(1, 1), (0, 0), (2, 0), (0, 3), (-2, -2)]

    def test_equally_reliable_neighbours_are_no_candidates(self):
        visited, _ = walk("catme:th=1", pits({(0, 0): 400}), neighbours=causal((5, 5), (5, 5), (5, 5), cost=0))
        assert visited == [(0, 0), *around(0, 0, SD)]


@pytest.mark.parametrize("name", ["cast", "catme", "asr", "ds"])
def test_diagnostics_files_hold_what_the_api_gives(name):
    run("estimate", DEMO, "-a", name, "-o", "out", "--write", "diagnostics")
    *_, last = motiontool.analyze(read_frames(DEMO), name)
    frames, blocks = rows_of(Path("out/diagnostics.csv")), rows_of(Path("out/diagnostics_blocks.csv"))
    assert (len(frames), len(blocks)) == (9, 0 if name == "ds" else 9 * 99)
    for key, value in last.field.diagnostics.items():
        written = [float(row[key]) for row in (blocks[-99:] if np.ndim(value) else frames[-1:])]
        assert written == pytest.approx(np.ravel(value).astype(float).tolist(), abs=1e-6)
