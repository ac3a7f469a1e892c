/* The host of a library with the API of IREX 08.
 * cffi reads these declarations too, so keep them plain. */
#ifndef IREX_HOST_H
#define IREX_HOST_H

#include <stddef.h>

#include "irex.h"

/* ---- Requests (host.c). Each starts with one of these bytes. ---- */

/* Then its folder, its file and the functions' names, each ended by a 0. The answer is "=" and a
 * byte for each function, 1 if it is exported; or "!" and the loader's complaint. */
#define HOST_LOAD 1
/* Then `host_call`s. Each is answered with itself, filled in, and the SDK's output. */
#define HOST_CALLS 2
/* Then the number of the matching function. The arena holds a `host_block`. */
#define HOST_BLOCK 3
/* End as a program does, running the library's destructors. There is no answer. */
#define HOST_UNLOAD 4

/* ---- One timed call (call.c) ---- */

#define HOST_CROP 0
#define HOST_MASK 1
#define HOST_POLAR 2
#define HOST_TEMPLATE 3
#define HOST_MATCH 4
#define HOST_PID 5

#define HOST_GUARD_START 1
#define HOST_GUARD_END 2

typedef struct {
    uint64_t offset, size; /* in the arena */
} host_input;

typedef struct {
    BYTE function; /* its place among the names that were loaded */
    BYTE shape;    /* which prototype it has */
    BYTE fill;     /* what the output buffer holds before the call */
    BYTE guard;    /* which side of every buffer touches a guard page, if any */
    BYTE inspect;  /* whether to find `input_changed` and `written` */
    host_input inputs[2];
    UINT16 input_size, second_size;
    UINT16 width, height, sensor, radial, circumferential;
    BYTE horizontal, vertical, scan, eye;
    UINT32 allocated;

    INT32 code;
    INT16 corner_x, corner_y;
    UINT16 template_size;
    UINT32 pid;
    double score;
    int64_t wall_ns, cpu_ns;
    BYTE input_changed;
    int64_t written; /* the length of the output, without the fill at its end */
} host_call;

/* Returns the output, of which `size` bytes are worth sending; NULL if there was no memory. */
const BYTE *host_invoke(void *function, host_call *call, const BYTE *arena, size_t *size);

/* ---- A block of comparisons (block.c) ---- */

/* Times are counted in 128 bins an octave, from 1 ns to 2^48 ns. */
#define HOST_TIME_BINS 6144

typedef struct {
    uint64_t offset;
    int64_t size; /* negative for a failed template, which is never passed to the SDK */
} host_template;

typedef struct {
    uint32_t cell;
    INT32 code;
    double score;
} host_failure;

/* The start of the memory shared with the driver. Offsets count from here. */
typedef struct {
    uint64_t rows, columns; /* verification templates, then enrollment templates */
    uint64_t templates_at, wanted_at, scores_at, failures_at;
    uint64_t copy_inputs; /* give each call its own copy of the templates */
    uint64_t stop;        /* the cell before which to stop */
    /* Kept true at every call, so that the driver can carry on after a crash. */
    uint64_t cell, scored, failed;
    uint64_t total_ns, longest_ns;
    uint64_t time_bins[HOST_TIME_BINS];
} host_block;

void host_match_block(void *match, host_block *block);

#endif
