#include <stdlib.h>

#include "produce/produce.h"

static bool conforms(const Request *request) {
    const Capture *capture = &request->capture;
    return request->raster.pixels && request->raster.width && request->raster.height &&
           request->format == IREX_IMAGEFORMAT_MONO_RAW && request->depth == IREX_INTENSITY_DEPTH &&
           capture->horizontal <= IREX_ORIENTATION_FLIPPED &&
           capture->vertical <= IREX_ORIENTATION_FLIPPED &&
           capture->scan <= IREX_SCAN_INTERLACE_FIELD && capture->eye <= IREX_EYE_LEFT;
}

static Record bare_record(const Request *request, uint8_t kind) {
    return (Record){.kind = kind,
                    .capture = request->capture,
                    .image = request->raster,
                    .rotation = IREX_ROT_ANGLE_UNDEF,
                    .quality_algorithm = SDK.quality_algorithm};
}

void eye_move(Eye *eye, float dx, float dy) {
    eye->pupil.circle.x += dx;
    eye->pupil.circle.y += dy;
    eye->limbus.circle.x += dx;
    eye->limbus.circle.y += dy;
    eye->upper.x0 += dx;
    eye->upper.y0 += dy;
    eye->lower.x0 += dx;
    eye->lower.y0 += dy;
}

INT32 draft_fail(const Request *request, INT32 code) {
    Record record = bare_record(request, request->kind);
    record_write_failure(&record, request->out, request->allocated);
    return code;
}

INT32 draft_begin(Draft *draft, const Request *request) {
    if (!conforms(request)) return draft_fail(request, IREX_CANNOT_PARSE);
    draft->request = request;
    draft->record = bare_record(request, IREX_KIND_RAW);
    Scene scene;
    if (!scene_open(&scene, &draft->record)) return draft_fail(request, IREX_FAILURE);
    Sheet *sheet = NULL;
    if (segment(&scene, &SDK.segmenter, &draft->eye)) sheet = sheet_unwrap(&scene, &draft->eye);
    scene_close(&scene);
    if (!sheet) return draft_fail(request, IREX_FAILURE);

    eye_move(&draft->eye, scene.origin.x, scene.origin.y);
    draft->record.kind = request->kind;
    draft->record.quality = quality_score(sheet, &draft->eye);
    draft->record.iris_diameter = (uint16_t)nearest(2 * draft->eye.limbus.circle.r);
    free(sheet);
    return IREX_SUCCESS;
}
