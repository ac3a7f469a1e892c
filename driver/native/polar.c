/* The polar transform and its reverse, by the conventions that imaging/polar.py states. */
#include <math.h>

#include "numeric.h"

static const double TURN = 6.283185307179586;

/* The weights of the samples at -1, 0, 1 and 2: Catmull-Rom's, or linear. */
static inline void weigh(double t, int bicubic, double weights[4])
{
    const double u = 1 - t;
    weights[0] = bicubic ? -0.5 * t * u * u : 0;
    weights[1] = bicubic ? 1 + t * t * (1.5 * t - 2.5) : u;
    weights[3] = bicubic ? -0.5 * t * t * u : 0;
    weights[2] = 1 - weights[0] - weights[1] - weights[3];
}

/* `columns` are those of the four samples in each row. */
static inline uint8_t sample(const uint8_t *pixels, size_t width, const int columns[4], double x,
                             double y, int bicubic)
{
    const int row = (int)y;
    double across[4], down[4], total = 0.5;
    weigh(x - (int)x, bicubic, across);
    weigh(y - row, bicubic, down);
    for (int i = !bicubic; i < 3 + bicubic; i++) {
        const uint8_t *line = pixels + (size_t)(row - 1 + i) * width;
        total += down[i] * ((across[0] * line[columns[0]] + across[1] * line[columns[1]]) +
                            (across[2] * line[columns[2]] + across[3] * line[columns[3]]));
    }
    return total < 0 ? 0 : total > 255 ? 255 : (uint8_t)total;
}

void polar_forward(const uint8_t *image, int width, int height, const polar_geometry *g,
                   int bicubic, uint8_t *polar)
{
    for (int j = 0; j < g->columns; j++) {
        const double angle = TURN * j / g->columns, across = sin(angle), down = cos(angle);
        for (int i = 0; i < g->rows; i++) {
            const double radius = g->inner + (double)i * (g->outer - g->inner) / g->rows;
            const double x = g->x + radius * across, y = g->y + radius * down;
            if (x < 1 || y < 1 || x >= width - 1 - bicubic || y >= height - 1 - bicubic)
                continue;
            const int at = (int)x, columns[4] = {at - 1, at, at + 1, at + 1 + bicubic};
            polar[(size_t)i * g->columns + j] = sample(image, (size_t)width, columns, x, y, bicubic);
        }
    }
}

static inline int wrapped(int column, int count)
{
    return column < 0 ? count - 1 : column < count ? column : column % count;
}

/* The eight pixels that mirror each other about the centre share a radius and an arc tangent. */
void polar_reverse(const uint8_t *polar, const polar_geometry *g, int bicubic, uint8_t *image,
                   int width, int height)
{
    const int count = g->columns;
    const int reach = (int)fmin(g->outer, fmax(fmax(g->x, width - g->x), fmax(g->y, height - g->y)));
    for (int far = 0; far <= reach; far++) {
        for (int near = 0; near <= far && near <= reach; near++) {
            const double radius = sqrt((double)far * far + (double)near * near);
            const double row = (radius - g->inner) * g->rows / (g->outer - g->inner);
            if (row > g->rows - 2 || (bicubic && row == g->rows - 2))
                break;
            if (row < 1)
                continue;
            const double part = atan2(near, far) / TURN;
            const int dx[8] = {near, far, far, near, -near, -far, -far, -near};
            const int dy[8] = {far, near, -near, -far, -far, -near, near, far};
            for (int k = 0; k < 8; k++) {
                const int x = g->x + dx[k], y = g->y + dy[k];
                if (x < 0 || y < 0 || x >= width || y >= height)
                    continue;
                const double column = count * ((k + 1) / 2 * 0.25 + (k % 2 ? -part : part));
                const int at = (int)column;
                const int columns[4] = {wrapped(at - 1, count), wrapped(at, count),
                                        wrapped(at + 1, count), wrapped(at + 2, count)};
                image[(size_t)y * width + x] =
                    sample(polar, (size_t)count, columns, column, row, bicubic);
            }
        }
    }
}
