/* The way from bare pixels to the C matcher, which takes records. */
#ifndef STUB_RASTER_H
#define STUB_RASTER_H

#include "irex.h"

#ifdef __cplusplus
extern "C" {
#endif

/* As convert_image_to_template, on an upright grey image. `out` has room for 65,535 bytes. */
INT32 raster_to_template(const BYTE *pixels, UINT16 width, UINT16 height, UINT16 *size, BYTE *out);

#ifdef __cplusplus
}
#endif

#endif
