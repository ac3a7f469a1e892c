/* Kind 3 (6.3, Table 8). */
#include <string.h>

#include "produce/produce.h"

static void copy_window(const Image *raster, int left, int top, int side, BYTE *out) {
    int first = max_int(left, 0), last = min_int(left + side, raster->width);
    memset(out, 0, (size_t)side * side); /* 6.3: what the camera missed is 0 */
    for (int y = max_int(top, 0); first < last && y < min_int(top + side, raster->height); y++)
        memcpy(out + (size_t)(y - top) * side + (first - left), image_row(raster, y) + first,
               last - first);
}

BYTE *write_crop(Draft *draft, INT16 *left, INT16 *top) {
    /* The slack keeps the margin of 6.3 when the radius or the centre is a little wrong. */
    Circle iris = draft->eye.limbus.circle;
    int half = nearest(iris.r + max_float(60, 0.4f * iris.r) + SDK.crop_slack * iris.r + 3);
    int side = 2 * half + 1, x = nearest(iris.x) - half, y = nearest(iris.y) - half;
    if (side > INT16_MAX || x > INT16_MAX || y > INT16_MAX) return NULL;

    eye_move(&draft->eye, -x, -y);
    draft->record.image = (Image){NULL, side, side, side};
    if (SDK.writes_boundaries) describe_boundaries(&draft->record, &draft->eye);
    BYTE *pixels = record_write(&draft->record, draft->request->out, draft->request->allocated);
    if (!pixels) return NULL;
    copy_window(&draft->request->raster, x, y, side, pixels);
    if (left) *left = (INT16)x;
    if (top) *top = (INT16)y;
    return pixels;
}

EXPORT INT32 convert_raster_to_cropped_rectilinear(
    const BYTE *raster, const UINT16 width, const UINT16 height, const BYTE horizontal,
    const BYTE vertical, const BYTE scan, const BYTE eye, const BYTE format, const BYTE depth,
    const UINT16 device, INT16 *left, INT16 *top, const UINT32 allocated, BYTE *out) {
    Request request = {IREX_KIND_CROPPED,
                       {raster, width, height, width},
                       {horizontal, vertical, scan, eye, device},
                       format,
                       depth,
                       out,
                       allocated};
    if (left) *left = 0;
    if (top) *top = 0;
    Draft draft;
    INT32 code = draft_begin(&draft, &request);
    if (code != IREX_SUCCESS) return code;
    return write_crop(&draft, left, top) ? IREX_SUCCESS : draft_fail(&request, IREX_FAILURE);
}
