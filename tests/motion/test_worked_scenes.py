"""The rules for cuts, bars and what moves, on numbers and pictures that are made for each."""

import numpy as np
import pytest

import motiontool
from helpers import pan, smooth
from motiontool.core.frame import Frame
from motiontool.motion import cuts
from motiontool.motion.dense import block_vectors, true_motion_options
from motiontool.motion.interpolation import Searcher
from motiontool.motion.scene import _errors_along, scene_of
from motiontool.motion.sketches import _seen_before, match_of, sketch_of
from motiontool.search.spec import parse_spec


def lit(picture, change):
    return sketch_of(Frame((picture // 2 + 40 + change).astype(np.uint8)))


@pytest.mark.parametrize(
    ("level", "error", "is_cut"),
    # A cut must lie above the level by the level and 0.02 more, but by 0.04 at least and by 0.17 at most.
    [
        (0.01, 0.045, False),
        (0.01, 0.055, True),
        (0.1, 0.21, False),
        (0.1, 0.23, True),
        (0.3, 0.46, False),
        (0.3, 0.48, True),
    ],
)
def test_a_cut_stands_out_from_the_busier_side(level, error, is_cut):
    calm, busy = [0.006] * 6, [level] * 6
    assert cuts._stands_out(error, calm, busy) == cuts._stands_out(error, busy, calm) == is_cut


@pytest.mark.parametrize(
    ("before", "after", "is_fade"),
    [
        ([4, 6, 8], [2], True),
        ([2], [4, 6, 8], True),
        ([4, 6, 8], [9.5], False),  # The jump of 5.5 is over 2.5 times the last step.
        ([5.5, 6, 8], [5], False),
        ([4, 6, 6], [2], False),
        ([8, 6, 4], [9], False),
    ],
)
def test_a_fade_loses_contrast_step_by_step(before, after, is_fade):
    assert cuts._is_fade(before, after) == is_fade


def test_a_flash_ends_when_the_light_and_the_scene_are_back():
    scene, other = smooth(64, 96), smooth(64, 96, seed=5)
    usual, bright = lit(scene, 0), lit(scene, 60)
    assert cuts._flash_length(usual, [bright, bright, usual]) == 2
    assert cuts._flash_length(usual, [bright, bright, bright]) == 0
    assert cuts._flash_length(usual, [bright, lit(other, 0)]) == 0
    assert cuts._flash_length(usual, [lit(scene, 6), usual]) == 0


@pytest.mark.parametrize(
    ("before", "after", "is_relit"), [(20, 27, False), (20, 29, True), (200, 181, False), (200, 179, True)]
)
def test_the_light_changes_by_eight_levels_and_a_tenth(before, after, is_relit):
    sketches = [sketch_of(Frame(np.full((16, 16), level, np.uint8))) for level in (before, after)]
    assert cuts._is_relit(*sketches) == is_relit


@pytest.mark.parametrize(("shape", "scale"), [((288, 352), 1), ((720, 1280), 4), ((1280, 64), 4), ((24, 1280), 1)])
def test_a_sketch_is_halved_until_it_is_small_or_thin(shape, scale):
    assert sketch_of(Frame(np.zeros(shape, np.uint8))).scale == scale


def test_what_a_pan_brings_in_is_left_out():
    assert (_seen_before(-5, 40), _seen_before(5, 40), _seen_before(30, 40)) == (slice(5, None), slice(35), slice(20))


def test_a_pan_within_bars():
    world = smooth(200, 260, seed=2)
    frames = []
    for shift in (0, 5):
        frame = np.zeros((128, 192), np.uint8)
        frame[15:-15, 23:-7] = world[shift:, shift:][:98, :162]
        frames.append(sketch_of(Frame(frame)))
    reference, current = frames
    match = match_of(current, reference)
    assert match.box == (24, 16, 184, 112)  # The line on a bar's edge goes with it.
    scene = scene_of(current, reference, match)
    assert scene.places[0] == complex(24 + 4 - 96, 16 + 4 - 64)
    assert scene.camera.pan == pytest.approx(5 + 5j, abs=0.05)
    assert (scene.side, scene.moves.any(), scene.follows.all()) == (8, False, True)


def test_blocks_have_their_size_in_the_clip():
    frame = sketch_of(Frame(smooth(64, 512)))
    assert scene_of(frame, frame, match_of(frame, frame)).side == 16


@pytest.mark.parametrize(
    ("still", "moves"),
    [
        (np.s_[:8], False),
        (np.s_[-8:], False),
        (np.s_[:, :8], False),
        (np.s_[:, -8:], False),
        (np.s_[24:72, 56:104], True),
    ],
)
def test_what_rests_on_the_rim_of_a_pan_is_no_object(still, moves):
    world, pattern = smooth(140, 200, seed=2), smooth(96, 160, seed=3)
    # The pan brings nothing in at the edge that rests.
    sign = -1 if still in (np.s_[-8:], np.s_[:, -8:]) else 1
    frames = [world[20 + sign * shift :, 20 + sign * shift :][:96, :160].copy() for shift in (0, 3)]
    for frame in frames:
        frame[still] = pattern[still]
    reference, current = (sketch_of(Frame(frame)) for frame in frames)
    scene = scene_of(current, reference, match_of(current, reference))
    is_still = np.zeros((96, 160), bool)
    is_still[still] = True
    assert (scene.moves[is_still[::8, ::8].ravel()].mean() > 0.3) == moves


@pytest.mark.parametrize(("width", "reach"), [(176, 32), (720, 64), (1280, 128), (1920, 256), (7680, 256)])
def test_the_range_of_true_motion_is_a_power_of_two_under_a_sixth_of_the_picture(width, reach):
    assert true_motion_options("truemotion", width, 100, {})["range"] == reach


def test_only_a_block_from_over_a_pixel_outside_is_new():
    sketch = sketch_of(Frame(smooth(16, 16)))
    match = match_of(sketch, sketch)
    for vector, new in ((1 + 1j, []), (-1 - 1j, []), (1.5, [1, 3]), (1.5j, [2, 3]), (-1.5, [0, 2])):
        assert np.flatnonzero(_errors_along(np.full(4, vector, complex), match)[1]).tolist() == new


def test_a_wide_picture_is_searched_over_a_fifth_of_its_width():
    world = smooth(48, 460, seed=4)
    reference, current = (sketch_of(Frame(world[:, shift:][:, :380].copy())) for shift in (0, 60))
    assert np.median(match_of(current, reference).field.vectors[..., 0]) == 60


def test_the_vectors_of_partitions_are_taken_every_eight_pixels():
    reference, current = pan(2)
    vectors, side = block_vectors(motiontool.estimate(current, reference, partitions=True))
    assert (vectors.shape, side, vectors[4, 4].tolist()) == ((8, 8, 2), 8, [-3, -2])


@pytest.mark.parametrize(("block", "cell"), [(8, 8), (16, 16)])
def test_large_pictures_have_paths_as_far_apart_as_their_blocks(block, cell):
    link = cuts.Link(sketch_of(Frame(np.zeros((720, 1280), np.uint8))))
    assert Searcher(parse_spec(f"ds:block={block}")).span((link, link)).cell == cell


def test_two_pictures_are_matched_within_the_bars_of_both():
    plain = smooth(96, 96)
    barred = np.pad(plain[15:-7], [(15, 7), (0, 0)])
    assert match_of(sketch_of(Frame(plain)), sketch_of(Frame(barred))).box == (0, 16, 96, 88)
