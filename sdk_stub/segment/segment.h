/* Segmentation, coarse to fine: dark spots, circles, eyelids, contours. */
#ifndef STUB_SEGMENT_H
#define STUB_SEGMENT_H

#include "segment/scene.h"

enum { SMALLEST_IRIS = 32 }; /* radius, in pixels */

/* What the SDKs choose differently. */
typedef struct {
    int pupil_harmonics;  /* 1 is a circle, 2 about an ellipse; at most MAX_HARMONIC */
    int limbus_harmonics; /* 1 or 2 */
    float eyelid_inset;   /* how far eyelids are moved onto the iris, in iris radii */
} Segmenter;

/* False when the scene holds no eye. */
bool segment(const Scene *scene, const Segmenter *segmenter, Eye *eye);

/* The stages of segment(), in order. */

/* A scene reduced, smoothed and stretched to full contrast, with its hints in these coordinates. */
typedef struct {
    Image plain;
    Image matte; /* with the highlights on dark ground painted out */
    int factor;
    Point centre;
    bool centred;
    float ring_inner, ring_outer;
} Overview;

bool overview_open(Overview *view, const Scene *scene);
void overview_close(Overview *view);

/* Writes up to `capacity` discs darker than their surroundings, best first; returns how many. */
int find_dark_spots(const Image *image, Circle *spots, int capacity);

typedef struct {
    Point centre;
    float r_min, r_max;
    float blind;       /* nothing nearer to `centre` than this is looked at */
    float step;        /* between radii and between centres, as a fraction of the radius */
    int span;          /* steps averaged on each side of an edge */
    float max_offset;  /* of the circle from `centre`, as a fraction of its radius */
    float offset_cost; /* the share of the score that is lost at max_offset */
    float knee;        /* the edge contrast that scores one half */
    float unseen;      /* the score of a ray that has left the image */
    bool lateral;      /* look only left and right, where eyelids seldom are */
} CircleSearch;

/* Finds the circle that is most evenly darker inside than outside. Returns a score below 1. */
float find_circle(const Image *image, const CircleSearch *search, Circle *circle);

/* The median grey level inside a circle: highlights may cover a good part of a pupil. */
float disc_level(const Image *image, Circle c);
/* From 0, for what cannot be an eye, to 1. `edges` is the product of the circles' scores. */
float eye_likelihood(const Overview *view, Circle pupil, Circle limbus, float edges);

bool locate_circles(const Scene *scene, Circle *pupil, Circle *limbus);
void refine_pupil(const Scene *scene, int harmonics, Eye *eye);
void find_eyelids(const Scene *scene, Eye *eye);
void refine_limbus(const Scene *scene, int harmonics, Eye *eye);

#endif
