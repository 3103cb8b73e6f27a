# cython: cdivision=True
"""Lower bounds on the SAD, from the sums of a block and of its parts: the tools of successive elimination."""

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
cdef class BlockSums:
    """Holds the sum of the square at every position of the reference, for each side that is a power of two.

    Level 0 bounds a candidate's SAD by one sum, and each further level by cells of half the side, down to 2×2. A
    comparison of two sums counts as one of the block's pixels. The survivors wait in the block's workspace.
    """

    def __cinit__(self, Pair pair not None):
        cdef Plane plane = pair.target
        cdef int count = mt_bit_length(pair.size), level
        cdef Py_ssize_t height = plane.height + 2 * plane.margin, width = plane.width + 2 * plane.margin, total
        # An odd number of cache lines keeps a window's rows from evicting each other.
        self.stride = (width + 31) & -32 | 32
        self.sum_bytes = 2 if pair.size * pair.size << plane.depth <= 1 << 16 else 4
        self.kernels = &plane.kernels.sums[self.sum_bytes == 4]
        total = height * self.stride
        self.store = np.empty((count, total + SPARE_SUMS), f"u{self.sum_bytes}")
        samples = self.store[0, :total].reshape(height, self.stride)
        samples[:, :width], samples[:, width:] = plane.with_margin, 0
        cdef uint8_t[:, ::1] raw = self.store.view(np.uint8)
        with nogil:
            add_levels(self, &raw[0, 0], raw.strides[0], count, total)
        pair.extra += (count - 1) * height * width
        for level in range(count):
            self.planes[level] = &raw[level, 0] + plane.margin * (self.stride + 1) * self.sum_bytes

    cdef int begin(self, Block block, int levels) noexcept nogil:
        """Sums the block's own cells. Returns how many of the levels its size allows."""
        cdef Sifting *work = <Sifting *>block.workspace
        work.top = mt_bit_length(min(block.width, block.height)) - 1
        work.corner = ((block.y + block.min_dy) * self.stride + block.x + block.min_dx) * self.sum_bytes
        sum_cells(self.kernels, block, work.own, work.cells, work.top)
        block.extra += 4 * block.width * block.height // 3  # Each level reads a quarter as much as the last.
        for level in range(min(levels, work.top)):
            fetch_next_sums(self, block, work.top - level)
        return max(min(levels, work.top), 1)

    cdef int sift_window(self, Block block, int levels, int64_t to_beat) noexcept nogil:
        """Lists the positions, in raster order, whose bounds on the first one or two levels lie under a cost."""
        cdef Sifting *work = <Sifting *>block.workspace
        cdef int cols = block.max_dx - block.min_dx + 1, rows = block.max_dy - block.min_dy + 1
        cdef int top = work.top, tested = 0, count
        cdef uint32_t limit = min(to_beat, 1 << 30)
        if levels > 1 and self.kernels.sift_both != NULL and block.width == block.height == 1 << top:
            count = self.kernels.sift_both(
                survivors_of(block), self.planes[top] + work.corner, self.planes[top - 1] + work.corner, self.stride,
                1 << top - 1, cols, rows, work.cells[top - 1], limit, &tested,
            )
            block.count(cols * rows + 4 * tested)
            return count
        count = self.kernels.sift_window(
            survivors_of(block), self.planes[top] + work.corner, self.stride, cols, rows, work.cells[top][0], limit
        )
        block.count(cols * rows)
        return self.sift(block, count, 1, to_beat) if levels > 1 else count

    cdef int sift(self, Block block, int survivors, int level, int64_t to_beat) noexcept nogil:
        """Keeps those whose bound on that level lies under a cost, and returns their number."""
        if survivors == 0:
            return 0
        cdef Sifting *work = <Sifting *>block.workspace
        cdef int shift = work.top - level, cols = block.width >> shift, rows = block.height >> shift
        block.count(<int64_t>survivors * cols * rows)
        return self.kernels.sift_list(
            survivors_of(block), survivors, self.planes[shift] + work.corner, self.stride, 1 << shift, cols, rows,
            work.cells[shift], min(to_beat, 1 << 30),
        )


cdef void add_levels(BlockSums sums, uint8_t *store, Py_ssize_t pitch, int count, Py_ssize_t total) noexcept nogil:
    """Fills each level from the one before, band by band. A level lags by as far as its sums reach."""
    cdef Py_ssize_t band, start, end, side, lag
    for band from 0 <= band < total by BAND:
        for level in range(1, count):
            side, lag = 1 << level - 1, ((1 << level) - 1) * (sums.stride + 1)
            start, end = max(band - lag, 0), min(band + BAND, total) - lag
            target = store + level * pitch + start * sums.sum_bytes
            sums.kernels.add_four(target, target - pitch, end - start, side, side * sums.stride)


cdef inline void fetch_next_sums(BlockSums sums, Block block, int level) noexcept nogil:
    """Between them, a row's blocks fetch the sums that the next row adds, in memory order."""
    cdef int size = block.pair.size
    cdef Py_ssize_t first = (block.y + block.max_dy + size + 1 - (1 << level)) * sums.stride + block.x * size
    mt_prefetch(sums.planes[level], first * sums.sum_bytes, size * size * sums.sum_bytes)


cdef inline void sum_cells(
    const mt_sum_kernels *kernels, Block block, uint32_t *store, uint32_t **cells, int top
) noexcept nogil:
    """For each level, the sums of the whole cells of the block, in raster order."""
    cdef int level, x, y, cols = block.width >> 1, rows = block.height >> 1, width = block.width
    cdef const uint8_t *narrow = block.window.block
    cdef const uint16_t *wide = <const uint16_t *>block.window.block
    cdef const uint32_t *finer
    cells[0], cells[1] = store, store + 1
    store[0] = narrow[0] if block.window.sample_bytes == 1 else wide[0]
    if kernels.cells_of_16 != NULL and block.width == block.height == 16 and block.window.sample_bytes == 1:
        cells[2], cells[3], cells[4] = store + 65, store + 81, store + 85
        kernels.cells_of_16(narrow, cells[1])
        return
    for y in range(rows):
        if block.window.sample_bytes == 1:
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
