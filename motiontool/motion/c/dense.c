/* Each pixel picks a vector: from the blocks around it, and after the variational step from the pixels around it. */
#include "grids.h"

enum { TILE = 8, RIM = 4, REACH = 2, LINES = TILE + 2 * REACH, WINDOW = TILE + 2 * RIM };
enum { AREA = TILE * TILE, TAPS = 13, PLACES = 13 };

/* All in grey levels and pixels. They were chosen on four Middlebury pairs and three synthetic ones. */
static const float WORST_LEVEL = 6, WORST_SLOPE = 3, SLOPE_WEIGHT = 1.5f, HANDICAP = 1.05f, SAME = 0.6f, BLENDED = 0.5f;
static const float UNEVEN = 0.075f, FAR_VOTE = 1.4f;

/* The block itself, its eight neighbours, and four blocks further off. */
static const int RIGHT[PLACES] = {0, -1, 1, 0, 0, -1, 1, -1, 1, -2, 2, 0, 0};
static const int DOWN[PLACES] = {0, 0, 0, -1, 1, -1, -1, 1, 1, 0, 0, -2, 2};

/* The n-th black square of a 5 x 5 chessboard around a pixel. */
MT_INLINE ptrdiff_t tap(int n, ptrdiff_t stride) { return (2 * n / 5 - 2) * stride + 2 * n % 5 - 2; }

/* How badly each pixel of a window matches at a vector, in brightness and in slope. */
MT_INLINE void mismatches(float *errors, const mt_grid *current, const mt_grid *reference, int x, int y, const float *v) {
    float differences[(LINES + 1) * WINDOW], fx = v[0] - whole(v[0]), fy = v[1] - whole(v[1]);
    const float *other = area_at(reference, x + whole(v[0]), y + whole(v[1])), *own = at(current, x, y);
    ptrdiff_t stride = current->stride;
    for (int j = 0; j <= LINES; j++, other += stride, own += stride)
        EACH (int i = 0; i < WINDOW; i++) {
            float upper = other[i] + fx * (other[i + 1] - other[i]);
            float lower = other[i + stride] + fx * (other[i + stride + 1] - other[i + stride]);
            differences[j * WINDOW + i] = upper + fy * (lower - upper) - own[i];
        }
    EACH (int i = 0; i < LINES * WINDOW; i++) {
        float d = differences[i], slope = fabsf(differences[i + 1] - d) + fabsf(differences[i + WINDOW] - d);
        errors[i] = least(fabsf(d), WORST_LEVEL) + SLOPE_WEIGHT * least(slope, WORST_SLOPE);
    }
}

/* Each pixel of a tile takes the candidate that best matches the pixels around it that look like it. */
MT_INLINE void choose(float *u, float *v, const mt_grid *current, const mt_grid *reference, int x, int y,
                      const float **candidates, int count) {
    float weights[TAPS][AREA], errors[LINES * WINDOW], lowest[AREA];
    for (int n = 0; n < TAPS; n++)
        for (int j = 0; j < TILE; j++) {
            const float *own = at(current, x, y + j), *near = own + tap(n, current->stride);
            EACH (int i = 0; i < TILE; i++) weights[n][j * TILE + i] = likeness(near[i] - own[i], 0.01f);
        }
    for (int i = 0; i < AREA; i++) lowest[i] = INFINITY;
    for (int c = 0; c < count; c++) {
        float costs[AREA], dx = candidates[c][0], dy = candidates[c][1], handicap = c == 0 ? 1 : HANDICAP;
        mismatches(errors, current, reference, x - RIM, y - REACH, candidates[c]);
        for (int j = 0; j < TILE; j++)
            EACH (int i = 0; i < TILE; i++) {
                const float *own = errors + (REACH + j) * WINDOW + RIM + i;
                float cost = 0;
                UNROLLED (int n = 0; n < TAPS; n++) cost += weights[n][j * TILE + i] * own[tap(n, WINDOW)];
                costs[j * TILE + i] = cost;
            }
        EACH (int i = 0; i < AREA; i++) {
            float cost = handicap * costs[i], before = lowest[i], old_u = u[i], old_v = v[i];
            u[i] = cost < before ? dx : old_u, v[i] = cost < before ? dy : old_v, lowest[i] = least(cost, before);
        }
    }
}

/* Blends in the vectors of the nearest blocks where they belong to the same surface, so that a zoom has no steps. */
MT_INLINE void blend(float *u, float *v, const mt_field *field, int x, int y, int col, int row) {
    float across[3][TILE], down[3][TILE], dx[9], dy[9];
    for (int n = 0; n < 9; n++) {
        const float *other = vector_at(field, col + n % 3 - 1, row + n / 3 - 1);
        dx[n] = other[0], dy[n] = other[1];
    }
    for (int n = 0; n < 3; n++)
        EACH (int i = 0; i < TILE; i++) {
            across[n][i] = most(1 - fabsf((x + i + 0.5f) / field->block - (col + n - 0.5f)), 0);
            down[n][i] = most(1 - fabsf((y + i + 0.5f) / field->block - (row + n - 0.5f)), 0);
        }
    for (int j = 0; j < TILE; j++, u += TILE, v += TILE) {
        int upper = down[0][j] > 0 ? 0 : 1;
        EACH (int i = 0; i < TILE; i++) {
            float more_u = 0, more_v = 0;
            UNROLLED (int n = 0; n < 6; n++) {
                float du = dx[3 * upper + n] - u[i], dv = dy[3 * upper + n] - v[i];
                float share = across[n % 3][i] * down[upper + n / 3][j];
                share = fabsf(du) + fabsf(dv) <= BLENDED ? share : 0;
                more_u += share * du, more_v += share * dv;
            }
            u[i] += more_u, v[i] += more_v;
        }
    }
}

WIDE void mt_choose_vectors(const mt_grid *flow, const mt_grid *current, const mt_grid *reference, const mt_field *field) {
    for (int y = 0; y < current->height; y += TILE)
        for (int x = 0; x < current->width; x += TILE) {
            int col = (x + TILE / 2) / field->block, row = (y + TILE / 2) / field->block, count = 0;
            const float *candidates[PLACES];
            for (int n = 0; n < PLACES; n++) {
                const float *v = candidates[count] = vector_at(field, col + RIGHT[n], row + DOWN[n]);
                int same = 0;
                while (fabsf(candidates[same][0] - v[0]) + fabsf(candidates[same][1] - v[1]) > SAME) same++;
                count += same == count;
            }
            float u[AREA], v[AREA];
            for (int i = 0; i < AREA; i++) u[i] = candidates[0][0], v[i] = candidates[0][1];
            if (count > 1) choose(u, v, current, reference, x, y, candidates, count);
            blend(u, v, field, x, y, col, row);
            for (int j = 0; j < TILE; j++) {
                memcpy(at(flow, x, y + j), u + j * TILE, sizeof(float) * TILE);
                memcpy(at(flow + 1, x, y + j), v + j * TILE, sizeof(float) * TILE);
            }
        }
    mt_repeat_edges(flow), mt_repeat_edges(flow + 1);
}

enum { RUN = 16, VOTES = 9 };
static const int VOTE_X[VOTES] = {0, 2, -2, 2, -2, 6, -6, 0, 0}, VOTE_Y[VOTES] = {0, 2, 2, -2, -2, 0, 0, 6, -6};

/* The weighted median of each pixel's votes: the vector that lies nearest to all the others. */
MT_INLINE void median(float results[][RUN], const float *u, const float *v, const ptrdiff_t *offsets, float weights[][RUN]) {
    EACH (int i = 0; i < RUN; i++) {
        float sums[VOTES] = {0}, lowest = INFINITY, best_u = 0, best_v = 0;
        UNROLLED (int n = 0; n < VOTES; n++) {
            float own_u = u[i + offsets[n]], own_v = v[i + offsets[n]];
            UNROLLED (int k = n + 1; k < VOTES; k++) {
                float distance = fabsf(u[i + offsets[k]] - own_u) + fabsf(v[i + offsets[k]] - own_v);
                sums[n] += weights[k][i] * distance, sums[k] += weights[n][i] * distance;
            }
            best_u = sums[n] < lowest ? own_u : best_u, best_v = sums[n] < lowest ? own_v : best_v;
            lowest = least(sums[n], lowest);
        }
        results[0][i] = best_u, results[1][i] = best_v;
    }
}

WIDE void mt_median_flow(float *pairs, const mt_grid *flow, const mt_grid *current, const mt_grid *trust) {
    ptrdiff_t offsets[VOTES];
    for (int n = 0; n < VOTES; n++) offsets[n] = VOTE_Y[n] * current->stride + VOTE_X[n];
    for (int y = 0; y < current->height; y++)
        for (int x = 0; x < current->width; x += RUN) {
            const float *u = at(flow, x, y), *v = at(flow + 1, x, y), *own = at(current, x, y), *trusted = at(trust, x, y);
            float results[2][RUN], weights[VOTES][RUN];
            int is_uneven = 0;
            ptrdiff_t step = offsets[1];
            EACH (int i = 0; i < RUN; i++)
                is_uneven |= fabsf(u[i + step] - u[i - step]) + fabsf(v[i + step] - v[i - step]) > UNEVEN;
            memcpy(results[0], u, sizeof results[0]), memcpy(results[1], v, sizeof results[1]);
            if (is_uneven) {
                for (int n = 0; n < VOTES; n++)
                    EACH (int i = 0; i < RUN; i++)
                        weights[n][i] = (n < 5 ? 1 : FAR_VOTE) * trusted[i + offsets[n]]
                                        * likeness(own[i + offsets[n]] - own[i], 0.0025f);
                median(results, u, v, offsets, weights);
            }
            int count = clamped(current->width - x, 0, RUN);
            EACH (int i = 0; i < count; i++) pairs[2 * i] = results[0][i], pairs[2 * i + 1] = results[1][i];
            pairs += 2 * count;
        }
}
