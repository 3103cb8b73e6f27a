# cython: cdivision=True
"""Inter prediction (8.4). It also stands between the motion grid and the stream.

The grid counts in eighths of a pixel and names a reference by its offset. The stream counts in quarters, and names it by
its index in the list, where the nearest picture comes first.
"""

cimport cython

from motiontool.analysis.decision cimport EARLIER, Vector
from motiontool.core.grid cimport MACROBLOCK, WHOLE, Cell
from motiontool.core.plane cimport Area, Plane, copy_area
from motiontool.h264.macroblock cimport INTER, LUMA, SKIP, U, V, BlockMotion, Partition, start_of
from motiontool.subpel.interpolation cimport Buffer, Interpolator, chroma_block

cdef enum:
    NEAREST = -1


@cython.final
cdef class Predictor:
    """Each reference is an `Interpolator` of its luma, and its two chroma planes."""

    def __cinit__(self, list references not None, MotionGrid grid not None, int cell_side):
        cdef Interpolator luma
        cdef Plane u, v
        if not 0 < len(references) <= MAX_REFERENCES:
            raise ValueError(f"A slice has from 1 to {MAX_REFERENCES} references.")
        self.references = references
        self.reference_count = len(references)
        self.grid = grid
        self.cell_side = cell_side
        for index, (luma, u, v) in enumerate(references):
            self.planes[index][LUMA] = <PyObject *>luma
            self.planes[index][U] = <PyObject *>u
            self.planes[index][V] = <PyObject *>v

    cdef void predict_skip(self, Macroblock *macroblock, const Context *context) noexcept nogil:
        dx, dy = self.grid.skip_vector(self.cells_of(context, 0, 0, MACROBLOCK, MACROBLOCK), NEAREST)
        macroblock.coded.kind = SKIP
        macroblock.shape = WHOLE
        macroblock.partition_count = 1
        macroblock.partitions[0] = Partition(0, 0, MACROBLOCK, MACROBLOCK, BlockMotion(dx // 2, dy // 2, 0), 0, 0)
        self.compensate(macroblock, context)

    cdef void predict_split(
        self, Macroblock *macroblock, const Context *context, const Split *split, Shape shape
    ) noexcept nogil:
        cdef const Vector *vector
        macroblock.coded.kind = INTER
        macroblock.shape = shape
        macroblock.partition_count = split.count
        for i in range(split.count):
            place = split.parts[i].place
            vector = &split.parts[i].sides[EARLIER]
            macroblock.partitions[i] = Partition(
                place.x % MACROBLOCK, place.y % MACROBLOCK, place.w, place.h,
                BlockMotion(vector.dx // 2, vector.dy // 2, NEAREST - vector.ref),
                vector.predicted_dx // 2, vector.predicted_dy // 2,
            )
        self.compensate(macroblock, context)

    cdef void compensate(self, Macroblock *macroblock, const Context *context) noexcept nogil:
        cdef Buffer buffer
        cdef Area area
        cdef int x, y, plane
        for i in range(macroblock.partition_count):
            part = &macroblock.partitions[i]
            planes = self.planes[part.motion.reference]
            # Eighths of a luma pixel are sixteenths of a chroma sample.
            x = 8 * (MACROBLOCK * context.col + part.x) + 2 * part.motion.dx
            y = 8 * (MACROBLOCK * context.row + part.y) + 2 * part.motion.dy
            area = (<Interpolator>planes[LUMA]).predict(x, y, part.w, part.h, &buffer)
            copy_area(&macroblock.samples[16 * part.y + part.x], 16, area, part.w, part.h)
            for plane in range(U, V + 1):
                area = chroma_block(<Plane>planes[plane], x, y, part.w // 2, part.h // 2, &buffer)
                corner = start_of(plane) + 8 * (part.y // 2) + part.x // 2
                copy_area(&macroblock.samples[corner], 8, area, part.w // 2, part.h // 2)

    cdef void keep(self, const Macroblock *macroblock, const Context *context) noexcept nogil:
        """Puts what has been coded into the grid, in place of the search's trials."""
        cdef const Partition *part
        if macroblock.coded.kind > INTER:
            self.grid.fill(self.cells_of(context, 0, 0, MACROBLOCK, MACROBLOCK), Cell(0, 0, 0, True))
            return
        for i in range(macroblock.partition_count):
            part = &macroblock.partitions[i]
            cell = Cell(2 * part.motion.dx, 2 * part.motion.dy, NEAREST - part.motion.reference, True)
            self.grid.fill(self.cells_of(context, part.x, part.y, part.w, part.h), cell)

    cdef inline Span cells_of(self, const Context *context, int x, int y, int w, int h) noexcept nogil:
        cdef int side = self.cell_side
        return Span((MACROBLOCK * context.col + x) // side, (MACROBLOCK * context.row + y) // side, w // side, h // side)
