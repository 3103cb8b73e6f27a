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
