# cython: cdivision=True
"""Lower bounds on the SAD, from the sums of a block and of its parts."""

cimport cython
from libc.stdint cimport uint16_t, uint32_t

import numpy as np

from motiontool.core.kernels cimport MT_MAX_BLOCK, mt_bit_length, mt_prefetch, mt_survivor
from motiontool.core.plane cimport Plane
from motiontool.core.pair cimport Pair

cdef enum:
    SPARE_SUMS = 64  # The kernels read a little past the end.
    BAND = 16384  # So many sums of each level stay in the cache for the next level.


@cython.final
cdef class SumBounds:
    """Holds the sum of the square at every position of the reference, for each side that is a power of two."""

    def __cinit__(self, Pair pair not None):
        cdef Plane plane = pair.target
        cdef int count = mt_bit_length(pair.size), level
        cdef Py_ssize_t height = plane.height + 2 * plane.margin, width = plane.width + 2 * plane.margin, total
        # An odd number of cache lines keeps a window's rows from evicting each other.
        self.pair, self.stride = pair, (width + 31) & -32 | 32
        self.sum_bytes = 2 if pair.size * pair.size << plane.depth <= 1 << 16 else 4
        self.kernels = &plane.kernels.sums[self.sum_bytes == 4]
        total = height * self.stride
        self.store = np.empty((count, total + SPARE_SUMS), f"u{self.sum_bytes}")
        samples = self.store[0, :total].reshape(height, self.stride)
        samples[:, :width], samples[:, width:] = plane.with_margin, 0
        cdef uint8_t[:, ::1] raw = self.store.view(np.uint8)
        with nogil:
            add_levels(self, &raw[0, 0], raw.strides[0], count, total)
        for level in range(count):
            self.planes[level] = &raw[level, 0] + plane.margin * (self.stride + 1) * self.sum_bytes

    cpdef void probe_survivors(self, Block block, int levels) noexcept nogil:
        """Ends on full search's vector, whatever has been probed before, but skips what a bound rules out.

        The first bound compares one sum, and each further one cells of half the side, down to 2×2. A comparison
        of two sums counts as one of the block's pixels.
        """
        cdef uint32_t own[MT_MAX_BLOCK * MT_MAX_BLOCK]
        cdef uint32_t *cells[SIDES]
        cdef int top = mt_bit_length(min(block.width, block.height)) - 1, level, count, i, dx, dy
        cdef int cols = block.max_dx - block.min_dx + 1, rows = block.max_dy - block.min_dy + 1
        if block.pair is not self.pair or block.exhausted:
            return
        block.probe(0, 0)
        sum_cells(self.kernels, block, own, cells, top)
        # An equal cost earlier in full search's order wins too, unless zero is the best.
        cdef uint32_t limit = min(block.cost + (not block.best_is(0, 0)), 1 << 30)
        cdef Py_ssize_t corner = ((block.y + block.min_dy) * self.stride + block.x + block.min_dx) * self.sum_bytes
        cdef mt_survivor *survivors = <mt_survivor *>block.surface

        cdef int last = max(top - levels + 1, 1), done = top, tested = 0
        for level in range(last, top + 1):
            fetch_next_sums(self, block, level)
        if self.kernels.sift_both != NULL and last < top and block.width == block.height == 1 << top:
            done = top - 1
            count = self.kernels.sift_both(
                survivors, self.planes[top] + corner, self.planes[done] + corner, self.stride, 1 << done, cols, rows,
                cells[done], limit, &tested,
            )
        else:
            count = self.kernels.sift_window(
                survivors, self.planes[top] + corner, self.stride, cols, rows, cells[top][0], limit
            )
        block.count(cols * rows + 4 * tested)
        for level in range(done - 1, last - 1, -1):
            if count == 0:
                return
            cols, rows = block.width >> level, block.height >> level
            block.count(<long long>count * cols * rows)
            count = self.kernels.sift_list(
                survivors, count, self.planes[level] + corner, self.stride, 1 << level, cols, rows, cells[level], limit
            )
        for i in range(count):
            if survivors[i].bound <= block.cost:
                dy = survivors[i].offset // <int>self.stride
                dx, dy = block.min_dx + survivors[i].offset - dy * self.stride, block.min_dy + dy
                if comes_first(block, dx, dy):
                    if block.probe(dx, dy) == block.cost:
                        block.choose(dx, dy, 0)
                elif survivors[i].bound < block.cost:
                    block.probe(dx, dy)


cdef void add_levels(SumBounds bounds, uint8_t *store, Py_ssize_t pitch, int count, Py_ssize_t total) noexcept nogil:
    """Fills each level from the one before, band by band. A level lags by as far as its sums reach."""
    cdef Py_ssize_t band, start, end, side, lag
    for band from 0 <= band < total by BAND:
        for level in range(1, count):
            side, lag = 1 << level - 1, ((1 << level) - 1) * (bounds.stride + 1)
            start, end = max(band - lag, 0), min(band + BAND, total) - lag
            sums = store + level * pitch + start * bounds.sum_bytes
            bounds.kernels.add_four(sums, sums - pitch, end - start, side, side * bounds.stride)


cdef inline void fetch_next_sums(SumBounds bounds, Block block, int level) noexcept nogil:
    """Between them, a row's blocks fetch the sums that the next row adds, in memory order."""
    cdef int size = block.pair.size
    cdef Py_ssize_t first = (block.y + block.max_dy + size + 1 - (1 << level)) * bounds.stride + block.x * size
    mt_prefetch(bounds.planes[level], first * bounds.sum_bytes, size * size * bounds.sum_bytes)


cdef inline bint comes_first(Block block, int dx, int dy) noexcept nogil:
    """Whether full search reaches (dx, dy) before the best."""
    return (block.dx != 0 or block.dy != 0) and (dy < block.dy or (dy == block.dy and dx < block.dx))


cdef inline void sum_cells(
    const mt_sum_kernels *kernels, Block block, uint32_t *store, uint32_t **cells, int top
) noexcept nogil:
    """For each level, the sums of the whole cells of the block, in raster order."""
    cdef int level, x, y, cols = block.width >> 1, rows = block.height >> 1, width = block.width
    cdef const uint8_t *narrow = block.pixels
    cdef const uint16_t *wide = <const uint16_t *>block.pixels
    cdef const uint32_t *finer
    cells[0], cells[1] = store, store + 1
    store[0] = narrow[0] if block.sample_bytes == 1 else wide[0]
    if kernels.cells_of_16 != NULL and block.width == block.height == 16 and block.sample_bytes == 1:
        cells[2], cells[3], cells[4] = store + 65, store + 81, store + 85
        kernels.cells_of_16(narrow, cells[1])
        return
    for y in range(rows):
        if block.sample_bytes == 1:
            for x in range(cols):
                cells[1][y * cols + x] = (
                    narrow[2 * x] + narrow[2 * x + 1] + narrow[width + 2 * x] + narrow[width + 2 * x + 1]
                )
        else:
            for x in range(cols):
                cells[1][y * cols + x] = wide[2 * x] + wide[2 * x + 1] + wide[width + 2 * x] + wide[width + 2 * x + 1]
        narrow, wide = narrow + 2 * width, wide + 2 * width
    for level in range(2, top + 1):
        cells[level], width = cells[level - 1] + rows * cols, cols
        cols, rows = cols >> 1, rows >> 1
        for y in range(rows):
            finer = cells[level - 1] + 2 * y * width
            for x in range(cols):
                cells[level][y * cols + x] = (
                    finer[2 * x] + finer[2 * x + 1] + finer[width + 2 * x] + finer[width + 2 * x + 1]
                )
