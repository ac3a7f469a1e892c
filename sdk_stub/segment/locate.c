/*
 * Chooses the pupil and the limbus together. Judged alone, a dark iris is a better pupil than the
 * pupil is; but it has no limbus around it.
 */
#include "segment/segment.h"

enum {
    SPOTS = 6,
    INNER_SPOTS = 2,
    MAX_CANDIDATES = 2 * SPOTS + 2 * INNER_SPOTS + 1,
    FINALISTS = 4
};

static const float LEAST_PUPIL_EDGE = 0.2f, LEAST_LIMBUS_EDGE = 0.1f;

typedef struct {
    Circle pupil;
    float edge, score;
} Candidate;

typedef struct {
    Candidate items[MAX_CANDIDATES];
    int count;
} Candidates;

static Circle enlarge(Circle c, int factor) {
    float shift = (factor - 1) / 2.0f;
    return (Circle){c.x * factor + shift, c.y * factor + shift, c.r * factor};
}

static void add_pupil(const Overview *view, const Image *image, Point centre, float r_min,
                      float r_max, Candidates *candidates) {
    CircleSearch search = {.centre = centre,
                           .r_min = max_float(r_min, 3),
                           .r_max = r_max,
                           .step = clamp(1.0f / r_max, 0.05f, 0.12f),
                           .span = 2,
                           .max_offset = 0.36f,
                           .knee = 0.1f};
    Candidate c;
    c.edge = find_circle(image, &search, &c.pupil);
    if (c.edge < LEAST_PUPIL_EDGE) return;
    /* Small circles fit clutter by chance more easily than large ones. */
    c.score = c.edge * c.pupil.r / (c.pupil.r + 3) / sqrtf(disc_level(image, c.pupil) + 30);
    if (view->centred) {
        float off = separation(c.pupil, (Circle){view->centre.x, view->centre.y, 0}) /
                    min_int(image->width, image->height);
        c.score /= 1 + 40 * off * off;
    }
    candidates->items[candidates->count++] = c;
}

/* Tries the darkest spots within `reach` of a point. */
static void add_spots(const Overview *view, const Image *image, Point middle, float reach,
                      int wanted, Candidates *candidates) {
    int left = max_int(nearest(middle.x - reach), 0), top = max_int(nearest(middle.y - reach), 0);
    int width = min_int(nearest(middle.x + reach), image->width) - left;
    int height = min_int(nearest(middle.y + reach), image->height) - top;
    if (min_int(width, height) < 20) return;
    Image window = image_window(image, left, top, width, height), coarse = image_shrink(&window, 2);
    Circle spots[SPOTS];
    int count = coarse.pixels ? find_dark_spots(&coarse, spots, wanted) : 0;
    image_free(&coarse);
    for (int i = 0; i < count; i++) {
        Circle c = enlarge(spots[i], 2);
        add_pupil(view, image, (Point){left + c.x, top + c.y}, 0.65f * c.r, 1.6f * c.r, candidates);
    }
}

/* Takes the best remaining candidate out of the running, and its duplicates with it. */
static Candidate take_best(Candidates *candidates) {
    Candidate best = {0}, *end = candidates->items + candidates->count;
    for (Candidate *c = candidates->items; c < end; c++)
        if (c->score > best.score) best = *c;
    for (Candidate *c = candidates->items; c < end; c++)
        if (separation(c->pupil, best.pupil) + fabsf(c->pupil.r - best.pupil.r) <
            0.2f * best.pupil.r)
            c->score = 0;
    return best;
}

/* 6.5.2 puts the pupil just outside the inner circle, but that is only a "should". */
static void gather_in_ring(const Overview *view, Candidates *candidates) {
    float inner = view->ring_inner, widest = 0.7f * view->ring_outer;
    add_pupil(view, &view->matte, view->centre, 0.85f * inner, min_float(1.7f * inner, widest),
              candidates);
    add_pupil(view, &view->matte, view->centre, 1.5f * inner, widest, candidates);
}

static void gather(const Overview *view, Candidates *candidates) {
    int width = view->plain.width, height = view->plain.height;
    /* Painting out highlights also darkens bright skin between lashes: look with and without. */
    add_spots(view, &view->matte, (Point){0, 0}, width + height, SPOTS, candidates);
    add_spots(view, &view->plain, (Point){0, 0}, width + height, SPOTS / 2, candidates);
    if (view->centred) {
        float side = min_int(width, height);
        add_pupil(view, &view->matte, view->centre, 0.05f * side, 0.2f * side, candidates);
    }
    /* The leaders may be irises, whose faint pupils lost to lashes in the search of the whole. */
    Candidates leaders = *candidates;
    for (int i = 0; i < 2; i++) {
        Circle c = take_best(&leaders).pupil;
        add_spots(view, &view->matte, (Point){c.x, c.y}, 0.8f * c.r, INNER_SPOTS, candidates);
    }
}

static float fit_limbus(const Overview *view, Circle pupil, Circle *limbus) {
    CircleSearch search = {.centre = {pupil.x, pupil.y},
                           .r_min = 1.25f * pupil.r + 2,
                           .r_max = 7 * pupil.r,
                           .blind = 1.15f * pupil.r + 2,
                           .step = 0.025f,
                           .span = 3,
                           .max_offset = 0.18f,
                           .offset_cost = 0.25f,
                           .knee = 0.08f,
                           .unseen = 0.12f,
                           .lateral = true};
    search.r_min = max_float(search.r_min, (float)SMALLEST_IRIS / view->factor);
    search.r_max = min_float(search.r_max, 0.65f * min_int(view->plain.width, view->plain.height));
    if (view->ring_outer > 0) {
        search.r_min = max_float(search.r_min, 0.6f * view->ring_outer);
        search.r_max = 1.05f * view->ring_outer;
    }
    return find_circle(&view->plain, &search, limbus);
}

bool locate_circles(const Scene *scene, Circle *pupil, Circle *limbus) {
    Overview view;
    if (!overview_open(&view, scene)) return false;
    Candidates candidates = {.count = 0};
    if (view.ring_outer > 0)
        gather_in_ring(&view, &candidates);
    else
        gather(&view, &candidates);

    float best = 0;
    for (int i = 0; i < FINALISTS; i++) {
        Candidate finalist = take_best(&candidates);
        if (finalist.score <= best) break; /* no limbus could make up the difference */
        Circle around;
        float edge = fit_limbus(&view, finalist.pupil, &around);
        float score = finalist.score * edge *
                      eye_likelihood(&view, finalist.pupil, around, finalist.edge * edge);
        if (edge < LEAST_LIMBUS_EDGE || score <= best) continue;
        best = score;
        *pupil = enlarge(finalist.pupil, view.factor);
        *limbus = enlarge(around, view.factor);
    }
    overview_close(&view);
    return best > 0;
}
