# cython: cdivision=True
"""Sums of image gradients over blocks. A gradient is half the difference of a pixel's two neighbours."""

from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint8_t, uint16_t

import numpy as np

from motiontool.core.kernels cimport MT_MAX_BLOCK
from motiontool.core.plane cimport Area, Plane, fetch_next_row
from motiontool.core.pair cimport Pair

cdef enum:
    SPARE_SIDE = MT_MAX_BLOCK + 2


def structure_tensors(Pair pair not None):
    """The means of gx², gx·gy and gy² over each block of the current picture, on the 8-bit scale."""
    tensors = np.empty((3, pair.rows, pair.cols))
    cdef double[:, :, ::1] out = tensors
    cdef uint16_t spare[SPARE_SIDE * SPARE_SIDE]
    cdef int64_t[3] sums
    cdef int col, row, w, h, i
    with nogil:
        for row in range(pair.rows):
            for col in range(pair.cols):
                w, h = min(pair.size, pair.width - col * pair.size), min(pair.size, pair.height - row * pair.size)
                fetch_next_row(pair.current_plane, col * pair.size, (row + 1) * pair.size + 1, pair.size, pair.size)
                area = with_rim(pair.current_plane, col * pair.size, row * pair.size, w, h, spare)
                pair.current_plane.kernels.tensor(area.data, area.stride, w, h, sums)
                for i in range(3):
                    out[i, row, col] = sums[i] / (4.0 * w * h * (1 << 2 * (pair.depth - 8)))
    pair.extra += pair.current_plane.array.size
    return tensors


cpdef (double, double, double) edge_of(Plane plane, int x, int y, int w, int h) noexcept nogil:
    """The direction along which an area changes least, with its longer component 1, and λ2 / λ1."""
    cdef uint16_t spare[SPARE_SIDE * SPARE_SIDE]
    cdef int64_t[3] tensor
    if not (0 < w <= MT_MAX_BLOCK and 0 < h <= MT_MAX_BLOCK and 0 <= x < plane.width and 0 <= y < plane.height):
        return 1, 0, 1
    area = with_rim(plane, x, y, w, h, spare)
    plane.kernels.tensor(area.data, area.stride, w, h, tensor)
    cdef double xx = tensor[0], xy = tensor[1], yy = tensor[2]
    cdef double spread = sqrt(4 * xy * xy + (xx - yy) * (xx - yy)), smaller = (xx + yy - spread) / 2
    if spread == 0:
        return 1, 0, 1
    if xx > yy:
        return xy / (smaller - xx), 1, smaller / (smaller + spread)
    return 1, xy / (smaller - yy), smaller / (smaller + spread)


cpdef (double, double) flow_step(Block block, int dx, int dy) noexcept nogil:
    """The least-squares solution of the optical flow equation over the block, taken about (dx, dy)."""
    cdef uint16_t spare[SPARE_SIDE * SPARE_SIDE]
    cdef uint16_t other_spare[SPARE_SIDE * SPARE_SIDE]
    cdef int64_t[3] tensor
    cdef int64_t[2] change
    if not block.allows(dx, dy):
        return 0, 0
    current = with_rim(block.pair.current_plane, block.x, block.y, block.width, block.height, spare)
    moved = with_rim(block.pair.reference_plane, block.x + dx, block.y + dy, block.width, block.height, other_spare)
    kernels = block.pair.current_plane.kernels
    kernels.tensor(current.data, current.stride, block.width, block.height, tensor)
    kernels.gradient_change(current.data, current.stride, moved.data, moved.stride, block.width, block.height, change)
    block.extra += 3 * block.width * block.height  # The block twice, and the reference once.
    # A little damping leaves the undetermined direction of an edge, or both of a flat block, at rest.
    cdef double damping = 1e-3 * (tensor[0] + tensor[2]) + 1
    cdef double xx = tensor[0] + damping, xy = tensor[1], yy = tensor[2] + damping
    cdef double scale = 2 / (xx * yy - xy * xy)
    return scale * (yy * change[0] - xy * change[1]), scale * (xx * change[1] - xy * change[0])


cdef inline Area with_rim(Plane plane, int x, int y, int w, int h, uint16_t *spare) noexcept nogil:
    """The block, with one readable sample all round it."""
    area = plane.fetch(x - 1, y - 1, w + 2, h + 2, <uint8_t *>spare, 2 * SPARE_SIDE)
    return Area(area.data + area.stride + plane.sample_bytes, area.stride)
