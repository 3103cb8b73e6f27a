cimport cython
from libc.stdint cimport int64_t, uint8_t

from motiontool.core.block cimport Block
from motiontool.core.kernels cimport mt_sum_kernels

cdef enum:
    SIDES = 7  # 1 to 64


@cython.final
cdef class BlockSums:
    cdef object store
    cdef const mt_sum_kernels *kernels
    cdef uint8_t *planes[SIDES]
    cdef Py_ssize_t stride
    cdef int sum_bytes

    cdef int begin(self, Block block, int levels) noexcept nogil
    cdef int sift_window(self, Block block, int levels, int64_t to_beat) noexcept nogil
    cdef int sift(self, Block block, int survivors, int level, int64_t to_beat) noexcept nogil
    cdef int64_t bound(self, Block block, int survivor) noexcept nogil
    cdef (int, int) position(self, Block block, int survivor) noexcept nogil
