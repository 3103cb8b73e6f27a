# cython: cdivision=True
"""Samples between the pixels of a plane. Luma positions are in eighths of a pixel; edges repeat."""

cimport cython
from libc.string cimport memcpy, memset

import numpy as np

from motiontool.core.block cimport UNREACHABLE
from motiontool.core.kernels cimport MT_QUARTERS_ACROSS, MT_QUARTERS_BEFORE, mt_filter, mt_neighbours
from motiontool.core.plane cimport address

from motiontool.core import pool
from motiontool.core.settings import FILTERS
from motiontool.errors import InputError, suggest

cdef enum:
    H264, AVS, BILINEAR

cdef enum:
    SPARE_SIDE = MT_MAX_BLOCK + 5
    TAPS_BEFORE = 2
    TAPS_AFTER = 3

# Taps at offsets -2 to 3, and log2 of their sum. AVS has a row for each quarter.
cdef int[6] H264_TAPS = [1, -5, 20, 20, -5, 1]
cdef int[4][6] AVS_TAPS = [[0, 0, 1, 0, 0, 0], [-1, -2, 96, 42, -7, 0], [0, -1, 5, 5, -1, 0], [0, -7, 42, 96, -2, -1]]
cdef int[4] AVS_SHIFTS = [0, 7, 3, 7]


@cython.final
cdef class Interpolator:
    """With `store`, H.264's three half-pixel planes are made once, which pays when each block needs many."""

    def __cinit__(self, Plane plane not None, str filter, bint store=False):
        if filter not in FILTERS:
            raise InputError(f"Unknown filter '{filter}'. {suggest(filter, FILTERS)}")
        self.plane, self.filter = plane, FILTERS.index(filter)
        if not store or self.filter != H264:
            return
        cdef Plane half
        cdef int margin = plane.margin, right = plane.width + margin, bottom = plane.height + margin, phase, place, x, y
        # The kernels take one stride for all four planes.
        whole = np.ascontiguousarray(plane.with_margin)
        arrays = [whole] + [pool.empty(whole.shape, whole.dtype) for _ in range(3)]
        self.halves = [Plane(array, plane.depth, margin) for array in arrays]
        for phase, half in enumerate(self.halves):
            self.stored[phase] = Area(half.data, half.stride)
        self.quarters.stride = self.stored[0].stride
        for place in range(MT_QUARTERS_ACROSS * MT_QUARTERS_ACROSS):
            x = 2 * (place % MT_QUARTERS_ACROSS - MT_QUARTERS_BEFORE)
            y = 2 * (place // MT_QUARTERS_ACROSS - MT_QUARTERS_BEFORE)
            across, down = toward_nearest(2, x, y)
            self.quarters.sources[place][0] = stored_at(self, x - across, y - down).data
            self.quarters.sources[place][1] = stored_at(self, x + across, y + down).data
        # The taps of the outermost samples reach past the margin, so those go in strips whose edges repeat.
        cdef int left = min(-margin + TAPS_BEFORE, right), top = min(-margin + TAPS_BEFORE, bottom)
        cdef int w = max(right - TAPS_AFTER - left, 0), h = max(bottom - TAPS_AFTER - top, 0)
        with nogil:
            store_halves(self, left, top, w, h)
            store_rim(self, -margin, -margin, right, top)
            store_rim(self, -margin, top + h, right, bottom)
            store_rim(self, -margin, top, left, top + h)
            store_rim(self, left + w, top, right, top + h)

    cdef Area predict(self, int x, int y, int w, int h, Buffer *buffer) noexcept nogil:
        """The w×h samples from (x, y), in `buffer` unless they stand somewhere already."""
        if self.filter != BILINEAR and (x | y) & 1:
            return self.between(1, x, y, w, h, buffer)
        if self.filter == H264 and (x | y) & 2:
            return self.between(2, x, y, w, h, buffer)
        if is_stored(self, x, y, w, h):
            return stored_at(self, x, y)
        return self.filtered(x, y, w, h, <uint8_t *>buffer, BUFFER_STRIDE)

    cdef bint find_pair(self, int x, int y, int w, int h, Area *pair) noexcept nogil:
        """The two stored areas whose mean the samples are, where there are such."""
        if (x | y) & 1 or not is_stored(self, x, y, w + 1, h + 1):
            return False
        across, down = toward_nearest(2, x, y)
        pair[0], pair[1] = stored_at(self, x - across, y - down), stored_at(self, x + across, y + down)
        return True

    cdef Area between(self, int step, int x, int y, int w, int h, Buffer *buffer) noexcept nogil:
        """The mean of the two nearest samples on the grid of twice the step (H.264, 8.4.2.2.1)."""
        cdef Buffer other
        across, down = toward_nearest(step, x, y)
        first = self.predict(x - across, y - down, w, h, buffer)
        second = self.predict(x + across, y + down, w, h, &other)
        self.plane.kernels.average(<uint8_t *>buffer, BUFFER_STRIDE, first.data, first.stride, second.data,
                                   second.stride, w, h)
        return Area(<uint8_t *>buffer, BUFFER_STRIDE)

    cdef Area filtered(self, int x, int y, int w, int h, uint8_t *target, Py_ssize_t stride) noexcept nogil:
        """For the positions that come straight from the pixels."""
        cdef uint16_t spare[SPARE_SIDE * SPARE_SIDE]
        cdef mt_filter taps
        if not (x | y) & 7:
            return self.plane.fetch(x >> 3, y >> 3, w, h, target, stride)
        area = self.plane.fetch((x >> 3) - 2, (y >> 3) - 2, w + 5, h + 5, <uint8_t *>spare, 2 * SPARE_SIDE)
        source = area.data + 2 * (area.stride + self.plane.sample_bytes)
        if self.filter == BILINEAR:
            self.plane.kernels.bilinear(target, stride, source, area.stride, w, h, 2 * (x & 7), 2 * (y & 7))
        else:
            describe(&taps, self.filter, x >> 1 & 3, y >> 1 & 3)
            self.plane.kernels.filter(target, stride, source, area.stride, w, h, &taps, (1 << self.plane.depth) - 1)
        return Area(target, stride)

    cdef int64_t probe(self, Block block, int fine_dx, int fine_dy) noexcept nogil:
        """Offers the block a position between pixels, if that lies in its window. Returns its cost."""
        cdef Buffer buffer
        cdef Area[2] pair
        cdef int x = 8 * block.x + fine_dx, y = 8 * block.y + fine_dy
        if not block.allows_fine(fine_dx, fine_dy):
            return UNREACHABLE
        if (x | y) & 2 and self.find_pair(x, y, block.width, block.height, pair):
            distortion = block.final.mean_distortion(&block.window, pair[0].data, pair[1].data, pair[0].stride)
        else:
            area = self.predict(x, y, block.width, block.height, &buffer)
            distortion = block.final_distortion(area.data, area.stride)
        return block.accept_fine(fine_dx, fine_dy, distortion)

    cdef void probe_each_neighbour(self, Block block, int step) noexcept nogil:
        cdef int x = block.fine_dx, y = block.fine_dy
        for i in range(8):
            self.probe(block, x + step * mt_neighbours[i].dx, y + step * mt_neighbours[i].dy)

    cdef void measure(self, Block block) noexcept nogil:
        """Finds the true distortion at the block's final vector."""
        cdef Buffer buffer
        area = self.predict(8 * block.x + block.fine_dx, 8 * block.y + block.fine_dy, block.width, block.height,
                            &buffer)
        block.fine_distortion = block.final_distortion(area.data, area.stride)

    def measure_field(self, Block block not None):
        """Fills in the distortions that a model of the costs left open."""
        if block.pair.target is not self.plane:
            raise ValueError("The block belongs to another pair.")
        with nogil:
            for i in range(<Py_ssize_t>block.pair.rows * block.pair.cols):
                motion = &block.pair.results[i]
                if (motion.fine_dx | motion.fine_dy) & 7:
                    block.start(i % block.pair.cols, i // block.pair.cols)
                    block.fine_dx, block.fine_dy = motion.fine_dx, motion.fine_dy
                    self.measure(block)
                    motion.distortion = block.fine_distortion


cdef void store_halves(Interpolator self, int x, int y, int w, int h) noexcept nogil:
    """For an area whose taps all lie within the plane."""
    cdef uint8_t *targets[3]
    if w == 0 or h == 0:
        return
    for phase in range(1, 4):
        targets[phase - 1] = <uint8_t *>stored_half(self, phase, x, y).data
    source = stored_half(self, 0, x, y)
    kernels = self.plane.kernels
    kernels.half_pixels(kernels, targets, source.stride, source.data, source.stride, w, h, self.plane.depth)


cdef void store_rim(Interpolator self, int left, int top, int right, int bottom) noexcept nogil:
    cdef int x, y, phase
    for y from top <= y < bottom by MT_MAX_BLOCK:
        for x from left <= x < right by MT_MAX_BLOCK:
            for phase in range(1, 4):
                target = stored_half(self, phase, x, y)
                self.filtered(
                    8 * x + 4 * (phase & 1), 8 * y + 2 * (phase & 2), min(MT_MAX_BLOCK, right - x),
                    min(MT_MAX_BLOCK, bottom - y), <uint8_t *>target.data, target.stride,
                )


cdef inline Area stored_half(Interpolator self, int phase, int x, int y) noexcept nogil:
    return stored_at(self, 8 * x + 4 * (phase & 1), 8 * y + 2 * (phase & 2))


cdef inline (int, int) toward_nearest(int step, int x, int y) noexcept nogil:
    """The way to one of those two samples. On a diagonal, their coordinates on that grid have an odd sum."""
    cdef int across = x & step, down = y & step
    return across, -down if across and not (x ^ y) & 2 * step else down


cdef inline bint is_stored(Interpolator self, int x, int y, int w, int h) noexcept nogil:
    cdef int margin = self.plane.margin
    return (
        self.stored[0].data != NULL
        and -margin <= x >> 3 <= self.plane.width + margin - w
        and -margin <= y >> 3 <= self.plane.height + margin - h
    )


cdef inline Area stored_at(Interpolator self, int x, int y) noexcept nogil:
    half = self.stored[(x >> 2 & 1) + (y >> 1 & 2)]
    return Area(half.data + (y >> 3) * half.stride + (x >> 3) * self.plane.sample_bytes, half.stride)


cdef inline void describe(mt_filter *taps, int filter, int quarter_x, int quarter_y) noexcept nogil:
    memset(taps, 0, sizeof(mt_filter))
    taps.has_across, taps.has_down, taps.is_h264 = quarter_x != 0, quarter_y != 0, filter == H264
    if filter == H264:
        memcpy(taps.across, H264_TAPS, sizeof(H264_TAPS))
        memcpy(taps.down, H264_TAPS, sizeof(H264_TAPS))
        taps.shift = 5 * (taps.has_across + taps.has_down)
        return
    if quarter_x & quarter_y & 1:
        # A diagonal quarter: the unrounded centre, and as much again of the nearest pixel.
        taps.corner_x, taps.corner_y, taps.corner_weight, taps.shift = quarter_x >> 1, quarter_y >> 1, 64, 1
        quarter_x = quarter_y = 2
    memcpy(taps.across, AVS_TAPS[quarter_x], sizeof(H264_TAPS))
    memcpy(taps.down, AVS_TAPS[quarter_y], sizeof(H264_TAPS))
    taps.shift += AVS_SHIFTS[quarter_x] + AVS_SHIFTS[quarter_y]


cdef Area chroma_block(Plane plane, int x, int y, int w, int h, Buffer *buffer) noexcept nogil:
    """H.264's bilinear rule, at a position in sixteenths of a sample."""
    cdef uint16_t spare[SPARE_SIDE * SPARE_SIDE]
    if not (x | y) & 15:
        return plane.fetch(x >> 4, y >> 4, w, h, <uint8_t *>buffer, BUFFER_STRIDE)
    source = plane.fetch(x >> 4, y >> 4, w + 1, h + 1, <uint8_t *>spare, 2 * SPARE_SIDE)
    plane.kernels.bilinear(<uint8_t *>buffer, BUFFER_STRIDE, source.data, source.stride, w, h, x & 15, y & 15)
    return Area(<uint8_t *>buffer, BUFFER_STRIDE)
