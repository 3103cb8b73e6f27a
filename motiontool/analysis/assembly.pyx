# cython: cdivision=True
"""Makes a `Field` of a frame's table."""

from libc.math cimport rint

import numpy as np

from motiontool.core.table cimport Row

from motiontool.core.costs import COSTS
from motiontool.core.field import Field, block_areas


def field_of(table, frame, int ref, settings, *, bint is_searched, bits=None, diagnostics=None):
    """The rows must tile the frame, in raster order. Unless they are one for each block, `bits` is what they cost.

    A search's costs are whole numbers before any division by the area, and at precision 1 so are its vectors.
    """
    height, width = frame.y.shape
    per_pixel = COSTS[settings.final_cost].per_pixel
    shape = -(-height // settings.block), -(-width // settings.block)
    vectors = np.empty((*shape, 2))
    if bits is None:
        cost, points, subpel_points = np.empty(shape), np.empty(shape), np.empty(shape)
        copy_rows(table, vectors.reshape(-1, 2), cost.ravel(), points.ravel(), subpel_points.ravel())
    else:
        cost, points, subpel_points = np.zeros(shape), np.zeros(shape), np.zeros(shape)
        add_rows(table, settings.block, per_pixel, is_searched, vectors, cost, points, subpel_points)
        if per_pixel:
            cost /= block_areas(width, height, settings.block)
    if is_searched and not per_pixel:
        cost = cost.astype(np.int64)
    if is_searched and settings.precision == 1:
        vectors = vectors.astype(np.int32)
    return Field(
        vectors,
        cost,
        points,
        width,
        height,
        settings.block,
        ref=ref,
        subpel_points=subpel_points,
        depth=frame.depth,
        precision=settings.precision,
        filter=settings.filter,
        obmc=settings.obmc,
        diagnostics={} if diagnostics is None else diagnostics,
        _parts=None if bits is None else table,
        _bits=bits,
    )


cdef copy_rows(
    const Row[::1] rows, double[:, ::1] vectors, double[::1] costs, double[::1] points, double[::1] subpel_points
):
    if rows.shape[0] != costs.shape[0]:
        raise ValueError("The table must have a row for each block.")
    with nogil:
        for i in range(rows.shape[0]):
            vectors[i, 0], vectors[i, 1] = rows[i].dx, rows[i].dy
            costs[i] = rows[i].cost
            points[i] = rows[i].points
            subpel_points[i] = rows[i].subpel_points


cdef add_rows(
    const Row[::1] rows, int size, bint per_pixel, bint has_whole_costs,
    double[:, :, ::1] vectors, double[:, ::1] costs, double[:, ::1] points, double[:, ::1] subpel_points,
):
    """A block takes the vector at its top left pixel, and the totals of the rows that start within it."""
    cdef int col, row, covered_col, covered_row
    cdef double cost
    for i in range(rows.shape[0]):
        part = &rows[i]
        if not (0 <= part.x < part.x + part.w <= size * costs.shape[1] and
                0 <= part.y < part.y + part.h <= size * costs.shape[0]):
            raise ValueError("A row lies outside the picture.")
        col, row = part.x // size, part.y // size
        points[row, col] += part.points
        subpel_points[row, col] += part.subpel_points
        if i > 0 and part.x == rows[i - 1].x and part.y == rows[i - 1].y:
            continue  # The second row of a bi-predicted block repeats the first one's cost.

        cost = part.cost * (part.w * part.h) if per_pixel else part.cost
        costs[row, col] += rint(cost) if per_pixel and has_whole_costs else cost
        covered_row = row + (row * size < part.y)
        while covered_row * size < part.y + part.h:
            covered_col = col + (col * size < part.x)
            while covered_col * size < part.x + part.w:
                vectors[covered_row, covered_col, 0] = part.dx
                vectors[covered_row, covered_col, 1] = part.dy
                covered_col += 1
            covered_row += 1
