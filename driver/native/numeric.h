/* Loops over pixels and scores that a campaign runs too often for numpy. cffi reads these
 * declarations too, so keep them plain. */
#ifndef IREX_NUMERIC_H
#define IREX_NUMERIC_H

#include <stddef.h>
#include <stdint.h>

/* ---- fidelity.c ---- */

/* Adds to `sums` the pixels where `region` is 1 (all, if it is NULL), the sum of their squares in
 * `a`, and the sum of their squared differences. */
void pixels_errors(const uint8_t *a, const uint8_t *b, const uint8_t *region, size_t count,
                   uint64_t *sums);

/* NaN for an image that is smaller than the window. */
double pixels_ssim(const uint8_t *a, const uint8_t *b, size_t width, size_t height);

/* ---- polar.c ---- */

typedef struct {
    int rows, columns, x, y, inner, outer;
} polar_geometry;

/* The output must hold zeros. */
void polar_forward(const uint8_t *image, int width, int height, const polar_geometry *geometry,
                   int bicubic, uint8_t *polar);
void polar_reverse(const uint8_t *polar, const polar_geometry *geometry, int bicubic,
                   uint8_t *image, int width, int height);

/* ---- counting.c ---- */

typedef struct {
    const double *rungs; /* distinct, in rising order */
    size_t count;
    double low, scale;   /* a score lies in bucket (score - low) * scale, or in an end one */
    uint32_t buckets;
    uint32_t *first;     /* buckets + 1: the first rung that is not in an earlier bucket */
    uint32_t *tally;     /* buckets */
    int64_t *places;     /* 2 * count + 2: under rung 0, at it, under rung 1, ... and last NaN */
} score_ladder;

void ladder_prepare(score_ladder *ladder);

/* Counts scores, of which there may be fewer than 2^31 between two calls of ladder_settle.
 * `sums` gets the number of finite scores, and the sums of their distances from `origin` and of
 * the squares of those. */
void ladder_count(score_ladder *ladder, const double *scores, size_t count, double origin,
                  double *sums);

/* Moves the buckets' tallies into `places`. */
void ladder_settle(score_ladder *ladder);

/* Copies out the scores that lie in any of `count` closed ranges, and returns how many. */
size_t scores_within(const double *scores, size_t size, const double *lows, const double *highs,
                     size_t count, double *found);

#endif
