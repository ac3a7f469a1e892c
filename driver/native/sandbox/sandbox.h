/* Confining a process. cffi reads these declarations too, so keep them plain. */
#ifndef IREX_SANDBOX_H
#define IREX_SANDBOX_H

#include <stddef.h>
#include <stdint.h>

/* ---- For hosts and programs alike (lifetime.c, landlock.c) ---- */

/* Die when `parent` does, and leave no core file, which would hold private images. */
void host_tie_to(int parent);

/* Allow reading and running `paths`, changing only the first `writable` of them, and from
 * Landlock 6 on signalling only descendants. Returns Landlock's version, or -errno. */
int restrict_files(const char **paths, int count, int writable);

/* ---- For a host (host_calls.c, call_names.c) ---- */

#define HOST_MAY_WRITE 1
#define HOST_MAY_FORK 2
#define HOST_ASKS_DRIVER 4

/* Filter system calls. With HOST_ASKS_DRIVER, returns a descriptor on which the driver rules on
 * each call that the filter does not allow. Without, such calls fail, and it returns 0. Or -errno. */
int host_restrict_calls(int rights);

/* A call that the driver rules on, as "name topic path-argument", or NULL if it has no entry. */
const char *host_describe_call(int number);

/* ---- For a whole program (program_calls.c, lifetime.c) ---- */

/* Give up root's privileges, and refuse the calls that reach past Landlock. Returns 0 or -errno. */
int program_restrict_calls(void);

/* Become the parent of every descendant that loses its own. Returns 0 or -errno. */
int program_adopt_orphans(void);

#endif
