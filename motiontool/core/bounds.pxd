cimport cython
from libc.stdint cimport uint32_t

from motiontool.core.block cimport Block


@cython.final
cdef class SumBounds:
    cdef object scene, store
    cdef uint32_t *integral
    cdef Py_ssize_t stride

    cpdef void probe_survivors(self, Block block, int levels) noexcept nogil
