cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t

from motiontool.core.block cimport Block
from motiontool.core.kernels cimport MT_MAX_BLOCK, mt_sum_kernels, mt_survivor

cdef enum:
    SIDES = 8  # 1 to 128


# A block's workspace starts with this, and the survivors follow. `cells[n]` holds its own sums of side 2ⁿ.
cdef struct Sifting:
    uint32_t *cells[SIDES]
    Py_ssize_t corner
    int top
    uint32_t own[MT_MAX_BLOCK * MT_MAX_BLOCK]


cdef inline mt_survivor *survivors_of(Block block) noexcept nogil:
    return <mt_survivor *>(block.workspace + sizeof(Sifting))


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

    cdef inline int64_t bound(self, Block block, int survivor) noexcept nogil:
        return survivors_of(block)[survivor].bound

    cdef inline (int, int) position(self, Block block, int survivor) noexcept nogil:
        cdef unsigned int offset = survivors_of(block)[survivor].offset, stride = self.stride
        return block.min_dx + <int>(offset % stride), block.min_dy + <int>(offset // stride)
