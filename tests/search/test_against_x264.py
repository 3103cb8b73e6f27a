"""`x264` against the vectors that libx264 codes."""

from fractions import Fraction
from itertools import pairwise

import av
import numpy as np
import pytest

from helpers import read_frames, real
from motiontool.core.pair import Pair
from motiontool.core.plane import Plane
from motiontool.core.scan import search_blocks
from motiontool.search.spec import parse_spec

pytestmark = pytest.mark.compiled

# Whole pixels and whole macroblocks, with nothing that would change a vector after the search.
PLAIN_X264 = (
    "ipratio=1:subme=0:partitions=none:8x8dct=0:ref=1:bframes=0:weightp=0:scenecut=0:keyint=1000:fast-pskip=0:"
    "mbtree=0:aq-mode=0:psy=0:trellis=0:threads=1:rc-lookahead=0:sliced-threads=0"
)


def through_x264(frames, options):
    """Each decoded luma, with the vector of each inter macroblock by (col, row)."""
    height, width = frames[0].y.shape
    encoder = av.CodecContext.create("libx264", "w")
    encoder.width, encoder.height, encoder.pix_fmt, encoder.time_base = width, height, "yuv420p", Fraction(1, 30)
    encoder.options = {"x264-params": f"{PLAIN_X264}:{options}"}
    packets = []
    for number, frame in enumerate(frames):
        samples = np.concatenate([plane.ravel() for plane in frame.planes]).reshape(-1, width)
        picture = av.VideoFrame.from_ndarray(samples, "yuv420p")
        picture.pts = number
        packets += encoder.encode(picture)
    packets += encoder.encode(None)

    decoder = av.CodecContext.create("h264", "r")
    decoder.options = {"flags2": "+export_mvs"}
    for packet in [*packets, None]:
        for picture in decoder.decode(packet):
            records = picture.side_data.get("MOTION_VECTORS") or ()
            vectors = {(r.dst_x // 16, r.dst_y // 16): (r.motion_x / 4, r.motion_y / 4) for r in records}
            yield picture.to_ndarray()[:height].copy(), vectors


@pytest.mark.parametrize("method", ["dia", "hex", "umh"])
@pytest.mark.parametrize(
    ("clip", "start", "qp", "merange"), [("carphone", 50, 28, 16), ("bikes", 80, 22, 16), ("bikes", 20, 37, 8)]
)
def test_every_vector_is_the_one_that_libx264_codes(method, clip, start, qp, merange):
    frames = read_frames(real(clip), start=start, frames=7)
    coded = list(through_x264(frames, f"qp={qp}:me={method}:merange={merange}"))
    spec = parse_spec(f"x264:method={method}:merange={merange}", {"qp": qp, "range": 256, "border": "extend"})
    search, history = spec.entry.create(spec.parameters), None
    distinct = set()
    for frame, ((reference, _), (_, theirs)) in zip(frames[1:], pairwise(coded), strict=True):
        pair = Pair(Plane(frame.y, 8), Plane(reference, 8), spec.settings, history)
        search.prepare(pair)
        for index, (row, col) in enumerate(np.ndindex(pair.rows, pair.cols)):
            search_blocks(search, pair, [index])
            if (col, row) not in theirs:
                pair.grid.put(col, row, 0, 0, 0)  # An intra macroblock has no part in the median.
        history = pair.motion
        assert {(col, row): (history["dx"][row, col], history["dy"][row, col]) for col, row in theirs} == theirs
        assert len(theirs) > history.size / 2
        distinct |= set(theirs.values())
    assert len(distinct) > 20
