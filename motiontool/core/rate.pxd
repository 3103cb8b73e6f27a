from motiontool.core.kernels cimport mt_bit_length


cdef inline int component_bits(int difference) noexcept nogil:
    """The length of a signed Exp-Golomb code."""
    return 2 * mt_bit_length(difference if difference > 0 else -difference) + 1


cdef inline int median(int a, int b, int c) noexcept nogil:
    return max(min(a, b), min(max(a, b), c))


# A neighbour as H.264's vector prediction sees it. `ref` is 0 where it has no vector.
cdef struct Neighbour:
    bint available
    int ref, dx, dy


cdef inline (int, int) predict_vector(Neighbour left, Neighbour up, Neighbour diagonal, int ref) noexcept nogil:
    """H.264's median rule (8.4.1.3.1). `diagonal` is up-right, or up-left where that is unavailable."""
    if not up.available and not diagonal.available:
        return left.dx, left.dy
    if (left.ref == ref) + (up.ref == ref) + (diagonal.ref == ref) == 1:
        if left.ref == ref:
            return left.dx, left.dy
        return (up.dx, up.dy) if up.ref == ref else (diagonal.dx, diagonal.dy)
    return median(left.dx, up.dx, diagonal.dx), median(left.dy, up.dy, diagonal.dy)
