from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest

from motiontool.io import spool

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
