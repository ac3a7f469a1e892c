/* An SDK whose scores are known by formula, with faults at chosen images and pairs.
 *
 * Pixel 0 of an image is its number, pixel 1 its eye's number, and pixel 2 a fault to act out.
 * formula_sdk.py repeats the formula. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "irex.h"

#ifndef SALT
#define SALT 0
#endif

enum { NONE, CRASH, EXIT, HANG, BLOW_UP, REFUSE, NO_RECORD, BAD_RECORD, BAD_RECORD_CRASH, LEAK, SPIKE };

static INT32 act(int fault)
{
    switch (fault) {
    case CRASH: *(volatile int *)(size_t)(fault - CRASH) = 1; break;
    case EXIT: exit(3);
    case HANG: for (;;) sleep(1);
    case BLOW_UP:
        for (;;) {
            void *volatile block = malloc(1 << 24);
            memset(block, 1, 1 << 24);
        }
    case LEAK: {
        void *volatile block = malloc(50 << 20);
        memset(block, 1, 50 << 20);
        break;
    }
    case SPIKE: {
        volatile BYTE *block = malloc(200 << 20);
        for (int at = 0; at < 200 << 20; at += 4096)
            block[at] = 1;
        free((void *)block);
        break;
    }
    case REFUSE: return 6;
    }
    return 0;
}

static void chatter(void)
{
#ifdef CHATTY
    static char noise[100000];
    printf("calling\n");
    for (int descriptor = 1; descriptor < 20; descriptor++)
        if (write(descriptor, noise, sizeof noise) < 0)
            continue;
#endif
}

#ifndef NO_CROP
static void put(BYTE *at, unsigned value, int size)
{
    while (size--)
        at[size] = (BYTE)value, value >>= 8;
}

INT32 convert_raster_to_cropped_rectilinear(const BYTE *raster, const UINT16 w, const UINT16 h,
    const BYTE horz, const BYTE vert, const BYTE scan, const BYTE eye, const BYTE format,
    const BYTE depth, const UINT16 device, INT16 *x, INT16 *y, const UINT32 allocated, BYTE *out)
{
    chatter();
#ifdef CROP_CRASHES
    act(CRASH);
#endif
    if (raster[2] == NO_RECORD || allocated < 107u + w * h)
        return 4;
    if (raster[2] == BAD_RECORD_CRASH)
        abort();
    memset(out, 0, 107);
    memcpy(out, "IIR\0" "015", 8);
    out[8] = 3, out[15] = 1, out[17] = 46, out[28] = depth, out[46] = eye, out[48] = out[54] = 1;
    put(out + 9, 107u + w * h, 4), put(out + 13, device, 2), put(out + 22, format, 2);
    put(out + 18, horz | vert << 2 | scan << 4, 2), put(out + 24, w, 2), put(out + 26, h, 2);
    put(out + 49, w * h + (raster[2] == BAD_RECORD), 4);
    put(out + 79, 0xFFFF, 2), put(out + 91, 0xFFFF, 2);
    memset(out + 30, '0', 16);
#ifdef WRONG_EYE
    out[46] = 0;
#endif
    memcpy(out + 107, raster, (size_t)w * h);
    *x = *y = 0;
    return 0;
}
#endif

static INT32 make(const BYTE *record, UINT16 *size, BYTE *template, BYTE role)
{
    chatter();
#ifdef SLOW_US
    usleep(SLOW_US);
#endif
#ifdef TEMPLATE_CRASHES
    act(CRASH);
#endif
#ifdef RAW_ONLY
    if (record[8] != 1)
        return 2;
#endif
    if (record[23] != 2) /* 5.3: only pixels reach an SDK. */
        return 8;
    memcpy(template, record + 107, 2);
    template[2] = role;
    *size = 3;
#ifdef COUNTS_CALLS
    static BYTE calls;
    template[(*size)++] = calls++;
#endif
    return act(record[109]);
}

#ifdef ROLES
INT32 convert_image_to_enrollment_template(const BYTE *r, UINT16 *n, BYTE *t) { return make(r, n, t, 'E'); }
INT32 convert_image_to_verification_template(const BYTE *r, UINT16 *n, BYTE *t) { return make(r, n, t, 'V'); }
#else
INT32 convert_image_to_template(const BYTE *r, UINT16 *n, BYTE *t) { return make(r, n, t, 0); }
#endif

INT32 match_templates(const BYTE *v, const UINT16 v_size, const BYTE *e, const UINT16 e_size, double *score)
{
    chatter();
    if (v_size < 3 || e_size < 3)
        return 2;
#ifdef ROLES
    if (v[2] != 'V' || e[2] != 'E')
        return 99;
#endif
#ifdef MATCH_CRASHES
    act(CRASH);
#endif
#ifdef PAIR_FAULT
    if (e[0] == 2 && v[0] == 7)
        act(PAIR_FAULT);
#endif
    const int mixed = (37 * e[0] + 11 * v[0] + SALT) % 53;
    *score = (mixed + (e[1] == v[1] ? 0 : 20)) / 64.0;
#ifdef SCRIBBLES
    *(volatile BYTE *)e = 0;
#endif
#ifdef BAD_SCORES
    if (mixed == 5) *score = -1;
    if (mixed == 6) *score = NAN;
    if (mixed == 7) *score = INFINITY;
    if (mixed == 8) return 77;
#endif
    return 0;
}

INT32 get_pid(UINT32 *pid, char *address)
{
    *pid = 1;
    strcpy(address, "tests@irex.invalid");
    return 0;
}
