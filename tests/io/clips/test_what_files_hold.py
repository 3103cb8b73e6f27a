"""Stacks with positions or in batches, and text in the place of a clip."""

import numpy as np
import pytest
import tifffile

from helpers import lumas, refusal, save
from motiontool import InputWarning

PALETTE = np.tile(np.arange(256, dtype=np.uint16) * 257, (3, 1))


def pictures(*counts):
    return np.random.default_rng(0).integers(0, 256, (*counts, 16, 24), np.uint8)


@pytest.mark.parametrize("lengths", [(5, 5, 5), (5, 6)])
@pytest.mark.parametrize("colours", [{"photometric": "minisblack"}, {"photometric": "palette", "colormap": PALETTE}])
def test_the_first_position_of_an_ome_tiff_is_read(lengths, colours):
    positions = pictures(len(lengths), 6)
    with tifffile.TiffWriter("a.ome.tif") as file:
        for frames, length in zip(positions, lengths, strict=True):
            file.write(frames[:length], metadata={"axes": "TYX"}, **colours)
    with pytest.warns(InputWarning, match=f"holds {len(lengths)} positions"):
        assert np.array_equal(lumas("a.ome.tif"), positions[0, :5])


@pytest.mark.parametrize("name", ["a.ome.tif", "a.tif"])
def test_the_channels_of_a_palette_stack_are_no_frames(name):
    stack = pictures(4, 2)
    tifffile.imwrite(name, stack, photometric="palette", colormap=PALETTE, metadata={"axes": "TCYX"})
    with pytest.warns(InputWarning, match="2 channels"):
        assert np.array_equal(lumas(name), stack[:, 0])
    assert np.array_equal(lumas(name, channel=1), stack[:, 1])


@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize("lengths", [(5, 5, 2), (5, 5), (1, 6, 2), (2, 1)])
def test_appended_batches_are_one_clip(lengths, compression):
    frames = pictures(sum(lengths))
    for batch in np.split(frames, np.cumsum(lengths)[:-1]):
        tifffile.imwrite("a.tif", batch, append=True, photometric="minisblack", compression=compression)
    assert np.array_equal(lumas("a.tif"), frames)


def test_appended_moments_keep_their_channels_where_one_is_picked():
    stack = pictures(4, 2)
    for moment in stack:
        tifffile.imwrite("a.tif", moment, append=True, photometric="minisblack")
    assert np.array_equal(lumas("a.tif", channel=1), stack[:, 1])


HM = (
    "#== File I/O ==\r\nInputFile   : ../yuv/Race Horses.yuv\r\nInputBitDepth : 10  # bits\r\n"
    "SourceWidth : 832\r\nSourceHeight: 480\r\n"
)
JM = '# Files\nInputFile   = "foreman.yuv"   # Input\nSourceWidth = 176\nSourceHeight = 144\n'


@pytest.mark.parametrize("options", [[], ["--size", "8x8"]])
@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        (HM, "../yuv/Race Horses.yuv --size 832x480 --pix-fmt yuv420p10le\n"),
        (JM, "foreman.yuv --size 176x144\n"),
        ("BitstreamFile : str.bin\nQP : 32\n", "Name the clip itself.\n"),
    ],
)
def test_an_encoders_configuration_names_its_clip(text, remedy, options):
    message = refusal("estimate", save("clip_416x240.cfg", text), *options)
    assert "is an encoder's configuration" in message
    assert message.endswith(remedy)


def test_other_text_is_no_clip_but_grey_video_is():
    assert "is a text file" in refusal("estimate", save("vectors.csv", "frame,x,y,dx,dy\n"))
    assert len(lumas(save("grey.txt", "a" * 192), size="8x8", pix_fmt="yuv420p")) == 2
