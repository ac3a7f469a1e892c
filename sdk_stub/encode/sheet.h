/* The iris unwrapped between its two contours: Daugman's rubber sheet. */
#ifndef STUB_SHEET_H
#define STUB_SHEET_H

#include "segment/scene.h"

enum { SHEET_ROWS = 48, SHEET_COLUMNS = 256 };

/* Row 0 is at the pupil. Columns go round an upright, unmirrored eye, whatever the record's was. */
typedef struct {
    float texture[SHEET_ROWS][SHEET_COLUMNS]; /* relative to the local mean; 0 where not usable */
    float usable[SHEET_ROWS][SHEET_COLUMNS];  /* 1 on bare iris, else 0 */
    float usable_share;
} Sheet;

/* The caller frees the result, which is NULL without memory. */
Sheet *sheet_unwrap(const Scene *scene, const Eye *eye);

enum { MAX_KERNEL_REACH = 48 };

/* Correlates a row, which wraps around, with the 2 reach + 1 taps of a kernel. */
void filter_row(const float *row, const float *kernel, int reach, float *out);
/* A Gaussian around the iris; sigma is in columns. */
void smooth_row(const float *row, float sigma, float *out);
/* A Gaussian mean of the rows about `centre`, which may be a fraction. */
void blend_rows(const float plane[SHEET_ROWS][SHEET_COLUMNS], float centre, float sigma,
                float *out);

#endif
