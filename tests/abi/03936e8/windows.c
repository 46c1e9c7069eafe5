/* Reads a terrain by windows, and with an index only those that the viewshed needs.
 *
 *     cc windows.c $(pkg-config --cflags --libs terrasight) -lm
 */
#include <inttypes.h>
#include <stdio.h>
#include <terrasight.h>

#include "hills.h"

enum { ROWS = 600, COLS = 800 };

static int32_t read_window(void *data, const terrasight_window *window, void *buffer) {
    float *heights = buffer;
    (void)data;
    for (uint64_t row = 0; row < window->rows; row++)
        for (uint64_t col = 0; col < window->cols; col++)
            *heights++ = hills(window->row + row, window->col + col);
    return 0;
}

static int32_t count_visible(void *data, const terrasight_window *window, const void *buffer) {
    const uint8_t *cells = buffer;
    for (uint64_t i = 0; i < window->rows * window->cols; i++)
        *(uint64_t *)data += cells[i] == TERRASIGHT_VISIBLE;
    return 0;
}

/* A real program stores the index's values and metadata here, and makes the terrain from them in a later run. */
static int32_t use_index(void *data, const terrasight_index *index) {
    terrasight_grid grid = *(terrasight_grid *)data;
    terrasight_windows windows = *grid.windows;
    windows.index = index;
    grid.windows = &windows;

    terrasight_observer observer;
    terrasight_observer_init(&observer, sizeof observer);
    observer.x = 12000;
    observer.y = -9000;
    observer.height = 100;

    /* Without a callback for rows, a call takes the grid's windows; so does terrasight_terrain_from_windows. */
    uint64_t visible = 0;
    if (terrasight_viewshed_stream(&grid, &observer, NULL, NULL, NULL, count_visible, &visible, NULL)) {
        fprintf(stderr, "%s\n", terrasight_last_error());
        return 1;
    }
    printf("%" PRIu64 " cells visible\n", visible);
    return 0;
}

int main(void) {
    terrasight_windows windows;
    terrasight_windows_init(&windows, sizeof windows);
    windows.read = read_window;

    terrasight_grid grid;
    terrasight_grid_init(&grid, sizeof grid);
    grid.rows = ROWS;
    grid.cols = COLS;
    grid.transform[1] = 30;
    grid.transform[5] = -30;
    grid.windows = &windows;

    if (terrasight_prepare(&grid, NULL, use_index, &grid)) {
        fprintf(stderr, "%s\n", terrasight_last_error());
        return 1;
    }
    return 0;
}
