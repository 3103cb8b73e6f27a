/* Kernels for successive elimination. They work on planes of box sums, of two or four bytes each. */
#ifndef MT_SUMS_H
#define MT_SUMS_H

#include <stddef.h>
#include <stdint.h>

/* A position as an offset into a plane of sums, and the last bound found for it. */
typedef struct {
    int32_t offset;
    uint32_t bound;
} mt_survivor;

typedef struct {
    /* For `count` positions, the sum of the four values at 0, `right`, `down` and both from there. */
    void (*add_four)(void *sums, const void *values, ptrdiff_t count, ptrdiff_t right, ptrdiff_t down);

    /* Lists the positions of a cols x rows window whose sum differs from `own` by less than `limit`.
     * May read 16 sums past a row's end. */
    int (*sift_window)(mt_survivor *survivors, const void *sums, ptrdiff_t stride, int cols, int rows, uint32_t own,
                       uint32_t limit);

    /* Keeps the listed positions whose cols x rows cells of that side differ from `own`, in all, by less than
     * `limit`. May read 16 sums past a row's end. */
    int (*sift_list)(mt_survivor *survivors, int count, const void *sums, ptrdiff_t stride, int side, int cols,
                     int rows, const uint32_t *own, uint32_t limit);

    /* sift_window, and then sift_list on a square block's quarters, in one pass. `tested` is the count between the
     * two. May read 48 sums past a row's end, and may be NULL. */
    int (*sift_both)(mt_survivor *survivors, const void *sums, const void *quarter_sums, ptrdiff_t stride, int side,
                     int cols, int rows, const uint32_t *own_quarters, uint32_t limit, int *tested);

    /* For a packed 16 x 16 block of bytes, the sums of its 64, 16, 4 and 1 cells in a row. May be NULL. */
    void (*cells_of_16)(const uint8_t *block, uint32_t *cells);
} mt_sum_kernels;

#define ADD_PARAMS void *sums, const void *values, ptrdiff_t count, ptrdiff_t right, ptrdiff_t down
#define ADD_ARGS sums, values, count, right, down
#define LIST_PARAMS                                                                                         \
    mt_survivor *survivors, int count, const void *sums, ptrdiff_t stride, int side, int cols, int rows, \
        const uint32_t *own, uint32_t limit
#define LIST_ARGS survivors, count, sums, stride, side, cols, rows, own, limit
#define BOTH_PARAMS                                                                                           \
    mt_survivor *survivors, const void *sums, const void *quarter_sums, ptrdiff_t stride, int side, int cols, \
        int rows, const uint32_t *own, uint32_t limit, int *tested
#define BOTH_ARGS survivors, sums, quarter_sums, stride, side, cols, rows, own, limit, tested

static inline void mt_add_four_16(ADD_PARAMS) {
    uint16_t *out = sums;
    const uint16_t *in = values;
    for (ptrdiff_t i = 0; i < count; i++)
        out[i] = (uint16_t)(in[i] + in[i + right] + in[i + down] + in[i + right + down]);
}

/* Writes the position whether it passes or not: only the count depends on a test that is too hard to predict. */
static inline int mt_append(mt_survivor *survivors, int kept, ptrdiff_t offset, uint32_t bound, uint32_t limit) {
    survivors[kept].offset = (int32_t)offset;
    survivors[kept].bound = bound;
    return kept + (bound < limit);
}

int mt_sift_list_16_c(LIST_PARAMS);

void mt_fill_sums(mt_sum_kernels *kernels, int level, int bytes);
void mt_fill_sums_avx2(mt_sum_kernels *kernels);

#endif
