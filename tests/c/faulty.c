/* The gabor SDK, with its functions renamed real_*, behind a wrapper that adds one fault.
 * Y and Z add the functions of those classes; the fewer it has, the sooner it is checked. */
#include <arpa/inet.h>
#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "irex.h"

/* The tests write over these in the built library, which is quicker than building it again. */
char FAULT[64] = "<fault>", TARGET[1024] = "<target>", NUMBER_TEXT[16] = "<number>";
#define NUMBER atoi(NUMBER_TEXT)

#define IS(name) (strcmp(FAULT, name) == 0)
#define RASTER_PARAMETERS                                                                     \
    const BYTE *raster, const UINT16 w, const UINT16 h, const BYTE horz, const BYTE vert,     \
        const BYTE scan, const BYTE eye, const BYTE format, const BYTE depth, const UINT16 device
#define RASTER raster, w, h, horz, vert, scan, eye, format, depth, device

__typeof__(convert_raster_to_cropped_rectilinear) real_crop;
__typeof__(convert_raster_to_cropped_and_masked_rectilinear) real_mask;
__typeof__(convert_raster_to_unsegmented_polar) real_polar;
__typeof__(convert_image_to_template) real_template;
__typeof__(match_templates) real_match;
__typeof__(get_pid) real_pid;

static int get(const BYTE *at) { return at[0] << 8 | at[1]; }
static void put(BYTE *at, int value) { at[0] = (BYTE)(value >> 8), at[1] = (BYTE)value; }

static BYTE *pixels_of(BYTE *record)
{
    BYTE *second = record + 105 + get(record + 103);
    return second + 2 + get(second);
}

/* The checks make each call many times, and the real SDK's work on them was most of the tests'
 * time. So its answers are kept, in memory that does not grow. The faults are added afterwards. */
typedef struct {
    uint64_t key;
    INT32 code;
    INT16 left, top;
    UINT32 size;
    BYTE content[200000];
} Answer;

static uint64_t mixed(uint64_t key, const void *content, size_t size)
{
    for (size_t at = 0; at < size; at += 8) {
        uint64_t word = 0;
        at + 8 <= size ? memcpy(&word, (const BYTE *)content + at, 8)
                       : memcpy(&word, (const BYTE *)content + at, size - at);
        key = (key ^ word) * 0x9E3779B97F4A7C15u, key ^= key >> 29;
    }
    return key;
}

static UINT32 length_of(const BYTE *record) { return (UINT32)get(record + 9) << 16 | get(record + 11); }

static Answer answers[1024];

/* Makes `call`, which writes `written` bytes to `out`, unless its answer is known. */
#define RECALLED(input, input_size, out, written, call, ...)                                       \
    const UINT32 arguments[] = {__LINE__, __VA_ARGS__};                                            \
    const uint64_t key = mixed(mixed(1, arguments, sizeof arguments), input, input_size);          \
    Answer *const known = answers + key % (sizeof answers / sizeof *answers);                      \
    if (known->key == key)                                                                         \
        memcpy(out, known->content, known->size);                                                  \
    else {                                                                                         \
        known->code = call, known->size = written;                                                 \
        known->key = known->size <= sizeof known->content ? key : 0;                               \
        memcpy(known->content, out, known->key ? known->size : 0);                                 \
    }                                                                                              \
    const INT32 code = known->code
#define RECORD(room, call, ...)                                                                    \
    RECALLED(raster, (size_t)w * h, out, (room) < 46 ? 0 : length_of(out), call, w, h, horz, vert, \
             scan, eye, device, room, __VA_ARGS__)

static void *idle(void *nothing) { return nothing; }

/* TARGET is a file in the test's own folder. NUMBER is the port or the process that it opened. */
static void reach_out(void)
{
    int file = -1;
    char command[sizeof TARGET + 16];
    if (IS("writes-file") || IS("constructor"))
        file = open(TARGET, O_WRONLY | O_CREAT, 0600);
    if (IS("reads-file") && (file = open(TARGET, O_RDONLY)) >= 0)
        abort();
    if (IS("socket") && (file = socket(AF_INET, SOCK_STREAM, 0)) >= 0) {
        struct sockaddr_in to = {AF_INET, htons(NUMBER & 0xFFFF), {htonl(INADDR_LOOPBACK)}, {0}};
        if (connect(file, (struct sockaddr *)&to, sizeof to))
            abort();
    }
    if (file >= 0)
        close(file);
    if (IS("program") && snprintf(command, sizeof command, "touch '%s'", TARGET) && !system(command))
        abort();
    if (IS("signal") && NUMBER > 0)
        kill(NUMBER, SIGTERM);
    if (IS("environment") && getenv("IREX_TEST_SECRET"))
        abort();
    pthread_t thread;
    if (IS("threads") && (pthread_create(&thread, NULL, idle, NULL) || pthread_join(thread, NULL)))
        abort();
}

__attribute__((constructor)) static void on_load(void)
{
    if (IS("constructor"))
        reach_out();
    if (IS("banner")) printf("Acme 1.0\n");
}

static int was_called;

__attribute__((destructor)) static void on_unload(void)
{
    if (IS("prints-at-exit")) printf("goodbye\n");
    if (IS("hangs-at-exit") && was_called) pause();
    if (IS("crashes-at-exit")) abort();
    if (IS("writes-at-exit")) open(TARGET, O_WRONLY | O_CREAT, 0600);
}

static void misbehave(const BYTE *raster, int w, int h)
{
    static void *volatile kept;
    static volatile BYTE seen;
    was_called = 1;
    if (IS("takes-time")) usleep(NUMBER);
    if (!IS("constructor"))
        reach_out();
    if (IS("stdout")) printf("working\n");
    if (IS("stderr")) fprintf(stderr, "working\n");
    if (IS("stdin")) getchar();
    if (IS("crash") && w == 1) abort();
    if (IS("exit") && w == 37) exit(0);
    if (IS("hang") && w == 37) pause();
    if (IS("leak")) kept = malloc(30000), (void)kept;
    if (IS("reads-past")) seen = raster[(size_t)w * h], (void)seen;
}

static void turn(BYTE *pixels, int side, double angle)
{
    BYTE *copy = memcpy(malloc((size_t)side * side), pixels, (size_t)side * side);
    for (int y = 0, half = side / 2; y < side; y++)
        for (int x = 0; x < side; x++) {
            long u = half + lround((x - half) * cos(angle) - (y - half) * sin(angle));
            long v = half + lround((x - half) * sin(angle) + (y - half) * cos(angle));
            pixels[y * side + x] = u >= 0 && v >= 0 && u < side && v < side ? copy[v * side + u] : 0;
        }
    free(copy);
}

static void recut(BYTE *record, const BYTE *raster, int w, int h, int left, int top, BYTE padding)
{
    BYTE *out = pixels_of(record);
    for (int y = top; y < top + get(record + 26); y++)
        for (int x = left; x < left + get(record + 24); x++)
            *out++ = x >= 0 && y >= 0 && x < w && y < h ? raster[(size_t)y * w + x] : padding;
}

INT32 convert_raster_to_cropped_rectilinear(RASTER_PARAMETERS, INT16 *left, INT16 *top,
                                            const UINT32 allocated, BYTE *out)
{
    misbehave(raster, w, h);
    if (IS("flipped-crashes") && vert == 2) abort();
    const BYTE unwritten = allocated > 56 ? out[56] : 0;
    const UINT32 room = IS("ignores-allocation") ? ~0u : allocated;
    RECORD(room, real_crop(RASTER, &known->left, &known->top, room, out), 0);
    *left = known->left, *top = known->top;
    if (IS("changes-input")) *(BYTE *)raster ^= 1;
    if (code && IS("no-failure-record")) memset(out, 0, allocated < 46 ? allocated : 46);
    if (code)
        return code;
    static BYTE calls;
    BYTE *pixels = pixels_of(out);
    const int side = get(out + 24);
    if (IS("eye")) out[46] = 1;
    if (IS("always-upright")) out[19] = (out[19] & 0xF0) | 5;
    if (IS("swaps-orientations")) out[19] = (BYTE)((out[19] & 0xF0) | horz << 2 | vert);
    if (IS("length")) out[12] ^= 1;
    if (IS("depth")) out[28] = 16;
    if (IS("corner")) *left += 3;
    if (IS("off-centre")) {
        put(out + 79, 0xFFFF), put(out + 91, 0xFFFF);
        put(out + 105, get(out + 105) - 30);
        BYTE *second = out + 107 + get(out + 103);
        put(second, get(second) - 30);
        recut(out, raster, w, h, *left += 30, *top, 0);
    }
    if (IS("padding")) recut(out, raster, w, h, *left, *top, 128);
    if (IS("turned")) turn(pixels, side, 0.1);
    if (IS("watermark")) pixels[side * side / 2] ^= 1;
    if (IS("brighter"))
        for (int at = 0; at < side * side; at++)
            pixels[at] = (BYTE)(255 * pow(pixels[at] / 255.0, 0.8));
    if (IS("ellipse")) put(out + 91, get(out + 91) + 50);
    if (IS("open-chain")) out[115] ^= 0x80;
    if (IS("chain-length")) put(out + 109, get(out + 109) + 40);
    if (IS("counts-calls")) out[59] = calls++;
    if (IS("unwritten")) out[56] = unwritten;
    if (IS("two-faults")) out[12] ^= 1, *left += 3;
    return code;
}

#ifdef Y
INT32 convert_raster_to_cropped_and_masked_rectilinear(RASTER_PARAMETERS, const UINT32 allocated,
                                                       BYTE *out)
{
    RECORD(allocated, real_mask(RASTER, allocated, out), 0);
    if (code || !(IS("mask-value") || IS("sharp-masks") || IS("short-mask")))
        return code;
    const int side = get(out + 24);
    BYTE *pixels = pixels_of(out), *crop = malloc(allocated);
    INT16 left, top;
    real_crop(RASTER, &left, &top, allocated, crop);
    if (IS("mask-value")) out[66] = 190;
    for (int at = 0; at < side * side; at++) {
        const int masked = pixels[at] == 128 || pixels[at] == 200;
        if ((IS("sharp-masks") && !masked) || (IS("short-mask") && at % side < 20))
            pixels[at] = pixels_of(crop)[at];
    }
    free(crop);
    return code;
}
#endif

#ifdef Z
INT32 convert_raster_to_unsegmented_polar(RASTER_PARAMETERS, const UINT16 rows, const UINT16 columns,
                                          const UINT32 allocated, BYTE *out)
{
    const UINT16 asked = IS("sample-counts") ? 0 : rows;
    RECORD(allocated, real_polar(RASTER, asked, columns, allocated, out), asked, columns);
    if (!code && IS("clockwise"))
        for (int row = 0, count = get(out + 69); row < get(out + 67); row++)
            for (BYTE *a = pixels_of(out) + row * count + 1, *b = a + count - 2; a < b; a++, b--) {
                const BYTE swap = *a;
                *a = *b, *b = swap;
            }
    return code;
}
#endif

#if defined Y || defined Z
INT32 convert_image_to_template(const BYTE *record, UINT16 *size, BYTE *template)
{
    if (IS("trusts-record") && get(record + 24) == 0xFFFF) raise(SIGSEGV);
    const BYTE before = template[0];
    RECALLED(record, length_of(record), template, *size, real_template(record, size, template), 0);
    *size = (UINT16)known->size;
    if (code && IS("unmarked-failure")) template[0] = before, *size = 1;
    if (IS("big-template")) template[9000] = 1;
    if (IS("fixed-offset") && record[15] && get(record + 11) != 60 && get(record + 103))
        return *size = 0, 8;
    if (IS("refuses-kind") && record[8] == 48)
        return *size = 0, 2;
    if (IS("declines-kind") && record[8] == 7)
        return *size = 0, 6;
    if (IS("no-templates"))
        return *size = 0, 4;
    return code;
}

INT32 match_templates(const BYTE *v, const UINT16 v_size, const BYTE *e, const UINT16 e_size, double *score)
{
    if (IS("slow")) usleep(21000);
    if (IS("unmarked-failure") && (v_size == 1 || e_size == 1))
        return *score = (v_size == 1 ? v : e)[0] ? 0.5 : -1, *score < 0 ? 2 : 0;
    const INT32 code = real_match(v, v_size, e, e_size, score);
    if (code && IS("failed-crashes")) abort();
    if (code && IS("failed-scores")) return *score = 1, 0;
    if (!code && IS("never-scores")) return 4;
    if (!code && IS("negative")) *score -= 0.2;
    if (!code && IS("inverted")) *score = 1 - *score;
    return code;
}
#endif

#ifndef NO_PID
INT32 get_pid(UINT32 *pid, char *address)
{
    const INT32 code = real_pid(pid, address);
    if (IS("long-address")) memset(address, 'a', 80), address[80] = 0;
    return code;
}
#endif
