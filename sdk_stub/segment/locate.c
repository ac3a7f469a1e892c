/* Chooses, among the dark spots, the one that is round, dark and has a limbus around it. */
#include "segment/segment.h"

enum { SPOTS = 6, MAX_CANDIDATES = 2 * SPOTS + 1, FINALISTS = 4 };

static const float LEAST_PUPIL_SCORE = 0.17f, LEAST_LIMBUS_SCORE = 0.08f;

typedef struct {
    Circle pupil;
    float edge;  /* find_circle's score */
    float level; /* of most of the inside; highlights may cover the rest */
    float score;
} Candidate;

/* A smoothed, reduced image, with the scene's hints in its coordinates. */
typedef struct {
    Image image;
    int factor;
    Point centre;
    bool centred;
    float ring_inner, ring_outer;
} Level;

static Circle enlarge(Circle c, int factor) {
    float shift = (factor - 1) / 2.0f;
    return (Circle){c.x * factor + shift, c.y * factor + shift, c.r * factor};
}

static float inside_level(const Image *image, Circle c) {
    float values[49];
    int count = 0;
    for (int j = -3; j <= 3; j++)
        for (int i = -3; i <= 3; i++) {
            float value = image_sample(image, c.x + i * c.r / 4, c.y + j * c.r / 4);
            if (i * i + j * j <= 10 && value >= 0) values[count++] = value;
        }
    return count ? quantile(values, count, 0.5f) : 255;
}

static Candidate fit_pupil(const Level *level, Point centre, float r_min, float r_max) {
    CircleSearch search = {.centre = centre, .r_min = max_float(r_min, 3), .r_max = r_max,
                           .step = clamp(1.0f / r_max, 0.05f, 0.12f), .span = 2,
                           .max_offset = 0.36f, .knee = 0.15f};
    Candidate candidate;
    candidate.edge = find_circle(&level->image, &search, &candidate.pupil);
    candidate.level = inside_level(&level->image, candidate.pupil);
    return candidate;
}

static float fit_limbus(const Level *level, Circle pupil, Circle *limbus) {
    CircleSearch search = {.centre = {pupil.x, pupil.y}, .r_min = 1.28f * pupil.r + 2,
                           .r_max = 7 * pupil.r, .step = 0.025f, .span = 3, .max_offset = 0.18f,
                           .offset_cost = 0.2f, .knee = 0.07f, .lateral = true};
    if (level->ring_outer > 0) {
        search.r_min = max_float(search.r_min, 0.6f * level->ring_outer);
        search.r_max = 1.05f * level->ring_outer;
    }
    return find_circle(&level->image, &search, limbus);
}

static int add_spots(const Level *level, const Image *coarse, Candidate *candidates) {
    Circle spots[SPOTS];
    int count = coarse->pixels ? find_dark_spots(coarse, spots, SPOTS) : 0;
    for (int i = 0; i < count; i++) {
        Circle c = enlarge(spots[i], 2);
        candidates[i] = fit_pupil(level, (Point){c.x, c.y}, 0.65f * c.r, 1.5f * c.r);
    }
    return count;
}

static int gather_candidates(const Level *level, Candidate *candidates) {
    if (level->ring_outer > 0) {
        /* 6.5.2 puts the pupil just outside the inner circle, but that is only a "should". */
        float inner = level->ring_inner, widest = 0.7f * level->ring_outer;
        candidates[0] = fit_pupil(level, level->centre, 0.85f * inner, min_float(1.7f * inner, widest));
        candidates[1] = fit_pupil(level, level->centre, 1.5f * inner, widest);
        return 2;
    }
    /* Opening clears highlights from the pupil, but also merges lashes: look with and without. */
    Image coarse = image_shrink(&level->image, 2);
    if (!coarse.pixels) return 0;
    Image opened = image_open(&coarse, 3);
    int count = add_spots(level, &coarse, candidates);
    count += add_spots(level, &opened, candidates + count);
    image_free(&opened);
    image_free(&coarse);
    if (level->centred) {
        float side = min_int(level->image.width, level->image.height);
        candidates[count++] = fit_pupil(level, level->centre, 0.05f * side, 0.2f * side);
    }
    return count;
}

/* A dark iris is itself a fine dark disc; what gives it away is a darker one in its middle. */
static bool encloses(const Candidate *outer, const Candidate *inner) {
    return inner->edge > LEAST_PUPIL_SCORE + 0.05f && inner->level < outer->level - 4 &&
           inner->pupil.r < 0.75f * outer->pupil.r && inner->pupil.r > 0.15f * outer->pupil.r &&
           separation(inner->pupil, outer->pupil) < 0.25f * outer->pupil.r;
}

static void score_candidates(const Level *level, Candidate *candidates, int count) {
    float side = min_int(level->image.width, level->image.height);
    for (Candidate *c = candidates; c < candidates + count; c++) {
        /* Small circles fit clutter by chance more easily than large ones. */
        c->score = c->edge * c->pupil.r / (c->pupil.r + 3) / sqrtf(c->level + 30);
        if (level->centred) {
            float off = separation(c->pupil, (Circle){level->centre.x, level->centre.y, 0}) / side;
            c->score /= 1 + 40 * off * off;
        }
        for (int i = 0; i < count; i++)
            if (encloses(c, candidates + i)) c->score = 0;
        if (c->edge < LEAST_PUPIL_SCORE) c->score = 0;
    }
}

/* Takes the best remaining candidate out of the running, and its duplicates with it. */
static Candidate take_best(Candidate *candidates, int count) {
    Candidate best = {0};
    for (int i = 0; i < count; i++)
        if (candidates[i].score > best.score) best = candidates[i];
    for (int i = 0; i < count; i++) {
        Circle c = candidates[i].pupil;
        if (separation(c, best.pupil) + fabsf(c.r - best.pupil.r) < 0.25f * best.pupil.r)
            candidates[i].score = 0;
    }
    return best;
}

/* Half size suits 640 x 480; a small frame may hold a small pupil, and a huge one takes time. */
static int reduction(const Scene *scene) {
    const Image *image = &scene->image;
    int side = min_int(image->width, image->height);
    int factor = side < (scene->centred ? 200 : 300) ? 1 : 2;
    while (side / factor > 700) factor++;
    return factor;
}

bool locate_circles(const Scene *scene, Circle *pupil, Circle *limbus) {
    int factor = reduction(scene);
    Image reduced = image_shrink(&scene->image, factor);
    if (!reduced.pixels) return false;
    Level level = {image_blur(&reduced), factor, {scene->centre.x / factor, scene->centre.y / factor},
                   scene->centred, scene->ring_inner / factor, scene->ring_outer / factor};
    image_free(&reduced);
    if (!level.image.pixels) return false;

    Candidate candidates[MAX_CANDIDATES];
    int count = gather_candidates(&level, candidates);
    score_candidates(&level, candidates, count);
    float best = 0;
    for (int i = 0; i < FINALISTS; i++) {
        Candidate finalist = take_best(candidates, count);
        if (finalist.score <= best) break; /* no limbus could make up the difference */
        Circle around;
        float edge = fit_limbus(&level, finalist.pupil, &around);
        float score = finalist.score * (edge + 0.25f) / 1.25f;
        if (edge < LEAST_LIMBUS_SCORE || score <= best) continue;
        best = score;
        *pupil = enlarge(finalist.pupil, factor);
        *limbus = enlarge(around, factor);
    }
    image_free(&level.image);
    return best > 0;
}
