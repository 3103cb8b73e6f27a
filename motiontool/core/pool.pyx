"""Keeps the memory of one frame's arrays for the next, whose page faults would cost a tenth of a fast search.

The command line tunes the allocator to the same end, which a library must not do to its host. All runs under the GIL.
"""

cimport cython
from cpython.buffer cimport Py_buffer, PyBuffer_FillInfo
from libc.stdlib cimport free, malloc
from libc.string cimport memmove, memset

from math import prod

import numpy as np

cdef enum:
    MOST_SPARES = 32
    MOST_SPARE_BYTES = 64 << 20


cdef struct Spare:
    void *data
    size_t size


cdef Spare[MOST_SPARES] spares  # The oldest comes first.
cdef int spare_count = 0
cdef size_t spare_bytes = 0


@cython.final
cdef class Lease:
    """Memory that returns to the pool once nothing refers to it."""

    def __cinit__(self, size_t size, bint zeroed=False):
        self.size = size
        self.data = take(size)
        if self.data == NULL:
            raise MemoryError()
        if zeroed:
            memset(self.data, 0, size)

    def __dealloc__(self):
        if self.data != NULL:
            give_back(self.data, self.size)

    def __getbuffer__(self, Py_buffer *buffer, int flags):
        PyBuffer_FillInfo(buffer, self, self.data, self.size, False, flags)


def empty(tuple shape, dtype):
    return np.ndarray(shape, dtype, Lease(prod(shape) * dtype.itemsize))


def zeros(tuple shape, dtype):
    return np.ndarray(shape, dtype, Lease(prod(shape) * dtype.itemsize, True))


cdef void *take(size_t size) noexcept:
    """The newest spare of a size is the likeliest to be in the cache."""
    for i in reversed(range(spare_count)):
        if spares[i].size == size:
            return remove(i)
    return malloc(max(size, 1))


cdef void give_back(void *data, size_t size) noexcept:
    global spare_count, spare_bytes
    if size > MOST_SPARE_BYTES:
        free(data)
        return
    while spare_count == MOST_SPARES or spare_bytes + size > MOST_SPARE_BYTES:
        free(remove(0))
    spares[spare_count] = Spare(data, size)
    spare_count += 1
    spare_bytes += size


cdef void *remove(int index) noexcept:
    global spare_count, spare_bytes
    cdef Spare spare = spares[index]
    spare_count -= 1
    spare_bytes -= spare.size
    memmove(spares + index, spares + index + 1, (spare_count - index) * sizeof(Spare))
    return spare.data
