/* One call of a vendor's function, with nothing else between the two readings of the clock. */
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "clock.h"
#include "host.h"

/* SLACK is unused memory around a buffer, in which a small overrun harms nothing. */
enum { SLACK = 1 << 20, RECORD_HEADER_BYTES = 46, RECORD_LENGTH_AT = 9 };

/* Memory with an unusable page before and after it. */
typedef struct {
    BYTE *pages;
    size_t mapped;
} buffer;

static BYTE *place(buffer *b, size_t size, int guard)
{
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    /* Fresh pages are slow to touch, so a buffer serves until one of another order is needed. */
    if (b->mapped < size + 2 * SLACK || b->mapped > size + 4 * SLACK) {
        if (b->pages)
            munmap(b->pages - page, b->mapped + 2 * page);
        b->mapped = (size + page - 1) / page * page + 2 * SLACK;
        BYTE *start = mmap(NULL, b->mapped + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (start == MAP_FAILED || mprotect(start + page, b->mapped, PROT_READ | PROT_WRITE))
            return NULL;
        b->pages = start + page;
    }
    return b->pages + (guard == HOST_GUARD_START ? 0 : guard == HOST_GUARD_END ? b->mapped - size : SLACK);
}

#define AS(name) ((__typeof__(name) *)function)
#define RASTER_ARGUMENTS                                                        \
    inputs[0], c->width, c->height, c->horizontal, c->vertical, c->scan, c->eye, \
        IREX_IMAGEFORMAT_MONO_RAW, IREX_INTENSITY_DEPTH, c->sensor

static INT32 dispatch(void *function, host_call *c, BYTE *const inputs[2], BYTE *output)
{
    switch (c->shape) {
    case HOST_CROP:
        return AS(convert_raster_to_cropped_rectilinear)(RASTER_ARGUMENTS, &c->corner_x,
                                                         &c->corner_y, c->allocated, output);
    case HOST_MASK:
        return AS(convert_raster_to_cropped_and_masked_rectilinear)(RASTER_ARGUMENTS,
                                                                    c->allocated, output);
    case HOST_POLAR:
        return AS(convert_raster_to_unsegmented_polar)(
            RASTER_ARGUMENTS, c->radial, c->circumferential, c->allocated, output);
    case HOST_TEMPLATE:
        return AS(convert_image_to_template)(inputs[0], &c->template_size, output);
    case HOST_MATCH:
        return AS(match_templates)(inputs[0], c->input_size, inputs[1], c->second_size, &c->score);
    default:
        return AS(get_pid)(&c->pid, (char *)output);
    }
}

static size_t length_before_fill(const BYTE *content, size_t size, BYTE fill)
{
    BYTE run[4096]; /* Byte by byte, a large buffer would outlast the SDK's call. */
    memset(run, fill, sizeof run);
    while (size >= sizeof run && !memcmp(content + size - sizeof run, run, sizeof run))
        size -= sizeof run;
    while (size && content[size - 1] == fill)
        size--;
    return size;
}

static size_t output_size(const host_call *call, const BYTE *output)
{
    size_t size = call->shape == HOST_TEMPLATE ? call->template_size : call->allocated;
    if (call->shape <= HOST_POLAR && size > RECORD_HEADER_BYTES) {
        size_t stated = 0;
        for (int i = 0; i < 4; i++)
            stated = stated << 8 | output[RECORD_LENGTH_AT + i];
        size = stated > RECORD_HEADER_BYTES && stated <= size ? stated : RECORD_HEADER_BYTES;
        if (call->written > (int64_t)size)
            size = (size_t)call->written;
    }
    return size < call->allocated ? size : call->allocated;
}

const BYTE *host_invoke(void *function, host_call *call, const BYTE *arena, size_t *size)
{
    static buffer buffers[3];
    BYTE *inputs[2], *const output = place(&buffers[2], call->allocated, call->guard);
    if (!output)
        return NULL;
    for (int i = 0; i < 2; i++) {
        if (!(inputs[i] = place(&buffers[i], call->inputs[i].size, call->guard)))
            return NULL;
        memcpy(inputs[i], arena + call->inputs[i].offset, call->inputs[i].size);
    }
    memset(output, call->fill, call->allocated);

    const int64_t cpu = nanoseconds(CLOCK_PROCESS_CPUTIME_ID);
    const int64_t start = nanoseconds(CLOCK_MONOTONIC);
    const INT32 code = dispatch(function, call, inputs, output);
    call->wall_ns = nanoseconds(CLOCK_MONOTONIC) - start;
    call->cpu_ns = nanoseconds(CLOCK_PROCESS_CPUTIME_ID) - cpu;
    call->code = code;

    call->written = -1;
    if (call->inspect) {
        for (int i = 0; i < 2; i++)
            if (memcmp(inputs[i], arena + call->inputs[i].offset, call->inputs[i].size))
                call->input_changed = 1;
        call->written = (int64_t)length_before_fill(output, call->allocated, call->fill);
    }
    *size = output_size(call, output);
    return output;
}
