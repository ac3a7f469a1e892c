/* The iris code, and the template that carries it. */
#ifndef STUB_CODE_H
#define STUB_CODE_H

#include "encode/sheet.h"

/* Every column of the sheet gives one 64-bit word: four filters on each of 16 bands. */
enum { CODE_BANDS = 16, CODE_FILTERS = 4, COLUMN_BYTES = CODE_BANDS * CODE_FILTERS / 8 };

typedef struct {
    uint8_t bits[SHEET_COLUMNS][COLUMN_BYTES], mask[SHEET_COLUMNS][COLUMN_BYTES];
} Code;

/* The sheet's row at the middle of a band. */
static inline float band_centre(int band) { return (band + 0.5f) * SHEET_ROWS / CODE_BANDS - 0.5f; }

/*
 * Stores the signs of one filter's responses. A bit is masked where the filter lay on too little
 * iris (`coverage`, 0 to 1), and where the response is below `fragile` times the band's mean
 * size, since noise flips such bits.
 */
void code_store(Code *code, int band, int filter, const float *responses, const float *coverage,
                float fragile);

/*
 * A template is a header, the bits, and the mask. A wrapped template repeats WRAP columns at both
 * ends of each, so that every rotation is one run of bytes; only such a one can be enrolled.
 */
enum { TEMPLATE_HEADER_BYTES = 8, WRAP = 16 };

typedef enum { ROLE_FAILED, ROLE_EITHER, ROLE_ENROLLMENT, ROLE_VERIFICATION } Role;

typedef struct {
    Role role;
    const uint8_t *bits, *mask; /* at column 0 */
} Template;

typedef void Encoder(const Sheet *sheet, Code *code);

/* The whole of a call of Table 11. */
INT32 template_make(const BYTE *record, Encoder *encode, Role role, UINT16 *size, BYTE *out);

/* Anything that is not one of this SDK's templates reads as a failed one. */
Template template_read(const BYTE *bytes, UINT16 size);

#endif
