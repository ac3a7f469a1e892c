/* The record of Table 6. */
#ifndef STUB_RECORD_H
#define STUB_RECORD_H

#include "image/image.h"
#include "irex.h"

/* The arguments of Tables 8 to 10 that a record echoes. */
typedef struct {
    uint8_t horizontal, vertical, scan, eye;
    uint16_t device;
} Capture;

/* Lines 33 to 38. */
typedef struct {
    uint16_t rows, columns, x, y, inner, outer;
} PolarFields;

enum { MAX_CHAIN_STEPS = 8192 };

/* One boundary, as an ellipse (6.7.2) and as a chain code (6.7.3). All zeros is neither. */
typedef struct {
    bool has_ellipse;
    uint16_t ellipse[6]; /* x and y of the centre, the major axis's end and the minor's */
    uint16_t start_x, start_y, steps;
    uint8_t chain[3 * MAX_CHAIN_STEPS / 8];
} Boundary;

typedef struct {
    uint8_t kind, quality;
    Capture capture;
    Image image; /* in kind 16, the width and height are the parent's */
    uint16_t iris_diameter, quality_algorithm, rotation;
    uint8_t upper_mask, lower_mask, sclera_mask;
    PolarFields polar;
    Boundary pupil, limbus;
} Record;

/*
 * Reads what a template needs, and nothing beyond the record's stated length. The image points
 * into `bytes`. Boundaries are skipped: they are optional, and another producer's may be wrong.
 * Returns a code of Table 11.
 */
INT32 record_read(const BYTE *bytes, Record *record);

/* Writes all but the pixels and returns where they go; NULL if the whole would not fit. */
BYTE *record_write(const Record *record, BYTE *out, UINT32 allocated);

/* Line 6: the header alone, with 0 eyes. Writes nothing if even that would not fit. */
void record_write_failure(const Record *record, BYTE *out, UINT32 allocated);

#endif
