/* New frames. Each block's path gives a patch of the new frame, which counts where the two frames agree along it. */
#include "grids.h"

enum { SIDE = 24, AREA = SIDE * SIDE, TAPS = 6, PHASES = 32 };

static const float UNSEEN_ERROR = 3;
static float lanczos[PHASES][TAPS], window[SIDE];

/* So that the tables do not depend on the last bit of a library's sine. */
static float rounded(double value) { return (float)(floor(value * (1 << 20) + 0.5) / (1 << 20)); }

void mt_prepare_between(void) {
    const double pi = 3.14159265358979323846;
    for (int phase = 0; phase < PHASES; phase++) {
        double taps[TAPS], sum = 0;
        for (int n = 0; n < TAPS; n++) {
            double x = pi * (n - 2 - (double)phase / PHASES);
            sum += taps[n] = x == 0 ? 1 : 3 * sin(x) * sin(x / 3) / (x * x);
        }
        for (int n = 0; n < TAPS; n++) lanczos[phase][n] = rounded(taps[n] / sum);
    }
    for (int i = 0; i < SIDE; i++) window[i] = rounded(sin(pi * (i + 0.5) / SIDE));
}

/* The w x h samples from a position between the pixels, in rows of SIDE. */
MT_INLINE void sample_patch(float *patch, const mt_grid *grid, float x, float y, int w, int h) {
    int fine_x = whole(x * PHASES + 0.5f), fine_y = whole(y * PHASES + 0.5f);
    const float *across = lanczos[fine_x & (PHASES - 1)], *down = lanczos[fine_y & (PHASES - 1)];
    const float *p = area_at(grid, (fine_x >> 5) - 2, (fine_y >> 5) - 2);
    if (!((fine_x | fine_y) & (PHASES - 1))) {
        for (int j = 0; j < h; j++) memcpy(patch + j * SIDE, p + (j + 2) * grid->stride + 2, w * sizeof(float));
        return;
    }
    float rows[(SIDE + TAPS) * SIDE];
    for (int j = 0; j < h + TAPS - 1; j++, p += grid->stride)
        EACH (int i = 0; i < w; i++)
            rows[j * SIDE + i] = (across[0] * p[i] + across[1] * p[i + 1]) + (across[2] * p[i + 2] + across[3] * p[i + 3])
                                 + (across[4] * p[i + 4] + across[5] * p[i + 5]);
    for (int j = 0; j < h; j++)
        EACH (int i = 0; i < w; i++) {
            const float *q = rows + j * SIDE + i;
            patch[j * SIDE + i] = (down[0] * q[0] + down[1] * q[SIDE]) + (down[2] * q[2 * SIDE] + down[3] * q[3 * SIDE])
                                  + (down[4] * q[4 * SIDE] + down[5] * q[5 * SIDE]);
        }
}

/* Blurs the columns of a patch, forward and back with a first-order filter. */
MT_INLINE void blur_down(float *values) {
    for (int j = 1; j < SIDE; j++)
        EACH (int i = 0; i < SIDE; i++) values[j * SIDE + i] += 0.5f * (values[(j - 1) * SIDE + i] - values[j * SIDE + i]);
    for (int j = SIDE - 2; j >= 0; j--)
        EACH (int i = 0; i < SIDE; i++) values[j * SIDE + i] += 0.5f * (values[(j + 1) * SIDE + i] - values[j * SIDE + i]);
}

MT_INLINE void blur(float *values) {
    enum { REACH = 4, PITCH = SIDE + 2 * REACH };
    float wide[SIDE * PITCH];
    blur_down(values);
    for (int j = 0; j < SIDE; j++) {
        memcpy(wide + j * PITCH + REACH, values + j * SIDE, SIDE * sizeof(float));
        memcpy(wide + j * PITCH, values + j * SIDE, REACH * sizeof(float));
        memcpy(wide + j * PITCH + REACH + SIDE, values + (j + 1) * SIDE - REACH, REACH * sizeof(float));
    }
    for (int j = 0; j < SIDE; j++)
        EACH (int i = 0; i < SIDE; i++) {
            const float *p = wide + j * PITCH + REACH + i;
            values[j * SIDE + i] = (0.16f * (p[0] + p[1] + p[-1]) + 0.12f * (p[2] + p[-2]))
                                   + 0.07f * ((p[3] + p[-3]) + (p[4] + p[-4]));
        }
}

/* How much of each of `count` positions lies inside a side of the picture. */
MT_INLINE void insides(float *shares, float first, int length, int count) {
    EACH (int i = 0; i < count; i++) shares[i] = most(least(least(first + i, length - 1 - first - i) + 1, 1), 1e-3f);
}

MT_INLINE void add_chroma(const mt_between *work, int x, int y, const mt_path *path, const float *weights,
                          const float *shares, int shift_x, int shift_y) {
    float across = 1.0f / (1 << shift_x), down = 1.0f / (1 << shift_y), own[AREA], share[AREA], before[AREA], after[AREA];
    int w = SIDE >> shift_x, h = SIDE >> shift_y;
    x >>= shift_x, y >>= shift_y;
    for (int j = 0; j < h; j++) {
        float *total = at(work->weights + 1, x, y + j);
        EACH (int i = 0; i < w; i++) {
            total[i] += own[j * SIDE + i] = weights[(j << shift_y) * SIDE + (i << shift_x)];
            share[j * SIDE + i] = shares[(j << shift_y) * SIDE + (i << shift_x)];
        }
    }
    for (int plane = 1; plane < 3; plane++) {
        sample_patch(before, work->earlier + plane, x + across * path->back_x, y + down * path->back_y, (w + 7) & ~7, h);
        sample_patch(after, work->later + plane, x + across * path->on_x, y + down * path->on_y, (w + 7) & ~7, h);
        for (int j = 0; j < h; j++) {
            float *sum = at(work->sums + plane, x, y + j);
            EACH (int i = 0; i < w; i++) {
                int k = j * SIDE + i;
                sum[i] += own[k] * (before[k] + share[k] * (after[k] - before[k]));
            }
        }
    }
}

EIGHT_WIDE void mt_add_path(const mt_between *work, const mt_path *path) {
    int width = work->earlier->width, height = work->earlier->height;
    int x = ((int)path->x - SIDE / 2) & -(1 << work->shift_x), y = ((int)path->y - SIDE / 2) & -(1 << work->shift_y);
    if (x <= -SIDE || y <= -SIDE || x >= width || y >= height) return;
    float t = work->position, before[AREA], after[AREA], weights[AREA], shares[AREA], columns[2][SIDE], rows[2][SIDE];
    sample_patch(before, work->earlier, x + path->back_x, y + path->back_y, SIDE, SIDE);
    sample_patch(after, work->later, x + path->on_x, y + path->on_y, SIDE, SIDE);
    insides(columns[0], x + path->back_x, width, SIDE), insides(columns[1], x + path->on_x, width, SIDE);
    insides(rows[0], y + path->back_y, height, SIDE), insides(rows[1], y + path->on_y, height, SIDE);
    for (int j = 0; j < SIDE; j++)
        EACH (int i = 0; i < SIDE; i++) {
            /* What only one frame shows comes from that frame, and is not held against the path. */
            float early = columns[0][i] * rows[0][j], late = columns[1][i] * rows[1][j], both = least(early, late);
            int k = j * SIDE + i;
            shares[k] = t * late / (t * late + (1 - t) * early);
            weights[k] = both * fabsf(after[k] - before[k]) + (1 - both) * UNSEEN_ERROR;
        }
    blur(weights);
    for (int j = 0; j < SIDE; j++) {
        float *sum = at(work->sums, x, y + j), *total = at(work->weights, x, y + j), row_weight = path->weight * window[j];
        EACH (int i = 0; i < SIDE; i++) {
            int k = j * SIDE + i;
            float doubt = weights[k] + 1;
            total[i] += weights[k] = row_weight * window[i] / (doubt * doubt * (1 + doubt));
            sum[i] += weights[k] * (before[k] + shares[k] * (after[k] - before[k]));
        }
    }
    if (work->planes == 1) return;
    if (work->shift_x == 1 && work->shift_y == 1)
        add_chroma(work, x, y, path, weights, shares, 1, 1);
    else
        add_chroma(work, x, y, path, weights, shares, work->shift_x, work->shift_y);
}
