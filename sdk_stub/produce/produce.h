/* From a raster to a record of kind 3, 7 or 16. */
#ifndef STUB_PRODUCE_H
#define STUB_PRODUCE_H

#include "encode/sheet.h"
#include "sdk.h"

/* One call of Tables 8 to 10. */
typedef struct {
    uint8_t kind;
    Image raster;
    Capture capture;
    uint8_t format, depth;
    BYTE *out;
    UINT32 allocated;
} Request;

/* The work in hand once the eye is found: the record has all that the kinds have in common. */
typedef struct {
    const Request *request;
    Eye eye; /* in the raster's coordinates */
    Record record;
} Draft;

/* Returns a code of Table 8. On failure the failure record has been written. */
INT32 draft_begin(Draft *draft, const Request *request);
/* Replaces whatever was written with the failure record, and returns `code`. */
INT32 draft_fail(const Request *request, INT32 code);

/* Writes the record of a crop and moves the eye into its coordinates. Returns the crop's pixels,
 * or NULL if they do not fit. */
BYTE *write_crop(Draft *draft, INT16 *left, INT16 *top);

void eye_move(Eye *eye, float dx, float dy);
/* Fills in the ellipses and chain codes that lie within the record's width and height. */
void describe_boundaries(Record *record, const Eye *eye);
uint8_t quality_score(const Sheet *sheet, const Eye *eye);

#endif
