/* The reduced images on which circles are first found. */
#include "segment/segment.h"

enum { GREATEST_GAIN = 4, HIGHLIGHT_RADIUS = 6, HALO = 3 };

/* Half size suits 640 x 480; a small frame may hold a small pupil, and a huge one takes time. */
static int reduction(const Scene *scene) {
    int side = min_int(scene->image.width, scene->image.height);
    int factor = side < (scene->centred ? 200 : 300) ? 1 : 2;
    while (side / factor > 700) factor++;
    return factor;
}

/* Contrast is measured as a ratio, so haze or a raised black level must come off first. */
static void stretch(const Image *image, const Image *coarse) {
    int black = image_quantile(coarse, 0.001f), white = image_quantile(coarse, 0.999f);
    float gain = min_float(255.0f / max_int(white - black, 1), GREATEST_GAIN);
    uint8_t table[256], *pixels = (uint8_t *)image->pixels;
    for (int v = 0; v < 256; v++)
        table[v] = (uint8_t)clamp_int(nearest((v - black) * gain), 0, 255);
    for (size_t i = 0; i < (size_t)image->width * image->height; i++) pixels[i] = table[pixels[i]];
}

/* Paints over each small, very bright spot and its halo with the dark that surrounds it. */
static void paint_out(const Image *image, const Image *background, const Image *painted) {
    for (int y = 0; y < image->height; y++) {
        const uint8_t *row = image_row(image, y);
        const uint8_t *behind = image_row(background, min_int(y / 2, background->height - 1));
        for (int x = 0; x < image->width; x++) {
            if (row[x] < 170) continue;
            uint8_t dark = behind[min_int(x / 2, background->width - 1)];
            if (dark > 50) continue;
            for (int j = max_int(y - HALO, 0); j <= min_int(y + HALO, image->height - 1); j++) {
                uint8_t *out = (uint8_t *)image_row(painted, j);
                for (int i = max_int(x - HALO, 0); i <= min_int(x + HALO, image->width - 1); i++)
                    out[i] = out[i] < dark ? out[i] : dark;
            }
        }
    }
}

static Image without_highlights(const Image *image) {
    Image coarse = image_shrink(image, 2);
    Image background = image_open(&coarse, HIGHLIGHT_RADIUS);
    Image painted = image_shrink(image, 1), blurred = {0};
    if (background.pixels && painted.pixels) {
        paint_out(image, &background, &painted);
        blurred = image_blur(&painted);
    }
    image_free(&coarse);
    image_free(&background);
    image_free(&painted);
    return blurred;
}

bool overview_open(Overview *view, const Scene *scene) {
    int factor = reduction(scene);
    *view = (Overview){.factor = factor,
                       .centred = scene->centred,
                       .centre = {scene->centre.x / factor, scene->centre.y / factor},
                       .ring_inner = scene->ring_inner / factor,
                       .ring_outer = scene->ring_outer / factor};
    Image reduced = image_shrink(&scene->image, factor), coarse = image_shrink(&reduced, 2);
    if (coarse.pixels) {
        stretch(&reduced, &coarse);
        view->plain = image_blur(&reduced);
        view->matte = without_highlights(&reduced);
    }
    image_free(&reduced);
    image_free(&coarse);
    if (view->plain.pixels && view->matte.pixels) return true;
    overview_close(view);
    return false;
}

void overview_close(Overview *view) {
    image_free(&view->plain);
    image_free(&view->matte);
}
