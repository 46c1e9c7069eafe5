/* Streams a terrain through a viewshed in a fraction of its size: rows in, rows out.
 *
 *     cc stream.c $(pkg-config --cflags --libs terrasight) -lm
 */
#include <inttypes.h>
#include <stdio.h>
#include <terrasight.h>

#include "hills.h"

static int32_t read_rows(void *data, const terrasight_window *window, void *buffer) {
    float *heights = buffer;
    (void)data;
    for (uint64_t row = 0; row < window->rows; row++)
        for (uint64_t col = 0; col < window->cols; col++)
            *heights++ = hills(window->row + row, window->col + col);
    return 0;
}

static int32_t write_rows(void *data, const terrasight_window *window, const void *buffer) {
    const uint8_t *cells = buffer;
    uint64_t *visible = data;
    for (uint64_t i = 0; i < window->rows * window->cols; i++)
        *visible += cells[i] == TERRASIGHT_VISIBLE;
    return 0;
}

int main(void) {
    terrasight_grid grid;
    terrasight_grid_init(&grid, sizeof grid);
    grid.rows = 600;
    grid.cols = 800;
    grid.transform[1] = 30;
    grid.transform[5] = -30;

    terrasight_observer observer;
    terrasight_observer_init(&observer, sizeof observer);
    observer.x = 12000;
    observer.y = -9000;
    observer.height = 100;

    terrasight_run run;
    terrasight_run_init(&run, sizeof run);
    run.memory = 512 << 10;

    uint64_t visible = 0;
    if (terrasight_viewshed_stream(&grid, &observer, NULL, &run, read_rows, write_rows, &visible, NULL)) {
        fprintf(stderr, "%s\n", terrasight_last_error());
        return 1;
    }
    printf("%" PRIu64 " cells visible\n", visible);
    return 0;
}
