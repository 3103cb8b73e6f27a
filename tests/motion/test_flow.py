import cv2
import numpy as np
import pytest

import motiontool
from helpers import DEMO, lumas, noise, refusal, run, run_json, smooth, third_party
from motiontool.io.clips.formats import planar
from motiontool.synth.clip import Effects, SyntheticClip

TRUE_MOTION = ["-a", "truemotion", "-b", 8, "-r", 32, "--precision", 4, "--border", "extend"]


def error(flow, truth):
    distances = np.linalg.norm(flow - truth, axis=-1)
    return distances[distances < 1e8].mean()


def dis(current, reference):
    return cv2.DISOpticalFlow_create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM).calc(current, reference, None)


def pair(scene, size, seed=0, blur=0):
    clip = SyntheticClip(scene, size, 3, seed, (5.5, -2.25), 2, planar("400"), effects=Effects(blur=blur))
    return clip.frame(2).y, clip.frame(1).y, clip.flow(2)


@pytest.mark.compiled
def test_flow_points_into_the_reference_and_finds_fractions():
    picture = smooth(120, 160)
    moved = cv2.warpAffine(picture, np.array([[1, 0, 3.375], [0, 1, -1.625]]), (160, 120), flags=cv2.INTER_LANCZOS4)
    flow = motiontool.flow(moved[8:-8, 8:-8], picture[8:-8, 8:-8])
    assert (flow.shape, flow.dtype) == ((104, 144, 2), np.float32)
    assert error(flow[8:-8, 8:-8], (-3.375, 1.625)) < 0.05
    deep = motiontool.flow(moved[8:-8, 8:-8].astype("u2") << 4, picture[8:-8, 8:-8].astype("u2") << 4, depth=12)
    assert error(deep[8:-8, 8:-8], (-3.375, 1.625)) < 0.05


@pytest.mark.compiled
@pytest.mark.parametrize("shape", [(1, 1), (2, 45), (45, 2), (17, 33)])
@pytest.mark.parametrize(
    "spec", ["truemotion", "truemotion:halvings=2", "fs:block=5:range=200", "ds:block=16:partitions=1"]
)
def test_any_size_and_search(shape, spec):
    assert not motiontool.flow(np.full(shape, 7, "u1"), np.full(shape, 7, "u1"), spec).any()
    assert np.isfinite(motiontool.flow(noise(*shape), noise(*shape, seed=1), spec)).all()


def test_the_middlebury_pairs():
    errors = []
    for name in ("Grove3", "RubberWhale", "Urban2", "Venus"):
        folder = third_party(f"flow/{name}")
        flow = motiontool.flow(*(lumas(folder / f"frame1{n}.png")[0] for n in (0, 1)))
        errors.append(error(flow, cv2.readOpticalFlow(str(folder / "flow10.flo"))))
    assert np.mean(errors) <= 0.31


@pytest.mark.slow
def test_it_beats_dis_on_smooth_motion():
    pairs = [pair(scene, (352, 288), 7) for scene in ("objects", "zoom", "rotation")]
    assert sum(error(motiontool.flow(a, b), truth) - error(dis(a, b), truth) for a, b, truth in pairs) < 0


@pytest.mark.parametrize("seed", [10, 11])
@pytest.mark.slow
def test_violent_motion_beats_dis_and_a_wider_range_does_not_hurt(seed):
    a, b, truth = pair("violent", (448, 320), seed, 0.4)
    assert np.linalg.norm(truth, axis=-1).mean() > 15
    assert error(motiontool.flow(a, b), truth) < error(dis(a, b), truth)
    fields = (motiontool.estimate(a, b, f"truemotion:b=8:precision=4:border=extend:r={r}") for r in (64, 128, 512))
    enough, *wider = (error(field.per_pixel(), truth) for field in fields)
    assert max(wider) <= 1.02 * enough


def test_halved_pictures_give_vectors_in_whole_sized_pixels():
    a, b, truth = pair("pan", (352, 288))
    field = motiontool.estimate(a, b, "truemotion:halvings=1", search_range=32, precision=4, border="extend")
    assert error(field.per_pixel(), truth) < 0.25


def test_dense_in_the_commands():
    run("synth", "rotation", "--frames", 2, "-o", "a.y4m", "--flow", "truth")
    run("estimate", "a.y4m", *TRUE_MOTION, "--dense", "--write", "flo", "-o", "out")
    written, (reference, current) = cv2.readOpticalFlow("out/flow/000001.flo"), lumas("a.y4m")
    assert np.array_equal(written, motiontool.flow(current, reference))
    judge = ["accuracy", "a.y4m", "a.y4m", "--truth", "truth", *TRUE_MOTION]
    dense = run_json(*judge, "--dense")["endpoint_error"]
    assert dense == pytest.approx(error(written, cv2.readOpticalFlow("truth/000001.flo")), abs=1e-5)
    assert dense < 0.7 * run_json(*judge)["endpoint_error"]
    run("render", "a.y4m", *TRUE_MOTION, "--view", "flow", "--dense", "--bare", "--zoom", 1, "-o", "a.png")
    assert len(np.unique(cv2.imread("a.png")[:8, :8].reshape(-1, 3), axis=0)) > 4
    assert "--write flo" in refusal("estimate", DEMO, "--dense")
    assert "--view flow" in refusal("render", DEMO, "--dense", "-o", "b.png")
