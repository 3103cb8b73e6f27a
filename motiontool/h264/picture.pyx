# cython: cdivision=True
"""Codes one picture as one slice."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint8_t

from motiontool.core.plane cimport Area, Plane, copy_area
from motiontool.h264.bits cimport Bits, align, put, put_unsigned
from motiontool.h264.choice cimport MAX_MACROBLOCK_BITS, Chooser
from motiontool.h264.deblock cimport deblock
from motiontool.h264.macroblock cimport (
    INTER, LUMA, PLANES, SKIP, U, V, Coded, Context, Macroblock, Partition, side_of, start_of,
)
from motiontool.h264.syntax cimport put_macroblock

cdef enum:
    MOST_RUN_BYTES = 8


@cython.final
cdef class Picture:
    """`source` and `reconstruction` are Y, U and V planes of whole macroblocks."""

    cdef list source, reconstruction
    cdef Area[PLANES] originals, targets
    cdef Chooser chooser
    cdef bytearray store
    cdef Coded *coded
    cdef int cols, rows, skipped
    cdef readonly int farthest_dy  # In quarter pixels.

    def __cinit__(self, list source not None, list reconstruction not None, Chooser chooser not None):
        cdef Plane luma = source[LUMA], original, target
        self.source, self.reconstruction = source, reconstruction
        self.chooser = chooser
        self.cols, self.rows = luma.width // 16, luma.height // 16
        self.store = bytearray(self.cols * self.rows * sizeof(Coded))
        self.coded = <Coded *><char *>self.store
        for plane in range(PLANES):
            original, target = source[plane], reconstruction[plane]
            self.originals[plane] = Area(original.data, original.stride)
            self.targets[plane] = Area(target.data, target.stride)

    def encode(self, str header):
        """The slice's bytes, after a header given as binary digits. Leaves the reconstruction deblocked."""
        cdef Py_ssize_t most_bytes = len(header) + self.cols * self.rows * (MAX_MACROBLOCK_BITS // 8 + MOST_RUN_BYTES)
        cdef bytearray data = bytearray(most_bytes)
        cdef Bits bits = Bits(<uint8_t *><char *>data, 0, 0)
        cdef int row, col
        for digit in header:
            put(&bits, digit == "1", 1)
        for row in range(self.rows):
            with nogil:
                for col in range(self.cols):
                    self.encode_macroblock(&bits, col, row)
            if self.chooser.source is not None:
                self.chooser.source.report()
            PyErr_CheckSignals()
        if self.skipped:
            put_unsigned(&bits, self.skipped)
        put(&bits, 1, 1)
        align(&bits)
        planes = self.reconstruction
        deblock(planes[LUMA], planes[U], planes[V], self.coded, self.chooser.context.luma.qp)
        return bytes(data[: bits.count // 8])

    cdef void encode_macroblock(self, Bits *bits, int col, int row) noexcept nogil:
        cdef Context *context = &self.chooser.context
        self.move_to(context, col, row)
        macroblock = self.chooser.choose()
        self.keep(macroblock, context)
        if macroblock.coded.kind == SKIP:
            self.skipped += 1
            return
        if context.reference_count:
            put_unsigned(bits, self.skipped)
            self.skipped = 0
        put_macroblock(bits, macroblock, context)

    cdef void move_to(self, Context *context, int col, int row) noexcept nogil:
        cdef const Coded *own = &self.coded[row * self.cols + col]
        cdef int plane
        context.col, context.row = col, row
        context.left = own - 1 if col else NULL
        context.up = own - self.cols if row else NULL
        context.has_up_right = row > 0 and col + 1 < self.cols
        for plane in range(PLANES):
            side = side_of(plane)
            original = moved(self.originals[plane], col * side, row * side)
            copy_area(&context.source[start_of(plane)], side, original, side, side)
            context.places[plane] = moved(self.targets[plane], col * side, row * side)

    cdef void keep(self, const Macroblock *macroblock, const Context *context) noexcept nogil:
        cdef Coded *coded = &self.coded[context.row * self.cols + context.col]
        cdef int plane
        coded[0] = macroblock.coded
        if coded.kind <= INTER:
            self.keep_motion(coded, macroblock)
        if context.reference_count:
            self.chooser.predictor.keep(macroblock, context)
        for plane in range(PLANES):
            side, place = side_of(plane), context.places[plane]
            copy_area(<uint8_t *>place.data, place.stride, Area(&macroblock.samples[start_of(plane)], side), side, side)

    cdef void keep_motion(self, Coded *coded, const Macroblock *macroblock) noexcept nogil:
        cdef const Partition *part
        cdef int col, row
        for i in range(macroblock.partition_count):
            part = &macroblock.partitions[i]
            self.farthest_dy = max(self.farthest_dy, abs(<int>part.motion.dy))
            for row in range(part.y // 4, (part.y + part.h) // 4):
                for col in range(part.x // 4, (part.x + part.w) // 4):
                    coded.motion[4 * row + col] = part.motion


cdef inline Area moved(Area area, int x, int y) noexcept nogil:
    return Area(area.data + y * area.stride + x, area.stride)
