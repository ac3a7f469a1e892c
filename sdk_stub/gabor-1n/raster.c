#include "gabor-1n/raster.h"

#include <stdlib.h>
#include <string.h>

#include "record/record.h"

INT32 raster_to_template(const BYTE *pixels, UINT16 width, UINT16 height, UINT16 *size, BYTE *out) {
    const Record record = {
        .kind = IREX_KIND_RAW,
        .capture = {IREX_ORIENTATION_BASE, IREX_ORIENTATION_BASE, IREX_SCAN_PROGRESSIVE,
                    IREX_EYE_UNDEF, IREX_SENSOR_UNKNOWN},
        .image = {pixels, width, height, width},
        .rotation = IREX_ROT_ANGLE_UNDEF,
    };
    size_t count = (size_t)width * height, length = IREX_RECORD_FIXED_BYTES + count;
    BYTE *bytes = malloc(length), *image = record_write(&record, bytes, (UINT32)length);
    INT32 status = IREX_FAILURE;
    if (image) {
        memcpy(image, pixels, count);
        status = convert_image_to_template(bytes, size, out);
    }
    free(bytes);
    return status;
}
