#include <stdlib.h>
#include <string.h>

#include "encode/code.h"
#include "sdk.h"

enum { ROLE_OFFSET = 4 };

static const float LEAST_USABLE_SHARE = 0.1f, LEAST_COVERAGE = 0.7f;
/* Below this, as in a flat mask or a block that JPEG has emptied, a sign is only rounding. */
static const float LEAST_RESPONSE = 2e-4f;

void code_store(Code *code, int band, int filter, const float *responses, const float *coverage,
                float fragile) {
    float sum = 0;
    int count = 0, bit = band * CODE_FILTERS + filter;
    for (int i = 0; i < SHEET_COLUMNS; i++) {
        if (coverage[i] < LEAST_COVERAGE) continue;
        sum += fabsf(responses[i]);
        count++;
    }
    float least = max_float(fragile * sum / max_int(count, 1), LEAST_RESPONSE);
    for (int i = 0; i < SHEET_COLUMNS; i++) {
        int firm = (coverage[i] >= LEAST_COVERAGE) & (fabsf(responses[i]) > least);
        code->bits[i][bit / 8] |= (firm & (responses[i] > 0)) << bit % 8;
        code->mask[i][bit / 8] |= firm << bit % 8;
    }
}

static int wrap_of(Role role) { return role == ROLE_VERIFICATION ? 0 : WRAP; }

static int plane_bytes(Role role) {
    return role == ROLE_FAILED ? 0 : (SHEET_COLUMNS + 2 * wrap_of(role)) * COLUMN_BYTES;
}

/* The header names the SDK, so that another's template is never taken for one of ours. */
static void put_header(Role role, BYTE *out) {
    memset(out, 0, TEMPLATE_HEADER_BYTES);
    for (int i = 0; i < 4; i++) out[i] = (BYTE)(SDK.pid >> (24 - 8 * i));
    out[ROLE_OFFSET] = (BYTE)role;
}

static void put_planes(const Code *code, Role role, BYTE *out) {
    for (int i = -wrap_of(role); i < SHEET_COLUMNS + wrap_of(role); i++, out += COLUMN_BYTES) {
        int column = (i + SHEET_COLUMNS) % SHEET_COLUMNS;
        memcpy(out, code->bits[column], COLUMN_BYTES);
        memcpy(out + plane_bytes(role), code->mask[column], COLUMN_BYTES);
    }
}

static INT32 extract_code(const BYTE *bytes, Encoder *encode, Code *code) {
    Record record;
    INT32 status = record_read(bytes, &record);
    if (status != IREX_SUCCESS) return status;
    Scene scene;
    if (!scene_open(&scene, &record)) return IREX_FAILURE;
    Eye eye;
    Sheet *sheet = segment(&scene, &SDK.segmenter, &eye) ? sheet_unwrap(&scene, &eye) : NULL;
    scene_close(&scene);
    if (!sheet) return IREX_FAILURE;
    if (sheet->usable_share < LEAST_USABLE_SHARE)
        status = IREX_REFUSED;
    else
        encode(sheet, code);
    free(sheet);
    return status;
}

INT32 template_make(const BYTE *record, Encoder *encode, Role role, UINT16 *size, BYTE *out) {
    if (!size || !out) return IREX_FAILURE;
    Code code = {0};
    INT32 status = extract_code(record, encode, &code);
    if (status != IREX_SUCCESS) role = ROLE_FAILED;
    put_header(role, out);
    if (role != ROLE_FAILED) put_planes(&code, role, out + TEMPLATE_HEADER_BYTES);
    *size = (UINT16)(TEMPLATE_HEADER_BYTES + 2 * plane_bytes(role));
    return status;
}

Template template_read(const BYTE *bytes, UINT16 size) {
    Template failed = {ROLE_FAILED, NULL, NULL};
    if (!bytes || size <= TEMPLATE_HEADER_BYTES || bytes[ROLE_OFFSET] > ROLE_VERIFICATION)
        return failed;
    Role role = bytes[ROLE_OFFSET];
    BYTE expected[TEMPLATE_HEADER_BYTES];
    put_header(role, expected);
    if (size != TEMPLATE_HEADER_BYTES + 2 * plane_bytes(role) ||
        memcmp(bytes, expected, sizeof expected))
        return failed;
    const BYTE *bits = bytes + TEMPLATE_HEADER_BYTES + wrap_of(role) * COLUMN_BYTES;
    return (Template){role, bits, bits + plane_bytes(role)};
}
