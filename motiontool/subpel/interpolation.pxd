cimport cython
from libc.stdint cimport int64_t, uint8_t, uint16_t

from motiontool.core.block cimport Block
from motiontool.core.kernels cimport MT_MAX_BLOCK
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

    cdef Area predict(self, int x, int y, int w, int h, Buffer *buffer) noexcept nogil
    cdef bint find_pair(self, int x, int y, int w, int h, Area *pair) noexcept nogil
    cdef Area between(self, int step, int x, int y, int w, int h, Buffer *buffer) noexcept nogil
    cdef Area filtered(self, int x, int y, int w, int h, uint8_t *target, Py_ssize_t stride) noexcept nogil
    cpdef int64_t probe(self, Block block, int fine_dx, int fine_dy) noexcept nogil
    cpdef void measure(self, Block block) noexcept nogil


cdef Area chroma_block(Plane plane, int x, int y, int w, int h, Buffer *buffer) noexcept nogil
