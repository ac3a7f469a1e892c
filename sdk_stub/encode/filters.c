/* The taps are the outer loop, so the compiler can vectorise without reordering any sum. */
#include <string.h>

#include "encode/sheet.h"

void filter_row(const float *row, const float *kernel, int reach, float *out) {
    float wrapped[SHEET_COLUMNS + 2 * MAX_KERNEL_REACH], sums[SHEET_COLUMNS] = {0};
    memcpy(wrapped, row + SHEET_COLUMNS - reach, reach * sizeof *row);
    memcpy(wrapped + reach, row, SHEET_COLUMNS * sizeof *row);
    memcpy(wrapped + reach + SHEET_COLUMNS, row, reach * sizeof *row);
    for (int k = 0; k <= 2 * reach; k++)
        for (int i = 0; i < SHEET_COLUMNS; i++) sums[i] += kernel[k] * wrapped[i + k];
    memcpy(out, sums, sizeof sums);
}

void smooth_row(const float *row, float sigma, float *out) {
    float kernel[2 * MAX_KERNEL_REACH + 1], sum = 0;
    int reach = min_int((int)(2.5f * sigma) + 1, MAX_KERNEL_REACH);
    for (int k = -reach; k <= reach; k++)
        sum += kernel[k + reach] = expf(-k * k / (2 * sigma * sigma));
    for (int k = 0; k <= 2 * reach; k++) kernel[k] /= sum;
    filter_row(row, kernel, reach, out);
}

void blend_rows(const float plane[SHEET_ROWS][SHEET_COLUMNS], float centre, float sigma,
                float *out) {
    float sums[SHEET_COLUMNS] = {0}, total = 0;
    int first = max_int(nearest(centre - 2.5f * sigma), 0);
    int last = min_int(nearest(centre + 2.5f * sigma), SHEET_ROWS - 1);
    for (int row = first; row <= last; row++) {
        float weight = expf(-(row - centre) * (row - centre) / (2 * sigma * sigma));
        for (int i = 0; i < SHEET_COLUMNS; i++) sums[i] += weight * plane[row][i];
        total += weight;
    }
    for (int i = 0; i < SHEET_COLUMNS; i++) out[i] = total > 0 ? sums[i] / total : 0;
}
