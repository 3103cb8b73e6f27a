from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t, uint8_t, uint32_t


cdef extern from "kernels.h" nogil:
    enum:
        MT_MAX_BLOCK
        MT_LEVELS
        MT_SHAPES
        MT_ANY
        MT_INDEX_BITS
        MT_LARGEST_PATTERN

    ctypedef int64_t (*mt_cost_fn)(const uint8_t *, ptrdiff_t, const uint8_t *, ptrdiff_t, int, int) noexcept nogil
    ctypedef uint32_t (*mt_surface_fn)(
        const uint8_t *, ptrdiff_t, const uint8_t *, ptrdiff_t, int, int, int, int, uint32_t *, uint8_t *
    ) noexcept nogil
    ctypedef void (*mt_bilinear_fn)(
        uint8_t *, ptrdiff_t, const uint8_t *, ptrdiff_t, int, int, int, int
    ) noexcept nogil
    ctypedef int64_t (*mt_mismatches_fn)(
        const uint8_t *, ptrdiff_t, const uint8_t *, ptrdiff_t, int, int, int
    ) noexcept nogil
    ctypedef int64_t (*mt_mean_cost_fn)(
        const uint8_t *, ptrdiff_t, const uint8_t *, ptrdiff_t, int, int, const uint8_t *, ptrdiff_t
    ) noexcept nogil

    ctypedef struct mt_candidate:
        int dx, dy
        int64_t cost

    ctypedef int64_t (*mt_batch_fn)(
        const uint8_t *, const uint8_t *, ptrdiff_t, int, int, mt_candidate *, int
    ) noexcept nogil

    ctypedef struct mt_visit:
        int64_t cost
        uint32_t stamp

    ctypedef struct mt_pattern:
        int count, reach
        int dx[MT_LARGEST_PATTERN]
        int dy[MT_LARGEST_PATTERN]

    ctypedef struct mt_outcome:
        int64_t least, visited

    ctypedef struct mt_window:
        const uint8_t *block
        const uint8_t *origin
        ptrdiff_t stride, span
        mt_visit *visits
        uint32_t stamp

    ctypedef mt_outcome (*mt_pattern_fn)(
        const mt_window *, const mt_pattern *, ptrdiff_t, ptrdiff_t, ptrdiff_t
    ) noexcept nogil

    ctypedef struct mt_filter:
        int across[6]
        int down[6]
        int has_across, has_down, is_h264, corner_x, corner_y, corner_weight, shift

    ctypedef void (*mt_filter_fn)(
        uint8_t *, ptrdiff_t, const uint8_t *, ptrdiff_t, int, int, const mt_filter *, int
    ) noexcept nogil
    ctypedef void (*mt_average_fn)(
        uint8_t *, ptrdiff_t, const uint8_t *, ptrdiff_t, const uint8_t *, ptrdiff_t, int, int
    ) noexcept nogil
    ctypedef void (*mt_halve_fn)(uint8_t *, ptrdiff_t, const uint8_t *, ptrdiff_t, int, int) noexcept nogil
    ctypedef void (*mt_tensor_fn)(const uint8_t *, ptrdiff_t, int, int, int64_t *) noexcept nogil
    ctypedef void (*mt_change_fn)(
        const uint8_t *, ptrdiff_t, const uint8_t *, ptrdiff_t, int, int, int64_t *
    ) noexcept nogil
    ctypedef ptrdiff_t (*mt_find_fn)(const uint32_t *, ptrdiff_t, uint32_t) noexcept nogil

    ctypedef struct mt_survivor:
        int offset
        uint32_t bound

    ctypedef struct mt_sum_kernels:
        void (*add_four)(void *, const void *, ptrdiff_t, ptrdiff_t, ptrdiff_t) noexcept nogil
        int (*sift_window)(mt_survivor *, const void *, ptrdiff_t, int, int, uint32_t, uint32_t) noexcept nogil
        int (*sift_list)(
            mt_survivor *, int, const void *, ptrdiff_t, int, int, int, const uint32_t *, uint32_t
        ) noexcept nogil
        int (*sift_both)(
            mt_survivor *, const void *, const void *, ptrdiff_t, int, int, int, const uint32_t *, uint32_t, int *
        ) noexcept nogil
        void (*cells_of_16)(const uint8_t *, uint32_t *) noexcept nogil

    ctypedef struct mt_kernels:
        mt_sum_kernels sums[2]
        mt_cost_fn sad[MT_SHAPES]
        mt_cost_fn ssd[MT_SHAPES]
        mt_cost_fn satd, subsad
        mt_mean_cost_fn sad_of_mean
        mt_pattern_fn pattern[MT_SHAPES]
        mt_batch_fn sparse_sads
        mt_mismatches_fn mismatches
        mt_filter_fn filter
        mt_average_fn average
        mt_halve_fn halve
        mt_tensor_fn tensor
        mt_change_fn gradient_change
        mt_surface_fn sad_surface, ssd_surface, satd_surface
        mt_pattern_fn satd_pattern
        mt_bilinear_fn bilinear
        mt_find_fn find

    void mt_prefetch(const uint8_t *base, ptrdiff_t offset, int count)
    int mt_bit_length(uint32_t value)
    int mt_shape_of(int w, int h)
    size_t mt_surface_scratch(int block, int rows)


cdef const mt_kernels *kernels_for(int depth) except NULL
