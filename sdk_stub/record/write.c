#include <string.h>

#include "record/record.h"

/* Writes big-endian, and moves the cursor on. */
static void put(BYTE **cursor, int bytes, uint32_t value) {
    while (bytes--) *(*cursor)++ = (BYTE)(value >> 8 * bytes);
}

static void put_bytes(BYTE **cursor, const void *bytes, size_t count) {
    memcpy(*cursor, bytes, count);
    *cursor += count;
}

/* Lines 1 to 20. */
static void put_header(BYTE **at, const Record *record, uint32_t length, int eyes) {
    const Capture *capture = &record->capture;
    put_bytes(at, "IIR", 4);
    put_bytes(at, "015", 4);
    put(at, 1, record->kind);
    put(at, 4, length);
    put(at, 2, capture->device);
    put(at, 1, eyes);
    put(at, 2, IREX_RECORD_HEADER_BYTES);
    put(at, 2, (capture->horizontal & 3) | (capture->vertical & 3) << 2 | (capture->scan & 3) << 4);
    put(at, 2, record->iris_diameter);
    put(at, 2, IREX_IMAGEFORMAT_MONO_RAW);
    put(at, 2, record->image.width);
    put(at, 2, record->image.height);
    put(at, 1, IREX_INTENSITY_DEPTH);
    put(at, 1, record->kind == IREX_KIND_POLAR ? IREX_TRANS_STD : IREX_TRANS_NONE);
    put_bytes(at, "0000000000000000", 16);
}

/* Lines 21 to 38. */
static void put_image_header(BYTE **at, const Record *record, uint32_t image_bytes) {
    const PolarFields *polar = &record->polar;
    put(at, 1, record->capture.eye);
    put(at, 2, 1); /* number of images */
    put(at, 4, image_bytes);
    put(at, 2, 1); /* image number */
    put(at, 1, record->quality);
    put(at, 2, 0); /* no registered quality vendor id */
    put(at, 2, record->quality_algorithm);
    put(at, 2, record->rotation);
    put(at, 2, IREX_ROT_UNCERTAIN_UNDEF);
    put(at, 1, record->upper_mask);
    put(at, 1, record->lower_mask);
    put(at, 1, record->sclera_mask);
    put(at, 2, polar->rows);
    put(at, 2, polar->columns);
    put(at, 2, polar->x);
    put(at, 2, polar->y);
    put(at, 2, polar->inner);
    put(at, 2, polar->outer);
}

static void put_ellipse(BYTE **at, const Boundary *boundary) {
    put(at, 2, boundary->has_ellipse ? boundary->ellipse[0] : IREX_NO_ELLIPSE);
    for (int i = 1; i < 6; i++) put(at, 2, boundary->has_ellipse ? boundary->ellipse[i] : 0);
}

/* Lines 51 and 53: the length includes the six bytes of x, y and K. */
static uint32_t chain_bytes(const Boundary *boundary) {
    return boundary->steps ? 6 + (3 * boundary->steps + 7) / 8 : 0;
}

static void put_chain(BYTE **at, const Boundary *boundary) {
    put(at, 2, chain_bytes(boundary));
    if (!boundary->steps) return;
    put(at, 2, boundary->start_x);
    put(at, 2, boundary->start_y);
    put(at, 2, boundary->steps);
    put_bytes(at, boundary->chain, chain_bytes(boundary) - 6);
}

BYTE *record_write(const Record *record, BYTE *out, UINT32 allocated) {
    uint64_t image_bytes = record->kind == IREX_KIND_POLAR
                               ? (uint64_t)record->polar.rows * record->polar.columns
                               : (uint64_t)record->image.width * record->image.height;
    uint64_t length = IREX_RECORD_FIXED_BYTES + chain_bytes(&record->pupil) +
                      chain_bytes(&record->limbus) + image_bytes;
    if (!out || length > allocated) return NULL;
    put_header(&out, record, (uint32_t)length, 1);
    put_image_header(&out, record, (uint32_t)image_bytes);
    put_ellipse(&out, &record->pupil);
    put_ellipse(&out, &record->limbus);
    put_chain(&out, &record->pupil);
    put_chain(&out, &record->limbus);
    return out;
}

void record_write_failure(const Record *record, BYTE *out, UINT32 allocated) {
    if (out && allocated >= IREX_RECORD_HEADER_BYTES)
        put_header(&out, record, IREX_RECORD_HEADER_BYTES, 0);
}
