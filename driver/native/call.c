/* One call of a vendor's function, with nothing else between the two readings of the clock. */
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "clock.h"
#include "host.h"

#define AS(name) ((__typeof__(name) *)c->function)
#define RASTER_ARGUMENTS                                                                   \
    c->input, c->width, c->height, IREX_ORIENTATION_BASE, IREX_ORIENTATION_BASE, c->scan, \
        c->eye, IREX_IMAGEFORMAT_MONO_RAW, IREX_INTENSITY_DEPTH, c->sensor

static INT32 dispatch(host_call *c)
{
    switch (c->shape) {
    case HOST_CROP:
        return AS(convert_raster_to_cropped_rectilinear)(RASTER_ARGUMENTS, &c->corner_x,
                                                         &c->corner_y, c->allocated, c->output);
    case HOST_MASK:
        return AS(convert_raster_to_cropped_and_masked_rectilinear)(RASTER_ARGUMENTS,
                                                                    c->allocated, c->output);
    case HOST_POLAR:
        return AS(convert_raster_to_unsegmented_polar)(
            RASTER_ARGUMENTS, c->radial, c->circumferential, c->allocated, c->output);
    case HOST_TEMPLATE:
        return AS(convert_image_to_template)(c->input, &c->template_size, c->output);
    case HOST_MATCH:
        return AS(match_templates)(c->input, c->input_size, c->second_input, c->second_size,
                                   &c->score);
    default:
        return AS(get_pid)(&c->pid, (char *)c->output);
    }
}

void host_invoke(host_call *call)
{
    const int64_t cpu = nanoseconds(CLOCK_PROCESS_CPUTIME_ID);
    const int64_t start = nanoseconds(CLOCK_MONOTONIC);
    const INT32 code = dispatch(call);
    call->wall_ns = nanoseconds(CLOCK_MONOTONIC) - start;
    call->cpu_ns = nanoseconds(CLOCK_PROCESS_CPUTIME_ID) - cpu;
    call->code = code;
    fflush(NULL); /* What the SDK printed belongs to this call. */
}

BYTE *host_guarded_map(size_t size)
{
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    BYTE *start = mmap(NULL, size + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED || mprotect(start + page, size, PROT_READ | PROT_WRITE))
        return NULL;
    return start + page;
}

void host_guarded_unmap(BYTE *pages, size_t size)
{
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    munmap(pages - page, size + 2 * page);
}

void host_tie_to(int parent)
{
    const struct rlimit none = {0, 0};
    setrlimit(RLIMIT_CORE, &none);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) /* It died before the request above. */
        _exit(1);
}
