from pathlib import Path

import imageio.v3 as iio
import numpy as np
import pytest
from PIL import Image

import motiontool
from helpers import DEMO, ffmpeg, noise, pan, read_frames, refusal, run, save, smooth, y4m_bytes
from motiontool import Frame
from motiontool.analysis.estimator import Estimator
from motiontool.cli.render import VIEWS
from motiontool.search.spec import parse_spec
from motiontool.views.canvas import LINE
from motiontool.views.frame_view import FrameView
from motiontool.views.overlays import ARROW, wheel_colours
from motiontool.views.trace import trace_view


def picture(*arguments):
    run("render", *arguments, "-o", "view.png")
    return iio.imread("view.png")


@pytest.fixture
def panning():
    return save("pan.y4m", y4m_bytes(pan(picture=smooth(80, 80))))


@pytest.mark.parametrize("view", VIEWS)
def test_every_view_is_large_enough_to_read(view):
    image = picture(DEMO, "-a", "catme", "--view", view, "--frame", 2)
    assert min(image.shape[:2]) > 4 * 144
    assert len(np.unique(image @ [65536, 256, 1])) > 50


@pytest.mark.parametrize("view", VIEWS)
def test_every_view_takes_tiny_deep_input(view):
    ffmpeg("-i", DEMO, "-vf", "scale=19:7", "-pix_fmt", "yuv420p10le", "-strict", -1, "tiny.y4m")
    assert picture("tiny.y4m", "-a", "cast", "--view", view).shape[1] >= 560
    assert picture("tiny.y4m", "-a", "cast:partitions=1:bipred=1:precision=4", "--view", view).shape[1] >= 560


def test_arrows_point_at_the_reference(panning):
    image = picture(panning, "--zoom", 10)[LINE:].astype(int)
    is_arrow = np.abs(image - ARROW).sum(axis=-1) < 60
    assert is_arrow[240 - 10, 240 - 15]
    assert not is_arrow[240 + 10, 240 + 15]


def test_flow_has_the_colour_of_its_key(panning):
    image = picture(panning, "--view", "flow", "--zoom", 10).astype(int)
    red, green, blue = image[LINE + 240, 240]
    key = image[LINE + 640 + 38 - 16, 41 - 24]
    assert blue > green > red
    assert key[2] > key[1] > key[0]


def test_the_residual_of_a_perfect_block_is_mid_grey(panning):
    assert set(picture(panning, "--view", "residual", "--zoom", 10)[LINE + 160 : LINE + 640, 160:].ravel()) == {128}


@pytest.mark.parametrize("view", ["arrows", "cost", "points", "panel"])
def test_a_vector_file_draws_like_the_search(view):
    run("estimate", DEMO, "-a", "ds", "-o", "out")
    Path("out/vectors.csv").rename("ds")
    options = ["--view", view, "--frame", 3]
    assert np.array_equal(picture(DEMO, "--vectors", "ds", *options), picture(DEMO, "-a", "ds", *options))


def test_the_trace_holds_the_visits_and_the_whole_surface():
    reference, current = read_frames(DEMO, frames=2)
    estimator = Estimator(parse_spec("ds"), watched=(20, 3))
    field, _, _, trace, *_ = estimator.estimate(current, {-1: reference})
    assert (trace.corner, len(trace.visits), trace.winner) == ((16, 0), field.points[0, 1], tuple(field.vectors[0, 1]))
    assert np.isnan(trace.surface[:7]).all()
    assert trace.surface[9, 4] == np.abs(current.y[:16, 16:32].astype(int) - reference.y[2:18, 13:29]).sum()


def test_clips_hold_every_predicted_frame(panning):
    for name in ("f%03d.png", "clip.gif", "clip.y4m"):
        run("render", panning, "-o", name)
    stills = np.array([iio.imread(f"f00{number}.png") for number in (1, 2)]).astype(int)
    for name in ("clip.gif", "clip.y4m"):
        decoded = np.frombuffer(
            ffmpeg("-i", name, "-fps_mode", "passthrough", "-pix_fmt", "rgb24", "-f", "rawvideo", "-").stdout, np.uint8
        )
        assert np.abs(decoded.reshape(stills.shape) - stills).mean() < 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--frame", 0], "--frame 1"),
        (["--frame", 10], "--frame 9"),
        (["--view", "classes"], "-a catme"),
        (["--view", "trace", "--at", "176,0"], "not a pixel"),
        (["--vectors", "v.csv", "-a", "ds"], "cannot go with --vectors"),
        (["-o", "a.jpg"], "name.png"),
    ],
)
def test_refusals(options, words):
    assert words in refusal("render", DEMO, "-o", "a.gif", *options)


def test_the_trace_marks_the_windows_true_minimum():
    reference = noise(64, 64)
    frames = [Frame(np.roll(reference, (12, -14), (0, 1))), Frame(reference)]
    field, table, _, trace, *_ = Estimator(parse_spec("bbgds:range=16"), watched=(20, 20)).estimate(
        frames[0], {-1: frames[1]}
    )
    assert trace.lowest == (14, -12) != trace.winner
    picture = np.asarray(trace_view(FrameView("a", *frames, table, field.diagnostics), trace)).astype(int)
    # The lowest cost has the darkest colour of the scale, and the view reaches all 33 positions.
    rows, cols = np.nonzero((picture[:1560] == (68, 1, 84)).all(axis=-1))
    assert (cols.mean() - 40) / 46 == pytest.approx(16 + 14 + 0.5, abs=0.2)
    assert rows.mean() < 400


def test_the_hue_of_flow_turns_from_right_to_down():
    colours = wheel_colours(np.array([[1, -0.5, -0.5]]), np.array([[0, 0.87, -0.87]]))
    assert colours[0].argmax(axis=1).tolist() == [0, 1, 2]


def test_the_bare_prediction_is_the_compensated_frame():
    reference, current = pan(2)
    run(
        "render",
        save("a.y4m", y4m_bytes([reference, current])),
        "--view",
        "prediction",
        "--bare",
        "--zoom",
        1,
        "-o",
        "a.png",
    )
    wanted = motiontool.compensate(reference, motiontool.estimate(current, reference))
    assert np.array_equal(np.asarray(Image.open("a.png"))[..., 0], wanted)


def test_the_panel_shows_the_difference_without_compensation():
    reference, current = np.full((32, 32), 100, "u1"), np.full((32, 32), 100, "u1")
    reference[20:24, 20:24] = current[22:26, 22:26] = 132
    panel = motiontool.draw(
        current, motiontool.estimate(current, reference), "panel", reference=reference, zoom=1, bare=True
    )
    unmoved, residual = panel[:32, -32:, 0], panel[40:72, -32:, 0]
    assert [unmoved[20, 20], unmoved[25, 25], unmoved[0, 0]] == pytest.approx([64, 192, 128], abs=1)
    assert np.ptp(residual[20:, 20:]) == 0


@pytest.mark.parametrize(("dx", "scale", "length"), [(6, None, 6), (0.5, None, 5), (0.5, 1, 0.5), (2, 3, 6)])
def test_arrows_are_lengthened_where_the_motion_is_tiny_or_on_request(dx, scale, length):
    field = motiontool.Field(np.array([[[dx, 0]]]), np.zeros((1, 1)), np.zeros((1, 1)), 16, 16, 16)
    picture = motiontool.draw(np.zeros((16, 16), "u1"), field, zoom=8, scale=scale, bare=True)
    assert np.flatnonzero(picture.any(axis=(0, 2))).max() / 8 - 8 == pytest.approx(length, abs=0.3)


def test_mp4_has_even_sides_and_every_predicted_frame():
    run("render", DEMO, "--frames", 4, "--crop", "65x33", "--zoom", 1, "--bare", "-o", "a.mp4")
    assert [(frame.y.shape, frame.chroma_shift) for frame in read_frames("a.mp4")] == [((34, 66), (1, 1))] * 3
