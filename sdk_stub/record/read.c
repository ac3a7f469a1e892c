#include <string.h>

#include "record/record.h"

/* Offsets of the fields of Table 6. */
enum {
    KIND = 8,
    LENGTH = 9,
    DEVICE = 13,
    EYES = 15,
    HEADER_LENGTH = 16,
    PROPERTIES = 18,
    FORMAT = 22,
    WIDTH = 24,
    HEIGHT = 26,
    DEPTH = 28,
    EYE = 46,
    IMAGES = 47,
    IMAGE_LENGTH = 49,
    ROTATION = 60,
    MASKS = 64,
    POLAR = 67,
    PUPIL_CHAIN = 103,
};

static uint16_t u16(const BYTE *at) { return (uint16_t)(at[0] << 8 | at[1]); }
static uint32_t u32(const BYTE *at) { return (uint32_t)u16(at) << 16 | u16(at + 2); }

static bool is_rectilinear(int kind) {
    return kind == IREX_KIND_RAW || kind == IREX_KIND_CROPPED || kind == IREX_KIND_MASKED ||
           kind == IREX_KIND_RECONSTRUCTED;
}

/* The offset of the image, or 0 if the chain codes run past the end of the record. */
static uint32_t skip_chain_codes(const BYTE *bytes, uint32_t length) {
    uint32_t offset = PUPIL_CHAIN;
    for (int chain = 0; chain < 2; chain++) {
        if (offset + 2 > length) return 0;
        offset += 2 + u16(bytes + offset);
    }
    return offset <= length ? offset : 0;
}

INT32 record_read(const BYTE *bytes, Record *record) {
    if (!bytes || memcmp(bytes, "IIR", 4) || memcmp(bytes + 4, "015", 4)) return IREX_CANNOT_PARSE;
    uint32_t length = u32(bytes + LENGTH);
    if (length < IREX_RECORD_HEADER_BYTES || u16(bytes + HEADER_LENGTH) != IREX_RECORD_HEADER_BYTES)
        return IREX_CANNOT_PARSE;
    if (bytes[KIND] == IREX_KIND_POLAR) return IREX_KIND_REFUSED;
    if (!is_rectilinear(bytes[KIND])) return IREX_CANNOT_PARSE;
    /* A failure record conforms; it just holds no iris. */
    if (bytes[EYES] == 0 && length == IREX_RECORD_HEADER_BYTES) return IREX_FAILURE;
    if (length < IREX_RECORD_FIXED_BYTES || bytes[EYES] != 1 || u16(bytes + IMAGES) != 1 ||
        u16(bytes + FORMAT) != IREX_IMAGEFORMAT_MONO_RAW || bytes[DEPTH] != IREX_INTENSITY_DEPTH)
        return IREX_CANNOT_PARSE;

    uint16_t width = u16(bytes + WIDTH), height = u16(bytes + HEIGHT);
    uint32_t start = skip_chain_codes(bytes, length), size = (uint32_t)width * height;
    if (!start || !size || size != u32(bytes + IMAGE_LENGTH) || size != length - start)
        return IREX_CANNOT_PARSE;

    uint16_t properties = u16(bytes + PROPERTIES);
    const BYTE *polar = bytes + POLAR;
    *record = (Record){
        .kind = bytes[KIND],
        .capture = {properties & 3, properties >> 2 & 3, properties >> 4 & 3, bytes[EYE],
                    u16(bytes + DEVICE)},
        .image = {bytes + start, width, height, width},
        .rotation = u16(bytes + ROTATION),
        .upper_mask = bytes[MASKS],
        .lower_mask = bytes[MASKS + 1],
        .sclera_mask = bytes[MASKS + 2],
        .polar = {u16(polar), u16(polar + 2), u16(polar + 4), u16(polar + 6), u16(polar + 8),
                  u16(polar + 10)},
    };
    return IREX_SUCCESS;
}
