/* Gives one target its height in each way, and prints the clearance that both functions find. */
#include <stdio.h>
#include <stdlib.h>
#include <terrasight.h>

enum { ROWS = 3, COLS = 101 };

static int warnings;

static void count_warning(void *data, int32_t level, const char *message) {
    (void)data, (void)message;
    warnings += level == TERRASIGHT_LOG_WARNING;
}

static int32_t keep_clearance(void *data, uint64_t observer, uint64_t target, const terrasight_sight *sight) {
    (void)observer, (void)target;
    *(double *)data = sight->clearance;
    return 0;
}

static void require(terrasight_status status) {
    if (status != TERRASIGHT_OK) {
        puts(terrasight_last_error());
        exit(1);
    }
}

static terrasight_observer in_column(int64_t col) {
    terrasight_observer point;
    terrasight_observer_init(&point, sizeof point);
    point.by_cell = 1;
    point.row = 1;
    point.col = col;
    return point;
}

static void look(const char *name, const terrasight_terrain *terrain, terrasight_observer target) {
    terrasight_observer mast = in_column(0);
    mast.height = 30;

    terrasight_options options;
    terrasight_options_init(&options, sizeof options);
    options.frequency = 5000;
    options.curvature = TERRASIGHT_CURVATURE_OFF;

    terrasight_sight sight;
    terrasight_sight_init(&sight, sizeof sight);
    double of_link = 0;

    warnings = 0;
    require(terrasight_line_of_sight(terrain, &mast, &target, &options, &sight));
    const int of_line = warnings;
    require(terrasight_intervisibility(terrain, &mast, 1, &target, 1, &options, NULL, keep_clearance, &of_link));

    /* A link whose target has no height gets one more warning, about radio. */
    const int functions_that_warned = (of_line > 0) + (warnings > of_line);
    printf("%s: %.0f %.0f, %d warnings\n", name, sight.clearance, of_link, functions_that_warned);
}

int main(void) {
    static float heights[ROWS][COLS];
    for (int row = 0; row < ROWS; row++)
        heights[row][50] = 25;

    terrasight_grid grid;
    terrasight_grid_init(&grid, sizeof grid);
    grid.rows = ROWS;
    grid.cols = COLS;

    terrasight_terrain *terrain;
    require(terrasight_terrain_new(&grid, heights, sizeof heights, 0, NULL, &terrain));
    terrasight_set_log(count_warning, NULL, TERRASIGHT_LOG_WARNING);

    terrasight_observer target = in_column(100);
    target.target_height = 60;
    look("target_height", terrain, target);

    target = in_column(100);
    target.target_altitude = 60;
    look("target_altitude", terrain, target);

    target = in_column(100);
    target.altitude = 60;
    target.use_altitude = 1;
    look("altitude with use_altitude", terrain, target);

    target.use_altitude = 0;
    look("altitude alone", terrain, target);

    target = in_column(100);
    target.height = 60;
    look("height", terrain, target);

    terrasight_terrain_free(terrain);
    return 0;
}
