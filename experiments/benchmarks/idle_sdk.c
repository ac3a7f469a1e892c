/* A matcher that does next to nothing, or with SPIN_NS, spins for that long.
 * Its scores vary, and are lower for one eye, so that counting them is real work. */
#include <string.h>
#include <time.h>

#include "irex.h"

/* The first four pixels number the eye, and the next four are random. */
INT32 convert_image_to_template(const BYTE *record, UINT16 *size, BYTE *template)
{
    memcpy(template, record + IREX_RECORD_FIXED_BYTES, *size = 8);
    return IREX_SUCCESS;
}

INT32 match_templates(const BYTE *verification, const UINT16 verification_size,
                      const BYTE *enrollment, const UINT16 enrollment_size, double *score)
{
#ifdef SPIN_NS
    struct timespec start, now;
    clock_gettime(CLOCK_MONOTONIC, &start);
    do
        clock_gettime(CLOCK_MONOTONIC, &now);
    while ((now.tv_sec - start.tv_sec) * 1000000000 + now.tv_nsec - start.tv_nsec < SPIN_NS);
#endif
    (void)verification_size, (void)enrollment_size;
    UINT32 v[2], e[2];
    memcpy(v, verification, 8);
    memcpy(e, enrollment, 8);
    *score = (double)(UINT32)(v[1] * e[1]) + (v[0] == e[0] ? 0 : 4e9);
    return IREX_SUCCESS;
}
