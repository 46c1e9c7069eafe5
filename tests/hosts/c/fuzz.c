/* Calls the library with seeded, partly senseless arguments. Every call has to return a status that is
 * no internal error, with a message exactly when it fails. Arguments: the first seed and their number. */
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <terrasight.h>

static uint64_t state;
static int failures, successes, seed;

static uint64_t below(uint64_t limit) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (state >> 33) % limit;
}

static double real(double usual) {
    static const double odd[] = {0, -0.0, 1, -1, 0.5, 7, 90, -90, 360, 1e-300, 1e-9, 1e-4, 1e4, 1e9, -1e9, 1e15,
                                 1e300, DBL_MAX, -DBL_MAX, INFINITY, -INFINITY, NAN};
    return below(22) ? usual : odd[below(sizeof odd / sizeof *odd)];
}

static int64_t whole(int64_t usual) {
    static const int64_t odd[] = {0, 1, -1, 2, 5, 99, -300, 10000001, INT32_MAX, INT32_MIN, INT64_MAX, INT64_MIN};
    return below(30) ? usual : odd[below(sizeof odd / sizeof *odd)];
}

#define OR_NULL(pointer) (below(60) ? (pointer) : NULL)
#define TRY(call) judge(call, __LINE__)

static int judge(terrasight_status status, int line) {
    if (status == TERRASIGHT_ERROR_INTERNAL || !*terrasight_last_error() != !status) {
        printf("seed %d, line %d: %s\n", seed, line, terrasight_last_error());
        failures++;
    }
    successes += !status;
    return !status;
}

static size_t sample_size;

static int32_t read_rows(void *data, const terrasight_window *window, void *heights) {
    memcpy(heights, data, window->rows * window->cols * sample_size);
    return !below(40);
}

static int32_t write_rows(void *data, const terrasight_window *window, const void *cells) {
    return !data || !window->rows || !cells || !below(40);
}

static int32_t keep_link(void *data, uint64_t observer, uint64_t target, const terrasight_sight *sight) {
    return data || observer > 2 || target > 2 || !sight;
}

static int32_t keep_point(void *data, const terrasight_skyline_point *point) { return data || !point; }
static int32_t keep_tower(void *data, const terrasight_tower *tower) { return data || !tower; }

static void round_of_calls(void) {
    static const size_t sizes[] = {2, 2, 4, 4, 8};
    const size_t rows = 1 + below(24), cols = 1 + below(24), cells = rows * cols, type = below(5);
    double *heights = malloc(8 * cells);
    terrasight_grid grid;
    terrasight_observer observers[3];
    terrasight_options options;
    terrasight_total_options total;
    terrasight_run run;
    terrasight_sight sight;
    terrasight_window window;
    terrasight_terrain *terrain = NULL;

    for (size_t i = 0; i < cells; i++) {
        if (type == 3)
            ((float *)heights)[2 * i] = (float)real((double)below(50)), ((float *)heights)[2 * i + 1] = 1;
        else
            heights[i] = real((double)below(50));
    }
    sample_size = sizes[type];
    terrasight_grid_init(&grid, sizeof grid);
    grid.rows = rows, grid.cols = cols, grid.sample_type = (int32_t)type, grid.lat_lon = !below(4);
    for (int i = 0; i < 6; i++) grid.transform[i] = real(grid.transform[i]);
    grid.map_unit = real(1), grid.semi_major = real(6e6), grid.flattening = real(0), grid.nodata = real(3);
    grid.scale = real(1), grid.offset = real(0), grid.z_unit = real(0), grid.vertical_unit = real(0);
    for (terrasight_observer *o = observers; o < observers + 3; o++) {
        terrasight_observer_init(o, sizeof *o);
        o->by_cell = (int32_t)below(2), o->use_altitude = !below(3), o->x = real(0.5), o->y = real(-0.5);
        o->row = whole((int64_t)below(rows)), o->col = whole((int64_t)below(cols));
        o->height = real(2), o->altitude = real(60), o->target_height = real(0), o->weight = real(1);
        o->min_distance = real(0), o->max_distance = real(below(2) ? INFINITY : 9);
        o->azimuth_from = real(0), o->azimuth_to = real(360), o->pitch_low = real(-90), o->pitch_high = real(90);
    }
    terrasight_options_init(&options, sizeof options);
    options.model = (int32_t)whole((int64_t)below(5)), options.algorithm = (int32_t)whole(below(2) ? 0 : (int64_t)below(6));
    options.curvature = (int32_t)whole(0), options.output = (int32_t)whole((int64_t)below(4));
    options.use_refraction = options.use_outside_value = 1, options.refraction = real(0), options.outside_value = real(9);
    terrasight_total_options_init(&total, sizeof total);
    total.observer_height = real(2), total.target_height = real(0), total.max_distance = real(below(2) ? INFINITY : 9);
    total.output = (int32_t)whole((int64_t)below(3)), total.algorithm = (int32_t)whole((int64_t)below(3));
    total.sectors = (uint64_t)whole(8), total.first_sector = (uint64_t)whole(0), total.sector_count = (uint64_t)whole(0);
    total.window.row = (uint64_t)whole(0), total.window.rows = (uint64_t)whole(0), total.window.cols = (uint64_t)whole(1);
    terrasight_run_init(&run, sizeof run);
    run.threads = (uint64_t)whole(0), run.memory = (uint64_t)whole(below(2) ? 0 : 60000);

    const size_t bytes = cells * (options.output ? 4 : 1);
    void *out = malloc(bytes), *floats = malloc(4 * cells);
    const double line[] = {real(0), real(0), real(9), real(-9)};
    double points[8], areas[3];
    size_t count;

    TRY(terrasight_viewshed_stream(OR_NULL(&grid), OR_NULL(observers), OR_NULL(&options), OR_NULL(&run),
                                   OR_NULL(read_rows), OR_NULL(write_rows), heights, NULL));
    TRY(terrasight_total_viewshed_stream(&grid, &total, &run, read_rows, write_rows, heights, NULL));
    TRY(terrasight_viewshed_window(&grid, observers, &options, OR_NULL(&window)));
    TRY(terrasight_sample_line(&grid, OR_NULL(line), below(3), real(1e5), OR_NULL(points), below(5), OR_NULL(&count)));
    if (!below(8)) grid.rows = (uint64_t)whole((int64_t)rows), grid.sample_type = (int32_t)whole((int64_t)type);
    TRY(terrasight_terrain_new(&grid, OR_NULL(heights), cells * sample_size, (size_t)whole(0), &run, OR_NULL(&terrain)));
    terrasight_sight_init(&sight, sizeof sight);
    TRY(terrasight_viewshed(terrain, observers, &options, &run, OR_NULL(out), bytes - !below(30), NULL));
    TRY(terrasight_line_of_sight(terrain, observers, OR_NULL(observers + 1), &options, OR_NULL(&sight)));
    TRY(terrasight_total_viewshed(terrain, &total, &run, OR_NULL(floats), 4 * cells, NULL));
    TRY(terrasight_cumulative(terrain, OR_NULL(observers), below(20) ? below(4) : SIZE_MAX, (int32_t)whole((int64_t)below(4)),
                              &options, &run, OR_NULL(write_rows), heights, OR_NULL(areas)));
    TRY(terrasight_intervisibility(terrain, observers, below(4), below(2) ? observers : NULL, below(4), &options, &run,
                                   OR_NULL(keep_link), NULL));
    TRY(terrasight_horizon(terrain, observers, real(50), &options, &run, OR_NULL(keep_point), NULL));
    TRY(terrasight_site(terrain, observers, below(12) ? 3 : 0, (uint64_t)whole((int64_t)below(3)), real(0.5),
                        below(2) ? (uint8_t *)heights : NULL, cells - !below(30), &options, &run, OR_NULL(keep_tower), NULL));
    terrasight_terrain_free(terrain);
    free(heights), free(out), free(floats);
}

int main(int argc, char **argv) {
    const int first = argc == 3 ? atoi(argv[1]) : 0, count = argc == 3 ? atoi(argv[2]) : 0;
    for (seed = first; seed < first + count; seed++) {
        state = (uint64_t)seed * 0x9E3779B97F4A7C15u;
        round_of_calls();
    }
    /* Calls that all fail early would try nothing. */
    return failures > 0 || successes < count;
}
