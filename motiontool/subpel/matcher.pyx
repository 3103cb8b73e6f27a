# cython: cdivision=True
"""Compares overlapping windows of two pictures, for a search that works on a whole field at once."""

cimport cython
from libc.stdint cimport uint32_t
from libc.stdlib cimport calloc, free

from motiontool.core.kernels cimport MT_MAX_BLOCK
from motiontool.core.plane cimport Area, address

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
