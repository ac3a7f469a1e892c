/* Line 25: a product, because any one defect is enough to cause a false non-match. */
#include "produce/produce.h"

static float bend(const float *row, int i, int lag) {
    return row[i - lag] - 2 * row[i] + row[i + lag];
}

/* The strength of the second difference around the iris, between cells `lag` apart. Only what two
 * rows share counts: the iris's fibres are radial, while noise, which would pass for fine detail,
 * differs from row to row. */
static float detail(const Sheet *sheet, int lag) {
    enum { APART = 2 };
    float sum = 0, count = 0;
    for (int row = 2; row < 3 * SHEET_ROWS / 4; row += 2) {
        const float *a = sheet->texture[row], *b = sheet->texture[row + APART];
        const float *bare_a = sheet->usable[row], *bare_b = sheet->usable[row + APART];
        for (int i = lag; i < SHEET_COLUMNS - lag; i++) {
            float weight = bare_a[i - lag] * bare_a[i] * bare_a[i + lag] * bare_b[i - lag] *
                           bare_b[i] * bare_b[i + lag];
            sum += weight * bend(a, i, lag) * bend(b, i, lag);
            count += weight;
        }
    }
    return sum > 0 ? sqrtf(sum / count) : 0;
}

static float ramp(float value, float worst, float best) {
    return clamp((value - worst) / (best - worst), 0, 1);
}

uint8_t quality_score(const Sheet *sheet, const Eye *eye) {
    float coarse = detail(sheet, 6);
    float area = ramp(sheet->usable_share, 0.15f, 0.95f);
    /* With no fine detail left the ratio is (2/6)^2. A sharp iris has about 0.6, but iris codes use
     * the coarser bands, so losing half of that does no harm. */
    float focus = coarse > 0 ? ramp(detail(sheet, 2) / coarse, 0.1f, 0.3f) : 0;
    float contrast = coarse / (coarse + 0.02f);
    float width = ramp(eye->limbus.circle.r - eye->pupil.circle.r, 0, 50);
    /* The iris does not stretch evenly, so a pupil far from the usual size matches others badly. */
    float dilation = ramp(fabsf(eye->pupil.circle.r / eye->limbus.circle.r - 0.38f), 0.45f, 0.05f);
    return (uint8_t)nearest(IREX_QUALITY_MAX * area * dilation * sqrtf(focus * contrast * width));
}
