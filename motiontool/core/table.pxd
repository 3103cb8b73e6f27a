from libc.stdint cimport int32_t


# A row of a field's table. ROW in field.py describes the same layout to NumPy.
cdef packed struct Row:
    int32_t ref, x, y, w, h
    double dx, dy, cost, points, subpel_points
