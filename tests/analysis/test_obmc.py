import dataclasses
from pathlib import Path

import numpy as np
import pytest

import motiontool
from helpers import DEMO, mean_psnr, read_frames, real, refusal, run

pytestmark = pytest.mark.compiled


def window(side):
    return np.maximum(np.rint(256 * np.sin(np.pi * (np.arange(2 * side) + 0.5) / (2 * side)) ** 2), 1).astype(int)


def model(references, field, plane):
    """Moves the whole frame by each block's vector, and weighs that by the block's window."""
    shift_x, shift_y = references[-1].chroma_shift if plane else (0, 0)
    height, width = references[-1].planes[plane].shape
    sums, weights = np.zeros((2, height + 512, width + 512), int)
    rows = field.table()[["ref", "x", "y", "w", "h", "dx", "dy"]].tolist()
    for ref, *box, dx, dy in rows:
        uniform = dataclasses.replace(
            field, vectors=np.full(field.vectors.shape, (dx, dy)), ref=-1, obmc=False, _parts=None
        )
        moved = np.pad(motiontool.compensate(references[ref], uniform).planes[plane], 256)
        x, y, right, bottom = (
            -(-v >> s)
            for v, s in zip((*box[:2], box[0] + box[2], box[1] + box[3]), (shift_x, shift_y) * 2, strict=True)
        )
        w, h = right - x, bottom - y
        area = np.s_[256 + y - h // 2 :, 256 + x - w // 2 :]
        weight = np.outer(window(h), window(w)) * (2 // sum(list(row[1:5]) == box for row in rows))
        sums[area][: 2 * h, : 2 * w] += weight * moved[area][: 2 * h, : 2 * w]
        weights[area][: 2 * h, : 2 * w] += weight
    sums, weights = sums[256:-256, 256:-256], weights[256:-256, 256:-256]
    return (sums + weights // 2) // weights


@pytest.mark.parametrize("pix_fmt", ["yuv420p", "yuv422p16le"])
@pytest.mark.parametrize(
    "spec",
    [
        "fs",
        "fs:block=7:border=extend",
        "fs:block=128",
        "ds:block=8:precision=4",
        "ds:partitions=1:qp=10:bipred=1:precision=2",
    ],
)
def test_it_equals_a_numpy_model(spec, pix_fmt):
    run("synth", "objects", "-s", "38x35", "--frames", 3, "--noise", 4, "--pix-fmt", pix_fmt, "-o", "a.y4m")
    earlier, current, later = read_frames("a.y4m")
    references = {-1: earlier, 1: later} if "bipred" in spec else {-1: earlier}
    field = motiontool.estimate(current, references, spec, obmc=True)
    assert np.array_equal(field.table(), motiontool.estimate(current, references, spec).table())
    for number, plane in enumerate(motiontool.compensate(references, field).planes):
        assert np.array_equal(plane, model(references, field, number))


def test_compensate_rebuilds_it_byte_for_byte():
    run("estimate", DEMO, "-a", "epzs", "--obmc", "--precision", 4, "--refs", 2, "-o", "out")
    run("compensate", DEMO, "out/vectors.csv", "-o", "beside.y4m")
    Path("out/vectors.csv").rename("alone.csv")
    run("compensate", DEMO, "alone.csv", "--obmc", "--filter", "h264", "-o", "asked.y4m")
    run("compensate", DEMO, "alone.csv", "--filter", "h264", "-o", "plain.y4m")
    wanted = Path("out/compensated.y4m").read_bytes()
    assert [Path(f"{name}.y4m").read_bytes() == wanted for name in ("beside", "asked", "plain")] == [True, True, False]


def test_it_gains_on_real_footage():
    clip = real("carphone"), "--frames", 20
    assert mean_psnr(*clip, "--obmc") > mean_psnr(*clip) + 0.4


def test_the_encoder_refuses_it():
    assert "obmc" in refusal("rd", DEMO, "--obmc", "-o", "out")
