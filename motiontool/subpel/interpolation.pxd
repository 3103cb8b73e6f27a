cimport cython
from libc.stdint cimport int64_t, uint8_t, uint16_t

from motiontool.core.block cimport Block
from motiontool.core.kernels cimport MT_MAX_BLOCK, mt_prefetch, mt_quarters
from motiontool.core.plane cimport Area, Plane

cdef enum:
    BUFFER_STRIDE = 2 * MT_MAX_BLOCK


# Room for a block of either sample size.
cdef struct Buffer:
    uint16_t samples[MT_MAX_BLOCK * MT_MAX_BLOCK]


@cython.final
cdef class Interpolator:
    cdef readonly Plane plane
    cdef int filter
    cdef list halves
    cdef Area[4] stored
    cdef mt_quarters quarters

    cdef Area predict(self, int x, int y, int w, int h, Buffer *buffer) noexcept nogil
    cdef bint find_pair(self, int x, int y, int w, int h, Area *pair) noexcept nogil
    cdef Area between(self, int step, int x, int y, int w, int h, Buffer *buffer) noexcept nogil
    cdef Area filtered(self, int x, int y, int w, int h, uint8_t *target, Py_ssize_t stride) noexcept nogil
    cdef int64_t probe(self, Block block, int fine_dx, int fine_dy) noexcept nogil
    cdef void probe_each_neighbour(self, Block block, int step) noexcept nogil
    cdef void measure(self, Block block) noexcept nogil

    cdef inline void fetch_ahead(self, int x, int y, int side) noexcept nogil:
        """Between them, a row's blocks fetch the next row's half pixels in memory order."""
        cdef int column_bytes = side * self.plane.sample_bytes
        cdef Py_ssize_t offset = (y + side + side // 2) * self.quarters.stride + x * column_bytes
        if self.stored[0].data != NULL:
            for phase in range(1, 4):
                mt_prefetch(self.stored[phase].data, offset, side * column_bytes)

    cdef inline void probe_neighbours(self, Block block, int step) noexcept nogil:
        """Probes the eight positions a step from the final vector, which is a multiple of twice the step."""
        cdef int x = block.fine_dx, y = block.fine_dy
        cdef bint is_inside = 8 * block.min_dx < x < 8 * block.max_dx and 8 * block.min_dy < y < 8 * block.max_dy
        if not is_inside or step == 1 or self.stored[0].data == NULL:
            self.probe_each_neighbour(block, step)
        elif step == 4:
            block.accept_neighbours(block.final.halves(&block.window, &self.quarters, x, y), step)
        else:
            block.accept_neighbours(block.final.quarters(&block.window, &self.quarters, x, y), step)


cdef Area chroma_block(Plane plane, int x, int y, int w, int h, Buffer *buffer) noexcept nogil
