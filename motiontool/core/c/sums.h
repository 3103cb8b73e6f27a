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
     * two. May be NULL. */
    int (*sift_both)(mt_survivor *survivors, const void *sums, const void *quarter_sums, ptrdiff_t stride, int side,
                     int cols, int rows, const uint32_t *own_quarters, uint32_t limit, int *tested);
} mt_sum_kernels;

void mt_fill_sums(mt_sum_kernels *kernels, int level, int bytes);

#endif
