/* The rules that open the header, tried from C. Arguments: a terrain file and an output file. */
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <terrasight.h>

static int failures;
static pthread_t caller;

#define EXPECT(condition) ((condition) ? 0 : (printf("line %d: %s\n", __LINE__, terrasight_last_error()), failures++))
#define REFUSED(call, word) EXPECT((call) == TERRASIGHT_ERROR_ARGUMENT && strstr(terrasight_last_error(), word))

static int32_t cancel_at(void *data, double done) {
    EXPECT(pthread_equal(caller, pthread_self()));
    return done >= *(double *)data;
}

static void keep(void *data, int32_t level, const char *message) {
    EXPECT(pthread_equal(caller, pthread_self()) && level == TERRASIGHT_LOG_WARNING);
    snprintf(data, 200, "%s", message);
}

static int32_t read_zeros(void *data, const terrasight_window *window, void *heights) {
    memset(heights, 0, window->rows * window->cols * sizeof(int16_t));
    return *(int *)data == 1 ? 7 : 0;
}

static int32_t write_nowhere(void *data, const terrasight_window *window, const void *cells) {
    EXPECT(window->cols == 5 && cells);
    return *(int *)data == 2 ? 8 : 0;
}

int main(int argc, char **argv) {
    /* Two rows of five, seven values apart. */
    const int16_t heights[] = {0, 0, 9, 0, 30, 99, 99, 0, -9999, 0, 0, 0};
    uint8_t seen[10];
    float needed[10];
    char warning[200] = "";
    terrasight_grid grid, bad;
    terrasight_observer observer, wrong;
    terrasight_options options;
    terrasight_run run;
    terrasight_files files;
    terrasight_terrain *terrain;
    caller = pthread_self();

    EXPECT(terrasight_api_level() >= TERRASIGHT_API_LEVEL && strlen(terrasight_version()) >= 5);
    REFUSED(terrasight_grid_init(NULL, sizeof grid), "null");
    REFUSED(terrasight_grid_init(&grid, 8), "size");
    terrasight_grid_init(&grid, sizeof grid);
    terrasight_observer_init(&observer, sizeof observer);
    terrasight_options_init(&options, sizeof options);
    terrasight_run_init(&run, sizeof run);
    grid.rows = 2;
    grid.cols = 5;
    grid.sample_type = TERRASIGHT_INT16;
    observer.by_cell = 1;

    REFUSED(terrasight_terrain_new(NULL, heights, sizeof heights, 7, NULL, &terrain), "null");
    REFUSED(terrasight_terrain_new(&grid, NULL, sizeof heights, 7, NULL, &terrain), "heights");
    REFUSED(terrasight_terrain_new(&grid, heights, sizeof heights, 7, NULL, NULL), "terrain");
    REFUSED(terrasight_terrain_new(&grid, heights, sizeof heights, 8, NULL, &terrain), "needs");
    REFUSED(terrasight_terrain_new(&grid, heights, sizeof heights, 4, NULL, &terrain), "stride");
    REFUSED(terrasight_terrain_new(&grid, heights, sizeof heights, SIZE_MAX / 2, NULL, &terrain), "overflow");
    REFUSED(terrasight_terrain_new(&grid, heights, SIZE_MAX, 7, NULL, &terrain), "overflow");
    bad = grid, bad.rows = bad.cols = UINT64_C(1) << 32;
    REFUSED(terrasight_terrain_new(&bad, heights, sizeof heights, 0, NULL, &terrain), "limit");
    bad = grid, bad.sample_type = 5;
    REFUSED(terrasight_terrain_new(&bad, heights, sizeof heights, 7, NULL, &terrain), "sample_type");
    bad = grid, bad.transform[1] = NAN;
    REFUSED(terrasight_terrain_new(&bad, heights, sizeof heights, 7, NULL, &terrain), "NaN");
    bad = grid, bad.size = 0;
    REFUSED(terrasight_terrain_new(&bad, heights, sizeof heights, 7, NULL, &terrain), "terrasight_grid_init");
    EXPECT(terrain == NULL);
    terrasight_terrain_free(NULL);

    EXPECT(terrasight_set_log(keep, warning, TERRASIGHT_LOG_WARNING) == TERRASIGHT_OK);
    EXPECT(terrasight_terrain_new(&grid, heights, sizeof heights, 7, NULL, &terrain) == TERRASIGHT_OK);
    EXPECT(strstr(warning, "-9999") && !*terrasight_last_error());
    terrasight_terrain_free(terrain);
    grid.nodata = -9999;
    terrasight_terrain_new(&grid, heights, sizeof heights, 7, NULL, &terrain);

    observer.max_distance = 4;
    EXPECT(terrasight_viewshed(terrain, &observer, NULL, NULL, seen, sizeof seen, NULL) == TERRASIGHT_OK);
    EXPECT(!memcmp(seen, "\1\1\1\0\1\1\xff\1\0\xfe", 10));
    options.output = TERRASIGHT_OUTPUT_HEIGHT_NEEDED;
    EXPECT(terrasight_viewshed(terrain, &observer, &options, NULL, needed, sizeof needed, NULL) == TERRASIGHT_OK);
    EXPECT(needed[3] == 12.625f && isnan(needed[6]));

    REFUSED(terrasight_viewshed(terrain, &observer, &options, NULL, needed, sizeof seen, NULL), "buffer");
    REFUSED(terrasight_viewshed(NULL, &observer, NULL, NULL, seen, sizeof seen, NULL), "terrain");
    REFUSED(terrasight_viewshed(terrain, NULL, NULL, NULL, seen, sizeof seen, NULL), "observer");
    REFUSED(terrasight_viewshed(terrain, &observer, NULL, NULL, NULL, sizeof seen, NULL), "cells");
    REFUSED(terrasight_line_of_sight(terrain, &observer, &observer, NULL, NULL), "sight");
    options.model = -1;
    REFUSED(terrasight_viewshed(terrain, &observer, &options, NULL, needed, sizeof needed, NULL), "model");
    wrong = observer, wrong.height = NAN;
    REFUSED(terrasight_viewshed(terrain, &wrong, NULL, NULL, seen, sizeof seen, NULL), "observer height");
    wrong = observer, wrong.max_distance = NAN;
    REFUSED(terrasight_viewshed(terrain, &wrong, NULL, NULL, seen, sizeof seen, NULL), "maximum distance");
    wrong = observer, wrong.row = wrong.col = 1;
    EXPECT(terrasight_viewshed(terrain, &wrong, NULL, NULL, seen, sizeof seen, NULL) == TERRASIGHT_ERROR_OBSERVER);

    for (double stop = 0; stop <= 2; stop++) {
        run.progress = cancel_at;
        run.progress_data = &stop;
        terrasight_status status = terrasight_viewshed(terrain, &observer, NULL, &run, seen, sizeof seen, NULL);
        EXPECT(status == (stop <= 1 ? TERRASIGHT_CANCELLED : TERRASIGHT_OK));
    }
    terrasight_terrain_free(terrain);

    for (int fault = 0; fault < 3; fault++) {
        const terrasight_status expected[] = {TERRASIGHT_OK, TERRASIGHT_ERROR_INPUT, TERRASIGHT_ERROR_OUTPUT};
        EXPECT(terrasight_viewshed_stream(&grid, &observer, NULL, NULL, read_zeros, write_nowhere, &fault, NULL) ==
               expected[fault]);
    }
    REFUSED(terrasight_viewshed_stream(&grid, &observer, NULL, NULL, NULL, write_nowhere, NULL, NULL), "read");
    REFUSED(terrasight_viewshed_stream(&grid, &observer, NULL, NULL, read_zeros, NULL, NULL, NULL), "write");

    terrasight_files_init(&files, sizeof files);
    files.input = argv[argc - 2];
    files.output = argv[argc - 1];
    files.creation_options = (const char *const[]){"COMPRESS=LZW", NULL};
    observer.max_distance = INFINITY;
    printf("file: %d\n", (int)terrasight_viewshed_file(&files, &observer, NULL, NULL, NULL));
    return failures;
}
