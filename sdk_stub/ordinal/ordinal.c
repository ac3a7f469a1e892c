/*
 * ordinal: classes Y and Z, option 2. Each bit tells whether a Gaussian patch of the iris is
 * brighter than one or two patches near it, after Sun and Tan's ordinal measures.
 */
#include "encode/code.h"
#include "sdk.h"

const Sdk SDK = {
    .pid = 0x4F520001,
    .email = "ordinal@irex.invalid",
    .quality_algorithm = 32769,
    .segmenter = {.pupil_harmonics = 2, .limbus_harmonics = 1, .eyelid_inset = 0.05f},
    .crop_slack = 0.09f,
    .polar_density = 3.2f,
};

typedef struct {
    int columns; /* from the middle lobe to the next */
    float rows;
    bool three_lobes;
} Comparison;

static const Comparison COMPARISONS[CODE_FILTERS] = {
    {5, 0, false}, {5, 0, true}, {10, 0, true}, {3, 4, true}};
static const float LOBE_COLUMNS = 1.7f, LOBE_ROWS = 1.5f;

/* An enrollment is kept for long and met by many captures, so it holds only its firmest bits. */
static const float ENROLLMENT_FRAGILE = 0.5f, VERIFICATION_FRAGILE = 0.2f;

typedef struct {
    float mean[SHEET_COLUMNS], coverage[SHEET_COLUMNS];
} Lobes;

static void measure_lobes(const Sheet *sheet, float row, Lobes *lobes) {
    blend_rows(sheet->texture, row, LOBE_ROWS, lobes->mean);
    blend_rows(sheet->usable, row, LOBE_ROWS, lobes->coverage);
    smooth_row(lobes->mean, LOBE_COLUMNS, lobes->mean);
    smooth_row(lobes->coverage, LOBE_COLUMNS, lobes->coverage);
}

static void encode(const Sheet *sheet, float fragile, Code *code) {
    float responses[SHEET_COLUMNS], coverage[SHEET_COLUMNS];
    for (int band = 0; band < CODE_BANDS; band++) {
        Lobes middle;
        measure_lobes(sheet, band_centre(band), &middle);
        for (int filter = 0; filter < CODE_FILTERS; filter++) {
            Comparison c = COMPARISONS[filter];
            Lobes ahead = middle, behind = middle;
            if (c.rows != 0) {
                measure_lobes(sheet, band_centre(band) + c.rows, &ahead);
                measure_lobes(sheet, band_centre(band) - c.rows, &behind);
            }
            for (int i = 0; i < SHEET_COLUMNS; i++) {
                int a = (i + c.columns) % SHEET_COLUMNS;
                int b = (i - c.columns + SHEET_COLUMNS) % SHEET_COLUMNS;
                responses[i] = middle.mean[i] - ahead.mean[a];
                coverage[i] = min_float(middle.coverage[i], ahead.coverage[a]);
                if (!c.three_lobes) continue;
                responses[i] += middle.mean[i] - behind.mean[b];
                coverage[i] = min_float(coverage[i], behind.coverage[b]);
            }
            code_store(code, band, filter, responses, coverage, fragile);
        }
    }
}

static void encode_enrollment(const Sheet *sheet, Code *code) {
    encode(sheet, ENROLLMENT_FRAGILE, code);
}

static void encode_verification(const Sheet *sheet, Code *code) {
    encode(sheet, VERIFICATION_FRAGILE, code);
}

EXPORT INT32 convert_image_to_enrollment_template(const BYTE *record, UINT16 *size,
                                                  BYTE *template) {
    return template_make(record, encode_enrollment, ROLE_ENROLLMENT, size, template);
}

EXPORT INT32 convert_image_to_verification_template(const BYTE *record, UINT16 *size,
                                                    BYTE *template) {
    return template_make(record, encode_verification, ROLE_VERIFICATION, size, template);
}
