"""One pair of pictures under search, with the results so far and those of the previous pair."""

cimport cython

import numpy as np

from motiontool.core.kernels cimport MT_MAX_BLOCK
from motiontool.core.table cimport Row

from motiontool.core.bitplanes import TRANSFORMS
from motiontool.core.costs import COSTS, rate_weight
from motiontool.core.field import ROW
from motiontool.core.settings import MAX_RANGE
from motiontool.errors import InputError

KERNELS = {"sad": SAD, "ssd": SSD, "satd": SATD, "subsad": SUBSAD, "mismatches": MISMATCHES}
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
        cdef const unsigned char[:, ::1] earlier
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

        self.kernel = KERNELS[COSTS[settings.cost].kernel]
        self.bit_planes = COSTS[settings.cost].bit_planes
        self.rate_weight = rate_weight(settings.qp, settings.cost, self.depth)
        self.sad_rate_weight = rate_weight(settings.qp, "sad", self.depth)
        self.rate_shift = 0 if settings.precision == 8 else 1  # From eighths to the unit that vectors are coded in.
        if COSTS[settings.cost].by_block_mean:
            self.kernel, self.extra = AGAINST_MEAN, current.array.size
        elif self.bit_planes:
            self.extra = 4 * current.array.size  # For each picture, one pass finds the thresholds and one applies them.
            transform = TRANSFORMS[settings.cost]
            current = Plane(transform(current.array, self.depth), 8)
            reference = Plane(transform(reference.array, self.depth), 8)
        else:
            self.tolerance = settings.mpc_threshold << (self.depth - 8)
        self.source = current
        if padded is not None:
            padded.require_same_format(reference)
        self.target = (reference if padded is None else padded).padded(self.margin)

        self.motion_store = bytearray(<Py_ssize_t>self.rows * self.cols * sizeof(Motion))
        self.grid = <Motion *><char *>self.motion_store
        self.has_history = history is not None
        if self.has_history:
            if history.shape != (self.rows, self.cols) or history.dtype != MOTION:
                raise InputError("The previous field has another size. Use one frame size and block throughout.")
            self.previous_motion = np.ascontiguousarray(history)
            earlier = self.previous_motion.view(np.uint8)
            self.history = <const Motion *>&earlier[0, 0]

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

    def results(self):
        """The final vectors in eighths of a pixel, the costs, the points and the fractional points, as new arrays."""
        shape = self.rows, self.cols
        arrays = np.empty(shape + (2,), np.int32), np.empty(shape, np.int64), np.empty(shape), np.empty(shape)
        cdef int32_t[:, :, ::1] vectors = arrays[0]
        cdef int64_t[:, ::1] costs = arrays[1]
        cdef double[:, ::1] points = arrays[2], subpel_points = arrays[3]
        cdef const Motion *motion = self.grid
        for row in range(self.rows):
            for col in range(self.cols):
                vectors[row, col, 0], vectors[row, col, 1] = motion.fine_dx, motion.fine_dy
                costs[row, col] = motion.distortion + motion.rate
                points[row, col], subpel_points[row, col] = motion.points, motion.subpel_points
                motion += 1
        return arrays

    def table(self, int ref):
        """The results as the rows of a field's table."""
        table = np.empty(self.rows * self.cols, ROW)
        cdef Row[::1] rows = table
        cdef bint per_pixel = COSTS[self.settings.cost].per_pixel
        cdef const Motion *motion = self.grid
        cdef int x, y, w, h
        cdef double cost
        with nogil:
            for y from 0 <= y < self.height by self.size:
                for x from 0 <= x < self.width by self.size:
                    w, h = min(self.size, self.width - x), min(self.size, self.height - y)
                    cost = motion.distortion + motion.rate
                    rows[motion - self.grid] = Row(
                        ref, x, y, w, h, 0.125 * motion.fine_dx, 0.125 * motion.fine_dy,
                        cost / (w * h) if per_pixel else cost, motion.points, motion.subpel_points,
                    )
                    motion += 1
        return table

    @property
    def motion(self):
        """Each block's result, as a (rows, cols) view."""
        return np.frombuffer(self.motion_store, MOTION).reshape(self.rows, self.cols)


cdef read_only(array):
    view = array.view()
    view.flags.writeable = False
    return view
