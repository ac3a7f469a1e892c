/*
 * harness LIBRARY EYE TRIAL: puts one SDK through one trial. EYE is a 240 x 200 raster. Every
 * buffer has its exact size, so that the sanitizer sees a step of one byte beyond it.
 */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "irex.h"

#define CHECK(condition)                                                                           \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "harness.c:%d: %s\n", __LINE__, #condition);                           \
            exit(1);                                                                               \
        }                                                                                          \
    } while (0)
#define FIND(name) ((__typeof__(name) *)dlsym(library, #name))
#define COUNT(array) (int)(sizeof array / sizeof *array)

enum { WIDTH = 240, HEIGHT = 200, AMPLE = 200000, ENROLLMENT = 0, VERIFICATION = 1 };

typedef struct {
    INT32 code;
    BYTE *bytes;
    size_t size;
} Output;

static const int KINDS[] = {IREX_KIND_CROPPED, IREX_KIND_MASKED, IREX_KIND_POLAR};
static void *library;
static int kinds_offered;
static BYTE eye[WIDTH * HEIGHT], filler = 0xAA;

static BYTE *filled(size_t size) { return memset(malloc(size), filler, size); }
static BYTE *copy(const BYTE *bytes, size_t size) { return memcpy(malloc(size), bytes, size); }

static void put(BYTE *at, int bytes, uint32_t value) {
    while (bytes--) *at++ = (BYTE)(value >> 8 * bytes);
}

static size_t stated_length(const BYTE *record) {
    return (size_t)record[9] << 24 | record[10] << 16 | record[11] << 8 | record[12];
}

static Output produce(int kind, const BYTE *raster, int width, int height, UINT32 allocated) {
    BYTE *out = filled(allocated);
    INT16 left, top;
#define RASTER raster, width, height, 1, 1, 1, IREX_EYE_LEFT, 2, 8, IREX_SENSOR_PIER
    INT32 code =
        kind == IREX_KIND_CROPPED
            ? FIND(convert_raster_to_cropped_rectilinear)(RASTER, &left, &top, allocated, out)
        : kind == IREX_KIND_MASKED
            ? FIND(convert_raster_to_cropped_and_masked_rectilinear)(RASTER, allocated, out)
            : FIND(convert_raster_to_unsegmented_polar)(RASTER, 0, 0, allocated, out);
    size_t size = allocated < IREX_RECORD_HEADER_BYTES ? 0 : stated_length(out);
    CHECK(size <= allocated);
    if (size)
        CHECK(!memcmp(out,
                      "IIR\0"
                      "015",
                      8) &&
              out[8] == kind && out[15] == !code);
    if (size) CHECK((size == IREX_RECORD_HEADER_BYTES) == (code != IREX_SUCCESS));
    Output record = {code, copy(out, size), size};
    free(out);
    return record;
}

static Output make_template(const BYTE *record, int role) {
    __typeof__(convert_image_to_template) *convert = FIND(convert_image_to_template);
    if (!convert)
        convert = role == ENROLLMENT ? FIND(convert_image_to_enrollment_template)
                                     : FIND(convert_image_to_verification_template);
    BYTE *out = filled(IREX_TEMPLATE_BYTES);
    UINT16 size = 0xFFFF;
    INT32 code = convert(record, &size, out);
    CHECK(size <= IREX_TEMPLATE_BYTES && code >= 0 && code <= 8 && code % 2 == 0);
    Output template = {code, copy(out, size), size};
    free(out);
    return template;
}

static INT32 match(Output verification, Output enrollment) {
    double score = -2;
    INT32 code = FIND(match_templates)(verification.bytes, verification.size, enrollment.bytes,
                                       enrollment.size, &score);
    CHECK(code == IREX_SUCCESS ? score >= 0 && score <= 1 : score == -1);
    return code;
}

/* Returns the code of template creation, having checked that the matcher agrees with it. */
static INT32 use_record(const BYTE *record) {
    Output enrollment = make_template(record, ENROLLMENT);
    Output verification = make_template(record, VERIFICATION);
    CHECK(match(verification, enrollment) == (enrollment.code ? IREX_FAILED_TEMPLATE : 0));
    free(enrollment.bytes);
    free(verification.bytes);
    return enrollment.code;
}

static INT32 use_raster(const BYTE *raster, int width, int height) {
    size_t size = (size_t)width * height;
    BYTE *record = calloc(IREX_RECORD_FIXED_BYTES + size, 1);
    memcpy(record,
           "IIR\0"
           "015\0\1",
           9);
    const uint32_t fields[][3] = {{9, 4, IREX_RECORD_FIXED_BYTES + size},
                                  {15, 1, 1},
                                  {16, 2, 46},
                                  {22, 2, 2},
                                  {24, 2, width},
                                  {26, 2, height},
                                  {28, 1, 8},
                                  {47, 2, 1},
                                  {49, 4, size}};
    for (int i = 0; i < COUNT(fields); i++) put(record + fields[i][0], fields[i][1], fields[i][2]);
    memcpy(record + IREX_RECORD_FIXED_BYTES, raster, size);
    INT32 code = use_record(record);
    free(record);
    return code;
}

static void nonsense(void) {
    const int shapes[][2] = {{0, 0},   {1, 1},    {2, 999},  {65535, 1}, {47, 47},
                             {48, 48}, {49, 301}, {131, 97}, {641, 479}};
    for (int s = 0; s < COUNT(shapes); s++)
        for (int pattern = 0; pattern < 4; pattern++) {
            int width = shapes[s][0], height = shapes[s][1];
            INT32 expected = width ? IREX_FAILURE : IREX_CANNOT_PARSE;
            BYTE *raster = filled(width * height);
            for (int i = 0; i < width * height; i++)
                raster[i] = (BYTE[]){0, 255, rand(), i % width}[pattern];
            for (int k = 0; k < kinds_offered; k++) {
                Output record = produce(KINDS[k], raster, width, height, AMPLE);
                CHECK(record.code == expected);
                free(record.bytes);
            }
            if (kinds_offered > 1) CHECK(use_raster(raster, width, height) == expected);
            free(raster);
        }
}

/* Parts of the eye, so that every edge of the frame cuts every boundary. */
static void windows(void) {
    int successes = 0;
    for (int round = 0; round < 45; round++) {
        int left = rand() % 120, top = rand() % 100;
        int width = 120 + rand() % 120 - left, height = 100 + rand() % 100 - top;
        BYTE *raster = filled(width * height);
        for (int y = 0; y < height; y++)
            memcpy(raster + y * width, eye + (top + y) * WIDTH + left, width);
        Output record = produce(KINDS[round % kinds_offered], raster, width, height, AMPLE);
        CHECK(record.code == IREX_SUCCESS || record.code == IREX_FAILURE);
        successes += !record.code;
        if (kinds_offered > 1) CHECK(use_record(record.bytes) != IREX_CANNOT_PARSE);
        free(record.bytes);
        free(raster);
    }
    CHECK(successes >= 10);
}

static void allocations(void) {
    for (int k = 0; k < kinds_offered; k++) {
        Output whole = produce(KINDS[k], eye, WIDTH, HEIGHT, AMPLE);
        CHECK(whole.code == IREX_SUCCESS);
        const UINT32 sizes[] = {0, 1, 45, 46, 107, whole.size - 1, whole.size};
        filler ^= 0xFF;
        for (int i = 0; i < COUNT(sizes); i++) {
            Output record = produce(KINDS[k], eye, WIDTH, HEIGHT, sizes[i]);
            CHECK(record.code == (sizes[i] < whole.size ? IREX_FAILURE : IREX_SUCCESS));
            if (!record.code) CHECK(!memcmp(record.bytes, whole.bytes, whole.size));
            free(record.bytes);
        }
        free(whole.bytes);
    }
}

static void records(void) {
    Output polar = produce(IREX_KIND_POLAR, eye, WIDTH, HEIGHT, AMPLE);
    CHECK(use_record(polar.bytes) == IREX_KIND_REFUSED);
    free(polar.bytes);

    Output good = produce(IREX_KIND_MASKED, eye, WIDTH, HEIGHT, AMPLE);
    CHECK(use_record(good.bytes) == IREX_SUCCESS);
    for (size_t length = 13; length < good.size; length += length < 600 ? 1 : 4999) {
        BYTE *cut = copy(good.bytes, length);
        put(cut + 9, 4, length);
        CHECK(use_record(cut) == IREX_CANNOT_PARSE);
        free(cut);
    }
    for (int offset = 0; offset < IREX_RECORD_FIXED_BYTES; offset++) {
        if (offset >= 9 && offset < 13) continue; /* no SDK can see through an overstated length */
        if (offset > 30 && offset < 46) continue; /* the rest of the device's unique id */
        BYTE *changed = copy(good.bytes, good.size);
        changed[offset] ^= 1 + rand() % 255;
        INT32 code = use_record(changed);
        if (offset < 8 || (offset >= 22 && offset <= 28)) CHECK(code == IREX_CANNOT_PARSE);
        free(changed);
    }
    good.bytes[8] = IREX_KIND_RECONSTRUCTED;
    for (int round = 0; round < 40; round++) {
        /* NR, NC, centre and radii: mostly near the truth, sometimes anything. */
        const int least[] = {0, 0, 110, 110, 0, 20}, range[] = {64, 64, 40, 40, 60, 120};
        for (int i = 0; i < 6; i++)
            put(good.bytes + 67 + 2 * i, 2, rand() % 8 ? least[i] + rand() % range[i] : rand());
        CHECK(use_record(good.bytes) != IREX_CANNOT_PARSE);
    }
    free(good.bytes);
}

static void templates(void) {
    Output record = produce(IREX_KIND_CROPPED, eye, WIDTH, HEIGHT, AMPLE), good[2];
    for (int role = 0; role < 2; role++) good[role] = make_template(record.bytes, role);
    filler ^= 0xFF;
    Output again = make_template(record.bytes, ENROLLMENT);
    CHECK(!again.code && again.size == good[0].size &&
          !memcmp(again.bytes, good[0].bytes, again.size));

    for (int round = 0; round < 600; round++) {
        int role = round % 2, fault = round / 2 % 3, skew = 1 + rand() % 7;
        size_t size = fault == 0 ? round < 60 ? round / 6 : rand() % 65536 : (int)good[role].size;
        BYTE *block = filled(skew + size), *bytes = block + skew;
        memcpy(bytes, good[role].bytes, size < good[role].size ? size : good[role].size);
        if (fault == 1) bytes[rand() % 8] ^= 1 + rand() % 255;
        for (size_t i = 8; fault == 2 && i < size; i++) bytes[i] = round < 12 ? 0 : rand();
        Output odd = {0, bytes, size};
        INT32 code =
            role == ENROLLMENT ? match(good[VERIFICATION], odd) : match(odd, good[ENROLLMENT]);
        if (fault == 2) CHECK(code == IREX_SUCCESS);
        if (size != good[role].size) CHECK(code == IREX_FAILED_TEMPLATE);
        free(block);
    }
    BYTE *owned[] = {record.bytes, good[0].bytes, good[1].bytes, again.bytes};
    for (int i = 0; i < COUNT(owned); i++) free(owned[i]);
}

int main(int argc, char **argv) {
    CHECK(argc == 4 && (library = dlopen(argv[1], RTLD_NOW)));
    kinds_offered = FIND(match_templates) ? COUNT(KINDS) : 1;
    FILE *file = fopen(argv[2], "rb");
    CHECK(file && fread(eye, 1, sizeof eye, file) == sizeof eye);
    fclose(file);
    const struct {
        const char *name;
        void (*run)(void);
    } trials[] = {{"nonsense", nonsense},
                  {"windows", windows},
                  {"allocations", allocations},
                  {"records", records},
                  {"templates", templates}};
    for (int i = 0; i < COUNT(trials); i++) {
        if (strcmp(argv[3], trials[i].name)) continue;
        trials[i].run();
        puts("passed");
    }
    return 0;
}
