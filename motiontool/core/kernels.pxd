from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t


cdef extern from "kernels.h" nogil:
    enum:
        MT_MAX_BLOCK
        MT_LEVELS
        MT_SHAPES
        MT_COSTS
        MT_INDEX_BITS
        MT_LARGEST_PATTERN
        MT_WEIGHT_BITS
        MT_CELL_SPILL
        MT_DENSE_REACH
        MT_QUARTERS_BEFORE
        MT_QUARTERS_ACROSS
        MT_TOTAL_LANES

    enum:
        MT_SAD, MT_SSD, MT_SATD, MT_SUBSAD, MT_MISMATCHES, MT_CROSSINGS

    ctypedef int64_t (*mt_cost_fn)(const uint8_t *, ptrdiff_t, const uint8_t *, ptrdiff_t, int, int) noexcept nogil
    ctypedef uint32_t (*mt_surface_fn)(
        const uint8_t *, ptrdiff_t, const uint8_t *, ptrdiff_t, int, int, int, int, uint32_t *, uint8_t *
    ) noexcept nogil
    ctypedef uint32_t (*mt_capped_surface_fn)(
        const uint8_t *, ptrdiff_t, const uint8_t *, ptrdiff_t, int, int, int, int, uint32_t *, uint8_t *, uint32_t
    ) noexcept nogil
    ctypedef void (*mt_bilinear_fn)(
        uint8_t *, ptrdiff_t, const uint8_t *, ptrdiff_t, int, int, int, int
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

    ctypedef int64_t mt_visit

    ctypedef struct mt_offset:
        int dx, dy

    ctypedef struct mt_pattern:
        int count, reach
        mt_offset offsets[MT_LARGEST_PATTERN]

    ctypedef struct mt_ranking:
        mt_candidate best, second
        ptrdiff_t min_dx, max_dx, min_dy, max_dy
        int64_t visited

    ctypedef struct mt_outcome:
        int64_t least, visited

    ctypedef struct mt_kernels

    ctypedef struct mt_window:
        uint8_t *block
        int x, y, w, h, sample_bytes, level
        const mt_kernels *kernels
        const uint8_t *origin
        mt_visit *visits
        ptrdiff_t stride, span
        uint16_t stamp
        const uint8_t *bits_across
        const uint8_t *bits_down
        int64_t weight, fine_weight
        int predicted_dx, predicted_dy
        bint has_eighths

    ctypedef struct mt_quarters:
        const uint8_t *sources[MT_QUARTERS_ACROSS * MT_QUARTERS_ACROSS][2]
        ptrdiff_t stride

    ctypedef void (*mt_pack_fn)(const mt_window *, const uint8_t *, ptrdiff_t) noexcept nogil

    ctypedef mt_outcome (*mt_pattern_fn)(
        const mt_window *, const mt_pattern *, ptrdiff_t, ptrdiff_t, ptrdiff_t
    ) noexcept nogil
    ctypedef int64_t (*mt_neighbours_fn)(const mt_window *, const mt_quarters *, ptrdiff_t, ptrdiff_t) noexcept nogil

    ctypedef struct mt_shape_kernels:
        int64_t (*distortion)(const mt_window *, const uint8_t *, ptrdiff_t) noexcept nogil
        int64_t (*mean_distortion)(const mt_window *, const uint8_t *, const uint8_t *, ptrdiff_t) noexcept nogil
        mt_pattern_fn pattern, plain_pattern, priced_pattern
        void (*rank)(
            const mt_window *, const mt_pattern *, ptrdiff_t, ptrdiff_t, ptrdiff_t, mt_ranking *
        ) noexcept nogil
        mt_neighbours_fn halves, quarters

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
        mt_shape_kernels shapes[MT_COSTS][MT_SHAPES]
        mt_pack_fn pack[MT_SHAPES]
        mt_surface_fn surfaces[MT_COSTS]
        mt_capped_surface_fn capped_sads
        uint32_t (*add_rates)(uint32_t *, const uint32_t *, const uint32_t *, const uint32_t *, int, int) noexcept nogil
        void (*rate_plane)(uint16_t *, ptrdiff_t, const uint32_t *, const uint32_t *, int, int) noexcept nogil
        int (*cell_sads)(uint16_t *, const uint8_t *, ptrdiff_t, const uint8_t *, ptrdiff_t, int, int) noexcept nogil
        ptrdiff_t (*least_total)(uint16_t *, const uint16_t *, const uint16_t **, int, ptrdiff_t) noexcept nogil
        mt_cost_fn sad, ssd, satd
        mt_mean_cost_fn sad_of_mean
        mt_batch_fn sparse_sads
        mt_filter_fn filter
        void (*half_pixels)(
            const mt_kernels *, uint8_t **, ptrdiff_t, const uint8_t *, ptrdiff_t, int, int, int
        ) noexcept nogil
        mt_average_fn average
        mt_halve_fn halve
        mt_tensor_fn tensor
        mt_change_fn gradient_change
        mt_bilinear_fn bilinear
        mt_find_fn find

    void mt_prefetch(const uint8_t *base, ptrdiff_t offset, int count)
    int mt_bit_length(uint32_t value)
    int mt_lowest_bit(size_t bits)
    const mt_offset mt_neighbours[8]
    void mt_complete_pattern(mt_pattern *pattern)
    int64_t mt_key(int64_t cost, ptrdiff_t tag)
    int64_t mt_cost_of(int64_t key)
    uint16_t mt_tag_of(int64_t key)
    int64_t mt_rate(const mt_window *window, int64_t weight, ptrdiff_t fine_dx, ptrdiff_t fine_dy)
    int mt_shape_of(int w, int h)
    size_t mt_surface_scratch(int block, int rows)


cdef const mt_kernels *kernels_for(int depth) except NULL
