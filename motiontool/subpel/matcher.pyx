# cython: cdivision=True
"""Compares overlapping windows of two pictures, for a search that works on a whole field at once."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport uint8_t, uint32_t
from libc.stdlib cimport calloc, free

import numpy as np

from motiontool.core.kernels cimport MT_MAX_BLOCK, MT_SAD, mt_surface_scratch
from motiontool.core.plane cimport Area, address, copy_area

from motiontool.errors import InputError

cdef enum:
    SLOT_BITS = 4
    LONGEST = 16000


@cython.final
cdef class Matcher:
    """A grid of cells, each with a window `overlap` pixels wider all round. `compared` counts the pixels."""

    def __cinit__(self, Plane current not None, Plane reference not None, int cell, int overlap):
        current.require_same_format(reference)
        if not (cell > 0 and overlap >= 0 and cell + 2 * overlap <= MT_MAX_BLOCK):
            raise InputError(f"A window cannot be wider than {MT_MAX_BLOCK} pixels. Give a smaller overlap.")
        self.current, self.cell, self.overlap = current, cell, overlap
        self.reference = Interpolator(reference, "h264", store=True)
        self.cols, self.rows = (current.width + cell - 1) // cell, (current.height + cell - 1) // cell
        self.memory = <Remembered *>calloc(<size_t>self.cols * self.rows << SLOT_BITS, sizeof(Remembered))
        if self.memory == NULL:
            raise MemoryError()
        self.aim(0, 0)

    def __dealloc__(self):
        free(self.memory)

    cpdef void aim(self, int col, int row) noexcept nogil:
        col, row = min(max(col, 0), self.cols - 1), min(max(row, 0), self.rows - 1)
        self.x, self.y = max(col * self.cell - self.overlap, 0), max(row * self.cell - self.overlap, 0)
        self.w = min((col + 1) * self.cell + self.overlap, self.current.width) - self.x
        self.h = min((row + 1) * self.cell + self.overlap, self.current.height) - self.y
        self.scale = 1.0 / (self.w * self.h << self.current.depth - 8)
        self.slots = self.memory + (<size_t>row * self.cols + col << SLOT_BITS)

    cpdef double error(self, int fine_dx, int fine_dy) noexcept nogil:
        """The window's mean absolute difference at a vector in eighths of a pixel. Recent ones are remembered."""
        cdef Area[2] sources
        fine_dx, fine_dy = min(max(fine_dx, -LONGEST), LONGEST), min(max(fine_dy, -LONGEST), LONGEST)
        cdef int key = (fine_dy + LONGEST) << 15 | (fine_dx + LONGEST + 1)
        slot = &self.slots[<uint32_t>(key * 2654435761U) >> 32 - SLOT_BITS]
        if slot.key != key:
            if not self.reference.find_pair(8 * self.x + fine_dx, 8 * self.y + fine_dy, self.w, self.h, sources):
                sources[0] = sources[1] = self.reference.predict(
                    8 * self.x + fine_dx, 8 * self.y + fine_dy, self.w, self.h, &self.buffer
                )
            slot.key, slot.total = key, self.current.kernels.sad_of_mean(
                address(self.current, self.x, self.y), self.current.stride, sources[0].data, sources[0].stride,
                self.w, self.h, sources[1].data, sources[1].stride,
            )
            self.compared += self.w * self.h
        return slot.total * self.scale

    def best_everywhere(self, int reach):
        """Each cell's best whole-pixel vector within `reach` whose window stays in the picture, in eighths."""
        cdef Plane other = self.reference.plane
        reach = min(max(reach, 0), max(other.width, other.height))
        cdef int span = 2 * reach + 1, side = self.cell + 2 * self.overlap, size = other.sample_bytes
        cdef int col, row, left, top, cols, rows, first
        cdef uint32_t[::1] costs = np.empty(min(span, other.width) * min(span, other.height), np.uint32)
        cdef uint8_t[::1] scratch = np.empty(mt_surface_scratch(side, span), np.uint8)
        cdef uint8_t *packed = <uint8_t *>&self.buffer + (-<size_t>&self.buffer & 31)
        best = np.empty((self.rows, self.cols, 2), np.intc)
        cdef int[:, :, ::1] vectors = best
        with nogil:
            for row in range(self.rows):
                for col in range(self.cols):
                    self.aim(col, row)
                    left, top = max(self.x - reach, 0), max(self.y - reach, 0)
                    cols = min(self.x + reach, other.width - self.w) - left + 1
                    rows = min(self.y + reach, other.height - self.h) - top + 1
                    own = Area(address(self.current, self.x, self.y), self.current.stride)
                    copy_area(packed, self.w * size, own, self.w * size, self.h)
                    least = other.kernels.surfaces[MT_SAD](
                        packed, self.w * size, address(other, left, top), other.stride, self.w, self.h, cols, rows,
                        &costs[0], &scratch[0],
                    )
                    first = other.kernels.find(&costs[0], cols * rows, least)
                    vectors[row, col, 0] = 8 * (left + first % cols - self.x)
                    vectors[row, col, 1] = 8 * (top + first // cols - self.y)
                    self.compared += <int64_t>cols * rows * self.w * self.h
                with gil:
                    PyErr_CheckSignals()
        return best
