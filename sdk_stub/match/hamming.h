/* Masked Hamming counts. Every path counts exactly, so all give the same scores. */
#ifndef STUB_HAMMING_H
#define STUB_HAMMING_H

#include <stddef.h>
#include <stdint.h>

/* Lengths are multiples of BLOCK_BYTES up to MAX_RUN_BYTES. No pointer need be aligned. */
enum { BLOCK_BYTES = 64, MAX_RUN_BYTES = 2048, MAX_PATHS = 3 };

typedef struct {
    const uint8_t *bits, *mask;
} Run;

typedef struct {
    uint32_t differing, compared;
} Tally;

typedef Tally Counter(Run a, Run b, size_t bytes);

/* Writes the counters that this processor can run, the portable first and the fastest last. */
int hamming_paths(Counter *paths[MAX_PATHS]);

#endif
