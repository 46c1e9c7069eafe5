/* The C ABI on raw heights with the benchmark terrain's cells and curvature.
 *
 *     calls prepared FILE SIDE ROW COL ...   Float32; prints the seconds of each viewshed
 *     calls stream FILE SIDE ROW COL HEIGHT  Int16, through the row callbacks in 256 MB, to out.raw
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <terrasight.h>
#include <time.h>

static FILE *input, *output;

static int32_t read_rows(void *data, const terrasight_window *window, void *heights) {
    return data || fread(heights, 2 * window->cols, window->rows, input) != window->rows;
}

static int32_t write_rows(void *data, const terrasight_window *window, const void *cells) {
    return data || fwrite(cells, window->cols, window->rows, output) != window->rows;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static void check(int failed) {
    if (failed) {
        fprintf(stderr, "failed: %s\n", terrasight_last_error());
        exit(1);
    }
}

int main(int argc, char **argv) {
    terrasight_grid grid;
    terrasight_observer observer;
    terrasight_terrain *terrain;
    terrasight_run run;

    check(argc < 6 || !(input = fopen(argv[2], "rb")));
    terrasight_grid_init(&grid, sizeof grid);
    terrasight_observer_init(&observer, sizeof observer);
    terrasight_run_init(&run, sizeof run);
    grid.rows = grid.cols = strtoul(argv[3], NULL, 10);
    grid.transform[1] = 90.0 * 4096 / (double)grid.cols;
    grid.transform[5] = -grid.transform[1];
    grid.semi_major = 6378137;
    grid.nodata = -32768;
    observer.by_cell = 1;
    if (strcmp(argv[1], "stream") == 0) {
        check(argc != 7 || !(output = fopen("out.raw", "wb")));
        grid.sample_type = TERRASIGHT_INT16;
        observer.row = atol(argv[4]), observer.col = atol(argv[5]), observer.height = atof(argv[6]);
        run.memory = 256 << 20;
        run.scratch = ".";
        check(terrasight_viewshed_stream(&grid, &observer, NULL, &run, read_rows, write_rows, NULL, NULL));
        return fclose(output) != 0;
    }
    const size_t cells = grid.rows * grid.cols;
    float *heights = malloc(4 * cells);
    uint8_t *seen = malloc(cells);

    check(!heights || !seen || fread(heights, 4, cells, input) != cells);
    check(terrasight_terrain_new(&grid, heights, 4 * cells, 0, NULL, &terrain));
    for (int i = 4; i + 1 < argc; i += 2) {
        const double start = now();
        observer.row = atol(argv[i]), observer.col = atol(argv[i + 1]);
        check(terrasight_viewshed(terrain, &observer, NULL, NULL, seen, cells, NULL));
        printf("%.6f\n", now() - start);
    }
    return 0;
}
