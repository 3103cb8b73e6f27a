# cython: cdivision=True
"""Lower bounds on the SAD, from the sums of a block and of its parts."""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint16_t

import numpy as np

from motiontool.core.plane cimport Plane, address
from motiontool.core.scene cimport Scene

cdef enum:
    MAX_LEVELS = 4
    MAX_CELLS = 8


# A block cut into cols × rows cells. `lefts` and `tops` are the cells' edges as offsets into the integral.
cdef struct Cells:
    int cols, rows
    Py_ssize_t lefts[MAX_CELLS + 1]
    Py_ssize_t tops[MAX_CELLS + 1]
    uint32_t sums[MAX_CELLS * MAX_CELLS]


@cython.final
cdef class SumBounds:
    """Holds the reference's integral image, in which any rectangle's sum is four look-ups."""

    def __cinit__(self, Scene scene not None):
        cdef Plane plane = scene.target
        cdef int width = plane.width + 2 * plane.margin, height = plane.height + 2 * plane.margin
        cdef uint32_t[:, ::1] sums = np.zeros((height + 1, width + 1), np.uint32)
        cdef uint32_t running
        cdef Py_ssize_t x, y
        with nogil:
            # The sums wrap around, and their differences come out right all the same.
            for y in range(height):
                line, running = address(plane, -plane.margin, y - plane.margin), 0
                for x in range(width):
                    running += line[x] if plane.sample_bytes == 1 else (<uint16_t *>line)[x]
                    sums[y + 1, x + 1] = sums[y, x + 1] + running
        self.scene, self.store, self.stride = scene, sums, width + 1
        self.integral = &sums[plane.margin, plane.margin]

    cpdef void probe_survivors(self, Block block, int levels) noexcept nogil:
        """Probes the window in raster order, leaving out each position whose bound shows that it cannot win.

        Level n compares the sums of 4^n cells, and counts as that many of the block's pixels.
        """
        cdef Cells[MAX_LEVELS] cells
        cdef int level, dx, dy, used = 0
        cdef int64_t compared = 0
        if block.scene is not self.scene:
            return
        while used < min(levels, MAX_LEVELS) and (used == 0 or min(block.width, block.height) >> used > 1):
            cut(&cells[used], block, 1 << used, self.stride)
            used += 1
        for dy in range(block.min_dy, block.max_dy + 1):
            corner = self.integral + (block.y + dy) * self.stride + block.x
            for dx in range(block.min_dx, block.max_dx + 1):
                for level in range(used):
                    compared += cells[level].cols * cells[level].rows
                    if bound(&cells[level], corner + dx) >= block.cost:
                        break
                else:
                    block.probe(dx, dy)
        block.count(compared)


cdef void cut(Cells *cells, Block block, int parts, Py_ssize_t stride) noexcept nogil:
    cdef int i, col, row, x, y
    cells.cols = cells.rows = parts
    for i in range(parts + 1):
        cells.lefts[i] = block.width * i // parts
        cells.tops[i] = block.height * i // parts
    for row in range(parts):
        for col in range(parts):
            cells.sums[row * parts + col] = 0
            for y in range(cells.tops[row], cells.tops[row + 1]):
                line = block.pixels + y * block.pixels_stride
                for x in range(cells.lefts[col], cells.lefts[col + 1]):
                    cells.sums[row * parts + col] += line[x] if block.sample_bytes == 1 else (<uint16_t *>line)[x]
    for i in range(parts + 1):
        cells.tops[i] *= stride


cdef inline int64_t bound(const Cells *cells, const uint32_t *corner) noexcept nogil:
    cdef int64_t total = 0
    cdef int col, row
    for row in range(cells.rows):
        upper, lower = corner + cells.tops[row], corner + cells.tops[row + 1]
        before = lower[0] - upper[0]
        for col in range(cells.cols):
            through = lower[cells.lefts[col + 1]] - upper[cells.lefts[col + 1]]
            total += abs(<int>(through - before - cells.sums[row * cells.cols + col]))
            before = through
    return total
