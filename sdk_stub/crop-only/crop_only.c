/* crop-only: class X. A crop needs only a centre and a radius, so both boundaries are circles. */
#include "sdk.h"

const Sdk SDK = {
    .pid = 0x43520001,
    .email = "crop-only@irex.invalid",
    .quality_algorithm = 32770,
    .segmenter = {.pupil_harmonics = 1, .limbus_harmonics = 1},
    .crop_slack = 0.14f,
};
