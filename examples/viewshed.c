/* Prepares a terrain in memory and asks it for a viewshed and a line of sight.
 *
 *     cc viewshed.c $(pkg-config --cflags --libs terrasight) -lm
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <terrasight.h>

#include "hills.h"

enum { ROWS = 600, COLS = 800 };

static void check(terrasight_status status) {
    if (status != TERRASIGHT_OK) {
        fprintf(stderr, "%s\n", terrasight_last_error());
        exit(1);
    }
}

int main(void) {
    static float heights[ROWS * COLS];
    static uint8_t seen[ROWS * COLS];
    for (uint64_t i = 0; i < ROWS * COLS; i++)
        heights[i] = hills(i / COLS, i % COLS);

    terrasight_grid grid;
    check(terrasight_grid_init(&grid, sizeof grid));
    grid.rows = ROWS;
    grid.cols = COLS;
    grid.transform[1] = 30;
    grid.transform[5] = -30;
    terrasight_terrain *terrain;
    check(terrasight_terrain_new(&grid, heights, sizeof heights, 0, NULL, &terrain));

    terrasight_observer observer;
    check(terrasight_observer_init(&observer, sizeof observer));
    observer.x = 12000;
    observer.y = -9000;
    observer.height = 100;
    terrasight_summary summary;
    check(terrasight_summary_init(&summary, sizeof summary));
    check(terrasight_viewshed(terrain, &observer, NULL, NULL, seen, sizeof seen, &summary));
    printf("%" PRIu64 " cells visible\n", summary.visible_cells);

    terrasight_observer target = observer;
    target.by_cell = 1;
    target.row = 0;
    target.col = 0;
    terrasight_sight sight;
    check(terrasight_sight_init(&sight, sizeof sight));
    check(terrasight_line_of_sight(terrain, &observer, &target, NULL, &sight));
    printf("the corner is %s; a mast there needs %.1f m\n", seen[0] == TERRASIGHT_VISIBLE ? "visible" : "hidden",
           sight.height_needed);

    terrasight_terrain_free(terrain);
    return 0;
}
