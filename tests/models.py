"""Plain NumPy statements of the rules, written apart from the product, to hold it against."""

import numpy as np


def patch(plane, x, y, w, h):
    """Edge pixels repeat outside the plane."""
    rows = np.clip(np.arange(y, y + h), 0, plane.shape[0] - 1)
    cols = np.clip(np.arange(x, x + w), 0, plane.shape[1] - 1)
    return plane[np.ix_(rows, cols)].astype(np.int64)


def sad(current, reference, x, y, w, h, dx, dy):
    return int(np.abs(patch(current, x, y, w, h) - patch(reference, x + dx, y + dy, w, h)).sum())


def window(shape, x, y, w, h, search_range, border):
    """The legal vectors, in raster order."""
    steps = range(-search_range, search_range + 1)
    return [
        (dx, dy)
        for dy in steps
        for dx in steps
        if border == "extend" or (0 <= x + dx <= shape[1] - w and 0 <= y + dy <= shape[0] - h)
    ]


def blocks(field):
    for row in field.table():
        yield (*(int(row[name]) for name in "xywh"), float(row["dx"]), float(row["dy"]), float(row["cost"]))


def chroma_block(plane, x, y, w, h, eighths_x, eighths_y):
    """H.264 8.4.2.2.2."""
    fx, fy = eighths_x & 7, eighths_y & 7
    area = patch(plane, x + (eighths_x >> 3), y + (eighths_y >> 3), w + 1, h + 1)
    a, b, c, d = area[:-1, :-1], area[:-1, 1:], area[1:, :-1], area[1:, 1:]
    return ((8 - fx) * (8 - fy) * a + fx * (8 - fy) * b + (8 - fx) * fy * c + fx * fy * d + 32) >> 6


def golomb_bits(value):
    code = 2 * value - 1 if value > 0 else -2 * value
    return 2 * (code + 1).bit_length() - 1


def median_predictor(vectors, row, col):
    def at(r, c):
        return vectors[r, c] if r >= 0 and 0 <= c < vectors.shape[1] else None

    diagonal = at(row - 1, col + 1) if at(row - 1, col + 1) is not None else at(row - 1, col - 1)
    known = [vector for vector in (at(row, col - 1), at(row - 1, col), diagonal) if vector is not None]
    return known[0] if len(known) == 1 else np.median(known + [(0, 0)] * (3 - len(known)), axis=0)


def vector_bits(vectors, per_pixel=4):
    """A (rows, cols) array."""
    bits = np.zeros(vectors.shape[:2], int)
    for row, col in np.ndindex(bits.shape):
        difference = per_pixel * (vectors[row, col] - median_predictor(vectors, row, col))
        bits[row, col] = sum(golomb_bits(int(component)) for component in difference)
    return bits


def h264_luma(plane, x, y, w, h, quarter_x, quarter_y, depth):
    """H.264 8.4.2.2.1, with the standard's letters for the samples."""
    x, y, taps = x + (quarter_x >> 2), y + (quarter_y >> 2), (1, -5, 20, 20, -5, 1)

    area = patch(plane, x - 2, y - 2, w + 6, h + 6)

    def clip(value):
        return np.clip(value, 0, 2**depth - 1)

    def pixel(i, j):
        return area[2 + j : 2 + j + h, 2 + i : 2 + i + w]

    def across(j):
        return sum(tap * pixel(i, j) for i, tap in enumerate(taps, -2))

    def down(i):
        return sum(tap * pixel(i, j) for j, tap in enumerate(taps, -2))

    samples = {
        "G": pixel(0, 0),
        "H": pixel(1, 0),
        "M": pixel(0, 1),
        **{
            name: clip(value + 16 >> 5)
            for name, value in zip("bshm", (across(0), across(1), down(0), down(1)), strict=True)
        },
        "j": clip(sum(tap * down(i) for i, tap in enumerate(taps, -2)) + 512 >> 10),
    }
    pairs = [["GG", "Gb", "bb", "Hb"], ["Gh", "bh", "bj", "bm"], ["hh", "hj", "jj", "jm"], ["Mh", "hs", "js", "ms"]]
    first, second = pairs[quarter_y & 3][quarter_x & 3]
    return samples[first] + samples[second] + 1 >> 1


def avs_luma(plane, x, y, w, h, quarter_x, quarter_y, depth):
    x, y, fx, fy = x + (quarter_x >> 2), y + (quarter_y >> 2), quarter_x & 3, quarter_y & 3
    taps = [(0, 0, 1, 0, 0, 0), (-1, -2, 96, 42, -7, 0), (0, -1, 5, 5, -1, 0), (0, -7, 42, 96, -2, -1)]
    kernel = np.outer(taps[fy], taps[fx])
    if fx % 2 and fy % 2:
        kernel = np.outer(taps[2], taps[2])
        kernel[2 + fy // 2, 2 + fx // 2] += 64
    total = (np.lib.stride_tricks.sliding_window_view(patch(plane, x - 2, y - 2, w + 5, h + 5), (6, 6)) * kernel).sum(
        (2, 3)
    )
    return np.clip((total + kernel.sum() // 2) // kernel.sum(), 0, 2**depth - 1)


def luma_block(name, plane, x, y, w, h, dx, dy, depth=8):
    """At a vector in pixels, down to eighths."""
    ex, ey = int(8 * dx), int(8 * dy)
    if name == "bilinear":
        return chroma_block(plane, x, y, w, h, ex, ey)
    around = {(qx, qy) for qx in (ex // 2, -(-ex // 2)) for qy in (ey // 2, -(-ey // 2))}
    nearest = [quarter for quarter in around if len(around) < 4 or sum(quarter) % 2]
    blocks = [{"h264": h264_luma, "avs": avs_luma}[name](plane, x, y, w, h, *quarter, depth) for quarter in nearest]
    return blocks[0] + blocks[-1] + 1 >> 1
