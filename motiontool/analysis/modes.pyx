# cython: cdivision=True
"""Chooses each block's reference, bi-prediction and partitions, by cost plus λ times the bits."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy

import numpy as np

from motiontool.core.block cimport UNREACHABLE, Block
from motiontool.core.kernels cimport mt_bit_length
from motiontool.core.rate cimport Neighbour, component_bits, predict_vector
from motiontool.core.scan cimport Refiner, Search, search_block
from motiontool.core.pair cimport Pair
from motiontool.core.table cimport Row
from motiontool.subpel.interpolation cimport BUFFER_STRIDE, Buffer, Interpolator

from motiontool.core.field import ROW

cdef enum:
    WHOLE, WIDE, TALL, QUARTERS

cdef enum:
    EARLIER, LATER
    MAX_PARTS = 16

cdef enum:
    MEDIAN, LEFT, UP, DIAGONAL


# One reference's share in a part. `ref` is 0 where that side has none.
cdef struct Vector:
    int ref, dx, dy, bits
    int64_t distortion, rate


cdef struct Parent:
    int dx, dy
    int64_t cost


cdef struct Part:
    int x, y, w, h
    Vector sides[2]
    int64_t cost


cdef struct Split:
    Part parts[MAX_PARTS]
    int count
    int64_t cost


@cython.final
cdef class Reference:
    """A scanned pair, with what it takes to search parts of its blocks. `bits` name it in a stream."""

    cdef int offset, bits
    cdef Search search
    cdef Refiner refiner
    cdef Interpolator interpolator
    cdef Block block
    cdef bint is_modelled
    cdef Parent parents[4][4][4]  # What each shape that is a parent found, at each 4×4 cell of the macroblock.

    def __cinit__(self, int offset, int bits, Pair pair, Search search not None, Refiner refiner,
                  Interpolator interpolator not None):
        self.offset, self.bits = offset, bits
        self.search, self.refiner, self.interpolator = search, refiner, interpolator
        self.block = Block(pair)
        self.is_modelled = pair.settings.is_modelled


@cython.final
cdef class Decision:
    """Goes through the blocks in raster order, predicting vectors from the choices so far as H.264 does."""

    cdef list references
    cdef Pair pair
    cdef bint bipred, partitions
    cdef int cell, col, row
    cdef Neighbour[:, :, ::1] chosen
    cdef double compared, fine_compared

    def __cinit__(self, list references):
        self.references = references
        self.pair = (<Reference?>references[0]).block.pair
        self.bipred, self.partitions = self.pair.settings.bipred, self.pair.settings.partitions
        self.cell = 4 if self.partitions else self.pair.size
        shape = (2, self.pair.size * self.pair.rows // self.cell, self.pair.size * self.pair.cols // self.cell)
        self.chosen = np.zeros(shape, [(name, np.intc) for name in ("available", "ref", "dx", "dy")])

    def run(self):
        """The table, each row's block as a raster index, and the bits of all vectors."""
        cdef int size = self.pair.size, count = 0, bits = 0, row, col, i, side
        capacity = self.pair.rows * self.pair.cols * (1 + self.bipred) * (MAX_PARTS if self.partitions else 1)
        table, owners = np.zeros(capacity, ROW), np.zeros(capacity, np.intp)
        cdef Row[::1] rows = table
        cdef Py_ssize_t[::1] blocks = owners
        cdef Split split
        cdef double share
        for row in range(self.pair.rows):
            for col in range(self.pair.cols):
                self.col, self.row, self.compared, self.fine_compared = col, row, 0, 0
                PyErr_CheckSignals()
                self.decide(col * size, row * size, size, &split)
                area = min(size, self.pair.width - col * size) * min(size, self.pair.height - row * size)
                for i in range(split.count):
                    part = &split.parts[i]
                    share = <double>part.w * part.h / area / area
                    for side in range(2):
                        vector = part.sides[side]
                        if vector.ref:
                            rows[count] = Row(
                                vector.ref, part.x, part.y, part.w, part.h, vector.dx / 8.0, vector.dy / 8.0,
                                part.cost, self.compared * share, self.fine_compared * share,
                            )
                            blocks[count] = row * self.pair.cols + col
                            count, bits, share = count + 1, bits + vector.bits, 0
        order = np.lexsort((table["x"][:count], table["y"][:count]))
        return table[order], owners[order], bits

    cdef int decide(self, int x, int y, int side, Split *best) except -1:
        """The cheapest way to split a square. A macroblock's quarters may split once more."""
        cdef Split trial, quarter
        cdef int shape, w, h, left, top, i
        best.cost = UNREACHABLE
        for shape in range(4 if self.partitions else 1):
            w, h = side if shape in (WHOLE, WIDE) else side // 2, side if shape in (WHOLE, TALL) else side // 2
            # The shape's own code is Exp-Golomb.
            trial.count, trial.cost = 0, self.price(2 * mt_bit_length(shape + 1) - 1) if self.partitions else 0
            self.forget(x, y, side)
            for top from y <= top < min(y + side, self.pair.height) by h:
                for left from x <= left < min(x + side, self.pair.width) by w:
                    if w == h == 8 and side == 16:
                        self.decide(left, top, 8, &quarter)
                    else:
                        rule = favoured(shape, left == x and top == y) if side == 16 else MEDIAN
                        self.fill(&quarter.parts[0], left, top, w, h, rule)
                        self.remember(&quarter.parts[0])
                        quarter.count, quarter.cost = 1, quarter.parts[0].cost
                    memcpy(&trial.parts[trial.count], quarter.parts, quarter.count * sizeof(Part))
                    trial.count, trial.cost = trial.count + quarter.count, trial.cost + quarter.cost
            if trial.cost < best.cost:
                memcpy(best.parts, trial.parts, trial.count * sizeof(Part))
                best.count, best.cost = trial.count, trial.cost
        for i in range(best.count):
            self.remember(&best.parts[i])
        return 0

    cdef int fill(self, Part *part, int x, int y, int w, int h, int rule) except -1:
        """The best reference on each side, and then the best of those two and their mean."""
        cdef Reference reference, earlier = None, later = None
        cdef Vector none = Vector(0, 0, 0, 0, UNREACHABLE, 0)
        part.x, part.y, part.w, part.h = x, y, min(w, self.pair.width - x), min(h, self.pair.height - y)
        part.sides[EARLIER] = part.sides[LATER] = none
        for reference in self.references:
            side = LATER if reference.offset > 0 else EARLIER
            vector = self.find(reference, part, self.predictor(side, reference.offset, x, y, w, rule), w, h)
            if total(vector) < total(part.sides[side]):
                part.sides[side] = vector
                earlier, later = (earlier, reference) if side == LATER else (reference, later)
        part.cost = min(total(part.sides[EARLIER]), total(part.sides[LATER]))
        if self.bipred and earlier is not None and later is not None:
            cost = self.mean_distortion(part, earlier, later) + part.sides[EARLIER].rate + part.sides[LATER].rate
            if cost < part.cost:
                part.cost = cost
                return 0
        part.sides[LATER if total(part.sides[EARLIER]) == part.cost else EARLIER] = none
        return 0

    cdef Vector find(self, Reference reference, const Part *part, (int, int) predictor, int w, int h) except *:
        cdef Block block = reference.block
        cdef Vector vector
        cdef int left = part.x % 16 // 4, top = part.y % 16 // 4
        cdef Parent found
        if w == h == self.pair.size:
            motion = &block.pair.grid[<Py_ssize_t>self.row * self.pair.cols + self.col]
            vector.dx, vector.dy, vector.distortion = motion.fine_dx, motion.fine_dy, motion.distortion
            found = Parent(motion.fine_dx, motion.fine_dy, motion.cost)
            self.compared += motion.points * part.w * part.h
            self.fine_compared += motion.subpel_points * part.w * part.h
        else:
            block.start_part(self.col, self.row, part.x, part.y, part.w, part.h, predictor[0], predictor[1])
            found = reference.parents[generation(w, h) - 1][top][left]
            block.nominal_width, block.nominal_height = w, h
            block.parent_dx, block.parent_dy, block.parent_cost = found.dx, found.dy, found.cost
            with nogil:
                search_block(reference.search, reference.refiner, block)
            block.hand_over()
            if reference.search.failure is not None:
                raise reference.search.failure
            if reference.is_modelled:
                reference.interpolator.measure(block)
            vector.dx, vector.dy, vector.distortion = block.fine_dx, block.fine_dy, block.fine_distortion
            found = Parent(block.fine_dx, block.fine_dy, block.cost)
            self.compared += block.values_compared()
            self.fine_compared += block.fine_compared
        if self.partitions and w >= h and w > 4:
            for row in range(top, top + h // 4):
                for col in range(left, left + w // 4):
                    reference.parents[generation(w, h)][row][col] = found
        if reference.is_modelled and (vector.dx | vector.dy) & 7:
            self.fine_compared += part.w * part.h  # The choice needs the true cost, so here it is a search point.
        shift = self.pair.rate_shift
        vector.bits = component_bits((vector.dx - predictor[0]) >> shift)
        vector.bits += component_bits((vector.dy - predictor[1]) >> shift)
        vector.ref, vector.rate = reference.offset, self.price(vector.bits + reference.bits)
        return vector

    cdef int64_t mean_distortion(self, const Part *part, Reference earlier, Reference later) noexcept:
        cdef Buffer first, second
        cdef Block block = earlier.block
        a = earlier.interpolator.predict(8 * part.x + part.sides[EARLIER].dx, 8 * part.y + part.sides[EARLIER].dy,
                                         part.w, part.h, &first)
        b = later.interpolator.predict(8 * part.x + part.sides[LATER].dx, 8 * part.y + part.sides[LATER].dy, part.w,
                                       part.h, &second)
        block.kernels.average(<uint8_t *>&first, BUFFER_STRIDE, a.data, a.stride, b.data, b.stride, part.w, part.h)
        block.start_part(self.col, self.row, part.x, part.y, part.w, part.h, 0, 0)
        self.compared += block.values_per_probe
        return block.measure(<uint8_t *>&first, BUFFER_STRIDE)

    cdef inline int64_t price(self, int bits) noexcept:
        return self.pair.rate_weight * bits >> 16

    cdef (int, int) predictor(self, int side, int ref, int x, int y, int w, int rule) noexcept:
        """H.264's 8.4.1.3."""
        left, up, diagonal = self.at(side, x - 1, y), self.at(side, x, y - 1), self.at(side, x + w, y - 1)
        if not diagonal.available:
            diagonal = self.at(side, x - 1, y - 1)
        first = left if rule == LEFT else up if rule == UP else diagonal
        if rule != MEDIAN and first.ref == ref:
            return first.dx, first.dy
        return predict_vector(left, up, diagonal, ref)

    cdef inline Neighbour at(self, int side, int x, int y) noexcept:
        if y < 0 or not 0 <= x < self.pair.width:
            return Neighbour(False, 0, 0, 0)
        return self.chosen[side, y // self.cell, x // self.cell]

    cdef void forget(self, int x, int y, int side) noexcept:
        for direction in range(2):
            self.paint(direction, x, y, side, side, Neighbour(False, 0, 0, 0))

    cdef void remember(self, const Part *part) noexcept:
        for side in range(2):
            vector = part.sides[side]
            self.paint(side, part.x, part.y, part.w, part.h, Neighbour(True, vector.ref, vector.dx, vector.dy))

    cdef inline void paint(self, int side, int x, int y, int w, int h, Neighbour value) noexcept:
        for row in range(y // self.cell, (y + h - 1) // self.cell + 1):
            for col in range(x // self.cell, (x + w - 1) // self.cell + 1):
                self.chosen[side, row, col] = value


cdef inline int64_t total(Vector vector) noexcept:
    return vector.distortion + vector.rate


cdef inline int favoured(int shape, bint is_first) noexcept:
    """The neighbour that a macroblock's half takes its predictor from, if their references match."""
    if shape == WIDE:
        return UP if is_first else LEFT
    if shape == TALL:
        return LEFT if is_first else DIAGONAL
    return MEDIAN


cdef inline int generation(int w, int h) noexcept:
    """JM's line of parents runs from 16×16, which is 0, through 16×8, 8×8 and 8×4 to 4×4."""
    return 9 - mt_bit_length(w * h)
