cdef class Worker:
    cdef int cols, rows
    cdef Py_ssize_t batch
    cdef void work(self, int col, int row) noexcept nogil
