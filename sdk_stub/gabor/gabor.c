/* gabor: classes Y and Z, option 1. The code is the phase quadrant of two Gabor wavelets. */
#include "encode/code.h"
#include "sdk.h"

const Sdk SDK = {
    .pid = 0x47420001,
    .email = "gabor@irex.invalid",
    .quality_algorithm = 32768,
    .segmenter = {.pupil_harmonics = 4, .limbus_harmonics = 2, .eyelid_inset = 0.02f},
    .crop_slack = 0.05f,
    .polar_density = 4,
    .writes_boundaries = true,
};

typedef struct {
    float wavelength; /* in columns */
    float height;     /* the envelope's sigma, in rows */
} Scale;

static const Scale SCALES[CODE_FILTERS / 2] = {{8, 2}, {16, 2}};
/* The envelope's sigma around the iris, in wavelengths. */
static const float WIDTH = 0.4f;
static const float FRAGILE = 0.4f;

typedef struct {
    int reach;
    float envelope[2 * MAX_KERNEL_REACH + 1], phases[2][2 * MAX_KERNEL_REACH + 1];
} Wavelet;

static Wavelet make_wavelet(float wavelength) {
    float sigma = WIDTH * wavelength, total = 0, bias = 0;
    Wavelet w = {.reach = min_int(nearest(2.5f * sigma), MAX_KERNEL_REACH)};
    for (int k = 0; k <= 2 * w.reach; k++) {
        float x = k - w.reach;
        w.envelope[k] = expf(-x * x / (2 * sigma * sigma));
        total += w.envelope[k];
        bias += w.envelope[k] * cosf(2 * PI * x / wavelength);
    }
    for (int k = 0; k <= 2 * w.reach; k++) {
        Point wave = direction(2 * PI * (k - w.reach) / wavelength);
        w.envelope[k] /= total;
        /* Without its mean, the even part does not answer to brightness. */
        w.phases[0][k] = w.envelope[k] * (wave.x - bias / total);
        w.phases[1][k] = w.envelope[k] * wave.y;
    }
    return w;
}

static void encode(const Sheet *sheet, Code *code) {
    float texture[SHEET_COLUMNS], coverage[SHEET_COLUMNS], responses[SHEET_COLUMNS];
    for (int scale = 0; scale < CODE_FILTERS / 2; scale++) {
        Wavelet wavelet = make_wavelet(SCALES[scale].wavelength);
        for (int band = 0; band < CODE_BANDS; band++) {
            blend_rows(sheet->texture, band_centre(band), SCALES[scale].height, texture);
            blend_rows(sheet->usable, band_centre(band), SCALES[scale].height, coverage);
            filter_row(coverage, wavelet.envelope, wavelet.reach, coverage);
            for (int phase = 0; phase < 2; phase++) {
                filter_row(texture, wavelet.phases[phase], wavelet.reach, responses);
                code_store(code, band, 2 * scale + phase, responses, coverage, FRAGILE);
            }
        }
    }
}

EXPORT INT32 convert_image_to_template(const BYTE *record, UINT16 *size, BYTE *template) {
    return template_make(record, encode, ROLE_EITHER, size, template);
}
