/* What tells one reference SDK from another. Each library defines SDK once. */
#ifndef STUB_SDK_H
#define STUB_SDK_H

#include "segment/segment.h"

/* The libraries are built with hidden visibility, so only what is marked is exported. */
#define EXPORT __attribute__((visibility("default")))

/* The one vendor-defined return code (7.3.4), from match_templates. */
enum { STUB_WRONG_ROLE = 100 };

typedef struct {
    uint32_t pid;
    const char *email;
    uint16_t quality_algorithm; /* ISO/IEC 29794-1 leaves ids from 32768 to unregistered use */
    Segmenter segmenter;
    float crop_slack;    /* added to the margin of 6.3, in iris radii */
    float polar_density; /* default polar columns for each pixel of iris radius */
    bool writes_boundaries;
} Sdk;

extern const Sdk SDK;

#endif
