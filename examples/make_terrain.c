/* Writes generated terrain, 36 km by 24 km, as an ASCII grid for `make demo`. */
#include <stdio.h>

#include "hills.h"

int main(int argc, char **argv) {
    enum { ROWS = 800, COLS = 1200 };
    FILE *file = argc == 2 ? fopen(argv[1], "w") : NULL;
    if (!file) {
        fputs("usage: make_terrain FILE.asc, in a folder that can be written\n", stderr);
        return 1;
    }
    fprintf(file, "ncols %d\nnrows %d\nxllcorner 0\nyllcorner 0\ncellsize 30\n", COLS, ROWS);
    for (uint64_t row = 0; row < ROWS; row++)
        for (uint64_t col = 0; col < COLS; col++)
            fprintf(file, "%.1f%c", hills(row, col), col + 1 < COLS ? ' ' : '\n');
    return fclose(file) != 0;
}
