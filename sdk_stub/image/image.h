/* Grey images, and the few operations on them that know nothing of eyes. */
#ifndef STUB_IMAGE_H
#define STUB_IMAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PI 3.14159265f

/* A view of pixels that it does not own. Pixel centres lie at integers. */
typedef struct {
    const uint8_t *pixels;
    int width, height;
    size_t stride;
} Image;

static inline int min_int(int a, int b) { return a < b ? a : b; }
static inline int max_int(int a, int b) { return a > b ? a : b; }
static inline int clamp_int(int v, int low, int high) { return max_int(low, min_int(v, high)); }
static inline float min_float(float a, float b) { return a < b ? a : b; }
static inline float max_float(float a, float b) { return a > b ? a : b; }
static inline float clamp(float v, float low, float high) {
    return max_float(low, min_float(v, high));
}
static inline int nearest(float v) { return (int)(v < 0 ? v - 0.5f : v + 0.5f); }

static inline const uint8_t *image_row(const Image *image, int y) {
    return image->pixels + (size_t)y * image->stride;
}

/* Bilinear interpolation; negative outside the image. */
static inline float image_sample(const Image *image, float x, float y) {
    if (!(x >= 0 && y >= 0 && x < image->width - 1 && y < image->height - 1)) return -1;
    int column = (int)x, row = (int)y;
    float across = x - column, down = y - row;
    const uint8_t *above = image_row(image, row) + column, *below = above + image->stride;
    float top = above[0] + across * (above[1] - above[0]);
    float bottom = below[0] + across * (below[1] - below[0]);
    return top + down * (bottom - top);
}

Image image_window(const Image *image, int left, int top, int width, int height);

/* These three allocate their result, to be freed by image_free; pixels is NULL without memory.
 * Such a result may be passed on to image_shrink or image_open, which then fail too. */

/* The mean of each factor x factor block. A factor of 1 copies. */
Image image_shrink(const Image *image, int factor);
/* The 3 x 3 binomial blur. */
Image image_blur(const Image *image);
/* Morphological opening: removes bright spots narrower than 2 radius + 1. */
Image image_open(const Image *image, int radius);
void image_free(Image *image);

/* The grey level at or below which lies `fraction` of the pixels. */
int image_quantile(const Image *image, float fraction);

/* The value below which lies `fraction` of count > 0 values. Reorders them. */
float quantile(float *values, int count, float fraction);

#endif
