/* The geometry of an eye, in pixels. Angles run from +x towards +y: clockwise as displayed. */
#ifndef STUB_SHAPES_H
#define STUB_SHAPES_H

#include <math.h>

#include "image/image.h"

typedef struct {
    float x, y;
} Point;

typedef struct {
    float x, y, r;
} Circle;

enum { MAX_HARMONIC = 4 };

/* r(t) = circle.r + the sum over k >= 2 of cosine[k] cos kt + sine[k] sin kt. */
typedef struct {
    Circle circle;
    float cosine[MAX_HARMONIC + 1], sine[MAX_HARMONIC + 1];
} Contour;

/* The parabola y = y0 + slope (x - x0) + bend (x - x0)^2. */
typedef struct {
    float x0, y0, slope, bend;
} Eyelid;

/* "Upper" is towards the first row, whichever way up the subject is. */
typedef struct {
    Contour pupil, limbus;
    Eyelid upper, lower;
} Eye;

static inline Point direction(float angle) { return (Point){cosf(angle), sinf(angle)}; }

/* Complex multiplication: adds the angles of two unit vectors. */
static inline Point turn(Point a, Point b) {
    return (Point){a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x};
}

static inline float separation(Circle a, Circle b) {
    return sqrtf((a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y));
}

static inline float contour_radius(const Contour *contour, Point unit) {
    float r = contour->circle.r;
    Point wave = unit;
    for (int k = 2; k <= MAX_HARMONIC; k++) {
        wave = turn(wave, unit);
        r += contour->cosine[k] * wave.x + contour->sine[k] * wave.y;
    }
    return r;
}

static inline Point contour_point(const Contour *contour, Point unit) {
    float r = contour_radius(contour, unit);
    return (Point){contour->circle.x + r * unit.x, contour->circle.y + r * unit.y};
}

/* The radial distance from the contour to a point; negative inside. */
static inline float contour_distance(const Contour *contour, float x, float y) {
    float dx = x - contour->circle.x, dy = y - contour->circle.y, r = sqrtf(dx * dx + dy * dy);
    if (r < 1) return -contour->circle.r;
    return r - contour_radius(contour, (Point){dx / r, dy / r});
}

static inline float eyelid_y(const Eyelid *lid, float x) {
    float dx = x - lid->x0;
    return lid->y0 + dx * (lid->slope + dx * lid->bend);
}

/* The vertical distance to the nearer eyelid; negative under one. */
static inline float eyelid_clearance(const Eye *eye, Point p) {
    return min_float(p.y - eyelid_y(&eye->upper, p.x), eyelid_y(&eye->lower, p.x) - p.y);
}

#endif
