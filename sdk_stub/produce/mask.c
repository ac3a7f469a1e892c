/* Kind 7 (6.4, Table 9). */
#include <stdlib.h>
#include <string.h>

#include "produce/produce.h"

typedef enum { IRIS, EYELID, OUTSIDE, SCLERA } Region;

enum { KERNEL_REACH = 3 };

/*
 * 6.4.1: each eyelid reaches its own row and both side columns, and the sclera reaches both
 * sides. So an eyelid keeps a few rows, and beside the iris it stays off the middle ones.
 */
static void label_regions(const Eye *eye, int side, uint8_t *regions) {
    Circle iris = eye->limbus.circle;
    for (int x = 0; x < side; x++) {
        float gap = 0.15f * iris.r - max_float(0, 0.9f * iris.r - fabsf(x - iris.x));
        float top = clamp(eyelid_y(&eye->upper, x), 8, iris.y - gap);
        float bottom = clamp(eyelid_y(&eye->lower, x), iris.y + gap, side - 9);
        for (int y = 0; y < side; y++) {
            Region region = y < top || y > bottom                         ? EYELID
                            : contour_distance(&eye->limbus, x, y) > 0.5f ? OUTSIDE
                                                                          : IRIS;
            regions[(size_t)y * side + x] = region;
        }
    }
}

/* Sclera is what a four-connected path joins to a side; pockets left over go to the eyelid. */
static bool connect_sclera(uint8_t *regions, int side) {
    size_t size = (size_t)side * side, count = 0;
    uint32_t *pending = malloc(size * sizeof *pending);
    if (!pending) return false;
    for (int end = 0; end < 2; end++) {
        pending[count] = (uint32_t)side * (side / 2) + end * (side - 1);
        regions[pending[count++]] = SCLERA;
    }
    while (count) {
        uint32_t at = pending[--count], x = at % side;
        const uint32_t around[4] = {x ? at - 1 : at, x + 1 < (uint32_t)side ? at + 1 : at,
                                    at - side, at + side};
        for (int k = 0; k < 4; k++) {
            if (around[k] >= size || regions[around[k]] != OUTSIDE) continue;
            regions[around[k]] = SCLERA;
            pending[count++] = around[k];
        }
    }
    free(pending);
    for (size_t i = 0; i < size; i++)
        if (regions[i] == OUTSIDE) regions[i] = EYELID;
    return true;
}

static bool touches_mask(const uint8_t *region, int side) {
    const uint8_t *above = region - side, *below = region + side;
    return above[-1] | above[0] | above[1] | region[-1] | region[1] | below[-1] | below[0] |
           below[1];
}

static uint8_t binomial_mean(const uint8_t *pixel, int side) {
    static const int U[] = {1, 6, 15, 20, 15, 6, 1};
    int sum = 0;
    for (int j = -KERNEL_REACH; j <= KERNEL_REACH; j++)
        for (int i = -KERNEL_REACH; i <= KERNEL_REACH; i++)
            sum += U[j + KERNEL_REACH] * U[i + KERNEL_REACH] * pixel[j * side + i];
    return (uint8_t)((sum + 64 * 32) / (64 * 64));
}

static bool apply_masks(const Eye *eye, int side, BYTE *pixels) {
    size_t size = (size_t)side * side;
    uint8_t *regions = malloc(2 * size);
    if (!regions) return false;
    label_regions(eye, side, regions);
    bool connected = connect_sclera(regions, side);
    if (connected) {
        for (size_t i = 0; i < size; i++)
            if (regions[i] != IRIS)
                pixels[i] = regions[i] == SCLERA ? IREX_MASK_SCLERA : IREX_MASK_EYELID;
        /* 6.4.3: only unmasked pixels that touch a mask are smoothed. */
        const uint8_t *sharp = memcpy(regions + size, pixels, size);
        for (int y = KERNEL_REACH; y < side - KERNEL_REACH; y++)
            for (int x = KERNEL_REACH; x < side - KERNEL_REACH; x++) {
                size_t at = (size_t)y * side + x;
                if (regions[at] == IRIS && touches_mask(regions + at, side))
                    pixels[at] = binomial_mean(sharp + at, side);
            }
    }
    free(regions);
    return connected;
}

EXPORT INT32 convert_raster_to_cropped_and_masked_rectilinear(
    const BYTE *raster, const UINT16 width, const UINT16 height, const BYTE horizontal,
    const BYTE vertical, const BYTE scan, const BYTE eye, const BYTE format, const BYTE depth,
    const UINT16 device, const UINT32 allocated, BYTE *out) {
    Request request = {IREX_KIND_MASKED,
                       {raster, width, height, width},
                       {horizontal, vertical, scan, eye, device},
                       format,
                       depth,
                       out,
                       allocated};
    Draft draft;
    INT32 code = draft_begin(&draft, &request);
    if (code != IREX_SUCCESS) return code;
    draft.record.upper_mask = draft.record.lower_mask = IREX_MASK_EYELID;
    draft.record.sclera_mask = IREX_MASK_SCLERA;
    BYTE *pixels = write_crop(&draft, NULL, NULL);
    if (pixels && apply_masks(&draft.eye, draft.record.image.width, pixels)) return IREX_SUCCESS;
    return draft_fail(&request, IREX_FAILURE);
}
