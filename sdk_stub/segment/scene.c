#include "segment/scene.h"

#include <stdlib.h>

enum { SMALLEST_SIDE = 48, PADDING_LEVEL = 5, PADDING_RINGING = 3 };

static bool line_is_padding(const uint8_t *first, size_t step, int count) {
    long sum = 0;
    for (int i = 0; i < count; i++) sum += first[i * step];
    return sum < (long)PADDING_LEVEL * count;
}

/* How many lines from one edge inward are black, with the ringing that compression adds. */
static int padding_depth(const uint8_t *edge, ptrdiff_t inward, int lines, size_t step, int count) {
    int depth = 0;
    while (depth < lines / 2 && line_is_padding(edge + depth * inward, step, count)) depth++;
    return depth ? depth + PADDING_RINGING : 0;
}

typedef struct {
    int left, top, right, bottom; /* right and bottom are exclusive */
} Box;

/* 6.3: a crop is padded with zeros, which would pass for a pupil. */
static Box unpadded_box(const Image *image) {
    int w = image->width, h = image->height;
    ptrdiff_t stride = (ptrdiff_t)image->stride;
    return (Box){padding_depth(image->pixels, 1, w, stride, h),
                 padding_depth(image->pixels, stride, h, 1, w),
                 w - padding_depth(image->pixels + w - 1, -1, w, stride, h),
                 h - padding_depth(image_row(image, h - 1), -stride, h, 1, w)};
}

static bool is_black(int mask_value) { return mask_value && mask_value <= 2 * PADDING_LEVEL; }

/* Such a mask would be trimmed away as padding, and the limbus with it. */
static bool has_black_mask(const Record *record) {
    return record->kind == IREX_KIND_MASKED &&
           (is_black(record->upper_mask) || is_black(record->lower_mask) ||
            is_black(record->sclera_mask));
}

static bool has_ring(const Record *record) {
    const PolarFields *polar = &record->polar;
    return record->kind == IREX_KIND_RECONSTRUCTED && polar->rows >= 8 &&
           polar->outer > polar->inner + 16 && polar->x < record->image.width &&
           polar->y < record->image.height;
}

static Box ring_box(const Record *record) {
    const PolarFields *polar = &record->polar;
    int reach = polar->outer + polar->outer / 8;
    return (Box){max_int(polar->x - reach, 0), max_int(polar->y - reach, 0),
                 min_int(polar->x + reach + 1, record->image.width),
                 min_int(polar->y + reach + 1, record->image.height)};
}

/* Continues the ring radially over the black on both sides, whose edges are not the eye's. */
static void extend_ring(Scene *scene) {
    const Image *image = &scene->image;
    float inner = scene->ring_inner, outer = scene->ring_outer;
    for (int y = 0; y < image->height; y++) {
        uint8_t *row = (uint8_t *)image_row(image, y);
        for (int x = 0; x < image->width; x++) {
            float dx = x - scene->centre.x, dy = y - scene->centre.y, squared = dx * dx + dy * dy;
            if (squared >= (inner - 1) * (inner - 1) && squared <= (outer + 1) * (outer + 1))
                continue;
            float scale = (squared < inner * inner ? inner : outer) / sqrtf(squared + 1e-3f);
            int from_x = clamp_int(nearest(scene->centre.x + dx * scale), 0, image->width - 1);
            int from_y = clamp_int(nearest(scene->centre.y + dy * scale), 0, image->height - 1);
            row[x] = image_row(image, from_y)[from_x];
        }
    }
}

/* Motion between two fields makes adjacent rows differ more than alternate ones. The scan type
 * alone cannot tell: a still eye loses nothing by being interlaced. */
static bool is_combed(const Image *image) {
    uint64_t adjacent = 0, alternate = 0;
    for (int y = 0; y + 2 < image->height; y += 5) {
        const uint8_t *a = image_row(image, y), *b = a + image->stride, *c = b + image->stride;
        uint32_t near = 0, far = 0;
        for (int x = 0; x < image->width; x++) {
            near += abs(a[x] - b[x]);
            far += abs(a[x] - c[x]);
        }
        adjacent += near;
        alternate += far;
    }
    return 10 * adjacent > 12 * alternate;
}

static void keep_one_field(const Image *image) {
    for (int y = 1; y < image->height; y += 2) {
        const uint8_t *above = image_row(image, y - 1);
        const uint8_t *below = y + 1 < image->height ? image_row(image, y + 1) : above;
        uint8_t *row = (uint8_t *)image_row(image, y);
        for (int x = 0; x < image->width; x++) row[x] = (above[x] + below[x] + 1) / 2;
    }
}

bool scene_open(Scene *scene, const Record *record) {
    const Image *source = &record->image;
    *scene = (Scene){.centred = record->kind == IREX_KIND_CROPPED ||
                                record->kind == IREX_KIND_MASKED || has_ring(record),
                     .mirror_x = record->capture.horizontal == IREX_ORIENTATION_FLIPPED,
                     .mirror_y = record->capture.vertical == IREX_ORIENTATION_FLIPPED};
    if (min_int(source->width, source->height) < SMALLEST_SIDE) return false;
    Box box = has_ring(record)         ? ring_box(record)
              : has_black_mask(record) ? (Box){0, 0, source->width, source->height}
                                       : unpadded_box(source);
    int width = box.right - box.left, height = box.bottom - box.top;
    if (min_int(width, height) < SMALLEST_SIDE) return false;
    Image window = image_window(source, box.left, box.top, width, height);
    scene->image = image_shrink(&window, 1);
    if (!scene->image.pixels) return false;

    scene->origin = (Point){box.left, box.top};
    scene->centre = (Point){source->width / 2 - box.left, source->height / 2 - box.top};
    if (record->rotation != IREX_ROT_ANGLE_UNDEF)
        scene->rotation = record->rotation * (2 * PI / 65536);
    if (record->kind == IREX_KIND_MASKED) lighten_masks(scene, record);
    if (has_ring(record)) {
        /* The reverse transform leaves the first row and the last two black. */
        const PolarFields *polar = &record->polar;
        float row = (float)(polar->outer - polar->inner) / polar->rows;
        scene->centre = (Point){polar->x - box.left, polar->y - box.top};
        scene->ring_inner = polar->inner + row + 1.25f;
        scene->ring_outer = polar->outer - 2 * row - 1.25f;
        extend_ring(scene);
    } else if (is_combed(&scene->image)) {
        keep_one_field(&scene->image);
    }
    return true;
}

void scene_close(Scene *scene) { image_free(&scene->image); }

bool scene_shows(const Scene *scene, Point p) {
    if (!(p.x >= 1 && p.y >= 1 && p.x < scene->image.width - 2 && p.y < scene->image.height - 2))
        return false;
    if (scene->ring_outer == 0) return true;
    float dx = p.x - scene->centre.x, dy = p.y - scene->centre.y, squared = dx * dx + dy * dy;
    return squared >= scene->ring_inner * scene->ring_inner &&
           squared <= scene->ring_outer * scene->ring_outer;
}
