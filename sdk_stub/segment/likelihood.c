/* Whether two circles look like an eye. Some circles can be found in anything, even noise. */
#include "segment/segment.h"

enum { SAMPLES = 48 };

/* Evidence is the two edge scores times the prominence: how many times the unevenness of the iris
 * the image rises from pupil to sclera. Noise stays near or below 1; a poor eye gives over 2. */
static const float LEAST_EVIDENCE = 1.4f;
/* Noise makes its best pupils below this radius, in pixels. */
static const float SMALL_PUPIL = 16;

float disc_level(const Image *image, Circle c) {
    float values[49];
    int count = 0;
    for (int j = -3; j <= 3; j++)
        for (int i = -3; i <= 3; i++) {
            float value = image_sample(image, c.x + i * c.r / 4, c.y + j * c.r / 4);
            if (i * i + j * j <= 10 && value >= 0) values[count++] = value;
        }
    return count ? quantile(values, count, 0.5f) : 255;
}

/* Samples a share of the way from the pupil (0) to the limbus (1); negative outside the image. */
static void sample_ring(const Image *image, Circle pupil, Circle limbus, float share,
                        float *values) {
    Circle c = {pupil.x + share * (limbus.x - pupil.x), pupil.y + share * (limbus.y - pupil.y),
                pupil.r + share * (limbus.r - pupil.r)};
    for (int i = 0; i < SAMPLES; i++) {
        Point unit = direction(2 * PI * i / SAMPLES);
        values[i] = image_sample(image, c.x + c.r * unit.x, c.y + c.r * unit.y);
    }
}

static float shown_median(const float *values, int count) {
    float shown[2 * SAMPLES];
    int kept = 0;
    for (int i = 0; i < count; i++)
        if (values[i] >= 0) shown[kept++] = values[i];
    return kept ? quantile(shown, kept, 0.5f) : 0;
}

/* The usual difference between points of the iris an eighth of a turn apart. */
static float unevenness(const Image *image, Circle pupil, Circle limbus) {
    float values[SAMPLES], steps[2 * SAMPLES];
    for (int ring = 0; ring < 2; ring++) {
        sample_ring(image, pupil, limbus, 0.3f + 0.3f * ring, values);
        for (int i = 0; i < SAMPLES; i++) {
            float next = values[(i + SAMPLES / 8) % SAMPLES];
            steps[ring * SAMPLES + i] = values[i] < 0 || next < 0 ? -1 : fabsf(next - values[i]);
        }
    }
    return shown_median(steps, 2 * SAMPLES);
}

float eye_likelihood(const Overview *view, Circle pupil, Circle limbus, float edges) {
    float values[SAMPLES], dark = disc_level(&view->matte, pupil);
    sample_ring(&view->plain, pupil, limbus, 1.15f, values);
    float sclera = shown_median(values, SAMPLES);
    float prominence = (sclera - dark) / (unevenness(&view->plain, pupil, limbus) + 1);
    if (edges * prominence * min_float(pupil.r * view->factor / SMALL_PUPIL, 1) < LEAST_EVIDENCE)
        return 0;

    /* An iris is brighter than its pupil, and is seldom tiny or a thin ring. */
    sample_ring(&view->matte, pupil, limbus, 0.4f, values);
    float brighter = clamp((shown_median(values, SAMPLES) - dark) / 6, 0.2f, 1);
    float large = min_float(limbus.r * view->factor / 55, 1);
    float broad = clamp(4 * (0.9f - pupil.r / limbus.r), 0.2f, 1);
    return brighter * large * broad;
}
