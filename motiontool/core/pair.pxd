cimport cython
from libc.stdint cimport int32_t, int64_t

from motiontool.core.grid cimport MotionGrid
from motiontool.core.measure cimport Measure
from motiontool.core.plane cimport Plane


# One block's result. MOTION in pair.pyx describes the same layout to NumPy.
cdef struct Motion:
    int32_t dx, dy            # the whole-pixel winner
    int32_t fine_dx, fine_dy  # the final vector, in eighths of a pixel
    int64_t cost              # of the whole-pixel winner
    int64_t distortion, rate  # of the final vector
    double points, subpel_points
    int64_t done


cdef enum:
    ONLY_REFERENCE = -1  # What the cells of a pair's grid refer to.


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
    cdef Measure whole, final  # For whole pixels, and for the final vector.
    cdef bint has_two_measures, uses_predictor, has_partitions, has_eighths
    cdef readonly int64_t rate_weight, sad_rate_weight
    cdef readonly object previous_motion
    cdef readonly object motion  # Each block's result, as a (rows, cols) array.
    cdef Motion *results
    cdef readonly MotionGrid grid  # A cell for each block, with its final vector in eighths.
    cdef const Motion *history
