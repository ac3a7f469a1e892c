/* Squared errors, and mean structural similarity as scikit-image defines it by default: a uniform
 * 7 x 7 window, sample covariances, and only the windows that lie wholly inside. It is here since
 * a campaign needs it for every record, and scikit-image takes as long as the codec. */
#include <math.h>
#include <stdlib.h>

#include "numeric.h"
#include "vector.h"

enum { SIDE = 7, AREA = SIDE * SIDE };

VECTORISED static void add_row(int32_t *restrict sums, const uint8_t *restrict a, const uint8_t *restrict b,
                    size_t width, int32_t sign)
{
    for (size_t x = 0; x < width; x++)
        sums[x] += sign * a[x];
    for (size_t x = 0; x < width; x++)
        sums[width + x] += sign * b[x];
    for (size_t x = 0; x < width; x++)
        sums[2 * width + x] += sign * (a[x] * a[x] + b[x] * b[x]);
    for (size_t x = 0; x < width; x++)
        sums[3 * width + x] += sign * a[x] * b[x];
}

static inline int32_t across(const int32_t *s)
{
    return s[0] + s[1] + s[2] + s[3] + s[4] + s[5] + s[6];
}

/* The sums are exact integers, so single precision loses nothing to cancellation. */
VECTORISED static void add_windows(double *restrict totals, const int32_t *restrict sums, size_t width)
{
    const float c1 = 2.55f * 2.55f * AREA * AREA, c2 = 7.65f * 7.65f * AREA * (AREA - 1);
    for (size_t x = 0; x < width - (SIDE - 1); x++) {
        const int32_t a = across(sums + x), b = across(sums + width + x);
        const int32_t squares = across(sums + 2 * width + x), both = across(sums + 3 * width + x);
        const int32_t product = a * b, power = a * a + b * b;
        totals[x] += ((float)(2 * product) + c1) * ((float)(2 * (AREA * both - product)) + c2) /
                     (((float)power + c1) * ((float)(AREA * squares - power) + c2));
    }
}

double pixels_ssim(const uint8_t *a, const uint8_t *b, size_t width, size_t height)
{
    if (width < SIDE || height < SIDE)
        return NAN;
    int32_t *sums = calloc(4 * width, sizeof *sums);
    double *totals = calloc(width, sizeof *totals);
    double total = sums && totals ? 0 : NAN;
    for (size_t y = 0; y < height && total == 0; y++) {
        add_row(sums, a + y * width, b + y * width, width, 1);
        if (y >= SIDE - 1) {
            add_windows(totals, sums, width);
            add_row(sums, a + (y - (SIDE - 1)) * width, b + (y - (SIDE - 1)) * width, width, -1);
        }
    }
    for (size_t x = 0; totals && x < width; x++)
        total += totals[x];
    free(sums);
    free(totals);
    return total / (double)((width - (SIDE - 1)) * (height - (SIDE - 1)));
}

VECTORISED void pixels_errors(const uint8_t *a, const uint8_t *b, const uint8_t *region,
                              size_t count, uint64_t *sums)
{
    enum { RUN = 65536 }; /* 255^2 times this fits 32 bits. */
    for (size_t start = 0; start < count; start += RUN) {
        const size_t end = count - start < RUN ? count : start + RUN;
        uint32_t pixels = 0, signal = 0, error = 0;
        for (size_t i = start; i < end; i++) {
            const uint16_t counted = region ? region[i] : 1;
            pixels += counted;
            signal += (uint16_t)(counted * a[i] * a[i]);
            error += (uint16_t)(counted * (a[i] - b[i]) * (a[i] - b[i]));
        }
        sums[0] += pixels, sums[1] += signal, sums[2] += error;
    }
}
