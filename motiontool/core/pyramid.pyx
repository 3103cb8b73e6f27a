# cython: cdivision=True
"""Halved copies of a pair of pictures, and the evaluator's comparisons on them."""

cimport cython
from libc.stdint cimport uint8_t, uint32_t

from motiontool.core.block cimport UNREACHABLE
from motiontool.core.kernels cimport MT_MAX_BLOCK, MT_SAD
from motiontool.core.plane cimport Plane, copy_area
from motiontool.core.pair cimport Pair


@cython.final
cdef class Pyramid:
    """Level 0 is the picture, and each level above holds the means of 2×2 samples. It may end below `top`.

    The pyramid of the `earlier` pair lends its levels if its current picture is now the reference.
    """

    def __cinit__(self, Pair pair not None, int top, Pyramid earlier=None):
        cdef Plane source, target
        self.pair = pair
        self.current, self.reference = [pair.current_plane], [pair.reference_plane]
        cdef bint can_borrow = earlier is not None and earlier.current[0].array is pair.reference_plane.array
        for level in range(1, min(top, MAX_LEVELS - 1) + 1):
            if min(pair.width, pair.height) >> level == 0:
                break
            margin = pair.margin >> level
            source = self.current[level - 1].halved(margin)  # The next pair may want it as its reference.
            pair.extra += self.current[level - 1].array.size
            if can_borrow and level <= earlier.top:
                target = earlier.current[level].padded(margin)
            else:
                target = self.reference[level - 1].halved(margin)
                pair.extra += self.reference[level - 1].array.size
            self.current.append(source)
            self.reference.append(target)
            self.sources[level] = Area(source.data, source.stride)
            self.targets[level] = Area(target.data, target.stride)
            self.top = level

    cdef int64_t probe(self, Block block, int level, int dx, int dy) noexcept nogil:
        """The SAD at one position of a level, or more than any real one where that lies outside the window."""
        cdef int64_t before = block.compared
        if not (max(dx, -dx, dy, -dy) <= 1 << 16 and block.allows(dx * (1 << level), dy * (1 << level))):
            return UNREACHABLE
        self.best_near(block, level, dx, dy, 0)
        return (<uint32_t *>block.workspace)[0] if block.compared > before else UNREACHABLE

    cpdef (int, int) best_near(self, Block block, int level, int dx, int dy, int radius) noexcept nogil:
        """The lowest SAD within `radius` of (dx, dy), all in pixels of that level. The centre keeps a tie.

        Each position counts as the share of the block's pixels that the level has.
        """
        if block.pair is not self.pair or not 0 < level <= self.top:
            return dx, dy
        cdef int w = block.width >> level, h = block.height >> level, size = block.pair.current_plane.sample_bytes
        cdef int left = -(-block.min_dx >> level), right = block.max_dx >> level
        cdef int top = -(-block.min_dy >> level), bottom = block.max_dy >> level
        if w == 0 or h == 0 or left > right or top > bottom:
            return dx, dy
        dx, dy, radius = min(max(dx, left), right), min(max(dy, top), bottom), min(max(radius, 0), block.window.span)
        left, right = max(left, dx - radius), min(right, dx + radius)
        top, bottom = max(top, dy - radius), min(bottom, dy + radius)

        cdef int x = block.x >> level, y = block.y >> level, cols = right - left + 1, rows = bottom - top + 1
        cdef Area source = self.sources[level], target = self.targets[level]
        cdef uint8_t store[MT_MAX_BLOCK * MT_MAX_BLOCK + 64]
        cdef uint8_t *packed = store + (-<size_t>store & 63)
        copy_area(packed, w * size, Area(source.data + y * source.stride + x * size, source.stride), w * size, h)
        cdef uint32_t *costs = <uint32_t *>block.workspace
        kernels = block.pair.current_plane.kernels
        least = kernels.surfaces[MT_SAD](
            packed, w * size, target.data + (y + top) * target.stride + (x + left) * size, target.stride,
            w, h, cols, rows, costs, block.surfaces.scratch,
        )
        block.count(cols * rows * w * h)
        if costs[(dy - top) * cols + dx - left] == least:
            return dx, dy
        cdef int first = kernels.find(costs, cols * rows, least)
        return left + first % cols, top + first // cols
