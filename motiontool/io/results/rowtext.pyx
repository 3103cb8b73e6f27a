# cython: cdivision=True
"""Formats tables of numbers in bulk. Python's own formatting would take longer than most searches."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport fabs, llround
from libc.stdio cimport snprintf
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy

from motiontool.core.table cimport Row

cdef enum:
    MAX_CELL_BYTES = 28
    SMALL = 4096

# Each small number with its comma, and in the last byte their length.
cdef char[SMALL][8] SMALL_CELLS
cdef int small
for small in range(SMALL):
    SMALL_CELLS[small][7] = put_digits(SMALL_CELLS[small], small, 1) - SMALL_CELLS[small] + 1
    SMALL_CELLS[small][SMALL_CELLS[small][7] - 1] = c","


def format_rows(const double[:, :] cells, bytes delimiter=b","):
    """Whole numbers have no point; others have up to six decimals. NaN is an empty cell."""
    cdef char separator = delimiter[0]
    cdef char *text = <char *>malloc(cells.shape[0] * cells.shape[1] * MAX_CELL_BYTES + 1)
    cdef char *end = text
    cdef Py_ssize_t row, col
    if text == NULL:
        raise MemoryError()
    try:
        with nogil:
            for row in range(cells.shape[0]):
                for col in range(cells.shape[1]):
                    end = put_number(end, cells[row, col])
                    end[0] = separator if col + 1 < cells.shape[1] else c"\n"
                    end += 1
        return PyBytes_FromStringAndSize(text, end - text)
    finally:
        free(text)


def format_vectors(const Row[::1] rows, long long frame):
    """A frame's lines of vectors.csv."""
    cdef char *text = <char *>malloc(rows.shape[0] * 11 * MAX_CELL_BYTES + 1)
    cdef char *end = text
    cdef const Row *row
    if text == NULL:
        raise MemoryError()
    try:
        with nogil:
            for i in range(rows.shape[0]):
                row = &rows[i]
                end = put_whole(put_whole(end, frame), frame + row.ref)
                end = put_whole(put_whole(put_whole(put_whole(end, row.x), row.y), row.w), row.h)
                end = put_cell(put_cell(put_cell(end, row.dx), row.dy), row.cost)
                end = put_cell(put_cell(end, row.points), row.subpel_points)
                (end - 1)[0] = c"\n"
        return PyBytes_FromStringAndSize(text, end - text)
    finally:
        free(text)


cdef inline char *put_cell(char *end, double value) noexcept nogil:
    """A number and its comma."""
    if fabs(value) < SMALL and <int>value == value:
        return put_whole(end, <int>value)
    end = put_number(end, value)
    end[0] = c","
    return end + 1


cdef inline char *put_whole(char *end, long long value) noexcept nogil:
    """The same for a whole number. Most are copied, which takes no branch that depends on their digits."""
    cdef unsigned long long size = -value if value < 0 else value
    end[0] = c"-"
    end += value < 0
    if size < SMALL:
        memcpy(end, SMALL_CELLS[size], 8)
        return end + SMALL_CELLS[size][7]
    end = put_digits(end, size, 1)
    end[0] = c","
    return end + 1


cdef char *put_number(char *end, double value) noexcept nogil:
    if not fabs(value) < 1e18:
        return end if value != value else end + snprintf(end, MAX_CELL_BYTES, "%g", value)
    if value < 0:
        end[0] = c"-"
        end += 1
        value = -value
    cdef unsigned long long whole = <long long>value
    if whole == value:
        return put_digits(end, whole, 1)
    cdef long long millionths = llround((value - whole) * 1e6)
    end = put_digits(end, whole + millionths // 1_000_000, 1)
    if millionths % 1_000_000:
        end[0] = c"."
        end = put_digits(end + 1, millionths, 6)
        while (end - 1)[0] == c"0":
            end -= 1
    return end


cdef inline char *put_digits(char *end, unsigned long long value, int least) noexcept nogil:
    cdef char[20] digits
    if value < 100 and least == 1:  # Most cells.
        end[0] = c"0" + value // 10
        end += value >= 10
        end[0] = c"0" + value % 10
        return end + 1
    cdef int count = 0
    while value or count < least:
        digits[count] = c"0" + value % 10
        value //= 10
        count += 1
    for i in range(count):
        end[i] = digits[count - 1 - i]
    return end + count
