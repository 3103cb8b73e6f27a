"""One pair of pictures under search, with the results so far and those of the previous pair."""

cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, Py_buffer, PyBuffer_Release, PyObject_GetBuffer

import numpy as np

from motiontool.core.grid cimport MACROBLOCK
from motiontool.core.kernels cimport MT_CROSSINGS, MT_MAX_BLOCK, MT_MISMATCHES, MT_SAD, MT_SATD, MT_SSD, MT_SUBSAD
from motiontool.core.table cimport Row

from motiontool.core import pool
from motiontool.core.bitplanes import TRANSFORMS
from motiontool.core.costs import COSTS, rate_weight
from motiontool.core.field import ROW
from motiontool.core.settings import MAX_RANGE
from motiontool.errors import InputError

KERNELS = {
    "sad": MT_SAD, "ssd": MT_SSD, "satd": MT_SATD, "subsad": MT_SUBSAD, "mismatches": MT_MISMATCHES,
    "crossings": MT_CROSSINGS,
}
MOTION = np.dtype(
    [(name, "i4") for name in ("dx", "dy", "fine_dx", "fine_dy")]
    + [("cost", "i8"), ("distortion", "i8"), ("rate", "i8"), ("points", "f8"), ("subpel_points", "f8"), ("done", "i8")]
)
assert MOTION.itemsize == sizeof(Motion)


@cython.final
cdef class Pair:
    """The current picture and one reference. `history` is the `motion` of the previous pair, or None on the first.

    `padded` is the reference with the margin that the settings need, if that has been made already.
    """

    def __cinit__(self, Plane current not None, Plane reference not None, settings, history=None, Plane padded=None):
        current.require_same_format(reference)
        self.current_plane, self.reference_plane = current, reference
        self.settings = settings
        self.width, self.height, self.depth = current.width, current.height, current.depth
        self.size = settings.block
        self.search_range = settings.range
        if not (0 < self.size <= MT_MAX_BLOCK and 0 <= self.search_range <= MAX_RANGE):
            raise InputError(f"Block {self.size} with range {self.search_range} is past the limits.")
        self.extend = settings.border == "extend"
        self.follows_predictor = settings.centre == "predictor"
        self.margin = settings.margin
        self.cols = -(-self.width // self.size)
        self.rows = -(-self.height // self.size)
        self.diagnostics = {}
        self.trace = []
        self.traced = -1

        self.uses_predictor = settings.uses_neighbours
        self.has_partitions = settings.partitions and self.size == MACROBLOCK
        self.has_eighths = settings.precision == 8

        cost = COSTS[settings.cost]
        self.whole = measure_of(cost, settings, self.depth)
        self.final = measure_of(COSTS[settings.final_cost], settings, self.depth)
        self.has_two_measures = self.final.kernel != self.whole.kernel
        self.rate_weight = self.whole.weight
        self.sad_rate_weight = rate_weight(settings.qp, COSTS["sad"], self.depth)
        if self.whole.kernel == MT_CROSSINGS:
            self.extra = current.array.size  # One pass finds each block's mean.
        elif cost.bit_planes:
            self.extra = 4 * current.array.size  # For each picture, one pass finds the thresholds and one applies them.
            transform = TRANSFORMS[settings.cost]
            current = Plane(transform(current.array, self.depth), 8)
            reference = Plane(transform(reference.array, self.depth), 8)
        self.source = current
        if padded is not None:
            padded.require_same_format(reference)
        self.target = (reference if padded is None else padded).padded(self.margin)

        self.motion = pool.zeros((self.rows, self.cols), MOTION)
        self.results = <Motion *>address_of(self.motion)
        self.grid = MotionGrid(self.cols, self.rows)
        self.has_history = history is not None
        if self.has_history:
            if history.shape != (self.rows, self.cols) or history.dtype != MOTION:
                raise InputError("The previous field has another size. Use one frame size and block throughout.")
            self.previous_motion = np.ascontiguousarray(history)
            self.history = <const Motion *>address_of(self.previous_motion)

    def __repr__(self):
        return f"<Pair: frame {self.frame} from {self.ref}, {self.cols}x{self.rows} blocks of {self.size}>"

    @property
    def current(self):
        """The luma plane, as a read-only array."""
        return read_only(self.current_plane.array)

    @property
    def reference(self):
        return read_only(self.reference_plane.array)

    @property
    def block(self):
        return self.size

    @property
    def previous(self):
        """The previous field's vectors as (rows, cols, 2), or None."""
        if self.settings.precision == 1 or not self.has_history:
            return self.previous_whole
        return np.stack([self.previous_motion["fine_dx"], self.previous_motion["fine_dy"]], axis=-1) / 8

    @property
    def previous_whole(self):
        """The same before any refinement between the pixels."""
        return np.stack([self.previous_motion["dx"], self.previous_motion["dy"]], axis=-1) if self.has_history else None

    def count(self, double values):
        """Declares pixel work done outside probes: so many samples have been read."""
        if not 0 <= values < 1e18:
            raise ValueError(f"count takes a number of samples, but got {values}")
        self.extra += values

    def table(self, int ref):
        """The results as the rows of a field's table."""
        table = np.empty(self.rows * self.cols, ROW)
        cdef Row[::1] rows = table
        cdef bint per_pixel = COSTS[self.settings.final_cost].per_pixel
        cdef const Motion *motion = self.results
        cdef int x, y, w, h
        cdef double cost
        with nogil:
            for y from 0 <= y < self.height by self.size:
                for x from 0 <= x < self.width by self.size:
                    w, h = min(self.size, self.width - x), min(self.size, self.height - y)
                    cost = motion.distortion + motion.rate
                    rows[motion - self.results] = Row(
                        ref, x, y, w, h, 0.125 * motion.fine_dx, 0.125 * motion.fine_dy,
                        cost / (w * h) if per_pixel else cost, motion.points, motion.subpel_points,
                    )
                    motion += 1
        return table


cdef Measure measure_of(cost, settings, int depth) except *:
    cdef Measure measure
    cdef int gain = 1 if cost.bit_planes else 1 << (depth - 8)
    measure.kernel = KERNELS[cost.kernel]
    measure.power = cost.power
    measure.subsampled = cost.subsampled
    measure.weight = rate_weight(settings.qp, cost, depth)
    measure.growth = -1 if cost.growth is None else cost.growth
    measure.gain = gain
    measure.tolerance = 0 if cost.bit_planes else settings.mpc_threshold * gain
    return measure


cdef void *address_of(array) except NULL:
    """Of a contiguous array, for as long as that lives. A memoryview would take longer to parse its fields."""
    cdef Py_buffer buffer
    PyObject_GetBuffer(array, &buffer, PyBUF_SIMPLE)
    cdef void *address = buffer.buf
    PyBuffer_Release(&buffer)
    return address


cdef read_only(array):
    view = array.view()
    view.flags.writeable = False
    return view
