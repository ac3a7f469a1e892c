/* Line 25: a product, because any one defect is enough to cause a false non-match. */
#include "produce/produce.h"

/* The mean size of the second difference around the iris, between cells `lag` apart. */
static float roughness(const Sheet *sheet, int lag) {
    float sum = 0, count = 0;
    for (int row = 2; row < 3 * SHEET_ROWS / 4; row += 2) {
        const float *value = sheet->texture[row], *usable = sheet->usable[row];
        for (int i = lag; i < SHEET_COLUMNS - lag; i++) {
            float weight = usable[i - lag] * usable[i] * usable[i + lag];
            sum += weight * fabsf(value[i - lag] - 2 * value[i] + value[i + lag]);
            count += weight;
        }
    }
    return count > 0 ? sum / count : 0;
}

/* Noise differs from row to row, while the iris's radial fibres do not. Returns 0 to 1. */
static float coherence(const Sheet *sheet) {
    enum { LAG = 2, APART = 2 };
    float shared = 0, total = 0;
    for (int row = 2; row < 3 * SHEET_ROWS / 4; row += 2) {
        const float *a = sheet->texture[row], *b = sheet->texture[row + APART];
        for (int i = 0; i < SHEET_COLUMNS - LAG; i++) {
            float weight = sheet->usable[row][i] * sheet->usable[row + APART][i + LAG];
            float da = a[i + LAG] - a[i], db = b[i + LAG] - b[i];
            shared += weight * 2 * da * db;
            total += weight * (da * da + db * db);
        }
    }
    return total > 0 ? clamp(shared / total, 0, 1) : 0;
}

static float ramp(float value, float worst, float best) {
    return clamp((value - worst) / (best - worst), 0, 1);
}

uint8_t quality_score(const Sheet *sheet, const Eye *eye) {
    float coarse = roughness(sheet, 6);
    float area = ramp(sheet->usable_share, 0.15f, 0.95f);
    float focus = coarse > 0 ? ramp(roughness(sheet, 2) / coarse, 0.1f, 0.6f) : 0;
    float contrast = coarse / (coarse + 0.02f) * ramp(coherence(sheet), 0, 0.5f);
    float width = ramp(eye->limbus.circle.r - eye->pupil.circle.r, 0, 50);
    /* The iris does not stretch evenly, so a pupil far from the usual size matches others badly. */
    float dilation = ramp(fabsf(eye->pupil.circle.r / eye->limbus.circle.r - 0.38f), 0.45f, 0.05f);
    return (uint8_t)nearest(IREX_QUALITY_MAX * area * dilation * sqrtf(focus * contrast * width));
}
