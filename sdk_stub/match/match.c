/* Table 12: masked Hamming distance, at the best rotation. */
#include "encode/code.h"
#include "match/hamming.h"
#include "sdk.h"

/* After the whole code is aligned, each sector may slip by a column or so more: that absorbs
 * small errors in the centres, which turn opposite sides of the iris opposite ways. */
enum { SECTORS = 8, SECTOR_COLUMNS = SHEET_COLUMNS / SECTORS, SLIP = 1, MAX_SHIFT = WRAP - SLIP };

_Static_assert(SECTOR_COLUMNS *COLUMN_BYTES % BLOCK_BYTES == 0, "a sector is whole blocks");
_Static_assert(SHEET_COLUMNS *COLUMN_BYTES <= MAX_RUN_BYTES, "a code is one run");

/* With fewer bits in common than this, a distance is drawn towards chance. */
static const double AMPLE_BITS = 7000;

static Run run_at(const Template *template, int column) {
    return (Run){template->bits + column * COLUMN_BYTES, template->mask + column * COLUMN_BYTES};
}

static int agreement(Tally tally) { return (int)tally.compared - 2 * (int)tally.differing; }

/* Compares `columns` columns from `first` on, at each shift within `reach` of *shift. */
static Tally best_shift(Counter *count, const Template *verification, const Template *enrollment,
                        int first, int columns, int reach, int *shift) {
    Tally best = {0, 0};
    int low = *shift - reach, high = *shift + reach;
    for (int s = low; s <= high; s++) {
        Tally tally = count(run_at(verification, first), run_at(enrollment, first + s),
                            (size_t)columns * COLUMN_BYTES);
        if (s > low && agreement(tally) <= agreement(best)) continue;
        best = tally;
        *shift = s;
    }
    return best;
}

/* Daugman's normalisation: chance agreement shrinks with the root of the bits compared. */
static double normalised_distance(Tally tally) {
    if (!tally.compared) return 0.5;
    double distance = (double)tally.differing / tally.compared;
    if (tally.compared >= AMPLE_BITS) return distance;
    return 0.5 - (0.5 - distance) * sqrt(tally.compared / AMPLE_BITS);
}

static double distance(const Template *verification, const Template *enrollment) {
    Counter *paths[MAX_PATHS];
    int fastest = hamming_paths(paths) - 1;
    Counter *count = paths[fastest];
    int rotation = 0;
    best_shift(count, verification, enrollment, 0, SHEET_COLUMNS, MAX_SHIFT, &rotation);
    Tally total = {0, 0};
    for (int first = 0; first < SHEET_COLUMNS; first += SECTOR_COLUMNS) {
        int shift = rotation;
        Tally sector =
            best_shift(count, verification, enrollment, first, SECTOR_COLUMNS, SLIP, &shift);
        total.differing += sector.differing;
        total.compared += sector.compared;
    }
    return normalised_distance(total);
}

EXPORT INT32 match_templates(const BYTE *verification_bytes, const UINT16 verification_size,
                             const BYTE *enrollment_bytes, const UINT16 enrollment_size,
                             double *dissimilarity) {
    if (!dissimilarity) return IREX_FAILURE;
    *dissimilarity = -1;
    Template verification = template_read(verification_bytes, verification_size);
    Template enrollment = template_read(enrollment_bytes, enrollment_size);
    if (verification.role == ROLE_FAILED || enrollment.role == ROLE_FAILED)
        return IREX_FAILED_TEMPLATE;
    if (verification.role == ROLE_ENROLLMENT || enrollment.role == ROLE_VERIFICATION)
        return STUB_WRONG_ROLE;
    *dissimilarity = distance(&verification, &enrollment);
    return IREX_SUCCESS;
}
