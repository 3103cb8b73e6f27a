"""The doors to the C code that works on every pixel. They check what it takes on trust."""

cimport cython
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint8_t

import numpy as np

from motiontool.core.plane cimport Plane


cdef extern from "grids.h" nogil:
    enum:
        MT_MARGIN

    ctypedef struct mt_grid:
        float *data
        ptrdiff_t stride
        int width, height

    ctypedef struct mt_field:
        const float *vectors
        int cols, rows, block

    ctypedef struct mt_path:
        pass

    ctypedef struct mt_between:
        mt_grid earlier[3]
        mt_grid later[3]
        mt_grid sums[3]
        mt_grid weights[2]
        int planes, shift_x, shift_y
        float position

    void mt_load(const mt_grid *, const uint8_t *, ptrdiff_t, int)
    void mt_choose_vectors(const mt_grid *, const mt_grid *, const mt_grid *, const mt_field *)
    int mt_refine_flow(const mt_grid *, const mt_grid *, const mt_grid *, const mt_grid *)
    void mt_median_flow(float *, const mt_grid *, const mt_grid *, const mt_grid *)
    void mt_prepare_between()
    void mt_add_path(const mt_between *, const mt_path *)
    void mt_store_mean(uint8_t *, ptrdiff_t, int, const mt_grid *, const mt_grid *)


LONGEST = 1 << 15
mt_prepare_between()


@cython.final
cdef class Grids:
    """So many pictures of floats with their margins, in one piece of memory."""

    cdef float[:, :, ::1] store

    def __cinit__(self, int count, Plane model not None, make=np.empty):
        self.store = make((count, model.height + 2 * MT_MARGIN, model.width + 2 * MT_MARGIN), np.float32)

    cdef mt_grid grid(self, int number) noexcept nogil:
        cdef int rows = self.store.shape[1], stride = self.store.shape[2]
        return mt_grid(&self.store[number, MT_MARGIN, MT_MARGIN], stride, stride - 2 * MT_MARGIN, rows - 2 * MT_MARGIN)

    cdef mt_grid loaded(self, int number, Plane plane) noexcept:
        cdef mt_grid grid = self.grid(number)
        with nogil:
            mt_load(&grid, plane.data, plane.stride, plane.depth)
        return grid


cdef bounded(values):
    return np.ascontiguousarray(np.nan_to_num(values).clip(-LONGEST, LONGEST), np.float32)


def pixel_vectors(Plane current not None, Plane reference not None, vectors, int block, int passes):
    """From (rows, cols, 2) to (height, width, 2)."""
    current.require_same_format(reference)
    cdef const float[:, :, ::1] given = bounded(vectors)
    if block < 1 or passes < 1 or given.shape[2] != 2 or not vectors.size:
        raise ValueError("A field needs a block size, and two components a vector.")
    cdef mt_field field = mt_field(&given[0, 0, 0], given.shape[1], given.shape[0], block)
    cdef Grids grids = Grids(5, current)
    cdef mt_grid own = grids.loaded(0, current), other = grids.loaded(1, reference), trust = grids.grid(2)
    cdef mt_grid[2] flow = [grids.grid(3), grids.grid(4)]
    result = np.empty((current.height, current.width, 2), np.float32)
    cdef float[:, :, ::1] pairs = result
    with nogil:
        mt_choose_vectors(flow, &own, &other, &field)
        for _ in range(passes):
            if not mt_refine_flow(flow, &own, &other, &trust):
                raise MemoryError()
        mt_median_flow(&pairs[0, 0, 0], flow, &own, &trust)
    return result


def planes_between(earlier, later, paths, float position):
    """The planes of a new frame. Each row of `paths` is an mt_path, and together they must cover the picture."""
    cdef const float[:, ::1] rows = bounded(paths)
    cdef mt_between work
    cdef Plane first, second, made
    cdef Grids grids
    cdef Py_ssize_t i
    cdef int number
    work.planes, work.position = len(earlier.planes), position
    work.shift_x, work.shift_y = earlier.chroma_shift if work.planes > 1 else (0, 0)
    if rows.shape[1] != 7 or not 0 < position < 1:
        raise ValueError("A path has seven numbers, and the position lies between 0 and 1.")
    held = []
    for number, arrays in enumerate(zip(earlier.planes, later.planes, strict=True)):
        first, second = Plane(arrays[0], earlier.depth), Plane(arrays[1], later.depth)
        first.require_same_format(second)
        held.append(grids := Grids(2, first))
        work.earlier[number], work.later[number] = grids.loaded(0, first), grids.loaded(1, second)
        held.append(grids := Grids(1 + (number < 2), first, np.zeros))
        work.sums[number] = grids.grid(0)
        if number < 2:
            work.weights[number] = grids.grid(1)
    with nogil:
        for i in range(rows.shape[0]):
            mt_add_path(&work, <const mt_path *>&rows[i, 0])
    planes = [np.empty(plane.shape, plane.dtype.newbyteorder("=")) for plane in earlier.planes]
    for number in range(work.planes):
        made = Plane(planes[number], earlier.depth)
        with nogil:
            mt_store_mean(made.data, made.stride, made.depth, &work.sums[number], &work.weights[min(number, 1)])
    return planes
