cimport cython
from libc.stdint cimport int32_t, int64_t

from motiontool.core.plane cimport Plane


# One block's result. MOTION in pair.pyx describes the same layout to NumPy.
cdef struct Motion:
    int32_t dx, dy            # the whole-pixel winner
    int32_t fine_dx, fine_dy  # the final vector, in eighths of a pixel
    int64_t cost              # of the whole-pixel winner
    int64_t distortion, rate  # of the final vector
    double points, subpel_points
    int64_t done


cdef enum Kernel:
    SAD, SSD, SATD, SUBSAD, MISMATCHES, AGAINST_MEAN


@cython.final
cdef class Pair:
    cdef readonly Plane current_plane, reference_plane
    cdef readonly object settings
    cdef readonly int width, height, depth, size, search_range, cols, rows
    cdef readonly int margin  # How far a candidate may lie outside the picture.
    cdef readonly bint extend, has_history, follows_predictor
    cdef public bint truncates  # Whether the window's centre is the predictor truncated, and not rounded.
    cdef readonly dict diagnostics
    cdef readonly list trace
    cdef public Py_ssize_t traced, frame, ref
    cdef public object interpolator
    cdef public double setup_seconds  # Time within the search that is no part of it.
    cdef readonly double extra        # The samples read outside probes.

    # What the evaluator compares: the pictures or their bit planes, padded as the settings ask.
    cdef readonly Plane source, target
    cdef Kernel kernel
    cdef bint bit_planes
    cdef int tolerance, rate_shift
    cdef readonly int64_t rate_weight, sad_rate_weight
    cdef readonly object previous_motion
    cdef bytearray motion_store
    cdef Motion *grid
    cdef const Motion *history
