/*
 * Each eyelid is the parabola that has most that is unlike iris beyond it and the best edge
 * along it. Skin is brighter than iris and lashes are darker, so neither cue has a sign.
 */
#include "segment/segment.h"

/* The eye is resampled on a grid of UNIT cells to the iris radius. */
enum { UNIT = 24, HALF_WIDTH = 34, HALF_HEIGHT = 32, BANDS = 4 };
enum { COLUMNS = 2 * HALF_WIDTH + 1, ROWS = 2 * HALF_HEIGHT + 1 };

typedef struct {
    float value[ROWS][COLUMNS]; /* negative where the scene shows nothing */
    float depth[ROWS][COLUMNS]; /* 0 at the pupil, 1 at the limbus */
    float level[2][BANDS];      /* of the iris left and right of the pupil */
    float spread;
} Grid;

static void sample_grid(const Scene *scene, const Eye *eye, Grid *grid) {
    Circle limbus = eye->limbus.circle;
    float cell = limbus.r / UNIT, q = cell / 4;
    for (int j = 0; j < ROWS; j++)
        for (int i = 0; i < COLUMNS; i++) {
            Point p = {limbus.x + (i - HALF_WIDTH) * cell, limbus.y + (j - HALF_HEIGHT) * cell};
            float a = image_sample(&scene->image, p.x - q, p.y - q);
            float b = image_sample(&scene->image, p.x + q, p.y + q);
            grid->value[j][i] = a < 0 || b < 0 || !scene_shows(scene, p) ? -1 : (a + b) / 2;
            float from_pupil = contour_distance(&eye->pupil, p.x, p.y);
            float past_limbus = separation(limbus, (Circle){p.x, p.y, 0}) - limbus.r;
            grid->depth[j][i] = from_pupil / max_float(from_pupil - past_limbus, 1);
        }
}

static bool in_iris(const Grid *grid, int j, int i) {
    return grid->value[j][i] >= 0 && grid->depth[j][i] > 0.08f && grid->depth[j][i] < 0.88f;
}

static int band_of(const Grid *grid, int j, int i) { return (int)(grid->depth[j][i] * BANDS); }

static float deviation(const Grid *grid, int j, int i) {
    int band = band_of(grid, j, i);
    float right = clamp(0.5f + (float)(i - HALF_WIDTH) / UNIT, 0, 1);
    return grid->value[j][i] - (1 - right) * grid->level[0][band] - right * grid->level[1][band];
}

/* Learns the iris from the strip through the pupil, which eyelids reach last. */
static void learn_iris(Grid *grid) {
    enum { STRIP = UNIT / 3 };
    float values[(2 * STRIP + 1) * COLUMNS];
    for (int band = 0; band < BANDS; band++) {
        for (int side = 0; side < 2; side++) {
            int count = 0;
            for (int j = HALF_HEIGHT - STRIP; j <= HALF_HEIGHT + STRIP; j++)
                for (int i = side * HALF_WIDTH; i < (side + 1) * HALF_WIDTH; i++)
                    if (in_iris(grid, j, i) && band_of(grid, j, i) == band)
                        values[count++] = grid->value[j][i];
            grid->level[side][band] = count ? quantile(values, count, 0.5f) : 0;
        }
        /* One side may be out of the frame, or black padding. */
        for (int side = 0; side < 2; side++)
            if (grid->level[side][band] < 0.25f * grid->level[!side][band])
                grid->level[side][band] = grid->level[!side][band];
    }
    int count = 0;
    for (int j = HALF_HEIGHT - STRIP; j <= HALF_HEIGHT + STRIP; j++)
        for (int i = 0; i < COLUMNS; i++)
            if (in_iris(grid, j, i)) values[count++] = fabsf(deviation(grid, j, i));
    float typical = count ? 1.48f * quantile(values, count, 0.5f) : 0;
    grid->spread = typical + 1 + 0.025f * (grid->level[0][1] + grid->level[1][1]);
}

/* Positive for a cell that is better masked, negative for one that is better kept. */
static float occlusion_vote(const Grid *grid, int j, int i, int mask_value) {
    if (grid->value[j][i] < 0) return 0;
    float depth = grid->depth[j][i];
    if (depth < -0.05f) return grid->value[j][i] > grid->level[0][0] ? 0.5f : -1;
    if (!in_iris(grid, j, i)) return depth > 1 ? -0.02f : 0;
    if (mask_value && fabsf(grid->value[j][i] - mask_value) <= 2 &&
        fabsf(grid->value[j][i + 1] - mask_value) <= 2 &&
        fabsf(grid->value[j][i - 1] - mask_value) <= 2)
        return 1;
    return clamp(fabsf(deviation(grid, j, i)) / grid->spread - 2, -0.6f, 1);
}

/* The change across row j; the pupil's and the limbus's own edges count for little. */
static float edge_across(const Grid *grid, int j, int i) {
    float above = grid->value[j - 1][i], below = grid->value[j + 1][i], depth = grid->depth[j][i];
    if (above < 0 || below < 0 || depth < 0.15f) return 0;
    float change = fabsf(above - below), strength = change / (change + 2 * grid->spread);
    return strength * (depth < 0.85f ? 1 : depth < 1.1f ? 0.25f : 0.6f);
}

/* `outward` is -1 for the upper eyelid and 1 for the lower. */
static Eyelid fit_eyelid(const Grid *grid, Circle limbus, int outward, int mask_value) {
    enum { DEEPEST = HALF_HEIGHT + UNIT / 4, PAD = 48 };
    static const float EDGE_WEIGHT = 4;
    /* merit[i][PAD + d]: of putting column i's eyelid d cells in from the grid's border. */
    float merit[COLUMNS][DEEPEST + 2 * PAD] = {{0}};
    for (int i = 1; i < COLUMNS - 1; i++) {
        float votes = 0;
        for (int d = 1; d < DEEPEST + PAD; d++) {
            int j = HALF_HEIGHT + outward * (HALF_HEIGHT - d);
            bool inside = d < ROWS - 1;
            merit[i][PAD + d] = votes + (inside ? EDGE_WEIGHT * edge_across(grid, j, i) : 0);
            if (inside) votes += occlusion_vote(grid, j, i, mask_value);
        }
    }
    float best = -INFINITY, cell = limbus.r / UNIT;
    Eyelid lid = {0};
    for (int bend = 0; bend < 6; bend++)
        for (int tilt = -5; tilt <= 5; tilt++) {
            float curve = (0.04f + 0.075f * bend) / UNIT, slope = 0.07f * tilt, sums[DEEPEST] = {0};
            for (int i = 1; i < COLUMNS - 1; i++) {
                int dx = i - HALF_WIDTH;
                const float *shifted = merit[i] + PAD + nearest(dx * (slope + dx * curve));
                for (int d = 0; d < DEEPEST; d++) sums[d] += shifted[d];
            }
            for (int d = 0; d < DEEPEST; d++) {
                float score = sums[d] - 0.3f * tilt * tilt;
                if (score <= best) continue;
                best = score;
                lid = (Eyelid){limbus.x, limbus.y + outward * (HALF_HEIGHT - d) * cell,
                               -outward * slope, -outward * curve / cell};
            }
        }
    return lid;
}

void find_eyelids(const Scene *scene, Eye *eye) {
    Grid grid;
    sample_grid(scene, eye, &grid);
    learn_iris(&grid);
    eye->upper = fit_eyelid(&grid, eye->limbus.circle, -1, scene->upper_mask);
    eye->lower = fit_eyelid(&grid, eye->limbus.circle, 1, scene->lower_mask);
}
