cimport cython


@cython.final
cdef class Lease:
    cdef void *data
    cdef size_t size
