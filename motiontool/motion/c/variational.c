/* Moves each pixel's vector to where brightness and its slope match, while the flow stays smooth within a surface. */
#include "grids.h"

/* In grey levels and pixels. They were chosen on four Middlebury pairs and three synthetic ones. */
static const float STIFFNESS = 0.667f, LEAST_JUMP = 0.012f, EDGE_EASE = 0.025f, OVER_RELAXATION = 1.45f;
static const float LEVEL_SHARE = 0.6f, NOISE = 4, MISFIT = 0.16f;

/* Only the rows under way are kept, in rings, so that all the sweeps happen in the cache. */
enum { RING = 16, SWEEPS = 6, PHASES = 64 };
enum { MEAN, CHANGE, SEEN, ACROSS, BELOW, M11, M12, M22, B1, B2, NEXT, KINDS };

typedef struct {
    float *store, taps[PHASES][4];
    int *positions, width, height;
} rings;

MT_INLINE float *line(const rings *r, int kind, int y) {
    return r->store + ((ptrdiff_t)kind * RING + clamped(y, 0, r->height - 1) % RING) * (r->width + 16) + 8;
}

MT_INLINE void warp_row(const rings *r, const mt_grid *flow, const mt_grid *current, const mt_grid *reference, int y) {
    float *mean = line(r, MEAN, y), *change = line(r, CHANGE, y), *seen = line(r, SEEN, y);
    const float *u = at(flow, 0, y), *v = at(flow + 1, 0, y), *own = at(current, 0, y);
    int width = r->width, *xs = r->positions, *ys = xs + width;
    float right = width - 1.0f, bottom = r->height - 1.0f;
    EACH (int x = 0; x < width; x++) {
        float px = least(most(x + u[x], 0), right), py = least(most(y + v[x], 0), bottom);
        seen[x] = fabsf(px - (x + u[x])) + fabsf(py - (y + v[x])) < 0.5f ? 1.0f : 0.0f;
        xs[x] = (int)(px * PHASES + 0.5f), ys[x] = (int)(py * PHASES + 0.5f);
    }
    for (ptrdiff_t x = 0, stride = reference->stride; x < width; x++) {
        const float *p = at(reference, (xs[x] >> 6) - 1, (ys[x] >> 6) - 1);
        const float *across = r->taps[xs[x] & (PHASES - 1)], *down = r->taps[ys[x] & (PHASES - 1)];
        float sums[4];
        EACH (int i = 0; i < 4; i++)
            sums[i] = across[i] * (down[0] * p[i] + down[1] * p[i + stride]
                                   + down[2] * p[i + 2 * stride] + down[3] * p[i + 3 * stride]);
        change[x] = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    }
    EACH (int x = 0; x < width; x++) mean[x] = 0.5f * (change[x] + own[x]), change[x] -= own[x];
    mean[-1] = mean[0], mean[width] = mean[width - 1], change[-1] = change[0], change[width] = change[width - 1];
}

/* The bonds to the right and downward. They are weak across a jump in the flow, or an edge in the picture. */
MT_INLINE void bond_row(const rings *r, const mt_grid *flow, const mt_grid *current, int y) {
    const float *u = at(flow, 0, y), *v = at(flow + 1, 0, y), *own = at(current, 0, y);
    for (int kind = ACROSS; kind <= BELOW; kind++) {
        float *bonds = line(r, kind, y), strength = kind == BELOW && y + 1 == r->height ? 0 : STIFFNESS;
        ptrdiff_t step = kind == ACROSS ? 1 : flow->stride;
        EACH (int x = 0, width = r->width; x < width; x++) {
            float du = u[x + step] - u[x], dv = v[x + step] - v[x];
            bonds[x] = strength / (sqrtf(du * du + dv * dv + LEAST_JUMP) * (1 + EDGE_EASE * fabsf(own[x + step] - own[x])));
        }
    }
    line(r, ACROSS, y)[r->width - 1] = 0;
}

/* Each pixel's two equations, solved for its own vector: brightness and its slope stay constant along the flow. */
MT_INLINE void solve_row(const rings *r, const mt_grid *flow, const mt_grid *trust, int y) {
    const float *m = line(r, MEAN, y), *up = line(r, MEAN, y - 1), *down = line(r, MEAN, y + 1);
    const float *z = line(r, CHANGE, y), *z_up = line(r, CHANGE, y - 1), *z_down = line(r, CHANGE, y + 1);
    const float *across = line(r, ACROSS, y), *below = line(r, BELOW, y), *above = line(r, BELOW, y - 1);
    const float *seen = line(r, SEEN, y), *u = at(flow, 0, y), *v = at(flow + 1, 0, y);
    float *m11 = line(r, M11, y), *m12 = line(r, M12, y), *m22 = line(r, M22, y);
    float *b1 = line(r, B1, y), *b2 = line(r, B2, y), *trusted = at(trust, 0, y);
    EACH (int x = 0, width = r->width; x < width; x++) {
        float gx = 0.5f * (m[x + 1] - m[x - 1]), gy = 0.5f * (down[x] - up[x]);
        float gxx = m[x + 1] + m[x - 1] - 2 * m[x], gyy = down[x] + up[x] - 2 * m[x];
        float gxy = 0.25f * (down[x + 1] - down[x - 1] - up[x + 1] + up[x - 1]);
        float zx = 0.5f * (z[x + 1] - z[x - 1]), zy = 0.5f * (z_down[x] - z_up[x]);
        float level = LEVEL_SHARE * seen[x] / (NOISE + z[x] * z[x] + MISFIT * (gx * gx + gy * gy));
        float slope = seen[x] / (NOISE + zx * zx + zy * zy + MISFIT * (gxx * gxx + gyy * gyy));
        float a11 = level * gx * gx + slope * (gxx * gxx + gxy * gxy) + 1e-2f;
        float a12 = level * gx * gy + slope * gxy * (gxx + gyy);
        float a22 = level * gy * gy + slope * (gxy * gxy + gyy * gyy) + 1e-2f;
        b1[x] = a11 * u[x] + a12 * v[x] - level * gx * z[x] - slope * (gxx * zx + gxy * zy);
        b2[x] = a12 * u[x] + a22 * v[x] - level * gy * z[x] - slope * (gxy * zx + gyy * zy);
        float bonds = across[x] + across[x - 1] + below[x] + above[x];
        a11 += bonds, a22 += bonds;
        float inverse = 1 / most(a11 * a22 - a12 * a12, 1e-4f * a11 * a22);
        m11[x] = a22 * inverse, m12[x] = -a12 * inverse, m22[x] = a11 * inverse;
        trusted[x] = likeness(z[x], 0.1f);
    }
}

MT_INLINE void relax_row(const rings *r, const mt_grid *flow, int y) {
    const float *across = line(r, ACROSS, y), *below = line(r, BELOW, y), *above = line(r, BELOW, y - 1);
    const float *m11 = line(r, M11, y), *m12 = line(r, M12, y), *m22 = line(r, M22, y);
    const float *b1 = line(r, B1, y), *b2 = line(r, B2, y);
    int width = r->width;
    float *u = at(flow, 0, y), *v = at(flow + 1, 0, y), *next_u = line(r, NEXT, 0), *next_v = next_u + width + 16;
    ptrdiff_t up = y ? -flow->stride : 0, down = flow->stride;
    EACH (int x = 0; x < width; x++) {
        float p = b1[x] + across[x] * u[x + 1] + across[x - 1] * u[x - 1] + below[x] * u[x + down] + above[x] * u[x + up];
        float q = b2[x] + across[x] * v[x + 1] + across[x - 1] * v[x - 1] + below[x] * v[x + down] + above[x] * v[x + up];
        next_u[x] = u[x] + OVER_RELAXATION * (m11[x] * p + m12[x] * q - u[x]);
        next_v[x] = v[x] + OVER_RELAXATION * (m12[x] * p + m22[x] * q - v[x]);
    }
    memcpy(u, next_u, width * sizeof(float)), memcpy(v, next_v, width * sizeof(float));
}

WIDE int mt_refine_flow(const mt_grid *flow, const mt_grid *current, const mt_grid *reference, const mt_grid *trust) {
    size_t floats = (size_t)KINDS * RING * (current->width + 16);
    rings r = {calloc(floats + 2 * current->width, sizeof(float)), {{0}}, NULL, current->width, current->height};
    if (!r.store) return 0;
    r.positions = (int *)(r.store + floats);
    for (int phase = 0; phase < PHASES; phase++) cubic_taps((float)phase / PHASES, r.taps[phase]);
    for (int y = -1; y < r.height + SWEEPS; y++) {
        if (y + 1 < r.height) warp_row(&r, flow, current, reference, y + 1);
        if (y >= 0 && y < r.height) bond_row(&r, flow, current, y), solve_row(&r, flow, trust, y);
        for (int row = y; row > y - SWEEPS; row--)
            if (row >= 0 && row < r.height) relax_row(&r, flow, row);
    }
    free(r.store);
    mt_repeat_edges(flow), mt_repeat_edges(flow + 1), mt_repeat_edges(trust);
    return 1;
}
