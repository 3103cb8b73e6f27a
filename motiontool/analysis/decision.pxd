cimport cython
from cpython.object cimport PyObject
from libc.stdint cimport int64_t

from motiontool.core.block cimport Block, Place
from motiontool.core.grid cimport SHAPES, Favourite, MotionGrid, Shape, Span
from motiontool.core.pair cimport Pair
from motiontool.core.scan cimport Refiner, Search
from motiontool.subpel.interpolation cimport Interpolator

# The two sides of a frame that references lie on.
cdef enum:
    EARLIER, LATER, SIDES

cdef enum:
    MAX_PARTS = 16
    MAX_REFERENCES = 256
    GENERATIONS = 4


# One reference's share in a part, in eighths of a pixel. `ref` is 0 where that side has none.
cdef struct Vector:
    int ref, dx, dy, predicted_dx, predicted_dy
    int64_t rate, cost  # The cost includes the rate.


cdef struct Part:
    Place place  # As far as it lies within the picture.
    Span cells
    Vector sides[SIDES]
    int64_t cost


# One way to split a square, with its parts in coding order. The cost includes the bits of the shapes.
cdef struct Split:
    Part parts[MAX_PARTS]
    int count
    int64_t cost


cdef struct Parent:
    int dx, dy
    int64_t cost


@cython.final
cdef class Reference:
    cdef int offset, bits
    cdef Search search
    cdef Refiner refiner
    cdef Interpolator interpolator
    cdef Block block
    cdef bint is_modelled
    cdef int64_t latest_cost  # Of the vector that it gave last.
    cdef Parent parents[GENERATIONS][4]  # What the latest part of each shape found, at each row of 4×4 cells.


@cython.final
cdef class Decision:
    cdef list references
    cdef PyObject *borrowed[MAX_REFERENCES]  # The same, for use without the GIL.
    cdef int reference_count
    cdef Pair pair
    cdef tuple grids
    cdef PyObject *borrowed_grids[SIDES]  # NULL for a side without references.
    cdef bint bipred
    cdef int col, row

    # The references that the next part is searched in.
    cdef PyObject **wanted
    cdef int wanted_count
    cdef PyObject *rivals[MAX_REFERENCES]
    cdef PyObject *winners[SIDES]  # The latest part's best on each side.

    # An encoder sets this. The parts of an 8×8 block then keep the reference that suits that block best as a whole.
    cdef bint shares_references

    # What `decide` has found: the best split of each shape, and how many values it compared on and between the pixels.
    cdef int shape_count
    cdef Split splits[SHAPES]
    cdef double compared, fine_compared

    cdef void scan(self, int col, int row) noexcept nogil
    cdef void decide(self, int col, int row) noexcept nogil
    cdef const Split *cheapest(self) noexcept nogil
    cdef void keep(self, const Split *split) noexcept nogil

    cdef void begin(self, int col, int row, int reference_count) noexcept nogil
    cdef void try_shape(self, Shape shape) noexcept nogil
    cdef void drop_references(self, int64_t most) noexcept nogil

    cdef void split_square(self, Split *split, int x, int y, int side, Shape shape) noexcept nogil
    cdef void add_quarter(self, Split *split, int x, int y) noexcept nogil
    cdef void add_part(self, Split *split, const Place *place, Favourite favourite) noexcept nogil
    cdef void find(
        self, Reference reference, const Place *place, const Part *part, Favourite favourite, Vector *vector
    ) noexcept nogil
    cdef int64_t mean_distortion(self, const Part *part, Reference earlier, Reference later) noexcept nogil
    cdef int bits_of(self, int across, int down) noexcept nogil
    cdef int64_t price(self, int bits) noexcept nogil
    cdef void locate(self, Part *part, const Place *place) noexcept nogil
    cdef void remember(self, const Part *part) noexcept nogil
