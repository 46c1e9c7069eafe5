/* Streams a viewshed through a scratch folder with a name in three scripts. When the first rows of the result come,
 * it says so and waits for a letter: c cancels, k kills the process, and any other goes on. */
#include <stdio.h>
#include <string.h>
#include <terrasight.h>
#ifdef _WIN32
#include <windows.h>
#define DIE() TerminateProcess(GetCurrentProcess(), 9)
#else
#include <signal.h>
#define DIE() raise(SIGKILL)
#endif

static int order;

static int32_t read_zeros(void *data, const terrasight_window *window, void *heights) {
    (void)data;
    memset(heights, 0, window->rows * window->cols * sizeof(float));
    return 0;
}

static int32_t wait_for_order(void *data, const terrasight_window *window, const void *cells) {
    (void)data, (void)window, (void)cells;
    if (!order) {
        puts("waiting");
        fflush(stdout);
        order = getchar();
    }
    if (order == 'k')
        DIE();
    return 0;
}

static int32_t is_cancelled(void *data, double done) {
    (void)data, (void)done;
    return order == 'c';
}

int main(void) {
    terrasight_grid grid;
    terrasight_observer observer;
    terrasight_run run;
    terrasight_grid_init(&grid, sizeof grid);
    terrasight_observer_init(&observer, sizeof observer);
    terrasight_run_init(&run, sizeof run);
    grid.rows = grid.cols = 800;
    observer.by_cell = 1;
    observer.row = observer.col = 400;
    run.memory = 512 << 10;
    run.scratch = "Mäki гора 山";
    run.progress = is_cancelled;
    terrasight_status status =
        terrasight_viewshed_stream(&grid, &observer, NULL, &run, read_zeros, wait_for_order, NULL, NULL);
    printf("%d %s\n", (int)status, terrasight_last_error());
    return 0;
}
