cimport cython

from motiontool.core.block cimport Block
from motiontool.core.scan cimport Search
from motiontool.subpel.matcher cimport Matcher

cdef int[8] RIGHT, DOWN
cdef int BREAK, FAR_CELLS
cdef double HIDDEN_WEIGHT

cdef class TrueMotion(Search):
    cdef double smoothness, contrast, trust
    cdef int overlap, halvings, bottom, last_cell
    cdef int[:, :, ::1] vectors
    cdef double[:, ::1] unpaid
    cdef void search(self, Block block) noexcept nogil

@cython.final
cdef class Level:
    cdef readonly Matcher matcher
    cdef public int[:, :, ::1] vectors
    cdef double[:, ::1] means, errors
    cdef unsigned char[:, ::1] is_stale, is_known
    cdef public unsigned char[:, ::1] is_hidden
    cdef int limit, col, row, candidates, neighbours, dx, dy
    cdef double contrast, trust, error, energy, evidence
    cdef int[8] near_dx, near_dy
    cdef double[8] weights
    cpdef void offer(self, int[:, :, ::1] found, double share) noexcept nogil
    cpdef void flood(self, Py_ssize_t[::1] cells) noexcept nogil
    @cython.locals(row=int, col=int)
    cpdef void sweep(self, double smoothness, bint is_backward, int widest, int finest, bint visits_all) noexcept nogil
    cdef inline void aim(self, int col, int row) noexcept nogil
    cdef inline bint has_cell(self, int col, int row) noexcept nogil
    @cython.locals(unlikeness=double, doubt=double, own_mean=double, count=int, slot=int, dx=int, dy=int, col=int, row=int, i=int)
    cdef void gather_neighbours(self, double smoothness) noexcept nogil
    @cython.locals(dx=int, dy=int)
    cdef void try_known_vectors(self) noexcept nogil
    cdef void descend(self, int step, int finest) noexcept nogil
    @cython.locals(pull=double, i=int, distance=int, error=double, energy=double)
    cdef void consider(self, int dx, int dy) noexcept nogil
    cdef void store(self) noexcept nogil
