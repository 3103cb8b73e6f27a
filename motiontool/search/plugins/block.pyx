# cython: cdivision=True
"""The Block that a user's search sees. Python and machine code reach the evaluator through the same `operate`."""

cimport cython
from cpython.object cimport PyObject, PyTypeObject
from libc.math cimport fabs, trunc
from libc.stdint cimport int64_t

import sys

from motiontool.core.block cimport REFINED, UNREACHABLE
from motiontool.core.block cimport Block as Evaluator
from motiontool.core.kernels cimport mt_candidate
from motiontool.core.plane cimport address
from motiontool.core.pyramid cimport Pyramid
from motiontool.subpel.interpolation cimport Interpolator

cdef extern from "Python.h":
    ctypedef void *PyCFunction
    ctypedef struct PyMethodDef:
        const char *ml_name
        PyCFunction ml_meth
        int ml_flags
        const char *ml_doc

    int METH_FASTCALL, METH_KEYWORDS
    object PyDescr_NewMethod(PyTypeObject *owner, PyMethodDef *method)

cdef enum:
    FAR = 1 << 28
    TOP_LEVEL = 6

MISTAKES = {
    FRACTIONAL: "{name} takes whole numbers, but got {values}. Round them, or use probe_fraction",
    OFF_GRID: "{name} got {values}, which is finer than --precision allows. Keep to steps of 1 / block.precision",
    AFTER_FRACTIONS: "{name} cannot follow probe_fraction. Finish the whole-pixel search first",
    NO_SUCH_LEVEL: "{name} got {values}, but the pyramid has the levels 1 to 6",
}


@cython.final
cdef class Block:
    """One block under search. It owns the window, the border rule, the cost, ties, repeats and the point count."""

    def __cinit__(self, Evaluator block not None, report):
        self.block, self.report = block, report
        self.interpolator, self.precision = block.pair.interpolator, block.pair.settings.precision

    def __repr__(self):
        return repr(self.block)

    cdef int64_t call(self, Operation operation, double a=0, double b=0, double c=0, double d=0) except? -1:
        result = operate(<void *>self, operation, a, b, c, d)
        self.look()
        if self.mistake:
            values = [a, b] if operation not in (PROBE_AREA, NARROW, PROBE_LEVEL, BEST_ON_LEVEL) else [a, b, c, d]
            text = MISTAKES[self.mistake].format(
                name=Operation(operation).name.lower(), values=", ".join([f"{value:g}" for value in values])
            )
            is_old, self.mistake, caller = self.mistake == FRACTIONAL, NONE, sys._getframe()
            self.report(text, caller.f_code.co_filename, caller.f_lineno, is_old)
        return result

    def _probe(self, double dx, double dy):
        return self.call(PROBE, dx, dy)

    def probe_nearest(self, double dx, double dy):
        """Probes the position within the window that is nearest to (dx, dy)."""
        return self.call(PROBE_NEAREST, dx, dy)

    def probe_area(self, double left, double top, double right, double bottom):
        """Probes a rectangle in raster order, bounds included."""
        self.call(PROBE_AREA, left, top, right, bottom)

    def probe_pattern(self, pattern, double x, double y, double step=1):
        """Probes each offset, times `step`, around (x, y). Says whether the best moved."""
        cdef int64_t before = self.block.cost
        cdef double dx, dy
        for dx, dy in pattern:
            self.call(PROBE, x + step * dx, y + step * dy)
        return self.block.cost < before

    def choose(self, double dx, double dy, double bonus=0):
        """Makes a position the best whatever it costs. Later probes must beat that cost less `bonus`."""
        self.call(CHOOSE, dx, dy, trunc(bonus))

    def narrow(self, double left, double top, double right, double bottom):
        """Shrinks the window to its part within these bounds, unless that leaves nothing."""
        self.call(NARROW, left, top, right, bottom)

    def probe_subsampled(self, double dx, double dy):
        """Four times the SAD of a quarter of the pixels. It counts pro rata, and leaves the best alone."""
        return self.call(PROBE_SUBSAMPLED, dx, dy)

    def probe_level(self, double level, double dx, double dy):
        """The SAD on a picture halved `level` times, in its pixels. It counts pro rata, and leaves the best alone."""
        return self.call(PROBE_LEVEL, level, dx, dy)

    def best_on_level(self, double level, double dx, double dy, double radius):
        """The position of the lowest such SAD within `radius` of (dx, dy)."""
        return unpacked(self.call(BEST_ON_LEVEL, level, dx, dy, radius))

    def probe_fraction(self, double dx, double dy):
        """The cost between the pixels. It ends the whole-pixel search, and takes the place of --subpel."""
        return self.call(PROBE_FRACTION, dx, dy)

    def best_fraction(self):
        """The best vector so far, with its fractions."""
        dx, dy = unpacked(self.call(BEST_FRACTION))
        return dx / 8.0, dy / 8.0

    def count(self, double values):
        """Declares pixel work done outside probes: so many samples have been read."""
        self.call(COUNT, values)

    def allows(self, double dx, double dy):
        return self.call(ALLOWS, dx, dy) != 0

    def best_is(self, double dx, double dy):
        return self.call(BEST_IS, dx, dy) != 0

    def threshold(self, double sad):
        """Scales a threshold on the SAD of 16×16 samples of 8 bits to this block, depth and cost."""
        return self.call(THRESHOLD, sad)

    def predictor(self):
        """H.264's median of the neighbours, in whole pixels."""
        return unpacked(self.call(PREDICTOR))

    def parent(self):
        """For a partition, the vector of the next larger one here, in whole pixels. A whole block has (0, 0)."""
        return unpacked(self.call(PARENT))

    def parent_cost(self):
        """That partition's whole-pixel cost, over its own larger area. A whole block has more than any real one."""
        return self.call(PARENT_COST)

    def has_neighbour(self, double right, double down):
        return self.call(HAS_NEIGHBOUR, right, down) != 0

    def neighbour(self, double right, double down):
        """The vector of the block that many columns right and rows down, or (0, 0) if it has none yet."""
        return unpacked(self.call(NEIGHBOUR, right, down))

    def neighbour_cost(self, double right, double down):
        return self.call(NEIGHBOUR_COST, right, down)

    def has_previous(self, double right, double down):
        return self.call(HAS_PREVIOUS, right, down) != 0

    def previous(self, double right, double down):
        """As `neighbour`, in the previous field."""
        return unpacked(self.call(PREVIOUS, right, down))

    def previous_cost(self, double right, double down):
        return self.call(PREVIOUS_COST, right, down)

    @property
    def samples(self):
        """The block's own pixels, as a read-only array."""
        cdef Evaluator block = self.block
        return block.pair.current[block.y : block.y + block.height, block.x : block.x + block.width]

    @property
    def dx(self):
        return self.block.dx

    @property
    def dy(self):
        return self.block.dy

    @property
    def cost(self):
        return self.block.cost

    @property
    def points(self):
        return self.block.points

    @property
    def is_partition(self):
        return self.call(IS_PARTITION) != 0


cdef object fast_probe(Block user, PyObject **values, Py_ssize_t count, PyObject *keywords):
    """Under the limited API Cython passes arguments in a tuple, which would nearly double a Python search's time."""
    if count == 2 and keywords == NULL and not user.fractions:
        if type(<object>values[0]) is int and type(<object>values[1]) is int:
            return probe_whole(<void *>user, <object>values[0], <object>values[1])
    names = () if keywords == NULL else <object>keywords
    given = [<object>values[i] for i in range(count + len(names))]
    return user._probe(*given[:count], **dict(zip(names, given[count:])))


cdef PyMethodDef PROBE_METHOD = PyMethodDef(
    "probe", <PyCFunction>fast_probe, METH_FASTCALL | METH_KEYWORDS,
    "probe($self, /, dx, dy)\n--\n\nThe cost at (dx, dy), which becomes the best if strictly lower. A repeat is free.",
)
(<object>Block).probe = PyDescr_NewMethod(<PyTypeObject *>Block, &PROBE_METHOD)


cdef inline int64_t pack(int64_t dx, int64_t dy) noexcept nogil:
    """A vector as the one number that `operate` can return."""
    return dx * (<int64_t>1 << 32) + dy + FAR


cdef inline int64_t packed((int, int) vector) noexcept nogil:
    return pack(vector[0], vector[1])


cdef inline (int, int) unpacked(int64_t value) noexcept nogil:
    return value >> 32, (value & <int64_t>0xFFFFFFFF) - FAR


cdef inline int whole(Block user, double value) noexcept nogil:
    if not fabs(value) < FAR:
        if value != value:
            user.mistake = FRACTIONAL
        return FAR if value > 0 else -FAR
    if <int>value != value:
        user.mistake = FRACTIONAL
    return <int>value


cdef int64_t operate(void *user, int operation, double a, double b, double c, double d) noexcept nogil:
    if (<Block>user).listener is not None and (operation < ALLOWS or operation in (COUNT, PROBE_FRACTION)):
        with gil:
            (<Block>user).listener(Operation(operation).name.lower(), a, b, trunc(c) if operation == CHOOSE else c, d)
    if operation >= THRESHOLD:
        return inspect(<Block>user, (<Block>user).block, operation, a, b)
    if operation < ALLOWS and (<Block>user).fractions:
        (<Block>user).mistake = AFTER_FRACTIONS
        return UNREACHABLE
    return act(<Block>user, (<Block>user).block, operation, whole(<Block>user, a), whole(<Block>user, b), c, d)


cdef int64_t probe_whole(void *user, int64_t dx, int64_t dy) noexcept nogil:
    """A shorter way for the commonest call."""
    if (<Block>user).fractions or <int>dx != dx or <int>dy != dy or (<Block>user).listener is not None:
        return operate(user, PROBE, dx, dy, 0, 0)
    return probe_within(<Block>user, <int>dx, <int>dy)


cdef inline int64_t probe_within(Block user, int dx, int dy) noexcept nogil:
    if user.block.allows(dx, dy):
        return user.block.probe(dx, dy)
    user.refusals.has_missed_window = True
    return UNREACHABLE


cdef inline int64_t act(Block user, Evaluator block, int operation, int a, int b, double c, double d) noexcept nogil:
    if operation == PROBE:
        return probe_within(user, a, b)
    elif operation == BEST_IS:
        return block.best_is(a, b)
    elif operation == PROBE_NEAREST:
        return block.probe_nearest(a, b)
    elif operation == PROBE_AREA:
        user.refusals.has_missed_window |= not block.allows(a, b)
        block.probe_area(a, b, whole(user, c), whole(user, d))
    elif operation == CHOOSE:
        user.refusals.choices += not block.allows(a, b)
        block.choose(a, b, <int64_t>c if fabs(c) < UNREACHABLE else UNREACHABLE)
    elif operation == NARROW:
        block.narrow(a, b, whole(user, c), whole(user, d))
    elif operation == PROBE_SUBSAMPLED:
        return subsampled(block, a, b)
    elif operation == PROBE_LEVEL:
        return user.pyramid.probe(block, a, b, whole(user, c)) if has_level(user, a) else UNREACHABLE
    elif operation == BEST_ON_LEVEL:
        if has_level(user, a):
            return packed(user.pyramid.best_near(block, a, b, whole(user, c), whole(user, d)))
    elif operation == ALLOWS:
        return block.allows(a, b)
    elif operation == HAS_NEIGHBOUR:
        return block.has_neighbour(a, b)
    elif operation == NEIGHBOUR:
        return packed(block.neighbour(a, b))
    elif operation == NEIGHBOUR_COST:
        return block.neighbour_cost(a, b)
    elif operation == HAS_PREVIOUS:
        return block.has_previous(a, b)
    elif operation == PREVIOUS:
        return packed(block.previous(a, b))
    elif operation == PREVIOUS_COST:
        return block.previous_cost(a, b)
    elif operation == PREDICTOR:
        return packed(block.predictor())
    elif operation == PARENT:
        return packed(block.parent()) if is_partition(block) else pack(0, 0)
    elif operation == PARENT_COST:
        return block.parent_cost if is_partition(block) else UNREACHABLE
    return 0


cdef inline int64_t inspect(Block user, Evaluator block, int operation, double a, double b) noexcept nogil:
    """The operations that take no whole numbers."""
    cdef int[11] places = [
        block.col, block.row, block.x, block.y, block.width, block.height, block.search_range,
        block.min_dx, block.max_dx, block.min_dy, block.max_dy,
    ]
    if operation == THRESHOLD:
        return block.threshold(a)
    elif operation == COUNT:
        block.extra += a if a > 0 else 0
    elif operation == PROBE_FRACTION:
        return probe_fraction(user, block, 8 * a, 8 * b)
    elif operation == BEST_FRACTION:
        return pack(block.fine_dx, block.fine_dy) if user.fractions else pack(8 * block.dx, 8 * block.dy)
    elif operation == PRECISION:
        return user.precision
    elif operation == IS_PARTITION:
        return is_partition(block)
    elif operation == VALUES_COMPARED:
        return block.values_compared()
    elif operation == SAMPLES_ADDRESS:
        return <size_t>address(block.pair.current_plane, block.x, block.y)
    elif operation == SAMPLES_STRIDE:
        return block.pair.current_plane.stride
    elif COL <= operation < PRECISION:
        return places[operation - COL]
    return 0


cdef inline bint is_partition(Evaluator block) noexcept nogil:
    return block.is_part and block.result.done


cdef int64_t subsampled(Evaluator block, int dx, int dy) noexcept nogil:
    cdef mt_candidate candidate = mt_candidate(dx, dy, UNREACHABLE)
    if block.allows(dx, dy):
        block.kernels.sparse_sads(
            block.window.block, block.window.origin, block.window.stride, block.width, block.height, &candidate, 1
        )
        block.count(((block.width + 1) >> 1) * ((block.height + 1) >> 1))
    return candidate.cost


cdef bint has_level(Block user, int level) noexcept nogil:
    """The pyramid is built, and counted, only as high as the search asks for."""
    if not 0 < level <= TOP_LEVEL:
        user.mistake = NO_SUCH_LEVEL
    elif user.pyramid is None or level > user.levels:
        with gil:
            pair = user.block.pair
            before = pair.extra = pair.extra - (0 if user.pyramid is None else user.pyramid_work)
            user.pyramid, user.levels = Pyramid(pair, level), level
            user.pyramid_work = pair.extra - before
    return 0 < level <= TOP_LEVEL and user.pyramid is not None


cdef int64_t probe_fraction(Block user, Evaluator block, double fine_dx, double fine_dy) noexcept nogil:
    cdef int step = 8 // user.precision, i
    if not (fabs(fine_dx) < FAR and fabs(fine_dy) < FAR):
        return UNREACHABLE
    cdef int dx = <int>fine_dx, dy = <int>fine_dy
    if dx != fine_dx or dy != fine_dy or (dx | dy) & (step - 1):
        user.mistake = OFF_GRID
        return UNREACHABLE
    if user.fractions == 0:
        block.settle()
        block.proposed_dx = REFINED
        user.memory[0] = mt_candidate(block.fine_dx, block.fine_dy, block.fine_distortion + block.fine_rate)
        user.fractions = 1
    for i in range(min(user.fractions, MEMORY)):
        if user.memory[i].dx == dx and user.memory[i].dy == dy:
            return user.memory[i].cost
    cost = user.interpolator.probe(block, dx, dy)
    user.memory[user.fractions % MEMORY] = mt_candidate(dx, dy, cost)
    user.fractions += 1
    return cost


ADDRESSES = {"motiontool_operate": <size_t>&operate, "motiontool_probe": <size_t>&probe_whole}
VECTOR_BIAS = FAR
