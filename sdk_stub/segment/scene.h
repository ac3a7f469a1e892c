/* An image made ready for segmentation, with what its record tells about it. */
#ifndef STUB_SCENE_H
#define STUB_SCENE_H

#include "record/record.h"
#include "segment/shapes.h"

typedef struct {
    Image image;
    Point origin;                   /* where the image's first pixel lies in its source */
    Point centre;                   /* where the iris should be, if `centred` */
    bool centred;                   /* kinds 3, 7 and 48 */
    float ring_inner, ring_outer;   /* kind 48: the radii about `centre` with real pixels; or 0 */
    uint8_t upper_mask, lower_mask; /* kind 7: eyelid mask values; or 0 */
    bool mirror_x, mirror_y;
    float rotation; /* of the eye in this image, in radians counter-clockwise as displayed */
} Scene;

/* False when the image is too small to hold an iris, or memory is short. */
bool scene_open(Scene *scene, const Record *record);
void scene_close(Scene *scene);

/* Part of scene_open: sets the mask values of a kind 7 scene, repainting the dark ones. */
void lighten_masks(Scene *scene, const Record *record);

/* Whether a point of the image holds a real pixel rather than fill. */
bool scene_shows(const Scene *scene, Point p);

#endif
