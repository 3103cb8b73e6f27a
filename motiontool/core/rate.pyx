"""What H.264 would spend on sending a field's vectors."""

from libc.stdint cimport int32_t


def count_bits(const int32_t[:, :, ::1] vectors):
    """The bits of a (rows, cols, 2) field in whole units, each vector against its median predictor."""
    cdef Py_ssize_t row, col, total = 0
    with nogil:
        for row in range(vectors.shape[0]):
            for col in range(vectors.shape[1]):
                diagonal = neighbour(vectors, col + 1, row - 1)
                if not diagonal.available:
                    diagonal = neighbour(vectors, col - 1, row - 1)
                dx, dy = predict_vector(neighbour(vectors, col - 1, row), neighbour(vectors, col, row - 1), diagonal, -1)
                total += component_bits(vectors[row, col, 0] - dx) + component_bits(vectors[row, col, 1] - dy)
    return total


cdef inline Neighbour neighbour(const int32_t[:, :, ::1] vectors, Py_ssize_t col, Py_ssize_t row) noexcept nogil:
    if row < 0 or not 0 <= col < vectors.shape[1]:
        return Neighbour(False, 0, 0, 0)
    return Neighbour(True, -1, vectors[row, col, 0], vectors[row, col, 1])
