#include "image/image.h"

#include <stdlib.h>
#include <string.h>

Image image_window(const Image *image, int left, int top, int width, int height) {
    return (Image){image_row(image, top) + left, width, height, image->stride};
}

void image_free(Image *image) {
    free((void *)image->pixels);
    image->pixels = NULL;
}

Image image_shrink(const Image *image, int factor) {
    if (!image->pixels) return (Image){0};
    int width = image->width / factor, height = image->height / factor, used = width * factor;
    uint8_t *pixels = malloc((size_t)width * height);
    uint32_t *columns = malloc(used * sizeof *columns);
    if (!pixels || !columns) {
        free(pixels);
        free(columns);
        return (Image){0};
    }
    float share = 1.0f / (factor * factor);
    for (int y = 0; y < height; y++) {
        uint8_t *out = pixels + (size_t)y * width;
        if (factor == 1) {
            memcpy(out, image_row(image, y), width);
            continue;
        }
        memset(columns, 0, used * sizeof *columns);
        for (int k = 0; k < factor; k++) {
            const uint8_t *row = image_row(image, y * factor + k);
            for (int x = 0; x < used; x++) columns[x] += row[x];
        }
        for (int x = 0; x < width; x++) {
            uint32_t sum = 0;
            for (int k = 0; k < factor; k++) sum += columns[x * factor + k];
            out[x] = (uint8_t)(sum * share + 0.5f);
        }
    }
    free(columns);
    return (Image){pixels, width, height, width};
}

Image image_blur(const Image *image) {
    int width = image->width, height = image->height;
    uint8_t *pixels = malloc((size_t)width * height);
    uint16_t *columns = malloc((width + 2) * sizeof *columns);
    if (!pixels || !columns) {
        free(pixels);
        free(columns);
        return (Image){0};
    }
    for (int y = 0; y < height; y++) {
        const uint8_t *above = image_row(image, max_int(y - 1, 0)), *row = image_row(image, y);
        const uint8_t *below = image_row(image, min_int(y + 1, height - 1));
        uint8_t *out = pixels + (size_t)y * width;
        for (int x = 0; x < width; x++) columns[x + 1] = above[x] + 2 * row[x] + below[x];
        columns[0] = columns[1];
        columns[width + 1] = columns[width];
        for (int x = 0; x < width; x++)
            out[x] = (columns[x] + 2 * columns[x + 1] + columns[x + 2] + 8) / 16;
    }
    free(columns);
    return (Image){pixels, width, height, width};
}

static void keep_least(uint8_t *restrict out, const uint8_t *restrict in, int count) {
    for (int i = 0; i < count; i++) out[i] = in[i] < out[i] ? in[i] : out[i];
}

/* Erodes and then inverts, so that doing it twice is an opening. */
static void erode_and_invert(uint8_t *pixels, uint8_t *scratch, int width, int height, int radius) {
    size_t size = (size_t)width * height;
    memcpy(scratch, pixels, size);
    for (size_t row = 0; row < size; row += width)
        for (int k = 1; k <= radius && k < width; k++) {
            keep_least(scratch + row, pixels + row + k, width - k);
            keep_least(scratch + row + k, pixels + row, width - k);
        }
    memset(pixels, 255, size);
    for (int y = 0; y < height; y++)
        for (int k = max_int(y - radius, 0); k <= min_int(y + radius, height - 1); k++)
            keep_least(pixels + (size_t)y * width, scratch + (size_t)k * width, width);
    for (size_t i = 0; i < size; i++) pixels[i] = 255 - pixels[i];
}

Image image_open(const Image *image, int radius) {
    Image opened = image_shrink(image, 1);
    if (!opened.pixels) return opened;
    uint8_t *scratch = malloc((size_t)image->width * image->height);
    if (!scratch) image_free(&opened);
    for (int pass = 0; opened.pixels && pass < 2; pass++)
        erode_and_invert((uint8_t *)opened.pixels, scratch, opened.width, opened.height, radius);
    free(scratch);
    return opened;
}

int image_quantile(const Image *image, float fraction) {
    size_t histogram[256] = {0}, seen = 0;
    for (int y = 0; y < image->height; y++)
        for (int x = 0; x < image->width; x++) histogram[image_row(image, y)[x]]++;
    int level = 0;
    while (level < 255 && (seen += histogram[level]) < fraction * image->width * image->height)
        level++;
    return level;
}

float quantile(float *values, int count, float fraction) {
    int rank = nearest(fraction * (count - 1)), low = 0, high = count - 1;
    while (low < high) {
        float pivot = values[rank];
        int i = low, j = high;
        while (i <= j) {
            while (values[i] < pivot) i++;
            while (values[j] > pivot) j--;
            if (i > j) break;
            float kept = values[i];
            values[i++] = values[j];
            values[j--] = kept;
        }
        if (j < rank) low = i;
        if (rank < i) high = j;
    }
    return values[rank];
}
