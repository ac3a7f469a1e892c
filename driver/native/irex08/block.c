/* The loop over a block of comparisons. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "clock.h"
#include "host.h"

/* Reading the clock would be a large part of a very fast comparison. After a streak of those,
 * calls are timed in runs, until a run is slow. */
enum { FAST_NS = 2000, FAST_STREAK = 256, RUN_CALLS = 32 };

typedef __typeof__(match_templates) matcher;

static void count_time(host_block *block, uint64_t ns, unsigned calls)
{
    /* The exponent and the top seven bits of a float's mantissa are a logarithmic bin. */
    const float each = ns > calls ? (float)ns / (float)calls : 1.0f;
    uint32_t bits;
    memcpy(&bits, &each, sizeof bits);
    const uint32_t bin = (bits >> 16) - (127u << 7);
    block->time_bins[bin < HOST_TIME_BINS ? bin : HOST_TIME_BINS - 1] += calls;
    block->total_ns += ns;
    if (ns > block->longest_ns)
        block->longest_ns = ns;
}

static const BYTE *private_copy(int side, const BYTE *original, int64_t size)
{
    static _Alignas(64) BYTE copies[2][UINT16_MAX + 1];
    return memcpy(copies[side], original, (size_t)size);
}

void host_match_block(void *match, host_block *block)
{
    BYTE *const base = (BYTE *)block;
    const host_template *const rows = (const host_template *)(base + block->templates_at);
    const host_template *const columns = rows + block->rows;
    const BYTE *const wanted = base + block->wanted_at;
    double *const scores = (double *)(base + block->scores_at);
    host_failure *const failures = (host_failure *)(base + block->failures_at);
    volatile host_block *const progress = block;
    const uint64_t width = block->columns, stop = block->stop;
    const int copy = block->copy_inputs != 0;

    uint64_t cell = block->cell, scored = block->scored;
    uint64_t row = cell / width, column = cell % width;
    unsigned streak = 0, run = 0;
    int64_t start = 0;
    for (; cell < stop; cell++, column++) {
        if (column == width) {
            column = 0;
            row++;
        }
        if (!wanted[cell])
            continue;
        const host_template v = rows[row], e = columns[column];
        if (v.size < 0 || e.size < 0) {
            scores[scored++] = NAN;
            continue;
        }
        progress->scored = scored;
        progress->cell = cell;
        const BYTE *verification = base + v.offset, *enrollment = base + e.offset;
        if (copy) {
            verification = private_copy(0, verification, v.size);
            enrollment = private_copy(1, enrollment, e.size);
        }
        double score = NAN; /* An SDK that writes no score has failed. */
        if (!run)
            start = nanoseconds(CLOCK_MONOTONIC);
        const INT32 code =
            ((matcher *)match)(verification, (UINT16)v.size, enrollment, (UINT16)e.size, &score);
        if (++run == RUN_CALLS || streak < FAST_STREAK) {
            const uint64_t ns = (uint64_t)(nanoseconds(CLOCK_MONOTONIC) - start);
            count_time(block, ns, run);
            streak = !copy && ns < (uint64_t)FAST_NS * run ? streak + 1 : 0;
            run = 0;
        }
        /* Table 12: a score lies in [0, DBL_MAX]. Adding 0 turns -0 into 0. */
        if (code == IREX_SUCCESS && score >= 0 && score <= DBL_MAX) {
            scores[scored++] = score + 0.0;
        } else {
            failures[block->failed++] = (host_failure){(uint32_t)cell, code, score};
            scores[scored++] = NAN;
        }
    }
    if (run)
        count_time(block, (uint64_t)(nanoseconds(CLOCK_MONOTONIC) - start), run);
    progress->scored = scored;
    progress->cell = stop;
}
