cimport cython
from libc.stdint cimport uint8_t

from motiontool.core.block cimport Block
from motiontool.core.kernels cimport mt_sum_kernels

cdef enum:
    SIDES = 7  # 1 to 64


@cython.final
cdef class SumBounds:
    cdef object pair, store
    cdef const mt_sum_kernels *kernels
    cdef uint8_t *planes[SIDES]
    cdef Py_ssize_t stride
    cdef int sum_bytes

    cpdef void probe_survivors(self, Block block, int levels) noexcept nogil
