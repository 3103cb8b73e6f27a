"""What the encoder can code, and its messages for the rest."""

from motiontool.errors import InputError
from motiontool.h264.levels import LevelFinder
from motiontool.io.clips.sequence import Sequence
from motiontool.search.spec import Spec

# Each with its only value, and why.
FIXED_SETTINGS = {
    "block": (16, "It splits 16x16 macroblocks with --partitions"),
    "distance": (1, "It takes the frames just before, as many as --refs says"),
    "filter": ("h264", "It has H.264's filter"),
    "bipred": (False, "It codes no B pictures"),
    "obmc": (False, "H.264 has no overlapped blocks"),
}


def check_sequence(sequence: Sequence) -> None:
    (width, height), info = sequence.size, sequence.info
    if info.format.depth != 8 or info.format.sampling not in ("420", "400"):
        raise InputError(
            f"{sequence.name} is {info.format.name}, and rd supports only 8-bit 4:2:0 or grey. "
            "Convert it, as with ffmpeg's -pix_fmt yuv420p."
        )
    if width % 2 or height % 2:
        even = f"{max(width & ~1, 2)}x{max(height & ~1, 2)}"
        raise InputError(f"{sequence.name} is {width}x{height}, and H.264's 4:2:0 has no odd sizes. Add --crop {even}.")
    if LevelFinder(sequence.size, info.fps).lowest is None:
        raise InputError(f"{sequence.name} is too large or too fast for any H.264 level. Use --crop or --fps.")


def check_spec(spec: Spec) -> None:
    """Vectors from outside are checked frame by frame, whatever their blocks and references."""
    for name, (only, reason) in FIXED_SETTINGS.items():
        given = getattr(spec.settings, name)
        if given != only and not (spec.outside and name == "block"):
            raise InputError(f"{spec.label}: rd does not support {name}={given}. {reason}, so drop that option.")
    if spec.settings.precision == 8:
        raise InputError(f"{spec.label}: H.264 has no eighth-pixel luma vectors. Give precision 1, 2 or 4.")
