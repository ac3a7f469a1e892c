/*
 * 6.4.2 allows any mask values, but segmentation takes the pupil to be the darkest thing and the
 * limbus to be a rise. So a dark mask is painted light first.
 */
#include <stdlib.h>

#include "segment/scene.h"

enum { DARK_EYELID = 80, DARK_SCLERA = 180, LIGHT = 220 };
enum { TOLERANCE = 8, LEAST_RUN = 4, BLUR = 2 };

/* Repaints the first run of the mask's value from one end of a line, and the blur that follows. */
static void lighten_run(uint8_t *end, ptrdiff_t inward, int length, int mask_value) {
    int start = 0, at = 0;
    for (; at < length / 2 - BLUR && start < length / 3; at++) {
        if (abs(end[at * inward] - mask_value) <= TOLERANCE) continue;
        if (at - start >= LEAST_RUN) break;
        start = at + 1;
    }
    if (at - start < LEAST_RUN) return;
    for (int i = start; i < at + BLUR; i++) end[i * inward] = LIGHT;
}

/* Returns the value that the eyelid then has. */
static uint8_t lighten_eyelid(const Image *image, int row, ptrdiff_t inward, uint8_t mask_value) {
    if (mask_value == IREX_NOT_MASKED || mask_value >= DARK_EYELID) return mask_value;
    for (int x = 0; x < image->width; x++)
        lighten_run((uint8_t *)image_row(image, row) + x, inward, image->height, mask_value);
    return LIGHT;
}

void lighten_masks(Scene *scene, const Record *record) {
    const Image *image = &scene->image;
    ptrdiff_t down = (ptrdiff_t)image->stride;
    scene->upper_mask = lighten_eyelid(image, 0, down, record->upper_mask);
    scene->lower_mask = lighten_eyelid(image, image->height - 1, -down, record->lower_mask);
    if (record->sclera_mask == IREX_NOT_MASKED || record->sclera_mask >= DARK_SCLERA) return;
    for (int y = 0; y < image->height; y++) {
        uint8_t *row = (uint8_t *)image_row(image, y);
        lighten_run(row, 1, image->width, record->sclera_mask);
        lighten_run(row + image->width - 1, -1, image->width, record->sclera_mask);
    }
}
