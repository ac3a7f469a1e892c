/* Turns a rough circle into a contour: an edge point on each ray, then a robust Fourier fit. */
#include "segment/segment.h"

enum { RAYS = 72, REACH = 10, SPAN = 3, MAX_TERMS = 2 * MAX_HARMONIC + 1, FIT_ROUNDS = 5 };

typedef struct {
    int harmonics;
    float step;      /* between samples on a ray, in pixels */
    float ceiling;   /* grey levels are cut off here, so that a highlight is no great edge */
    float tolerance; /* the residual, in pixels, beyond which a point is ignored in the end */
    float stiffness; /* resists departing from a circle, in units of one ray's weight */
    Point anchor;    /* where the centre is drawn to when the edge points leave it free */
    const Eye *lids; /* rays that end under these eyelids are left out */
} Fit;

typedef struct {
    float terms[MAX_TERMS]; /* 1, cos t, sin t, cos 2t, ... */
    float radius, weight;
} EdgePoint;

/* Averages along the boundary, which quiets noise and lashes without widening the edge. */
static bool sample_ray(const Scene *scene, const Fit *fit, Point on, Point unit, float *profile) {
    for (int k = -REACH - SPAN; k <= REACH + SPAN; k++) {
        float sum = 0;
        for (int side = -1; side <= 1; side++) {
            float along = k * fit->step, across = 2 * side * fit->step;
            float value = image_sample(&scene->image, on.x + along * unit.x - across * unit.y,
                                       on.y + along * unit.y + across * unit.x);
            if (value < 0) return false;
            sum += min_float(value, fit->ceiling);
        }
        *profile++ = sum;
    }
    return true;
}

static EdgePoint find_edge(const Scene *scene, const Fit *fit, const Contour *contour, Point unit) {
    EdgePoint edge = {.terms = {1}, .radius = contour_radius(contour, unit)};
    Point wave = unit, on = contour_point(contour, unit);
    for (int k = 1; k <= MAX_HARMONIC; k++, wave = turn(wave, unit)) {
        edge.terms[2 * k - 1] = wave.x;
        edge.terms[2 * k] = wave.y;
    }
    float profile[2 * (REACH + SPAN) + 1], rise[2 * REACH + 1] = {0}, best = 0;
    if (eyelid_clearance(fit->lids, on) < 0.05f * contour->circle.r) return edge;
    if (!scene_shows(scene, on) || !sample_ray(scene, fit, on, unit, profile)) return edge;
    for (int k = 0; k <= 2 * REACH; k++)
        for (int s = 1; s <= SPAN; s++) rise[k] += profile[k + SPAN + s] - profile[k + SPAN - s];
    int peak = 0;
    for (int k = 1; k < 2 * REACH; k++) {
        float off = (float)(k - REACH) / REACH, merit = rise[k] * (1 - 0.5f * off * off);
        if (merit > best && rise[k] > rise[k - 1] && rise[k] >= rise[k + 1]) {
            best = merit;
            peak = k;
        }
    }
    if (!peak) return edge;
    float before = rise[peak - 1], after = rise[peak + 1];
    float between = 0.5f * (before - after) / (before + after - 2 * rise[peak]);
    edge.radius += (peak - REACH + clamp(between, -0.5f, 0.5f)) * fit->step;
    edge.weight = rise[peak];
    return edge;
}

/* Gauss-Jordan elimination. The matrix is positive definite, so it needs no pivoting. */
static void solve(float system[MAX_TERMS][MAX_TERMS + 1], int size, float *solution) {
    for (int i = 0; i < size; i++)
        for (int row = 0; row < size; row++) {
            if (row == i) continue;
            float ratio = system[row][i] / system[i][i];
            for (int k = i; k <= size; k++) system[row][k] -= ratio * system[i][k];
        }
    for (int i = 0; i < size; i++) solution[i] = system[i][size] / system[i][i];
}

/* One round of least squares with Tukey's weights, drawn gently to a circle about the anchor. */
static void refit(const EdgePoint *edges, const Fit *fit, Circle circle, float tolerance,
                  float *series) {
    int size = 2 * fit->harmonics + 1;
    float system[MAX_TERMS][MAX_TERMS + 1] = {{0}};
    for (int i = 0; i < size; i++) {
        int harmonic = (i + 1) / 2;
        system[i][i] = harmonic < 2 ? 0.05f + 0.6f * harmonic
                                    : fit->stiffness * (harmonic - 1) * (harmonic - 1);
    }
    system[0][size] = system[0][0] * circle.r;
    system[1][size] = system[1][1] * (fit->anchor.x - circle.x);
    system[2][size] = system[2][2] * (fit->anchor.y - circle.y);
    for (const EdgePoint *edge = edges; edge < edges + RAYS; edge++) {
        float residual = edge->radius;
        for (int i = 0; i < size; i++) residual -= series[i] * edge->terms[i];
        float fitness = max_float(0, 1 - residual * residual / (tolerance * tolerance));
        float weight = edge->weight * fitness * fitness;
        for (int i = 0; i < size; i++) {
            for (int k = 0; k < size; k++) system[i][k] += weight * edge->terms[i] * edge->terms[k];
            system[i][size] += weight * edge->terms[i] * edge->radius;
        }
    }
    solve(system, size, series);
}

static void fit_contour(const Scene *scene, const Fit *fit, Contour *contour) {
    EdgePoint edges[RAYS];
    float strengths[RAYS], series[MAX_TERMS] = {contour->circle.r};
    int found = 0;
    for (int ray = 0; ray < RAYS; ray++) {
        edges[ray] = find_edge(scene, fit, contour, direction(2 * PI * ray / RAYS));
        if (edges[ray].weight > 0) strengths[found++] = edges[ray].weight;
    }
    if (found < RAYS / 8) return;
    float typical = quantile(strengths, found, 0.5f);
    for (int ray = 0; ray < RAYS; ray++)
        edges[ray].weight = min_float(edges[ray].weight / typical, 1);

    for (int k = 2; k <= fit->harmonics; k++) {
        series[2 * k - 1] = contour->cosine[k];
        series[2 * k] = contour->sine[k];
    }
    for (int left = FIT_ROUNDS - 1; left >= 0; left--)
        refit(edges, fit, contour->circle, fit->tolerance * (1 + 0.35f * left), series);
    /* To first order, the first harmonic is a move of the centre. */
    contour->circle =
        (Circle){contour->circle.x + series[1], contour->circle.y + series[2], series[0]};
    for (int k = 2; k <= fit->harmonics; k++) {
        contour->cosine[k] = series[2 * k - 1];
        contour->sine[k] = series[2 * k];
    }
}

static float ring_level(const Image *image, Circle circle, float scale, float fraction) {
    float values[RAYS];
    int count = 0;
    for (int ray = 0; ray < RAYS; ray++) {
        Point unit = direction(2 * PI * ray / RAYS);
        float r = scale * circle.r;
        float value = image_sample(image, circle.x + r * unit.x, circle.y + r * unit.y);
        if (value >= 0) values[count++] = value;
    }
    return count ? quantile(values, count, fraction) : 255;
}

void refine_pupil(const Scene *scene, int harmonics, Eye *eye) {
    float r = eye->pupil.circle.r;
    Fit fit = {.harmonics = min_int(harmonics, 2),
               .step = max_float(1, 0.028f * r),
               .ceiling = ring_level(&scene->image, eye->pupil.circle, 1.25f, 0.6f),
               .tolerance = 1 + 0.04f * r,
               .stiffness = 1,
               .anchor = {eye->pupil.circle.x, eye->pupil.circle.y},
               .lids = eye};
    fit_contour(scene, &fit, &eye->pupil);
    fit.harmonics = harmonics;
    fit.step *= 0.7f;
    fit_contour(scene, &fit, &eye->pupil);
}

void refine_limbus(const Scene *scene, int harmonics, Eye *eye) {
    float r = eye->limbus.circle.r;
    Fit fit = {.harmonics = harmonics,
               .step = max_float(0.7f, 0.012f * r),
               .ceiling = 255,
               .tolerance = 0.045f * r,
               .stiffness = 4,
               .anchor = {eye->pupil.circle.x, eye->pupil.circle.y},
               .lids = eye};
    fit_contour(scene, &fit, &eye->limbus);
    fit_contour(scene, &fit, &eye->limbus);
}
