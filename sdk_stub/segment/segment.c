#include "segment/segment.h"

/* Later stages rely on a pupil that is in the frame and wholly inside the limbus. */
static bool is_plausible(const Scene *scene, const Eye *eye) {
    Circle pupil = eye->pupil.circle, limbus = eye->limbus.circle;
    return pupil.r >= 4 && limbus.r >= 20 &&
           separation(pupil, limbus) + pupil.r < 0.95f * limbus.r &&
           image_sample(&scene->image, pupil.x, pupil.y) >= 0;
}

bool segment(const Scene *scene, const Segmenter *segmenter, Eye *eye) {
    *eye = (Eye){.upper.y0 = -1, .lower.y0 = scene->image.height}; /* no eyelids yet */
    if (!locate_circles(scene, &eye->pupil.circle, &eye->limbus.circle)) return false;
    refine_pupil(scene, segmenter->pupil_harmonics, eye);
    if (!is_plausible(scene, eye)) return false;
    find_eyelids(scene, eye);
    refine_pupil(scene, segmenter->pupil_harmonics, eye); /* an eyelid may have dented it */
    refine_limbus(scene, segmenter->limbus_harmonics, eye);
    eye->upper.y0 += segmenter->eyelid_inset * eye->limbus.circle.r;
    eye->lower.y0 -= segmenter->eyelid_inset * eye->limbus.circle.r;
    return is_plausible(scene, eye);
}
