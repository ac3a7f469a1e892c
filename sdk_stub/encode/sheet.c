#include "encode/sheet.h"

#include <stdlib.h>

/* The part of the way from pupil to limbus that is kept; the rest is the edges' own blur. */
static const float INNERMOST = 0.04f, OUTERMOST = 0.92f;
/* Lashes hang this far, in iris radii, from an eyelid. */
static const float LASH_REACH = 0.3f;

static Point spoke(const Scene *scene, float column) {
    Point unit = direction(2 * PI * column / SHEET_COLUMNS);
    if (scene->mirror_x) unit.x = -unit.x;
    if (scene->mirror_y) unit.y = -unit.y;
    return turn(unit, direction(-scene->rotation));
}

/* Each cell is the mean of several spokes, since one would alias on a large iris. Until
 * drop_outliers has run, `usable` holds the clearance from the eyelids in iris radii. */
static void sample_cells(const Scene *scene, const Eye *eye, Sheet *sheet) {
    float r = eye->limbus.circle.r;
    int spokes = clamp_int(nearest(r / 60), 2, 4);
    for (int column = 0; column < SHEET_COLUMNS; column++)
        for (int s = 0; s < spokes; s++) {
            float within = (s + 0.5f) / spokes;
            Point unit = spoke(scene, column + within);
            Point from = contour_point(&eye->pupil, unit), to = contour_point(&eye->limbus, unit);
            for (int row = 0; row < SHEET_ROWS; row++) {
                float t = INNERMOST + (OUTERMOST - INNERMOST) * (row + within) / SHEET_ROWS;
                Point p = {from.x + t * (to.x - from.x), from.y + t * (to.y - from.y)};
                float clearance = scene_shows(scene, p) ? eyelid_clearance(eye, p) / r : 0;
                float *least = &sheet->usable[row][column];
                *least = s ? min_float(*least, clearance) : clearance;
                sheet->texture[row][column] += image_sample(&scene->image, p.x, p.y) / spokes;
            }
        }
}

/* The median of each row, and the robust spread of all cells about it. */
static float row_levels(const Sheet *sheet, float *levels) {
    enum { STRIDE = 4 };
    float values[SHEET_ROWS * SHEET_COLUMNS / STRIDE];
    int total = 0;
    for (int row = 0; row < SHEET_ROWS; row++) {
        float *own = values + total;
        int count = 0;
        for (int i = row % STRIDE; i < SHEET_COLUMNS; i += STRIDE)
            if (sheet->usable[row][i] > 0) own[count++] = sheet->texture[row][i];
        levels[row] = count ? quantile(own, count, 0.5f) : 0;
        for (int i = 0; i < count; i++) own[i] = fabsf(own[i] - levels[row]);
        total += count;
    }
    return total ? 1.48f * quantile(values, total, 0.5f) + 1 : 1;
}

/* Highlights and lashes, with a cell of margin. Crypts are dark too and worth keeping, so away
 * from the eyelids only near-black is dropped. */
static void drop_outliers(Sheet *sheet) {
    float levels[SHEET_ROWS], spread = row_levels(sheet, levels);
    bool bad[SHEET_ROWS][SHEET_COLUMNS];
    for (int row = 0; row < SHEET_ROWS; row++) {
        float level = levels[row];
        float bright = level + max_float(4.5f * spread, 0.25f * level + 15);
        float lash = level - max_float(2.5f * spread, 0.2f * level), black = 0.3f * level;
        for (int i = 0; i < SHEET_COLUMNS; i++) {
            float value = sheet->texture[row][i], clearance = sheet->usable[row][i];
            bad[row][i] = clearance <= 0 || value > min_float(bright, 250) || value <= black ||
                          (clearance < LASH_REACH && value < lash);
        }
    }
    int kept = 0;
    for (int row = 0; row < SHEET_ROWS; row++)
        for (int i = 0; i < SHEET_COLUMNS; i++) {
            int before = (i + SHEET_COLUMNS - 1) % SHEET_COLUMNS, after = (i + 1) % SHEET_COLUMNS;
            bool dropped = false;
            for (int j = max_int(row - 1, 0); j <= min_int(row + 1, SHEET_ROWS - 1); j++)
                dropped |= bad[j][before] | bad[j][i] | bad[j][after];
            sheet->usable[row][i] = !dropped;
            kept += !dropped;
        }
    sheet->usable_share = (float)kept / (SHEET_ROWS * SHEET_COLUMNS);
}

/* Dividing by the mean of usable neighbours removes the lighting, and lets 0 stand for a hole. */
static void remove_lighting(Sheet *sheet) {
    static const float SIGMA = 8, DARK_FLOOR = 10;
    for (int row = 0; row < SHEET_ROWS; row++) {
        float *value = sheet->texture[row], *usable = sheet->usable[row];
        float sums[SHEET_COLUMNS], weights[SHEET_COLUMNS];
        for (int i = 0; i < SHEET_COLUMNS; i++) value[i] *= usable[i];
        smooth_row(value, SIGMA, sums);
        smooth_row(usable, SIGMA, weights);
        for (int i = 0; i < SHEET_COLUMNS; i++) {
            float mean = sums[i] / (weights[i] + 1e-6f);
            value[i] = usable[i] * (value[i] - mean) / (mean + DARK_FLOOR);
        }
    }
}

Sheet *sheet_unwrap(const Scene *scene, const Eye *eye) {
    Sheet *sheet = calloc(1, sizeof *sheet);
    if (!sheet) return NULL;
    sample_cells(scene, eye, sheet);
    drop_outliers(sheet);
    remove_lighting(sheet);
    return sheet;
}
