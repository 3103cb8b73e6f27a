/* Holds each SIMD level against the portable kernels, on noise and on extremes. It needs no Python, so that it can be
 * cross-compiled: `make test-kernels` and `make test-neon`. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "samples.h"

enum { STRIDE = 640, ROWS = 180, REACH = 40 };

static _Alignas(64) uint8_t block[2 * MT_MAX_BLOCK * MT_MAX_BLOCK], area[ROWS * STRIDE], scratch[1 << 19];
static _Alignas(64) uint8_t outputs[2][ROWS * STRIDE];
static size_t watched; /* How much of each output is checked. */
static int passed, failed;

static void fill(uint8_t *data, size_t bytes, int depth, int pattern) {
    int peak = (1 << depth) - 1;
    for (size_t i = 0; i < (depth == 8 ? bytes : bytes / 2); i++) {
        int value = pattern == 0 ? rand() & peak : pattern == 1 ? (rand() & 1) * peak : (data == block) * peak;
        if (depth == 8)
            data[i] = (uint8_t)value;
        else
            ((uint16_t *)data)[i] = (uint16_t)value;
    }
}

static void expect(int is_equal, const char *kernel, int depth, int w, int h) {
    passed += is_equal;
    failed += !is_equal;
    if (!is_equal) printf("%s differs at %d bits, %dx%d\n", kernel, depth, w, h);
}

/* Runs a call with both tables. Its result and everything that it writes must agree. */
#define COMPARE(name, call)                                                                             \
    do {                                                                                                \
        int64_t results[2];                                                                             \
        for (int i = 0; i < 2; i++) {                                                                   \
            const mt_kernels *k = &tables[i];                                                           \
            uint8_t *out = memset(outputs[i], 0xa5, watched);                                           \
            (void)out;                                                                                  \
            results[i] = (call);                                                                        \
        }                                                                                               \
        int same_output = !memcmp(outputs[0], outputs[1], watched);                                     \
        expect(results[0] == results[1] && same_output, name, depth, w, h);                             \
    } while (0)

enum { FARTHEST_DIFFERENCE = 200 };

/* The length of a signed Exp-Golomb code, by its definition. */
static uint8_t code_length(int value) {
    int number = value > 0 ? 2 * value - 1 : -2 * value, zeros = 0;
    while ((number + 1) >> (zeros + 1)) zeros++;
    return (uint8_t)(2 * zeros + 1);
}

/* Makes up a predictor, with λ of 5.85 where there is a rate term. */
static mt_window window_of(const uint8_t *origin, int bytes, int w, int h, int has_rate) {
    static uint8_t bits[2 * FARTHEST_DIFFERENCE + 1];
    mt_window window = {block, 3, 2, w, h, bytes, 9, NULL, origin, NULL, STRIDE, 16};
    window.stamp = 0xb000; /* Above the tags that COMPARE leaves in the table of visits. */
    if (has_rate) window.weight = 383651, window.fine_weight = 97531;
    window.has_eighths = rand() % 2;
    int unit = window.has_eighths ? 1 : 2;
    window.predicted_dx = unit * (rand() % 81 - 40);
    window.predicted_dy = unit * (rand() % 17 - 8);
    for (int i = 0; i <= 2 * FARTHEST_DIFFERENCE; i++) bits[i] = code_length((i - FARTHEST_DIFFERENCE) / unit);
    window.bits_across = bits + FARTHEST_DIFFERENCE - window.predicted_dx;
    window.bits_down = bits + FARTHEST_DIFFERENCE - window.predicted_dy;
    return window;
}

static const mt_shape_kernels *shape_for(mt_window *window, const mt_kernels *k, int cost) {
    window->kernels = k;
    return &k->shapes[cost][mt_shape_of(window->w, window->h)];
}

static mt_pattern cross = {4, .offsets = {{-1, 0}, {0, -1}, {1, 0}, {0, 1}}};
static mt_pattern diamond = {8, .offsets = {{-2, 0}, {-1, -1}, {0, -2}, {1, -1}, {2, 0}, {1, 1}, {0, 2}, {-1, 1}}};
static mt_pattern square = {8, .offsets = {{-1, 0}, {-1, -1}, {0, -1}, {1, -1}, {1, 0}, {1, 1}, {0, 1}, {-1, 1}}};
static mt_pattern hexagon = {6, .offsets = {{-2, 0}, {-1, -2}, {-1, 2}, {1, -2}, {1, 2}, {2, 0}}};
static mt_pattern ring = {11, .offsets = {{-2, 1}, {-2, 0}, {-2, -1}, {-1, -2}, {1, -2}, {2, -1}, {2, 0}, {2, 1},
                                          {1, 2}, {-1, 2}, {0, 0}}};

/* Puts the table of visits into the output, and gives it this one. */
static mt_candidate visit_first(const mt_shape_kernels *shape, mt_window *window, int dx, int dy, void *out) {
    int64_t cost = shape->distortion(window, window->origin + dy * STRIDE + dx * window->sample_bytes, STRIDE);
    cost += mt_rate(window, window->weight, 8 * dx, 8 * dy);
    window->visits = (mt_visit *)out + 8 * 16 + 8;
    window->visits[dy * 16 + dx] = mt_key(cost, window->stamp);
    return (mt_candidate){dx, dy, cost};
}

/* The pattern's first point is a repeat. */
static int64_t probe_steps(const mt_shape_kernels *shape, mt_window *window, const mt_pattern *pattern, int step,
                           void *out) {
    visit_first(shape, window, 1 + step * pattern->offsets[0].dx, step * pattern->offsets[0].dy, out);
    mt_outcome outcome = shape->pattern(window, pattern, 1, 0, step);
    return outcome.least + 16 * outcome.visited;
}

/* Here the repeat may win. */
static int64_t probe_unit_step(const mt_shape_kernels *shape, mt_window *window, const mt_pattern *pattern, void *out) {
    int64_t repeat = mt_key(visit_first(shape, window, 1 + pattern->offsets[0].dx, 2, out).cost, 0);
    mt_outcome outcome = (window->weight ? shape->priced_pattern : shape->plain_pattern)(window, pattern, 1, 2, 1);
    return (outcome.least < repeat ? outcome.least : repeat) + 16 * outcome.visited;
}

/* The first point of the cross is the best so far, and the last lies outside the bounds. */
static int64_t rank_cross(const mt_shape_kernels *shape, mt_window *window, int step, void *out) {
    mt_ranking *ranking = out;
    *ranking = (mt_ranking){visit_first(shape, window, 1 - step, 2, out), {0, 0, INT64_MAX}, -4, 4, -4, 2, 1};
    shape->rank(window, &cross, 1, 2, step, ranking);
    return ranking->second.cost;
}

/* Enough points for several vectors, with repeats among them and some far outside the bounds. */
static mt_pattern scattered;

static void scatter(void) {
    scattered.count = rand() % 30;
    for (int i = 0; i < scattered.count; i++) {
        int far = rand() % 8 ? 0 : 1 << 16;
        scattered.offsets[i] = (mt_offset){rand() % 9 - 4 + far * (rand() % 3 - 1), rand() % 9 - 4 + far * (i % 2)};
    }
}

static int64_t rank_scattered(const mt_shape_kernels *shape, mt_window *window, int has_best, void *out) {
    mt_ranking *ranking = out;
    *ranking = (mt_ranking){{0, 0, INT64_MAX}, {0, 0, INT64_MAX}, -3, 2, -2, 4, 0};
    window->visits = (mt_visit *)out + 8 * 16 + 8;
    if (has_best) ranking->best = visit_first(shape, window, 0, 0, out);
    shape->rank(window, &scattered, -1, 1, 1, ranking);
    return ranking->visited;
}

/* Any two areas will do as the sources of a position. */
static int64_t probe_neighbours(mt_neighbours_fn kernel, mt_window *window, int x, int y) {
    mt_quarters quarters = {.stride = STRIDE};
    for (int i = 0; i < MT_QUARTERS_ACROSS * MT_QUARTERS_ACROSS; i++) {
        quarters.sources[i][0] = window->origin + i * window->sample_bytes;
        quarters.sources[i][1] = quarters.sources[i][0] + 3 * STRIDE;
    }
    return kernel(window, &quarters, x, y);
}

static void compare_shape(const mt_kernels *tables, int depth, const uint8_t *other, int w, int h) {
    int bytes = depth == 8 ? 1 : 2;
    for (int cost = 0; cost < MT_COSTS; cost++)
        for (int has_rate = mt_shape_of(w, h) == MT_ANY; has_rate < 2; has_rate++) {
            int step = 1 + rand() % 2;
            mt_window window = window_of(other, bytes, w, h, has_rate);
            COMPARE("distortion", shape_for(&window, k, cost)->distortion(&window, other, STRIDE));
            COMPARE("mean_distortion", shape_for(&window, k, cost)->mean_distortion(&window, other, area, STRIDE));
            COMPARE("pattern", probe_steps(shape_for(&window, k, cost), &window, &cross, step, out));
            COMPARE("ring", probe_steps(shape_for(&window, k, cost), &window, &ring, step, out));
            COMPARE("cross", probe_unit_step(shape_for(&window, k, cost), &window, &cross, out));
            COMPARE("diamond", probe_unit_step(shape_for(&window, k, cost), &window, &diamond, out));
            COMPARE("square", probe_unit_step(shape_for(&window, k, cost), &window, &square, out));
            COMPARE("hexagon", probe_unit_step(shape_for(&window, k, cost), &window, &hexagon, out));
            COMPARE("rank", rank_cross(shape_for(&window, k, cost), &window, step, out));
            scatter();
            COMPARE("first rank", rank_scattered(shape_for(&window, k, cost), &window, 0, out));
            COMPARE("later rank", rank_scattered(shape_for(&window, k, cost), &window, 1, out));
            COMPARE("halves", probe_neighbours(shape_for(&window, k, cost)->halves, &window, -8, 16));
            COMPARE("quarters", probe_neighbours(shape_for(&window, k, cost)->quarters, &window, -4, 8));
        }
}

/* What it writes past the last position is not defined. */
static int64_t cell_sads(const mt_kernels *k, const uint8_t *origin, int cols, int rows, uint16_t *out) {
    int bound = k->cell_sads(out, block, 32, origin, STRIDE, cols, rows), below_bound = 0;
    for (int i = 0; i < cols * rows; i++) below_bound += out[i] < bound;
    memset(out + cols * rows, 0, 2 * MT_CELL_SPILL);
    return below_bound;
}

static void compare_window(const mt_kernels *tables, int depth, const uint8_t *other, int w, int h) {
    uint32_t across[REACH], down[REACH], costs[REACH * REACH];
    const uint16_t *planes[16], *words = (const uint16_t *)area;
    int count = 1 + rand() % 16, length = MT_TOTAL_LANES * (1 + rand() % 40);
    for (int i = 0; i < REACH; i++) across[i] = rand() % (1 << 30), down[i] = rand() % (1 << 30);
    for (int i = 0; i < REACH * REACH; i++) costs[i] = 3u * (rand() % (1 << 30));
    for (int i = 0; i < 16; i++) planes[i] = words + 1000 * i + 7;
    COMPARE("add_rates", k->add_rates((uint32_t *)out, costs, across, down, w, h));
    COMPARE("rate_plane", (k->rate_plane((uint16_t *)out, REACH + 1, across, down, w, h), 0));
    COMPARE("least_total", k->least_total((uint16_t *)out, words, planes, count, length));
    if (depth <= 12) COMPARE("cell_sads", cell_sads(k, other, w, h, (uint16_t *)out));
}

static int64_t glance(const mt_kernels *k, const uint8_t *origin, int w, int h, void *out) {
    static const mt_candidate candidates[] = {{0, 0, 0}, {-3, 2, 0}, {5, -1, 0}};
    return k->sparse_sads(block, origin, STRIDE, w, h, memcpy(out, candidates, sizeof candidates), 3);
}

/* A table with no kernel for that does it one by one. */
static int64_t surface(mt_surface_fn kernel, mt_cost_fn cost, const uint8_t *origin, int bytes, int w, int h, int cols,
                       int rows, void *out) {
    if (kernel) return kernel(block, w * bytes, origin, STRIDE, w, h, cols, rows, out, scratch);
    return surface_by_position(block, w * bytes, origin, STRIDE, w, h, cols, rows, out, scratch, cost, bytes);
}

/* Makes all costs above the ceiling equal. On noise, only a ceiling below the usual cost lets the kernel stop early. */
static int64_t capped_sads(const mt_kernels *k, const uint8_t *origin, int bytes, int w, int h, int cols, int rows,
                           int percent, uint32_t *out) {
    uint32_t ceiling = (uint32_t)(k->sad(block, w * bytes, origin, STRIDE, w, h) * percent / 100);
    int64_t least = k->capped_sads
                        ? k->capped_sads(block, w * bytes, origin, STRIDE, w, h, cols, rows, out, scratch, ceiling)
                        : surface(NULL, k->sad, origin, bytes, w, h, cols, rows, out);
    for (int i = 0; i < cols * rows; i++)
        if (out[i] > ceiling) out[i] = ceiling + 1;
    return least > ceiling ? ceiling + 1 : least;
}

static int64_t half_pixels(const mt_kernels *k, const uint8_t *origin, int w, int h, int depth, uint8_t *out) {
    uint8_t *planes[3] = {out, out + h * STRIDE, out + 2 * h * STRIDE};
    k->half_pixels(k, planes, STRIDE, origin, STRIDE, w + w / 2, h, depth);
    return 0;
}

static void compare_all(const mt_kernels *tables, int depth, int w, int h) {
    int bytes = depth == 8 ? 1 : 2, packed = w * bytes;
    int cols = 1 + rand() % REACH, rows = 1 + rand() % REACH, fx = rand() % 16, fy = rand() % 16;
    const uint8_t *other = area + 4 * STRIDE + (4 + rand() % 16) * bytes;
    mt_filter half = {{1, -5, 20, 20, -5, 1}, {1, -5, 20, 20, -5, 1}, 1, 1, 1, 0, 0, 0, 10};
    watched = 8192;
    compare_shape(tables, depth, other, w, h);
    watched = sizeof outputs[0];
    compare_window(tables, depth, other, cols, rows);
    COMPARE("sad", k->sad(other, STRIDE, block, packed, w, h));
    COMPARE("ssd", k->ssd(block, packed, other, STRIDE, w, h));
    COMPARE("satd", k->satd(block, packed, other, STRIDE, w, h));
    COMPARE("subsad", k->subsad(block, packed, other, STRIDE, w, h));
    COMPARE("mismatches", k->mismatches(block, packed, other, STRIDE, w, h, fx));
    COMPARE("sad_of_mean", k->sad_of_mean(block, packed, other, STRIDE, w, h, area, STRIDE));
    COMPARE("sad_surface", surface(k->surfaces[MT_SAD], k->sad, other, bytes, w, h, cols, rows, out));
    for (int percent = 30; percent <= 100 && w <= 16; percent += 35)
        COMPARE("capped_sads", capped_sads(k, other, bytes, w, h, REACH - cols / 3, rows, percent, (uint32_t *)out));
    if (w * h <= 32 * 32) {
        COMPARE("satd_surface", surface(k->surfaces[MT_SATD], k->satd, other, bytes, w, h, cols, rows, out));
        if ((int64_t)w * h << 2 * depth <= 1LL << 32)
            COMPARE("ssd_surface", surface(k->surfaces[MT_SSD], k->ssd, other, bytes, w, h, cols, rows, out));
    }
    COMPARE("sparse_sads", glance(k, other, w, h, out));
    COMPARE("bilinear", (k->bilinear(out, STRIDE, other, STRIDE, w, h, fx, fy), 0));
    COMPARE("average", (k->average(out, STRIDE, block, packed, other, STRIDE, w, h), 0));
    COMPARE("filter", (k->filter(out, STRIDE, other, STRIDE, w, h, &half, (1 << depth) - 1), 0));
    COMPARE("half_pixels", half_pixels(k, other, w, h / 3, depth, out));
    COMPARE("halve", (k->halve(out, STRIDE, other, STRIDE, w, h / 2), 0));
    COMPARE("tensor", (k->tensor(other, STRIDE, w, h, (int64_t *)out), 0));
}

int main(void) {
    static const int sides[] = {1, 2, 3, 4, 8, 12, 16, 23, 32, 64, 128}, depths[] = {8, 10, 12, 16};
    mt_complete_pattern(&cross);
    mt_complete_pattern(&diamond);
    mt_complete_pattern(&square);
    mt_complete_pattern(&hexagon);
    mt_complete_pattern(&ring);
    for (int level = 1; level <= mt_best_level(); level++) {
        printf("%s\n", mt_level_name(level));
        for (int d = 0; d < 4; d++)
            for (int pattern = 0; pattern < 3; pattern++) {
                mt_kernels tables[2];
                mt_fill(&tables[0], MT_PORTABLE, depths[d]);
                mt_fill(&tables[1], level, depths[d]);
                fill(block, sizeof block, depths[d], pattern);
                fill(area, sizeof area, depths[d], pattern);
                for (int i = 0; i < 11 * 11; i++) compare_all(tables, depths[d], sides[i % 11], sides[i / 11]);
            }
    }
    printf("%d passed, %d failed\n", passed, failed);
    return failed || !passed;
}
