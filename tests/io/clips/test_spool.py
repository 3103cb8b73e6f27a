from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest

from helpers import DEMO, ffmpeg, rows_of, run, run_json
from motiontool.io.clips import spool

FRAMES = [[np.full((4, 6), 300 + n, np.uint16), np.arange(n, n + 6, dtype=np.uint16).reshape(3, 2).T] for n in range(9)]


class Decoder:
    paths, info, decoded = (), SimpleNamespace(format=SimpleNamespace(dtype=np.uint16)), 0

    def read(self, start):
        for planes in FRAMES[start:]:
            self.decoded += 1
            yield planes

    def close(self):
        pass


def refuse():
    raise OSError(28, "No space left on device")


@pytest.mark.parametrize(("room", "decoded"), [("enough", 9 + 7), ("little", 44), ("none", 44)])
def test_a_spool_gives_the_decoders_frames_whatever_its_room(room, decoded, monkeypatch):
    if room == "little":
        monkeypatch.setattr(spool, "MAX_BYTES", 100)
    if room == "none":
        monkeypatch.setattr(spool.tempfile, "TemporaryFile", refuse)
    source = spool.SpooledSource(Decoder())
    for start, limit in [(0, 3), (0, 3), (0, 6), (0, None), (0, None), (2, None), (2, None)]:
        np.testing.assert_equal(list(islice(source.read(start), limit)), FRAMES[start:][:limit])
    assert source.source.decoded == decoded
    source.close()


def test_each_search_of_a_compressed_clip_gets_the_frames_that_estimate_does(tmp_path):
    clip, out = tmp_path / "clip.mp4", tmp_path / "study"
    ffmpeg("-i", DEMO, clip)
    run("compare", clip, "-a", "fs,ds,epzs", "--start", 2, "--jobs", 1, "-o", out, "--write", "none")
    rows = rows_of(out / "results.csv")
    assert len(rows) == 3
    for row in rows:
        alone = run_json("estimate", clip, "-a", row["algorithm"], "--start", 2)
        for column in ("frames", "psnr_y_mean", "points_per_block"):
            assert float(row[column]) == pytest.approx(alone[column])
