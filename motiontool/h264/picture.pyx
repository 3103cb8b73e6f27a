# cython: cdivision=True
"""Codes one picture as one slice, choosing each macroblock's mode by squared error plus λ times its bits."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy, memset

from motiontool.analysis.decision cimport EARLIER, Decision
from motiontool.core.grid cimport WHOLE, Cell, MotionGrid, Span
from motiontool.core.kernels cimport mt_kernels
from motiontool.core.plane cimport Area, Plane, address, copy_area
from motiontool.h264.bits cimport Bits, align, put, put_unsigned
from motiontool.h264.cavlc cimport put_macroblock
from motiontool.h264.deblock cimport deblock
from motiontool.h264.intra cimport predict_intra
from motiontool.h264.macroblock cimport INTER, INTRA, PCM, SAMPLES, SKIP, Coded, Context, Macroblock, side_of, start_of
from motiontool.h264.residual cimport code_residual
from motiontool.subpel.interpolation cimport Buffer, Interpolator, chroma_block

cdef enum:
    MAX_MACROBLOCK_BITS = 3200  # A.3.1
    PREVIOUS = -1  # The offset of the reference.
    PCM_BITS = 8 * SAMPLES + 16


@cython.final
cdef class Motion:
    """What a P picture predicts from, and how it finds its vectors."""

    cdef Decision decision
    cdef MotionGrid grid
    cdef Interpolator luma
    cdef Plane u, v

    def __cinit__(self, Decision decision not None, Interpolator luma not None, Plane u not None, Plane v not None):
        self.decision = decision
        self.grid = decision.grids[EARLIER]
        self.luma = luma
        self.u, self.v = u, v


@cython.final
cdef class Picture:
    """`source` and `reconstruction` are Y, U and V planes of whole macroblocks. `motion` is None for an I picture."""

    cdef list source, reconstruction
    cdef Motion motion
    cdef const mt_kernels *kernels
    cdef bytearray store
    cdef Coded *coded
    cdef int cols, rows, col, row
    cdef Context context
    cdef Area[3] places
    cdef Macroblock[3] candidates
    cdef readonly int farthest_dy

    def __cinit__(self, list source, list reconstruction, Motion motion, int qp):
        cdef Plane luma = source[0]
        self.source, self.reconstruction, self.motion, self.kernels = source, reconstruction, motion, luma.kernels
        self.cols, self.rows = luma.width // 16, luma.height // 16
        self.store = bytearray(self.cols * self.rows * sizeof(Coded))
        self.coded = <Coded *><char *>self.store
        self.context.qp, self.context.is_p_slice = qp, motion is not None
        self.context.weight = 0.85 * 2 ** ((qp - 12) / 3.0)

    def encode(self, str header):
        """The slice's bytes, after a header given as binary digits. Leaves the reconstruction deblocked."""
        cdef bytearray data = bytearray(len(header) + self.cols * self.rows * (MAX_MACROBLOCK_BITS // 8 + 8))
        cdef Bits bits = Bits(<uint8_t *><char *>data, 0, 0)
        cdef int skipped = 0, row, col, plane
        for digit in header:
            put(&bits, digit == "1", 1)
        for row in range(self.rows):
            for col in range(self.cols):
                self.move_to(col, row)
                best = self.choose()
                self.keep(best)
                if best.coded.kind == SKIP:
                    skipped += 1
                    continue
                if self.context.is_p_slice:
                    put_unsigned(&bits, skipped)
                skipped = 0
                put_macroblock(&bits, best, &self.context)
        if skipped:
            put_unsigned(&bits, skipped)
        put(&bits, 1, 1)
        align(&bits)
        for plane in range(3):
            deblock(self.reconstruction[plane], plane > 0, self.coded, self.context.qp)
        return bytes(data[: bits.count // 8])

    cdef int move_to(self, int col, int row) except -1:
        cdef Plane source, target
        self.col, self.row = col, row
        self.context.left = &self.coded[row * self.cols + col - 1] if col else NULL
        self.context.up = &self.coded[(row - 1) * self.cols + col] if row else NULL
        for plane in range(3):
            source, target, side = self.source[plane], self.reconstruction[plane], side_of(plane)
            corner = Area(address(source, col * side, row * side), source.stride)
            copy_area(self.context.source + start_of(plane), side, corner, side, side)
            self.places[plane] = Area(address(target, col * side, row * side), target.stride)
        return 0

    cdef void keep(self, const Macroblock *macroblock) noexcept:
        self.coded[self.row * self.cols + self.col] = macroblock.coded
        self.farthest_dy = max(self.farthest_dy, abs(macroblock.coded.dy))
        if self.context.is_p_slice:
            ref = PREVIOUS if macroblock.coded.kind < INTRA else 0
            self.motion.grid.fill(self.cells(), Cell(2 * macroblock.coded.dx, 2 * macroblock.coded.dy, ref, True))
        for plane in range(3):
            side, place = side_of(plane), self.places[plane]
            copy_area(<uint8_t *>place.data, place.stride, Area(&macroblock.samples[start_of(plane)], side), side, side)

    cdef Macroblock *choose(self) except NULL:
        cdef Macroblock *skip = &self.candidates[0]
        cdef Macroblock *inter = &self.candidates[1]
        cdef Macroblock *intra = &self.candidates[2]
        cdef Macroblock *best = intra
        cdef double to_beat = INFINITY
        intra.cost = INFINITY
        if self.context.is_p_slice:
            to_beat = self.try_motion(skip, inter)
            best = skip if skip.cost <= inter.cost else inter
            # Intra is slow to try, and in vain where motion leaves no luma to code or predicts far better.
            if inter.pattern & 15 == 0 and inter.cost < self.context.weight * PCM_BITS:
                return best
        if predict_intra(intra, &self.context, self.kernels, self.places, False) < 1.25 * to_beat:
            predict_intra(intra, &self.context, self.kernels, self.places, True)
            intra.coded.kind, intra.coded.dx, intra.coded.dy = INTRA, 0, 0
            self.price(intra)
            best = intra if intra.cost < best.cost else best
        if best.cost > self.context.weight * PCM_BITS:
            best = intra
            best.coded.kind, best.coded.dx, best.coded.dy = PCM, 0, 0
            memcpy(best.samples, self.context.source, SAMPLES)
            memset(best.coded.counts, 16, sizeof(best.coded.counts))
        return best

    cdef int64_t try_motion(self, Macroblock *skip, Macroblock *inter) except -1:
        """Prices P_Skip and P_L0_16x16, and returns the SATD of the latter's prediction."""
        cdef Decision decision = self.motion.decision
        with nogil:
            decision.decide(self.col, self.row)
        decision.report()
        # The decision counts in eighths of a pixel, and the stream in quarters.
        found = &decision.splits[<int>WHOLE].parts[0].sides[EARLIER]
        inter.coded.kind = INTER
        inter.coded.dx, inter.coded.dy = found.dx // 2, found.dy // 2
        inter.predicted_dx, inter.predicted_dy = found.predicted_dx // 2, found.predicted_dy // 2
        self.predict_inter(inter)
        satd = self.kernels.satd(self.context.source, 16, inter.samples, 16, 16, 16)

        dx, dy = self.motion.grid.skip_vector(self.cells(), PREVIOUS)
        dx, dy = dx // 2, dy // 2
        skip.coded.kind, skip.coded.dx, skip.coded.dy = SKIP, dx, dy
        if dx == inter.coded.dx and dy == inter.coded.dy:
            memcpy(skip.samples, inter.samples, SAMPLES)
        else:
            self.predict_inter(skip)
        skip.cost = self.error(skip)
        self.price(inter)
        return satd

    cdef inline Span cells(self) noexcept:
        return Span(self.col, self.row, 1, 1)

    cdef void predict_inter(self, Macroblock *macroblock) noexcept:
        cdef Buffer buffer
        # Eighths of a luma pixel are sixteenths of a chroma sample.
        cdef int x = 128 * self.col + 2 * macroblock.coded.dx, y = 128 * self.row + 2 * macroblock.coded.dy
        copy_area(macroblock.samples, 16, self.motion.luma.predict(x, y, 16, 16, &buffer), 16, 16)
        copy_area(macroblock.samples + start_of(1), 8, chroma_block(self.motion.u, x, y, 8, 8, &buffer), 8, 8)
        copy_area(macroblock.samples + start_of(2), 8, chroma_block(self.motion.v, x, y, 8, 8, &buffer), 8, 8)

    cdef void price(self, Macroblock *macroblock) noexcept:
        """Codes the residual of a predicted macroblock. One that the standard forbids costs infinitely much."""
        cdef Bits bits = Bits(NULL, self.context.is_p_slice, 0)  # The skip run before it takes about a bit.
        code_residual(macroblock, &self.context, self.kernels)
        put_macroblock(&bits, macroblock, &self.context)
        macroblock.cost = self.error(macroblock) + self.context.weight * bits.count
        if macroblock.overflows or bits.count > MAX_MACROBLOCK_BITS:
            macroblock.cost = INFINITY

    cdef inline int64_t error(self, const Macroblock *macroblock) noexcept:
        return self.kernels.ssd(self.context.source, 0, macroblock.samples, 0, SAMPLES, 1)
