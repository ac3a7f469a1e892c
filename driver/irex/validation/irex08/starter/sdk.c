/* A skeleton of an IREX SDK of classes Y and Z, with template option 1.
 *
 * As it stands it finds no iris, and says so in the way that the plan requires. Fill in the parts
 * marked "Yours". For class X, keep only the cropping function and get_pid. Keep no state, print
 * nothing and open no file (7.4). `make check` runs the conformance checks, which fail until every
 * function succeeds on a clean eye. */
#include <string.h>

#include "irex.h"

typedef struct {
    const BYTE *pixels;
    UINT16 width, height, device;
    BYTE horizontal, vertical, scan, eye;
} Raster;

typedef struct {
    int x, y, radius;
} Circle;

/* Yours: return 1 with the iris's circle, or 0 if there is none. */
static int find_iris(const Raster *raster, Circle *iris)
{
    (void)raster, (void)iris;
    return 0;
}

/* Every number in a record is big-endian. */
static void put(BYTE *at, int size, UINT32 value)
{
    for (; size--; value >>= 8)
        at[size] = (BYTE)value;
}

static UINT32 get(const BYTE *at, int size)
{
    return size ? get(at, size - 1) << 8 | at[size - 1] : 0;
}

/* Table 6, lines 1 to 20, for 0 eyes. */
static void write_header(BYTE *record, BYTE kind, const Raster *raster)
{
    memset(record, 0, IREX_RECORD_HEADER_BYTES);
    memcpy(record, "IIR", 4);
    memcpy(record + 4, "015", 4);
    record[8] = kind;
    put(record + 9, 4, IREX_RECORD_HEADER_BYTES);
    put(record + 13, 2, raster->device);
    put(record + 16, 2, IREX_RECORD_HEADER_BYTES);
    put(record + 18, 2, raster->horizontal | raster->vertical << 2 | raster->scan << 4);
    put(record + 22, 2, IREX_IMAGEFORMAT_MONO_RAW);
    record[28] = IREX_INTENSITY_DEPTH;
    memset(record + 30, '0', 16);
}

/* Even a failure leaves a record, if there is room for one. */
static INT32 fail(INT32 code, BYTE kind, const Raster *raster, UINT32 allocated, BYTE *record)
{
    if (allocated >= IREX_RECORD_HEADER_BYTES)
        write_header(record, kind, raster);
    return code;
}

/* Writes all but the image, without boundaries. Returns where the image goes, or NULL. */
static BYTE *write_record(BYTE kind, const Raster *raster, UINT16 width, UINT16 height,
                          UINT32 image_bytes, UINT32 allocated, BYTE *record)
{
    if (allocated < IREX_RECORD_FIXED_BYTES || allocated - IREX_RECORD_FIXED_BYTES < image_bytes)
        return NULL;
    memset(record, 0, IREX_RECORD_FIXED_BYTES);
    write_header(record, kind, raster);
    put(record + 9, 4, IREX_RECORD_FIXED_BYTES + image_bytes);
    record[15] = 1;
    put(record + 24, 2, width);
    put(record + 26, 2, height);
    record[29] = kind == IREX_KIND_POLAR ? IREX_TRANS_STD : IREX_TRANS_NONE;
    record[46] = raster->eye;
    put(record + 47, 2, 1);
    put(record + 49, 4, image_bytes);
    put(record + 53, 2, 1);
    record[55] = IREX_QUALITY_FAILED; /* Yours: 0 to 100 */
    put(record + 60, 2, IREX_ROT_ANGLE_UNDEF);
    put(record + 62, 2, IREX_ROT_UNCERTAIN_UNDEF);
    put(record + 79, 2, IREX_NO_ELLIPSE);
    put(record + 91, 2, IREX_NO_ELLIPSE);
    return record + IREX_RECORD_FIXED_BYTES;
}

#define RASTER_PARAMETERS                                                                    \
    const BYTE *pixels, const UINT16 width, const UINT16 height, const BYTE horizontal,      \
        const BYTE vertical, const BYTE scan, const BYTE eye, const BYTE format,             \
        const BYTE depth, const UINT16 device
#define RASTER {pixels, width, height, device, horizontal, vertical, scan, eye}
#define IS_RAW_GREY (format == IREX_IMAGEFORMAT_MONO_RAW && depth == IREX_INTENSITY_DEPTH)

INT32 convert_raster_to_cropped_rectilinear(RASTER_PARAMETERS, INT16 *left, INT16 *top,
                                            const UINT32 allocated, BYTE *record)
{
    const Raster raster = RASTER;
    Circle iris;
    *left = *top = 0;
    if (!IS_RAW_GREY)
        return fail(IREX_CANNOT_PARSE, IREX_KIND_CROPPED, &raster, allocated, record);
    if (!find_iris(&raster, &iris))
        return fail(IREX_FAILURE, IREX_KIND_CROPPED, &raster, allocated, record);

    /* 6.3: even about the iris, with a margin of max(60, 0.4 R), and 0 outside the frame. */
    const int half = iris.radius + (iris.radius > 150 ? (2 * iris.radius + 4) / 5 : 60);
    const UINT16 side = (UINT16)(2 * half + 1);
    BYTE *out = write_record(IREX_KIND_CROPPED, &raster, side, side, (UINT32)side * side,
                             allocated, record);
    if (!out)
        return fail(IREX_FAILURE, IREX_KIND_CROPPED, &raster, allocated, record);
    *left = (INT16)(iris.x - half);
    *top = (INT16)(iris.y - half);
    for (int y = *top; y < *top + side; y++)
        for (int x = *left; x < *left + side; x++)
            *out++ = x >= 0 && x < width && y >= 0 && y < height ? pixels[(size_t)y * width + x] : 0;
    return IREX_SUCCESS;
}

INT32 convert_raster_to_cropped_and_masked_rectilinear(RASTER_PARAMETERS, const UINT32 allocated,
                                                       BYTE *record)
{
    const Raster raster = RASTER;
    /* Yours: crop as above, mask and blur by 6.4, and put the mask values at bytes 64 to 66. */
    return fail(IS_RAW_GREY ? IREX_FAILURE : IREX_CANNOT_PARSE, IREX_KIND_MASKED, &raster,
                allocated, record);
}

INT32 convert_raster_to_unsegmented_polar(RASTER_PARAMETERS, const UINT16 radial,
                                          const UINT16 circumferential, const UINT32 allocated,
                                          BYTE *record)
{
    const Raster raster = RASTER;
    /* Yours: unwrap by 6.5 and 6.6, and put NR, NC, x, y and both radii at bytes 67 to 78. */
    (void)radial, (void)circumferential;
    return fail(IS_RAW_GREY ? IREX_FAILURE : IREX_CANNOT_PARSE, IREX_KIND_POLAR, &raster,
                allocated, record);
}

/* Trusts only the record's length. Returns 0 if the rest does not agree with it. */
static int read_record(const BYTE *record, Raster *raster)
{
    const UINT32 length = get(record + 9, 4);
    if (memcmp(record, "IIR", 4) || length < IREX_RECORD_FIXED_BYTES || record[15] != 1)
        return 0;
    UINT32 start = 105 + get(record + 103, 2);
    if (start + 2 > length)
        return 0;
    start += 2 + get(record + start, 2);
    *raster = (Raster){.width = (UINT16)get(record + 24, 2), .height = (UINT16)get(record + 26, 2)};
    if (start >= length || length - start != (UINT32)raster->width * raster->height)
        return 0;
    raster->pixels = record + start;
    return record[28] == IREX_INTENSITY_DEPTH;
}

/* The first byte of a template says whether it was made with success (Table 11). */
enum { TEMPLATE_FAILED, TEMPLATE_GOOD };

INT32 convert_image_to_template(const BYTE *record, UINT16 *size, BYTE *template)
{
    Raster raster;
    Circle iris;
    template[0] = TEMPLATE_FAILED;
    *size = 1;
    if (record[8] == IREX_KIND_POLAR)
        return IREX_KIND_REFUSED;
    if (!read_record(record, &raster))
        return IREX_CANNOT_PARSE;
    if (!find_iris(&raster, &iris))
        return IREX_FAILURE;
    /* Yours: encode the iris in up to IREX_TEMPLATE_BYTES, set TEMPLATE_GOOD, and return 0. */
    return IREX_FAILURE;
}

INT32 match_templates(const BYTE *verification, const UINT16 verification_size,
                      const BYTE *enrollment, const UINT16 enrollment_size, double *dissimilarity)
{
    *dissimilarity = -1;
    if (!verification_size || verification[0] != TEMPLATE_GOOD || !enrollment_size ||
        enrollment[0] != TEMPLATE_GOOD)
        return IREX_FAILED_TEMPLATE;
    /* Yours: set a distance of 0 or more, smaller for the same eye, and return 0. */
    return IREX_FAILURE;
}

INT32 get_pid(UINT32 *identifier, char *email_address)
{
    *identifier = 0; /* Yours: the number that the lab gave you, and your contact. */
    strcpy(email_address, "contact@vendor.invalid");
    return IREX_SUCCESS;
}
