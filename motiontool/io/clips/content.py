"""What raw bytes themselves say about their format. Nothing here decides; it only warns and suggests."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from motiontool.core.frame import MAX_SIDE, Samples
from motiontool.io.clips.formats import PixelFormat, planar
from motiontool.io.clips.geometry import NAMED_SIZES, Size

if TYPE_CHECKING:
    from numpy.typing import NDArray

# Reads so many bytes at an offset of the file.
Peek = Callable[[int, int], Samples]

SAMPLES = 1 << 16
MIN_SAMPLES = 2048
OTHER_SIZES = (
    *((160, 120), (320, 180), (320, 192), (416, 240), (480, 270), (640, 272), (720, 480), (720, 486), (720, 576)),
    *((768, 576), (800, 600), (832, 480), (854, 480), (960, 540), (1024, 768), (1920, 1088), (2048, 1080)),
    *((2560, 1600), (4096, 2160)),
)


def _distance(first: NDArray[Any], second: NDArray[Any]) -> float:
    count = min(len(first), len(second))
    return float(np.abs(first[:count].astype(np.int32) - second[:count]).mean()) if count else np.inf


def _roughness(samples: NDArray[Any], lag: int) -> float:
    """Low where samples that far apart are neighbours in the picture."""
    return _distance(samples, samples[lag:])


def likeliest_width(samples: NDArray[Any]) -> int | None:
    """Rows resemble each other, so the picture's detail repeats after one width."""
    longest = min(len(samples) // 4, MAX_SIDE)
    if len(samples) < MIN_SAMPLES:
        return None
    detail = np.diff(samples.astype(np.float32))
    spectrum = np.fft.rfft(detail, 1 << (len(samples) - 1).bit_length())
    correlation = np.fft.irfft(spectrum.real**2 + spectrum.imag**2)
    peak = 24 + int(correlation[24:longest].argmax())
    if correlation[peak] <= 0.15 * correlation[0]:
        return None
    # Slanted edges shift the peak by a pixel or two.
    return min(range(peak - 2, peak + 3), key=lambda width: _roughness(samples, width) * (1.3 if width % 2 else 1))


def _luma_samples(data: Samples, pixel_format: PixelFormat) -> Samples:
    """Green stands in for luma."""
    samples, order = pixel_format.samples(data[: len(data) & ~3]), pixel_format.order
    if pixel_format.is_packed:
        samples = samples[order.index("g" if pixel_format.is_rgb else "y") :: len(order) // max(order.count("y"), 1)]
    return samples[:SAMPLES]


def fitting_sizes(peek: Peek, length: int, pixel_format: PixelFormat) -> list[Size]:
    """Sizes that divide the file into whole frames, the likeliest first."""
    head = peek(0, 2 * SAMPLES)
    luma = _luma_samples(head, pixel_format)

    def fits(size: Size) -> bool:
        return length % pixel_format.frame_bytes(*size) == 0

    def change(size: Size) -> float:
        return _distance(head[:4096], peek(pixel_format.frame_bytes(*size), 4096))

    sizes = list(filter(fits, dict.fromkeys([*NAMED_SIZES.values(), *OTHER_SIZES])))
    if width := likeliest_width(luma):
        unusual = list(
            filter(fits, ((width, height) for height in range(max(width // 4, 1), min(2 * width, MAX_SIDE))))
        )
        # A height of no standard needs good evidence where a usual one fits too.
        to_beat = [change(size) for size in sizes if size[0] == width]
        sizes += [
            size for size in sorted(unusual, key=change)[:1] if all(2 * change(size) < c < np.inf for c in to_beat)
        ]
    return sorted(sizes, key=lambda size: (_roughness(luma, size[0]), change(size)))


def contradiction(data: Samples, size: Size, pixel_format: PixelFormat, peek: Peek | None) -> str | None:
    """What a first frame's bytes look like, where that is not what they are read as."""
    if len(data) < MIN_SAMPLES:
        return None
    return (
        _packing_contradiction(data, size, pixel_format)
        or _depth_contradiction(data, pixel_format)
        or _width_contradiction(data, size, pixel_format)
        or _chroma_contradiction(data, size, pixel_format)
        or (_sampling_contradiction(data, size, pixel_format, peek) if peek else None)
    )


def _packing_contradiction(data: Samples, size: Size, pixel_format: PixelFormat) -> str | None:
    """The row below is one width away in a plane, and three or four in packed RGB."""
    if pixel_format.layout not in ("planar", "grey", "pixels") or size[1] < 16:
        return None
    samples = pixel_format.samples(data[: min(len(data), 4 * SAMPLES) & ~1])
    roughness = {step: _roughness(samples, step * size[0]) for step in (1, 3, 4)}
    best = min(roughness, key=lambda step: roughness[step])
    own = len(pixel_format.order) if pixel_format.is_packed else 1
    if 1 + 1.5 * roughness[best] >= roughness[own] or _roughness(samples, best) >= _roughness(samples, own):
        return None
    names = {1: "rgbp or gbrp", 3: "rgb24 or bgr24", 4: "rgba or bgra"}
    if best > 1 and _roughness(samples, best) > 0.7 * _roughness(samples, 2):
        return None  # Rows that many times as wide.
    return f"{'planes' if best == 1 else f'{best} samples a pixel'}. Try --pix-fmt {names[best]}"


def _depth_contradiction(data: Samples, pixel_format: PixelFormat) -> str | None:
    if pixel_format.is_packed:
        return None
    head = data[: min(len(data), 2 * SAMPLES) & ~1]
    even, odd = head[::2], head[1::2]
    if pixel_format.depth == 8:
        if _roughness(head, 1) < 8 + 1.5 * _roughness(head, 2):
            return None
        sampling = pixel_format.sampling
        if not (even & 63).any() and odd.max() >= 16:
            return "two-byte samples with ten high bits. Try --pix-fmt p010le"
        for high, is_big_endian in ((odd, False), (even, True)):
            if high.max() < 16:
                name = planar(sampling, 10 if high.max() < 4 else 12, is_big_endian).name
                return f"two-byte samples. Try --pix-fmt {name}"
        return f"packed or two-byte samples. Try --pix-fmt yuyv422, uyvy422 or {planar(sampling, 16).name}"
    words = head.view(pixel_format.dtype)
    # Eight-bit values scaled up by 256 are smoother when swapped too, but leave the low byte empty.
    if (words & 255).any() and _roughness(words.byteswap(), 1) < 0.25 * _roughness(words, 1):
        order = "le" if pixel_format.big_endian else "be"
        return f"swapped bytes. Try --pix-fmt {pixel_format.name[:-2]}{order}"
    if pixel_format.high_bits and pixel_format.depth < 16 and words.max() >> pixel_format.depth == 0 < words.max():
        return f"values in the low bits. Try --pix-fmt {planar(pixel_format.sampling, pixel_format.depth).name}"
    if 0 < _distance(even, odd) < 0.4 * min(even.std(), odd.std()):
        return f"one-byte samples. Try --pix-fmt {planar(pixel_format.sampling).name}"
    return None


def _width_contradiction(data: Samples, size: Size, pixel_format: PixelFormat) -> str | None:
    if size[0] % pixel_format.row_pixels:
        return None
    luma = _luma_samples(data[: 8 * SAMPLES], pixel_format)[: size[0] * size[1]]
    width = likeliest_width(luma) if size[1] >= 8 and len(luma) >= 4 * size[0] else None
    if width is None or abs(width - size[0]) <= 2:
        return None
    # Interlaced rows also resemble the next but one, though less strikingly.
    margin = 0.35 if abs(width - 2 * size[0]) <= 2 else 0.85
    if _roughness(luma, width) < margin * _roughness(luma, size[0]):
        return f"rows of {width} pixels. Check --size"
    return None


def _chroma_contradiction(data: Samples, size: Size, pixel_format: PixelFormat) -> str | None:
    if pixel_format.layout != "planar" or pixel_format.sampling != "420" or pixel_format.depth > 8:
        return None
    chroma = data[size[0] * size[1] :][:SAMPLES]
    if _roughness(chroma, 1) > 2 + 2.5 * _roughness(chroma, 2):
        return "interleaved chroma. Try --pix-fmt nv12 or nv21"
    return None


def _sampling_contradiction(data: Samples, size: Size, pixel_format: PixelFormat, peek: Peek) -> str | None:
    """The second frame resembles the first, so it shows where the first ends."""
    if pixel_format.layout not in ("planar", "grey") or pixel_format.order != "yuv":
        return None
    count = min(size[0] * size[1], 8192)
    others = [planar(name, pixel_format.depth, pixel_format.big_endian) for name in ("400", "420", "422", "444")]
    changes = {item: _distance(data[:count], peek(item.frame_bytes(*size), count)) for item in (pixel_format, *others)}
    best = min(changes, key=lambda item: changes[item])
    if 4 + 3 * changes[best] < changes[pixel_format] < np.inf:
        return f"frames of another length. Try --pix-fmt {best.name}"
    return None
