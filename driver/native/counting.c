/* Counts of scores between and at sorted thresholds, without sorting the scores.
 *
 * A score's bucket rises with the score, so a bucket that holds no rung lies within one gap, and
 * its scores need only be tallied. The few in other buckets are placed by a short search. */
#include <math.h>

#include "numeric.h"
#include "vector.h"

enum { RUN = 512, LANES = 8 };
static const uint32_t HAS_RUNG = UINT32_C(1) << 31;

/* NaN goes to bucket 0, whose scores are always searched. */
static inline int32_t bucket_of(double score, double low, double scale, double last)
{
    double place = (score - low) * scale;
    place = place > 0 ? place : 0;
    return (int32_t)(place < last ? place : last);
}

void ladder_prepare(score_ladder *l)
{
    size_t rung = 0;
    for (uint32_t bucket = 0; bucket < l->buckets; bucket++) {
        l->first[bucket] = (uint32_t)rung;
        while (rung < l->count &&
               (uint32_t)bucket_of(l->rungs[rung], l->low, l->scale, l->buckets - 1) == bucket)
            rung++;
        l->tally[bucket] = rung > l->first[bucket] || bucket == 0 ? HAS_RUNG : 0;
    }
    l->first[l->buckets] = (uint32_t)rung;
}

VECTORISED static void measure(const double *restrict scores, size_t count, const score_ladder *l,
                               double origin, int32_t *restrict buckets, double *restrict sums)
{
    const double low = l->low, scale = l->scale, last = l->buckets - 1;
    for (size_t i = 0; i < count; i++)
        buckets[i] = bucket_of(scores[i], low, scale, last);

    /* Fixed lanes give the same sums at every vector width. */
    double total[LANES] = {0}, squares[LANES] = {0}, sum = 0, square_sum = 0;
    const size_t whole = count / LANES * LANES;
    for (size_t i = 0; i < whole; i += LANES)
        for (int lane = 0; lane < LANES; lane++) {
            const double distance = scores[i + lane] - origin;
            total[lane] += distance;
            squares[lane] += distance * distance;
        }
    for (int lane = 0; lane < LANES; lane++)
        sum += total[lane], square_sum += squares[lane];
    size_t finite = whole;
    if (!isfinite(sum)) /* There are failures or infinities among them: start again. */
        finite = 0, sum = square_sum = 0;
    for (size_t i = finite; i < count; i++)
        if (isfinite(scores[i])) {
            const double distance = scores[i] - origin;
            finite++, sum += distance, square_sum += distance * distance;
        }
    sums[0] += (double)finite, sums[1] += sum, sums[2] += square_sum;
}

static inline void place(score_ladder *l, double score, int32_t bucket)
{
    size_t low = l->first[bucket], high = l->first[bucket + 1];
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (l->rungs[middle] <= score)
            low = middle;
        else
            high = middle;
    }
    const size_t past = low < high ? (score >= l->rungs[low]) + (score > l->rungs[low]) : 0;
    l->places[isnan(score) ? 2 * l->count + 1 : 2 * low + past]++;
}

void ladder_count(score_ladder *l, const double *scores, size_t count, double origin, double *sums)
{
    uint32_t *const tally = l->tally;
    int32_t buckets[RUN];
    uint16_t unplaced[RUN];
    for (size_t start = 0; start < count; start += RUN) {
        const size_t size = count - start < RUN ? count - start : RUN;
        size_t waiting = 0;
        measure(scores + start, size, l, origin, buckets, sums);
        for (size_t i = 0; i < size; i++) {
            unplaced[waiting] = (uint16_t)i;
            waiting += tally[buckets[i]]++ >> 31;
        }
        for (size_t i = 0; i < waiting; i++)
            place(l, scores[start + unplaced[i]], buckets[unplaced[i]]);
    }
}

void ladder_settle(score_ladder *l)
{
    for (uint32_t bucket = 0; bucket < l->buckets; bucket++) {
        if (!(l->tally[bucket] & HAS_RUNG))
            l->places[2 * (size_t)l->first[bucket]] += l->tally[bucket];
        l->tally[bucket] &= HAS_RUNG;
    }
}

VECTORISED size_t scores_within(const double *scores, size_t size, const double *lows,
                                const double *highs, size_t count, double *found)
{
    enum { GROUP = 128 };
    size_t kept = 0;
    for (size_t start = 0; start < size; start += GROUP) {
        const size_t end = size - start < GROUP ? size : start + GROUP;
        for (size_t range = 0; range < count; range++) {
            const double low = lows[range], high = highs[range];
            int64_t inside = 0;
            for (size_t i = start; i < end; i++)
                inside += (scores[i] >= low) & (scores[i] <= high);
            for (size_t i = start; inside; i++)
                if (scores[i] >= low && scores[i] <= high)
                    found[kept++] = scores[i], inside--;
        }
    }
    return kept;
}
