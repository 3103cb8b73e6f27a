# cython: cdivision=True
"""Finds one block's best references and vectors for each shape, by cost plus λ times the bits."""

cimport cython
from libc.stdint cimport uint8_t
from libc.string cimport memcpy

from motiontool.core.block cimport UNREACHABLE
from motiontool.core.grid cimport (
    MACROBLOCK, MEDIAN, QUARTERS, SMALLEST_PART, WHOLE, WIDE, Cell, component_bits, favourite_of, height_of,
    unsigned_bits, width_of,
)
from motiontool.core.kernels cimport MT_WEIGHT_BITS, mt_lowest_bit
from motiontool.core.plane cimport fetch_next_row
from motiontool.core.scan cimport scan_block, search_block
from motiontool.subpel.interpolation cimport BUFFER_STRIDE, Buffer


@cython.final
cdef class Reference:
    """A pair, with what it takes to search its blocks and their parts. The search must have been prepared."""

    def __cinit__(self, int offset, Pair pair, Search search not None, Refiner refiner,
                  Interpolator interpolator not None):
        self.offset = offset
        self.search, self.refiner = search, refiner
        self.interpolator = interpolator
        self.block = Block(pair, pair.has_partitions)
        self.is_modelled = pair.settings.is_modelled

    def for_thread(self):
        return Reference(self.offset, self.block.pair, self.search.for_thread(), self.refiner, self.interpolator)


@cython.final
cdef class Decision:
    """Works on one block at a time, in raster order, and predicts its vectors from the motion grids as H.264 does.

    `decide` searches the block's parts. The caller then chooses among the splits and puts its choice into the grids,
    which `keep` does. A whole block is searched too, unless a scan has left its result in the pair.
    """

    def __cinit__(self, list references, tuple grids=None):
        cdef Reference reference
        if not 0 < len(references) <= MAX_REFERENCES:
            raise ValueError(f"A decision takes from 1 to {MAX_REFERENCES} references.")
        self.references = references
        self.reference_count = len(references)
        self.pair = (<Reference?>references[0]).block.pair
        self.bipred = self.pair.settings.bipred
        self.shape_count = SHAPES if self.pair.has_partitions else 1
        cell = SMALLEST_PART if self.pair.has_partitions else self.pair.size
        cols, rows = (self.pair.width + cell - 1) // cell, (self.pair.height + cell - 1) // cell
        self.grids = grids or (MotionGrid(cols, rows), MotionGrid(cols, rows))
        for number, reference in enumerate(references):
            side = side_of(reference.offset)
            rivals = [other for other in references if side_of((<Reference>other).offset) == side]
            reference.bits = index_bits(rivals.index(reference), len(rivals))
            self.borrowed[number] = <PyObject *>reference
            self.borrowed_grids[side] = <PyObject *>self.grids[side]

    def for_thread(self):
        return Decision([reference.for_thread() for reference in self.references], self.grids)

    def report(self):
        """Gives the pairs their extra work, and raises what a search has failed with."""
        cdef Reference reference
        for reference in self.references:
            reference.block.hand_over()
            if reference.search.failure is not None:
                raise reference.search.failure

    cdef void scan(self, int col, int row) noexcept nogil:
        """Stands in for a scan of the whole frame, one block at a time."""
        for i in range(self.reference_count):
            scan_reference(<Reference>self.borrowed[i], col, row)

    cdef void decide(self, int col, int row) noexcept nogil:
        cdef int shape
        self.begin(col, row, self.reference_count)
        for shape in range(self.shape_count):
            self.try_shape(<Shape>shape)

    cdef const Split *cheapest(self) noexcept nogil:
        return cheapest_of(self.splits, self.shape_count)

    cdef void keep(self, const Split *split) noexcept nogil:
        for i in range(split.count):
            self.remember(&split.parts[i])

    # The steps of `decide`, for a caller that leaves some out. The shapes must come in their order.

    cdef void begin(self, int col, int row, int reference_count) noexcept nogil:
        """Moves to a block, which is to be searched in the first so many references."""
        self.col, self.row = col, row
        self.compared = self.fine_compared = 0
        self.wanted = self.borrowed
        self.wanted_count = reference_count
        if self.shape_count > 1:
            fetch_next_row(self.pair.source, MACROBLOCK * col, MACROBLOCK * (row + 1), MACROBLOCK, MACROBLOCK)
            for i in range(reference_count):
                fetch_ahead(<Reference>self.wanted[i], MACROBLOCK * col, MACROBLOCK * row)

    cdef void try_shape(self, Shape shape) noexcept nogil:
        cdef int size = self.pair.size
        if shape == QUARTERS:
            forget(self, self.splits[<int>WHOLE].parts[0].cells)
        self.split_square(&self.splits[<int>shape], self.col * size, self.row * size, size, shape)

    cdef void drop_references(self, int64_t most) noexcept nogil:
        """Those whose last vector cost more than this take no further part in the block. The first always stays."""
        cdef int count = 0
        for i in range(self.wanted_count):
            if i == 0 or (<Reference>self.wanted[i]).latest_cost <= most:
                self.rivals[count] = self.wanted[i]
                count += 1
        self.wanted = self.rivals
        self.wanted_count = count

    cdef void split_square(self, Split *split, int x, int y, int side, Shape shape) noexcept nogil:
        """A macroblock's quarters may split once more."""
        cdef int right = min(x + side, self.pair.width), bottom = min(y + side, self.pair.height), top, left
        cdef Place place = Place(x, y, width_of(shape, side), height_of(shape, side))
        split.count = 0
        split.cost = self.price(unsigned_bits(shape)) if self.shape_count > 1 else 0
        for top from y <= top < bottom by place.h:
            for left from x <= left < right by place.w:
                place.x, place.y = left, top
                if side != MACROBLOCK:
                    self.add_part(split, &place, MEDIAN)
                elif shape == QUARTERS:
                    self.add_quarter(split, left, top)
                else:
                    self.add_part(split, &place, favourite_of(shape, split.count == 0))

    cdef void add_quarter(self, Split *split, int x, int y) noexcept nogil:
        cdef Split[SHAPES] trials
        cdef PyObject **wanted = self.wanted
        cdef PyObject *shared
        cdef int wanted_count = self.wanted_count, shape
        self.split_square(&trials[<int>WHOLE], x, y, MACROBLOCK // 2, WHOLE)
        if self.shares_references:
            shared = self.winners[EARLIER]
            self.wanted = &shared
            self.wanted_count = 1
        for shape in range(WIDE, <int>SHAPES):
            self.split_square(&trials[shape], x, y, MACROBLOCK // 2, <Shape>shape)
            if self.shares_references:  # The stream names the reference only once.
                trials[shape].cost -= self.price((trials[shape].count - 1) * (<Reference>shared).bits)
        self.wanted = wanted
        self.wanted_count = wanted_count

        best = cheapest_of(trials, SHAPES)
        self.keep(best)
        memcpy(&split.parts[split.count], best.parts, best.count * sizeof(Part))
        split.count += best.count
        split.cost += best.cost

    cdef void add_part(self, Split *split, const Place *place, Favourite favourite) noexcept nogil:
        """Finds the best reference on each side, and then takes the best of those two and their mean."""
        cdef Part *part = &split.parts[split.count]
        cdef PyObject **winners = self.winners
        cdef Vector trial
        cdef Vector *vector
        earlier, later = &part.sides[EARLIER], &part.sides[LATER]
        if split.count:  # Only the parts that follow it in its split need to know of a trial.
            self.remember(part - 1)
        self.locate(part, place)
        drop(earlier)
        drop(later)
        for i in range(self.wanted_count):
            side = side_of((<Reference>self.wanted[i]).offset)
            best = &part.sides[side]
            vector = &trial if best.ref else best
            self.find(<Reference>self.wanted[i], place, part, favourite, vector)
            if vector == best:
                winners[side] = self.wanted[i]
            elif trial.cost < best.cost:
                best[0] = trial
                winners[side] = self.wanted[i]

        part.cost = min(earlier.cost, later.cost)
        if earlier.ref and later.ref:
            if self.bipred:
                distortion = self.mean_distortion(part, <Reference>winners[EARLIER], <Reference>winners[LATER])
                part.cost = min(part.cost, distortion + earlier.rate + later.rate)
            if part.cost == earlier.cost:
                drop(later)
            elif part.cost == later.cost:
                drop(earlier)
        split.count += 1
        split.cost += part.cost

    cdef inline void find(
        self, Reference reference, const Place *place, const Part *part, Favourite favourite, Vector *vector
    ) noexcept nogil:
        """One reference's best vector for a part."""
        cdef int w = part.place.w, h = part.place.h
        cdef bint is_whole = place.w == place.h == self.pair.size
        cdef Parent found
        cdef int64_t distortion
        vector.ref = reference.offset
        vector.predicted_dx, vector.predicted_dy = (<MotionGrid>self.borrowed_grids[side_of(vector.ref)]).predictor(
            part.cells, vector.ref, favourite
        )
        motion = &reference.block.pair.results[<Py_ssize_t>self.row * self.pair.cols + self.col]
        if is_whole and motion.done:
            found = Parent(motion.fine_dx, motion.fine_dy, motion.cost)
            distortion = motion.distortion
            bits = self.bits_of(found.dx - vector.predicted_dx, found.dy - vector.predicted_dy)
            self.compared += motion.points * w * h
            self.fine_compared += motion.subpel_points * w * h
        else:
            reference.block.start_part(self.col, self.row, place, vector.predicted_dx, vector.predicted_dy)
            search_part(reference, reference.block, place, is_whole)
            found = Parent(reference.block.fine_dx, reference.block.fine_dy, reference.block.cost)
            distortion = reference.block.fine_distortion
            bits = reference.block.final_bits()
            self.compared += reference.block.values_compared()
            self.fine_compared += reference.block.fine_compared
        if self.shape_count > 1:
            bequeath(reference, place, found)
        if reference.is_modelled and (found.dx | found.dy) & 7:
            self.fine_compared += w * h  # The choice needs the true cost, so here it is a search point.

        vector.dx, vector.dy = found.dx, found.dy
        vector.rate = self.price(bits + reference.bits)
        vector.cost = reference.latest_cost = distortion + vector.rate

    cdef int64_t mean_distortion(self, const Part *part, Reference earlier, Reference later) noexcept nogil:
        cdef Buffer mean, spare
        cdef Place place = part.place
        cdef int x = 8 * place.x, y = 8 * place.y
        before, after = part.sides[EARLIER], part.sides[LATER]
        a = earlier.interpolator.predict(x + before.dx, y + before.dy, place.w, place.h, &mean)
        b = later.interpolator.predict(x + after.dx, y + after.dy, place.w, place.h, &spare)
        earlier.block.kernels.average(
            <uint8_t *>&mean, BUFFER_STRIDE, a.data, a.stride, b.data, b.stride, place.w, place.h
        )
        earlier.block.start_part(self.col, self.row, &place, 0, 0)
        self.compared += earlier.block.values_per_fine_probe
        return earlier.block.final_distortion(<uint8_t *>&mean, BUFFER_STRIDE)

    cdef inline int bits_of(self, int across, int down) noexcept nogil:
        """Of a difference in eighths, which is coded in quarters unless the vectors need eighths."""
        cdef int shift = 0 if self.pair.has_eighths else 1
        return component_bits(across >> shift) + component_bits(down >> shift)

    cdef inline int64_t price(self, int bits) noexcept nogil:
        return self.pair.final.weight * bits >> MT_WEIGHT_BITS

    cdef inline void locate(self, Part *part, const Place *place) noexcept nogil:
        cdef unsigned int x = place.x, y = place.y, side = SMALLEST_PART
        cdef unsigned int w = min(place.w, self.pair.width - place.x), h = min(place.h, self.pair.height - place.y)
        part.place = Place(x, y, w, h)
        if self.shape_count > 1:
            part.cells = Span(x // side, y // side, (w + side - 1) // side, (h + side - 1) // side)
        else:
            part.cells = Span(self.col, self.row, 1, 1)

    cdef inline void remember(self, const Part *part) noexcept nogil:
        for side in range(SIDES):
            if self.borrowed_grids[side] != NULL:
                vector = part.sides[side]
                cell = Cell(vector.dx, vector.dy, vector.ref, True)
                (<MotionGrid>self.borrowed_grids[side]).fill(part.cells, cell)


cdef void forget(Decision decision, Span cells) noexcept nogil:
    """Only the parts of a macroblock's quarters look at cells of their block that come after them."""
    for side in range(SIDES):
        if decision.borrowed_grids[side] != NULL:
            (<MotionGrid>decision.borrowed_grids[side]).forget(cells)


cdef inline void fetch_ahead(Reference reference, int x, int y) noexcept nogil:
    """What the scan of the whole blocks has fetched has left the cache by now."""
    fetch_next_row(reference.block.pair.target, x, y + 2 * MACROBLOCK, MACROBLOCK, MACROBLOCK)
    reference.interpolator.fetch_ahead(x, y, MACROBLOCK)


cdef inline void scan_reference(Reference reference, int col, int row) noexcept nogil:
    scan_block(reference.search, reference.refiner, reference.block, col, row)


cdef inline void search_part(Reference reference, Block block, const Place *place, bint is_whole) noexcept nogil:
    """For a block that has been started."""
    cdef Parent parent = Parent(0, 0, 0)
    if not is_whole:
        parent = reference.parents[generation(place) - 1][cell_row(place)]
    block.parent_dx, block.parent_dy = parent.dx, parent.dy
    block.parent_cost = parent.cost
    search_block(reference.search, reference.refiner, block)
    if reference.is_modelled:
        reference.interpolator.measure(block)
    if is_whole:
        block.finish()


cdef inline void bequeath(Reference reference, const Place *place, Parent found) noexcept nogil:
    """JM's line of parents runs from 16×16 through 16×8, 8×8 and 8×4 to 4×4."""
    cdef int row
    if place.w >= place.h and place.w > SMALLEST_PART:
        for row in range(cell_row(place), cell_row(place) + place.h // SMALLEST_PART):
            reference.parents[generation(place)][row] = found


cdef inline int generation(const Place *place) noexcept nogil:
    """How often a macroblock has been halved."""
    return mt_lowest_bit(MACROBLOCK * MACROBLOCK) - mt_lowest_bit(place.w * place.h)


cdef inline int cell_row(const Place *place) noexcept nogil:
    return <unsigned int>place.y % MACROBLOCK // SMALLEST_PART


cdef inline const Split *cheapest_of(const Split *splits, int count) noexcept nogil:
    """The larger shape keeps a tie."""
    cdef const Split *best = splits
    for shape in range(1, count):
        if splits[shape].cost < best.cost:
            best = &splits[shape]
    return best


cdef inline int side_of(int offset) noexcept nogil:
    return LATER if offset > 0 else EARLIER


cdef inline void drop(Vector *vector) noexcept nogil:
    vector.ref = vector.dx = vector.dy = 0
    vector.cost = UNREACHABLE


cdef int index_bits(int index, int count) noexcept:
    """H.264 names one of two references by a bit, and one of more by an Exp-Golomb code (9.1)."""
    return count - 1 if count <= 2 else unsigned_bits(index)
