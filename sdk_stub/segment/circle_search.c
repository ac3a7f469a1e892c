/*
 * An integro-differential circle search in log-polar space. There, moving a circle's centre by d
 * radii shifts the edge on the ray u by d.u - |d|^2 / 2 at every radius, so one pass over shifted
 * rows scores all radii at once.
 */
#include "segment/segment.h"

enum { RAYS = 32, MAX_STEPS = 160 };

static const float DARK_FLOOR = 12;
static const float LATERAL_ARC = 100 * PI / 180;

static Point ray_direction(int ray, bool lateral) {
    if (!lateral) return direction(2 * PI * ray / RAYS);
    int per_side = RAYS / 2;
    return direction(PI * (ray / per_side) +
                     LATERAL_ARC * ((ray % per_side + 0.5f) / per_side - 0.5f));
}

/* Contrast saturates, so that a few strong edges of lashes cannot outvote a whole faint circle. */
static void ray_edges(const Image *image, const CircleSearch *search, Point unit,
                      const float *radii, int count, float *edges) {
    float sums[MAX_STEPS + 1] = {0};
    int shown = 0, span = search->span;
    for (; shown < count; shown++) {
        float value = image_sample(image, search->centre.x + radii[shown] * unit.x,
                                   search->centre.y + radii[shown] * unit.y);
        if (value < 0) break;
        sums[shown + 1] = sums[shown] + value + DARK_FLOOR;
    }
    for (int k = 0; k < count; k++) edges[k] = k < shown - span ? 0 : search->unseen;
    for (int k = span; k < shown - span; k++) {
        float inside = sums[k] - sums[k - span], outside = sums[k + span + 1] - sums[k + 1];
        float rise = outside - inside;
        edges[k] = rise / (fabsf(rise) + search->knee * (outside + inside));
    }
}

float find_circle(const Image *image, const CircleSearch *search, Circle *circle) {
    *circle = (Circle){search->centre.x, search->centre.y, search->r_min};
    if (!(search->r_max > search->r_min)) return 0;
    float step = search->step, limit = search->max_offset;
    int reach = (int)(limit / step), pad = (int)(limit * (1 + limit) / step) + 1 + search->span;
    int sizes = min_int((int)(logf(search->r_max / search->r_min) / step) + 1, MAX_STEPS - 2 * pad);

    float radii[MAX_STEPS], edges[RAYS][MAX_STEPS], best = 0;
    Point units[RAYS];
    for (int k = 0; k < sizes + 2 * pad; k++)
        radii[k] = max_float(search->r_min * expf((k - pad) * step), search->blind);
    for (int ray = 0; ray < RAYS; ray++) {
        units[ray] = ray_direction(ray, search->lateral);
        ray_edges(image, search, units[ray], radii, sizes + 2 * pad, edges[ray]);
    }
    for (int j = -reach; j <= reach; j++)
        for (int i = -reach; i <= reach; i++) {
            float squared = (i * i + j * j) * step * step, sums[MAX_STEPS];
            if (squared > limit * limit) continue;
            for (int k = 0; k < sizes; k++) sums[k] = 0;
            for (int ray = 0; ray < RAYS; ray++) {
                float shift = i * units[ray].x + j * units[ray].y - squared / (2 * step);
                const float *shifted = edges[ray] + (int)(pad + shift + 0.5f);
                for (int k = 0; k < sizes; k++) sums[k] += shifted[k];
            }
            float weight = (1 - search->offset_cost * squared / (limit * limit)) / RAYS;
            for (int k = 0; k < sizes; k++) {
                if (sums[k] * weight <= best) continue;
                float r = radii[pad + k];
                best = sums[k] * weight;
                *circle =
                    (Circle){search->centre.x + i * step * r, search->centre.y + j * step * r, r};
            }
        }
    return best;
}
