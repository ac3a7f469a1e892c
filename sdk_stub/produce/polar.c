/* Kind 16 (6.5, 6.6, Table 10), sampled as NIST's bicubic transform does it. */
#include "produce/produce.h"

static const double TURN = 6.283185307179586;

static double catmull_rom(double a, double b, double c, double d, double t) {
    return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

static uint8_t bicubic(const Image *image, double x, double y) {
    if (x < 1 || y < 1 || x >= image->width - 2 || y >= image->height - 2) return 0;
    int column = (int)x, row = (int)y;
    double lines[4];
    for (int k = 0; k < 4; k++) {
        const uint8_t *p = image_row(image, row - 1 + k) + column;
        lines[k] = catmull_rom(p[-1], p[0], p[1], p[2], x - column);
    }
    double value = catmull_rom(lines[0], lines[1], lines[2], lines[3], y - row);
    return (uint8_t)clamp_int((int)(value + 0.5), 0, 255);
}

static void unwrap(const Image *raster, const PolarFields *polar, BYTE *out) {
    for (int j = 0; j < polar->columns; j++) {
        double t = TURN * j / polar->columns, across = sin(t), down = cos(t);
        for (int i = 0; i < polar->rows; i++) {
            double r = polar->inner + (double)i * (polar->outer - polar->inner) / polar->rows;
            out[(size_t)i * polar->columns + j] =
                bicubic(raster, polar->x + r * across, polar->y + r * down);
        }
    }
}

/* Both circles are about the pupil's centre, so the outer grows if the iris is off to one side. */
static PolarFields choose_circles(const Eye *eye, UINT16 rows, UINT16 columns) {
    Circle pupil = eye->pupil.circle, iris = eye->limbus.circle;
    int inner = max_int(nearest(0.8f * pupil.r), 1);
    int outer = nearest(max_float(1.15f * iris.r, 1.08f * iris.r + separation(pupil, iris)));
    /* Multiples of 8 suit the blocks of JPEG and the levels of JPEG 2000. */
    if (!rows) rows = (UINT16)clamp_int((outer - inner) * 3 / 4 / 8 * 8, 48, 256);
    if (!columns) columns = (UINT16)clamp_int((int)(SDK.polar_density * iris.r) / 8 * 8, 256, 2048);
    return (PolarFields){rows, columns, nearest(pupil.x), nearest(pupil.y), inner, outer};
}

EXPORT INT32 convert_raster_to_unsegmented_polar(const BYTE *raster, const UINT16 width,
                                                 const UINT16 height, const BYTE horizontal,
                                                 const BYTE vertical, const BYTE scan,
                                                 const BYTE eye, const BYTE format,
                                                 const BYTE depth, const UINT16 device,
                                                 const UINT16 rows, const UINT16 columns,
                                                 const UINT32 allocated, BYTE *out) {
    Request request = {IREX_KIND_POLAR,
                       {raster, width, height, width},
                       {horizontal, vertical, scan, eye, device},
                       format,
                       depth,
                       out,
                       allocated};
    Draft draft;
    INT32 code = draft_begin(&draft, &request);
    if (code != IREX_SUCCESS) return code;
    draft.record.polar = choose_circles(&draft.eye, rows, columns);
    if (SDK.writes_boundaries) describe_boundaries(&draft.record, &draft.eye);
    BYTE *pixels = record_write(&draft.record, out, allocated);
    if (!pixels) return draft_fail(&request, IREX_FAILURE);
    unwrap(&request.raster, &draft.record.polar, pixels);
    return IREX_SUCCESS;
}
