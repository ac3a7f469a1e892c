/* Contours as ellipses (6.7.2) and Freeman chain codes (6.7.3). */
#include <stdlib.h>

#include "produce/produce.h"

/* Coordinates are unsigned in Table 6, so a point outside the image cannot be written. */
static bool put_point(const Image *frame, float x, float y, uint16_t *out) {
    int column = nearest(x), row = nearest(y);
    if (column < 0 || row < 0 || column >= frame->width || row >= frame->height) return false;
    out[0] = (uint16_t)column;
    out[1] = (uint16_t)row;
    return true;
}

static bool put_axis(const Image *frame, const uint16_t *centre, Point unit, float length,
                     uint16_t *out) {
    float dx = length * unit.x, dy = length * unit.y;
    return put_point(frame, centre[0] + dx, centre[1] + dy, out) ||
           put_point(frame, centre[0] - dx, centre[1] - dy, out);
}

/* The second harmonic gives the axes: r + a along its phase, and r - a across it. */
static bool put_ellipse(const Image *frame, const Contour *contour, uint16_t *ellipse) {
    Circle c = contour->circle;
    float a = hypotf(contour->cosine[2], contour->sine[2]);
    Point major = direction(atan2f(contour->sine[2], contour->cosine[2]) / 2);
    if (a < 0.75f) { /* rounding the ends to pixels could make the minor axis the longer */
        major = (Point){1, 0};
        a = 0;
    }
    return put_point(frame, c.x, c.y, ellipse) &&
           put_axis(frame, ellipse, major, c.r + a, ellipse + 2) &&
           put_axis(frame, ellipse, (Point){-major.y, major.x}, c.r - a, ellipse + 4);
}

/* Figure 2: direction 0 is +x, and 2 is up the image. Most significant bit first. */
static void put_step(Boundary *boundary, int index, int dx, int dy) {
    static const uint8_t CODES[3][3] = {{3, 2, 1}, {4, 0, 0}, {5, 6, 7}};
    for (int k = 0; k < 3; k++) {
        int bit = 3 * index + k;
        boundary->chain[bit / 8] |= (CODES[dy + 1][dx + 1] >> (2 - k) & 1) << (7 - bit % 8);
    }
}

static int sign(int value) { return (value > 0) - (value < 0); }

/* Returns the number of steps of the closed path, or 0 if it leaves the image or is too long. */
static int trace(const Image *frame, const Contour *contour, Boundary *boundary) {
    int samples = nearest(16 * contour->circle.r), steps = 0, x = 0, y = 0;
    for (int k = 0; k <= samples; k++) {
        uint16_t next[2];
        Point p = contour_point(contour, direction(-2 * PI * (k % samples) / samples));
        if (!put_point(frame, p.x, p.y, next)) return 0;
        if (k == 0) {
            x = boundary->start_x = next[0];
            y = boundary->start_y = next[1];
        }
        /* Trailing a pixel behind cuts corners, which keeps the path one pixel thick. */
        int lag = k < samples;
        while (abs(next[0] - x) > lag || abs(next[1] - y) > lag) {
            if (steps == MAX_CHAIN_STEPS) return 0;
            int dx = sign(next[0] - x), dy = sign(next[1] - y);
            put_step(boundary, steps++, dx, dy);
            x += dx;
            y += dy;
        }
    }
    return steps;
}

static void describe(const Image *frame, const Contour *contour, Boundary *boundary) {
    *boundary = (Boundary){0};
    boundary->has_ellipse = put_ellipse(frame, contour, boundary->ellipse);
    boundary->steps = (uint16_t)trace(frame, contour, boundary);
}

void describe_boundaries(Record *record, const Eye *eye) {
    describe(&record->image, &eye->pupil, &record->pupil);
    describe(&record->image, &eye->limbus, &record->limbus);
}
