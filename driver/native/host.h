/* The native half of a host process. cffi reads these declarations too, so keep them plain. */
#ifndef IREX_HOST_H
#define IREX_HOST_H

#include <stddef.h>

#include "irex.h"

/* ---- One timed call (call.c) ---- */

#define HOST_CROP 0
#define HOST_MASK 1
#define HOST_POLAR 2
#define HOST_TEMPLATE 3
#define HOST_MATCH 4
#define HOST_PID 5

typedef struct {
    int shape; /* which prototype `function` has */
    void *function;
    const BYTE *input, *second_input;
    UINT16 input_size, second_size;
    UINT16 width, height, sensor, radial, circumferential;
    BYTE scan, eye;
    UINT32 allocated;
    BYTE *output;

    INT32 code;
    INT16 corner_x, corner_y;
    UINT16 template_size;
    UINT32 pid;
    double score;
    int64_t wall_ns, cpu_ns;
} host_call;

void host_invoke(host_call *call);

/* Pages with an unusable page before and after them; NULL if there is no memory. */
BYTE *host_guarded_map(size_t size);
void host_guarded_unmap(BYTE *pages, size_t size);

/* Die when `parent` does, and leave no core file, which would hold private images. */
void host_tie_to(int parent);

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

/* ---- Confinement (landlock.c, seccomp.c) ---- */

/* Allow reading `paths` and nothing else. Returns Landlock's version, or -errno. */
int host_restrict_files(const char **paths, int count);

/* Filter system calls. Returns 1 if the driver was sent, over `channel`, a descriptor on which it
 * rules on each forbidden call; 0 if such calls just fail; or -errno. */
int host_restrict_calls(int channel, int may_listen);

/* A forbidden system call as "name topic path-argument", or NULL if it has no entry. */
const char *host_describe_call(int number);

/* ---- Confinement of a whole program (program_files.c, program_calls.c) ---- */

/* Allow reading and running `paths`, changing only the first `writable` of them, and from
 * Landlock 6 on signalling only descendants. Returns Landlock's version, or -errno. */
int program_restrict_files(const char **paths, int count, int writable);

/* Give up root's privileges, and refuse the calls that reach past Landlock. Returns 0 or -errno. */
int program_restrict_calls(void);

/* Become the parent of every descendant that loses its own. Returns 0 or -errno. */
int program_adopt_orphans(void);

#endif
