/* A host's end of its channel to the driver, for C and C++. irex/sandbox/host.py has the protocol. */
#ifndef IREX_CHANNEL_H
#define IREX_CHANNEL_H

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <unistd.h>

/* Far from the descriptors that an SDK prints to. */
enum { CHANNEL_DESCRIPTOR = 200, ARENA_DESCRIPTOR = 201, LIFELINE_DESCRIPTOR = 202 };

typedef struct {
    unsigned char token[16];
    unsigned char *request; /* The last one, with a 0 after it. */
    size_t request_size;
    unsigned char *arena; /* The shared memory. It may move with each request. */
    size_t arena_size;
} channel;

static inline void channel_read(void *content, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count = read(CHANNEL_DESCRIPTOR, (char *)content + done, size - done);
        if (count > 0)
            done += (size_t)count;
        else if (count == 0 || errno != EINTR)
            _exit(0);
    }
}

static inline void channel_write(struct iovec *parts, int count)
{
    while (count) {
        ssize_t sent = writev(CHANNEL_DESCRIPTOR, parts, count);
        if (sent < 0 && errno != EINTR)
            _exit(0);
        for (; count && sent >= (ssize_t)parts->iov_len; count--)
            sent -= (ssize_t)(parts++)->iov_len;
        if (count && sent > 0) {
            parts->iov_base = (char *)parts->iov_base + sent;
            parts->iov_len -= (size_t)sent;
        }
    }
}

/* One answer, made of `head` and then `body`. */
static inline void channel_answer(channel *c, const void *head, size_t head_size, const void *body,
                                  size_t body_size)
{
    fflush(NULL); /* What the SDK printed belongs to this call. */
    int64_t size = (int64_t)(head_size + body_size);
    struct iovec parts[] = {{c->token, sizeof c->token}, {&size, sizeof size},
                            {(void *)head, head_size}, {(void *)body, body_size}};
    channel_write(parts, 4);
}

/* The machine denied the host something, as `error` says. The run stops, and no SDK is blamed. */
__attribute__((noreturn)) static inline void channel_give_up(channel *c, int error)
{
    int64_t size = -(int64_t)error;
    struct iovec parts[] = {{c->token, sizeof c->token}, {&size, sizeof size}};
    channel_write(parts, 2);
    _exit(1);
}

/* Call this before any code of the vendor's. */
static inline void channel_open(channel *c)
{
    memset(c, 0, sizeof *c);
    channel_read(c->token, sizeof c->token);
    channel_answer(c, NULL, 0, NULL, 0);
}

/* Wait for the next request. */
static inline void channel_receive(channel *c)
{
    uint64_t sizes[2]; /* Of the request and of the arena. */
    channel_read(sizes, sizeof sizes);
    c->request_size = sizes[0];
    if (!(c->request = (unsigned char *)realloc(c->request, c->request_size + 1)))
        channel_give_up(c, ENOMEM);
    channel_read(c->request, c->request_size);
    c->request[c->request_size] = 0;
    if (sizes[1] != c->arena_size) {
        if (c->arena)
            munmap(c->arena, c->arena_size);
        void *map = mmap(NULL, sizes[1], PROT_READ | PROT_WRITE, MAP_SHARED, ARENA_DESCRIPTOR, 0);
        if (map == MAP_FAILED)
            channel_give_up(c, errno);
        c->arena = (unsigned char *)map;
        c->arena_size = sizes[1];
    }
}

#endif
