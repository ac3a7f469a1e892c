/* An ICE executable for the images and the formula of formula_sdk.py, written without irex.
 * Each -D flag makes it differ in one way. */
#include <arpa/inet.h>
#include <float.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { PIXELS = 16 * 24, MOST = 300 };
typedef struct { unsigned char number, eye, fault; } image;

/* The pixels are the end of an uncompressed TIFF file. */
static int read_sigset(const char *name, const char *folder, image *images)
{
    char line[999], path[2000], *at;
    int count = 0;
    FILE *sigset = fopen(name, "r");
    while (fgets(line, sizeof line, sigset))
        if ((at = strstr(line, "file-name=\""))) {
            sprintf(path, "%s%s", folder, strtok(at + 11, "\""));
            FILE *file = fopen(path, "rb");
            if (fseek(file, -PIXELS, SEEK_END) || fread(images + count++, 3, 1, file) != 1)
                exit(9);
            fclose(file);
        }
    return count;
}

static void put(FILE *file, const void *word)
{
    uint32_t bits;
    memcpy(&bits, word, 4);
#ifdef SIMILARITY /* And the other byte order. */
    bits = htonl(bits);
#endif
    fwrite(&bits, 4, 1, file);
}

int main(int count, char **given)
{
    static image targets[MOST], queries[MOST];
    if (count != 8)
        return 8;
    int columns = read_sigset(given[3], given[2], targets);
    int rows = read_sigset(given[4], given[2], queries);
    int target_name = 3, query_name = 4;
    char sense = 'D';
#ifdef SIMILARITY
    sense = 'S';
#endif
#ifdef FAULT
    if (columns > AFTER) { /* A trial has at most five targets. */
        FAULT;
    }
#endif
    FILE *matrix = fopen(given[5], "wb");
    fprintf(matrix, "%c2\n%s\n%s\nMF %d %d ", sense, given[target_name], given[query_name], rows, columns);
    put(matrix, &(uint32_t){0x12345678});
    fputc('\n', matrix);
    for (image *v = queries; v < queries + rows; v++)
        for (image *e = targets; e < targets + columns; e++) {
            const int mixed = (37 * e->number + 11 * v->number) % 53;
            float score = (mixed + (e->eye == v->eye ? 0 : 20)) / 64.0f;
#ifdef SIMILARITY
            score = 1 - score;
#endif
#ifdef BY_BLOCK
            score += columns;
#endif
#ifdef BAD_SCORES
            const float bad[] = {NAN, -FLT_MAX, INFINITY, sense == 'D' ? -1 : FLT_MAX};
            if (mixed >= 5 && mixed <= 8)
                score = bad[mixed - 5];
#endif
            put(matrix, &score);
        }
    return fclose(matrix);
}
