/* The least that a driver can do: compare every pair of templates in a file, and time it.
 * Usage: bare_loop LIBRARY TEMPLATES COUNT SIZE. Prints the seconds, pairs and sum of scores. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "irex.h"

int main(int argc, char **argv)
{
    void *library = argc == 5 ? dlopen(argv[1], RTLD_NOW) : NULL;
    FILE *file = library ? fopen(argv[2], "rb") : NULL;
    if (!file)
        return 2;
    __typeof__(match_templates) *match = dlsym(library, "match_templates");
    const size_t count = (size_t)atol(argv[3]), size = (size_t)atol(argv[4]);
    const size_t stride = (size + 63) / 64 * 64;
    BYTE *templates = aligned_alloc(64, count * stride);
    for (size_t at = 0; at < count; at++)
        if (fread(templates + at * stride, size, 1, file) != 1)
            return 2;

    struct timespec start, end;
    double total = 0, score;
    clock_gettime(CLOCK_MONOTONIC, &start);
    for (size_t v = 0; v < count; v++)
        for (size_t e = 0; e < v; e++)
            if (!match(templates + v * stride, (UINT16)size, templates + e * stride, (UINT16)size, &score))
                total += score;
    clock_gettime(CLOCK_MONOTONIC, &end);
    const double seconds = (double)(end.tv_sec - start.tv_sec) + (double)(end.tv_nsec - start.tv_nsec) / 1e9;
    printf("%.9f %zu %.17g\n", seconds, count * (count - 1) / 2, total);
    return 0;
}
