# cython: cdivision=True
"""Chooses how to code a macroblock, by its squared error plus λ times its true bits (Sullivan and Wiegand, 1998)."""

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from motiontool.core.grid cimport SHAPES, Shape
from motiontool.core.kernels cimport kernels_for
from motiontool.h264.bits cimport Bits
from motiontool.h264.intra cimport predict_16x16, predict_chroma
from motiontool.h264.intra4x4 cimport code_4x4_luma
from motiontool.h264.macroblock cimport INTRA_4X4, INTRA_16X16, MEAN_4X4, PCM, SAMPLES, chroma_qp
from motiontool.h264.quantiser cimport quantiser_for
from motiontool.h264.residual cimport code_16x16_luma, code_chroma, code_inter_luma
from motiontool.h264.syntax cimport put_macroblock

cdef enum:
    PCM_BITS = 8 * SAMPLES + 16
    PCM_COUNT = 16  # What its blocks count as, among their neighbours' levels (9.2.1).
    SKIP_RUN_BITS = 1  # About what the run before a coded macroblock takes.

# Levels are chosen with this share of λ, since later pictures inherit what they gain. An I picture has most heirs.
cdef double P_LEVEL_SHARE = 0.9
cdef double I_LEVEL_SHARE = 0.4
# In a P picture, a kind of intra is tried only where the SATD of Intra 16×16 is under so many times that of the motion.
cdef double INTRA_16X16_LIMIT = 1.25
cdef double INTRA_4X4_LIMIT = 2
# How many of the nine modes each block of Intra 4×4 codes.
cdef int I_TRIALS = 4
cdef int P_TRIALS = 2


@cython.final
cdef class Chooser:
    """For one picture. An I picture has no predictor and no source. The caller moves `context` to each macroblock."""

    def __cinit__(self, int qp, Predictor predictor=None, SplitSource source=None):
        self.predictor = predictor
        self.source = source
        self.best, self.trial = &self.candidates[0], &self.candidates[1]
        context = &self.context
        context.kernels = kernels_for(8)
        context.reference_count = 0 if predictor is None else predictor.reference_count
        context.weight = 0.85 * 2 ** ((qp - 12) / 3.0)  # As in the reference encoder.
        context.satd_weight = sqrt(context.weight)
        context.level_weight = context.weight * (I_LEVEL_SHARE if predictor is None else P_LEVEL_SHARE)
        context.luma = quantiser_for(qp, context.level_weight)
        context.chroma = quantiser_for(chroma_qp(qp), context.level_weight)

    cdef Macroblock *choose(self) noexcept nogil:
        self.best.cost = INFINITY
        if self.predictor is None:
            self.try_intra(INFINITY)
        else:
            is_settled = self.try_skip()
            satd = self.try_splits(is_settled)
            if not is_settled:
                self.try_intra(satd)
        if self.best.cost > self.context.weight * PCM_BITS:
            self.use_pcm()
        return self.best

    cdef bint try_skip(self) noexcept nogil:
        """It is the first candidate. Says whether it leaves no residual that would be worth coding."""
        clear(self.best)
        self.predictor.predict_skip(self.best, &self.context)
        self.best.cost = error_of(self.best, &self.context)

        clear(self.trial)
        memcpy(self.trial.samples, self.best.samples, SAMPLES)
        code_inter_luma(self.trial, &self.context)
        if self.trial.pattern == 0:
            code_chroma(self.trial, &self.context)
        return self.trial.pattern == 0

    cdef double try_splits(self, bint is_settled) noexcept nogil:
        """Returns the least SATD of their predictions."""
        cdef double lowest = INFINITY
        cdef int shape
        self.source.find(self.context.col, self.context.row, is_settled)
        for shape in range(<int>SHAPES):
            if self.source.splits[shape] == NULL:
                continue
            clear(self.trial)
            self.predictor.predict_split(self.trial, &self.context, self.source.splits[shape], <Shape>shape)
            lowest = min(lowest, self.context.kernels.satd(self.context.source, 16, self.trial.samples, 16, 16, 16))
            code_inter_luma(self.trial, &self.context)
            code_chroma(self.trial, &self.context)
            self.offer_trial()
        return lowest

    cdef void try_intra(self, double inter_satd) noexcept nogil:
        clear(self.trial)
        satd = predict_16x16(self.trial, &self.context)
        if satd < INTRA_16X16_LIMIT * inter_satd:
            self.trial.coded.kind = INTRA_16X16
            code_16x16_luma(self.trial, &self.context)
            predict_chroma(self.trial, &self.context)
            code_chroma(self.trial, &self.context)
            self.offer_trial()
        if satd < INTRA_4X4_LIMIT * inter_satd:
            clear(self.trial)
            self.trial.coded.kind = INTRA_4X4
            trials = I_TRIALS if self.predictor is None else P_TRIALS
            if code_4x4_luma(self.trial, &self.context, trials, self.best.cost):
                predict_chroma(self.trial, &self.context)
                code_chroma(self.trial, &self.context)
                self.offer_trial()

    cdef void use_pcm(self) noexcept nogil:
        clear(self.best)
        self.best.coded.kind = PCM
        memcpy(self.best.samples, self.context.source, SAMPLES)
        memset(self.best.coded.counts, PCM_COUNT, sizeof(self.best.coded.counts))

    cdef void offer_trial(self) noexcept nogil:
        """It becomes the best if it costs less, and if the standard allows it."""
        cdef Bits bits = Bits(NULL, 0 if self.predictor is None else SKIP_RUN_BITS, 0)
        put_macroblock(&bits, self.trial, &self.context)
        if self.trial.overflows or bits.count > MAX_MACROBLOCK_BITS:
            return
        self.trial.cost = error_of(self.trial, &self.context) + self.context.weight * bits.count
        if self.trial.cost < self.best.cost:
            self.best, self.trial = self.trial, self.best


cdef inline void clear(Macroblock *macroblock) noexcept nogil:
    macroblock.pattern = 0
    macroblock.overflows = False
    memset(macroblock.coded.counts, 0, sizeof(macroblock.coded.counts))
    memset(macroblock.coded.intra_modes, MEAN_4X4, sizeof(macroblock.coded.intra_modes))


cdef inline int64_t error_of(const Macroblock *macroblock, const Context *context) noexcept nogil:
    return context.kernels.ssd(context.source, 0, macroblock.samples, 0, SAMPLES, 1)
