/* Pupil candidates: a box against eight boxes around it, at every place and size. */
#include <stdlib.h>

#include "segment/segment.h"

enum { MAX_SPOTS = 32, AROUND = 8 };

/* Keeps contrast finite in the dark, where noise would otherwise look like an edge. */
static const float DARK_FLOOR = 30;

typedef struct {
    uint32_t *sums; /* wraps around on a huge image, which leaves differences right */
    int width, height;
} Integral;

typedef struct {
    Circle spots[MAX_SPOTS];
    float scores[MAX_SPOTS];
    int count, capacity;
} Ranking;

static Integral integrate(const Image *image) {
    size_t stride = image->width + 1;
    uint32_t *sums = calloc(stride * (image->height + 1), sizeof *sums);
    for (int y = 0; sums && y < image->height; y++) {
        const uint8_t *row = image_row(image, y);
        uint32_t *above = sums + y * stride + 1, running = 0;
        for (int x = 0; x < image->width; x++) above[stride + x] = above[x] + (running += row[x]);
    }
    return (Integral){sums, image->width, image->height};
}

/* Negative when the box lies wholly outside the image. */
static inline float box_mean(const Integral *integral, int x, int y, int half) {
    int left = max_int(x - half, 0), right = min_int(x + half + 1, integral->width);
    int top = max_int(y - half, 0), bottom = min_int(y + half + 1, integral->height);
    if (left >= right || top >= bottom) return -1;
    const uint32_t *above = integral->sums + (size_t)top * (integral->width + 1);
    const uint32_t *below = integral->sums + (size_t)bottom * (integral->width + 1);
    return (float)(below[right] - below[left] - above[right] + above[left]) /
           ((right - left) * (bottom - top));
}

static bool same_spot(Circle a, Circle b) {
    float small = min_float(a.r, b.r), large = max_float(a.r, b.r);
    return large < 1.6f * small && separation(a, b) < 0.7f * large;
}

static void rank(Ranking *ranking, Circle spot, float score) {
    if (ranking->count == ranking->capacity && score <= ranking->scores[ranking->count - 1]) return;
    for (int i = 0; i < ranking->count && ranking->scores[i] >= score; i++)
        if (same_spot(ranking->spots[i], spot)) return;
    int kept = 0;
    for (int i = 0; i < ranking->count; i++) {
        if (same_spot(ranking->spots[i], spot)) continue;
        ranking->spots[kept] = ranking->spots[i];
        ranking->scores[kept++] = ranking->scores[i];
    }
    int place = min_int(kept, ranking->capacity - 1);
    ranking->count = place + 1;
    for (; place > 0 && ranking->scores[place - 1] < score; place--) {
        ranking->spots[place] = ranking->spots[place - 1];
        ranking->scores[place] = ranking->scores[place - 1];
    }
    ranking->spots[place] = spot;
    ranking->scores[place] = score;
}

/* The two weakest sides count as much as all together: a lash line is dark along its length. */
static float spot_score(const Integral *integral, int x, int y, float r, float inside) {
    int far = nearest(1.35f * r), near = nearest(0.98f * r), half = (int)(0.25f * r);
    const int dx[AROUND] = {far, -far, 0, 0, near, near, -near, -near};
    const int dy[AROUND] = {0, 0, far, -far, near, -near, near, -near};
    float sum = 0, weakest = 1, next = 1;
    for (int k = 0; k < AROUND; k++) {
        float outside = box_mean(integral, x + dx[k], y + dy[k], half);
        float contrast = outside < 0 ? 0.03f : (outside - inside) / (outside + inside + DARK_FLOOR);
        if (k < 2 && contrast <= 0) return 0;
        sum += contrast;
        next = min_float(next, max_float(weakest, contrast));
        weakest = min_float(weakest, contrast);
    }
    return sum / AROUND + weakest + next;
}

int find_dark_spots(const Image *image, Circle *spots, int capacity) {
    Integral integral = integrate(image);
    if (!integral.sums) return 0;
    Ranking ranking = {.capacity = min_int(capacity, MAX_SPOTS)};
    float dark = image_quantile(image, 0.3f);
    float largest = min_float(0.35f * min_int(image->width, image->height), 64);
    for (float r = 2.6f; r < largest; r *= 1.22f) {
        int stride = max_int(1, nearest(r / 3.5f)), half = (int)(0.7f * r);
        for (int y = half; y < image->height - half; y += stride)
            for (int x = half; x < image->width - half; x += stride) {
                if (image_row(image, y)[x] > dark && r < 4) continue;
                float inside = box_mean(&integral, x, y, half);
                float score = inside > dark ? 0 : spot_score(&integral, x, y, r, inside);
                if (score > 0.03f) rank(&ranking, (Circle){x, y, r}, score);
            }
    }
    free(integral.sums);
    for (int i = 0; i < ranking.count; i++) spots[i] = ranking.spots[i];
    return ranking.count;
}
