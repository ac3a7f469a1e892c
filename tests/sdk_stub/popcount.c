/* Compares each popcount path with a count bit by bit, at every length and at odd alignments. */
#include <stdio.h>
#include <stdlib.h>

#include "match/hamming.h"

static Tally count_bit_by_bit(Run a, Run b, size_t bytes) {
    Tally tally = {0, 0};
    for (size_t i = 0; i < bytes; i++)
        for (int bit = 1; bit < 256; bit *= 2) {
            if (!(a.mask[i] & bit) || !(b.mask[i] & bit)) continue;
            tally.compared++;
            tally.differing += (a.bits[i] & bit) != (b.bits[i] & bit);
        }
    return tally;
}

int main(void) {
    Counter *paths[MAX_PATHS];
    int count = hamming_paths(paths);
    for (size_t bytes = 0; bytes <= MAX_RUN_BYTES; bytes += BLOCK_BYTES)
        for (size_t offset = 1; offset <= 8; offset++) {
            uint8_t *planes[4];
            for (int k = 0; k < 4; k++) {
                planes[k] = malloc(offset + bytes);
                /* One round has every bit differ, which would overflow a narrow sum. */
                for (size_t i = 0; i < offset + bytes; i++)
                    planes[k][i] = offset < 8 ? (uint8_t)rand() : k ? 255 : 0;
            }
            Run a = {planes[0] + offset, planes[1] + offset};
            Run b = {planes[2] + offset, planes[3] + offset};
            Tally expected = count_bit_by_bit(a, b, bytes);
            for (int path = 0; path < count; path++) {
                Tally got = paths[path](a, b, bytes);
                if (got.differing == expected.differing && got.compared == expected.compared)
                    continue;
                printf("path %d is wrong on %zu bytes\n", path, bytes);
                return 1;
            }
            for (int k = 0; k < 4; k++) free(planes[k]);
        }
    printf("%d agree\n", count);
    return 0;
}
