/* Writes the answers of each kind of analysis on one terrain, as NAME.TYPE, for comparing systems byte by byte. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <terrasight.h>

#include "../../examples/hills.h"

enum { ROWS = 200, COLS = 260, CELLS = ROWS * COLS, OBSERVERS = 6 };
static float heights[CELLS], floats[CELLS];
static uint8_t bytes[OBSERVERS][CELLS];

static void check(terrasight_status status) {
    if (status != TERRASIGHT_OK) {
        fprintf(stderr, "%s\n", terrasight_last_error());
        exit(1);
    }
}

static void save(const char *place, const char *name, const void *cells, size_t size) {
    char path[80];
    snprintf(path, sizeof path, "%s-%s", place, name);
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(cells, size, 1, file) != 1 || fclose(file))
        exit(2);
}

static int32_t read_rows(void *data, const terrasight_window *window, void *buffer) {
    (void)data;
    memcpy(buffer, heights + window->row * COLS, window->rows * COLS * sizeof(float));
    return window->cols != COLS;
}

static int32_t write_rows(void *data, const terrasight_window *window, const void *buffer) {
    memcpy((uint8_t *)data + window->row * COLS, buffer, window->rows * COLS);
    return window->cols != COLS;
}

static void analyse(const char *place, const terrasight_grid *grid) {
    const char *models[] = {"", "gridlines.u1", "layers.u1", "cells.u1", "grass.u1", "geodesic.u1"};
    const char *totals[] = {"total.f4", "total-band.f4", "total-exact.f4"};
    terrasight_terrain *terrain;
    terrasight_observer observers[OBSERVERS];
    terrasight_options options;
    terrasight_total_options total;
    terrasight_run run;
    check(terrasight_terrain_new(grid, heights, sizeof heights, 0, NULL, &terrain));
    check(terrasight_options_init(&options, sizeof options));
    for (int i = 0; i < OBSERVERS; i++) {
        check(terrasight_observer_init(&observers[i], sizeof *observers));
        observers[i].x = grid->transform[0] + (11.3 + 41 * i) * grid->transform[1];
        observers[i].y = grid->transform[3] + (190.6 - 33 * i) * grid->transform[5];
        observers[i].height = 2 + 12 * i * i;
    }
    for (options.model = 1; options.model <= (grid->lat_lon ? 5 : 4); options.model++) {
        for (int i = 0; i < OBSERVERS; i++)
            check(terrasight_viewshed(terrain, &observers[i], &options, NULL, bytes[i], CELLS, NULL));
        save(place, models[options.model], bytes, sizeof bytes);
    }
    check(terrasight_run_init(&run, sizeof run));
    run.memory = 512 << 10;
    for (int i = 0; i < OBSERVERS; i++)
        check(terrasight_viewshed_stream(grid, &observers[i], NULL, &run, read_rows, write_rows, bytes[i], NULL));
    save(place, "streamed.u1", bytes, sizeof bytes);

    options.model = TERRASIGHT_MODEL_DEFAULT;
    options.output = TERRASIGHT_OUTPUT_HEIGHT_NEEDED;
    check(terrasight_viewshed(terrain, &observers[2], &options, NULL, floats, sizeof floats, NULL));
    save(place, "needed.f4", floats, sizeof floats);

    check(terrasight_total_options_init(&total, sizeof total));
    for (total.algorithm = 0; total.algorithm < 3; total.algorithm++) {
        total.max_distance = total.algorithm == TERRASIGHT_TOTAL_EXACT ? 200 : 1500;
        total.sectors = total.algorithm == TERRASIGHT_TOTAL_EXACT ? total.sectors : 36;
        check(terrasight_total_viewshed(terrain, &total, NULL, floats, sizeof floats, NULL));
        save(place, totals[total.algorithm], floats, sizeof floats);
    }
    terrasight_terrain_free(terrain);
}

int main(void) {
    terrasight_grid grid;
    /* Whole metres make many ties. */
    for (int i = 0; i < CELLS; i++)
        heights[i] = i % 977 == 5 ? NAN : floorf(hills(i / COLS, i % COLS));
    check(terrasight_grid_init(&grid, sizeof grid));
    grid.rows = ROWS;
    grid.cols = COLS;
    memcpy(grid.transform, (double[]){0, 30, 0, 0, 0, -30}, sizeof grid.transform);
    analyse("plane", &grid);

    memcpy(grid.transform, (double[]){7, 1 / 3600.0, 0, 46, 0, -1 / 3600.0}, sizeof grid.transform);
    grid.lat_lon = 1;
    grid.semi_major = 6378137;
    grid.flattening = 1 / 298.257223563;
    analyse("globe", &grid);
    return 0;
}
