/* r.terrasight.sky: the sky view, shadows and hours of sun. MIT licence. */
#include <math.h>
#include <stdlib.h>

#include "area.h"
#include "cover.h"
#include "figures.h"

/* The outputs, in the order of the choices of the option measure. */
static const struct measure {
    int32_t output;
    const char *title;
    const char *unit;
} MEASURES[] = {
    {TERRASIGHT_SKY_OUTPUT_SKY_VIEW, "Sky-view factor", NULL}, {TERRASIGHT_SKY_OUTPUT_DIFFUSE, "Share of diffuse light", NULL},
    {TERRASIGHT_SKY_OUTPUT_OPENNESS, "Openness", "degrees"},   {TERRASIGHT_SKY_OUTPUT_SUNLIT, "Sunlit", NULL},
    {TERRASIGHT_SKY_OUTPUT_SUN_HOURS, "Hours of sun", "hours"},
};

struct arguments {
    struct Option *measure;
    struct Option *directions;
    struct Option *time;
    struct Option *dates;
    struct Option *time_step;
    struct area area;
    struct printing printing;
};

struct job {
    struct maps maps;
    /* The number of cells that are not NULL, and the sum of their values. */
    double cells;
    double sum;
};

static struct arguments define_arguments(struct common *common, const char *program)
{
    const char *settings = _("Settings");
    const char *sun = _("Sun");
    struct arguments arguments;

    define_module(common, program, _("sky-view factor"),
                  _("Computes the sky-view factor, openness, shadows or hours of sun from exact horizons."), G_OPT_R_OUTPUT);
    arguments.measure = define_option("measure", TYPE_STRING, "sky_view", _("What each cell gets"), NULL);
    arguments.measure->options = "sky_view,diffuse,openness,sunlit,sun_hours";

    arguments.directions = define_option("directions", TYPE_INTEGER, "16", _("Number of directions"), settings);
    arguments.directions->options = "1-3600";
    common->observer_elevation = define_length("observer_elevation", "0", _("Height of the eye above the ground"), settings);
    common->max_distance = define_radius();

    arguments.time = define_option("time", TYPE_STRING, NULL, _("Time with its zone, such as 2026-06-21T09:30+02:00"), sun);
    arguments.dates = define_option("dates", TYPE_STRING, NULL, _("A date such as 2026-06-21, or the first and the last"), sun);
    arguments.time_step = define_option("time_step", TYPE_DOUBLE, "10", _("Minutes between two looks at the sun"), sun);

    arguments.area = define_area(_("Area outside which cells are NULL"));
    define_earth_and_resources(common);
    define_cover(common);
    define_cover_selection(common);
    arguments.printing = define_printing();
    return arguments;
}

static terrasight_sky_options sky_options_of(const struct arguments *arguments, const struct common *common)
{
    const terrasight_options earth = options_of(common);
    terrasight_sky_options options;

    if (earth.target_on != TERRASIGHT_FOOTING_GROUND)
        G_fatal_error(_("A map of the sky has no targets; for roofs and treetops give observer_on=top"));

    check(terrasight_sky_options_init(&options, sizeof options));
    options.output = MEASURES[chosen(arguments->measure)].output;
    options.directions = (uint64_t)number(arguments->directions, arguments->directions->answer);
    options.observer_height = length(common->observer_elevation);
    options.max_distance = radius_of(common->max_distance);

    options.time = arguments->time->answer;
    options.dates = arguments->dates->answer;
    options.time_step = number(arguments->time_step, arguments->time_step->answer);

    options.curvature = earth.curvature;
    options.use_refraction = earth.use_refraction;
    options.refraction = earth.refraction;
    options.observer_on = earth.observer_on;
    return options;
}

static int32_t write_band(void *data, uint64_t band, const terrasight_window *window, const float *cells)
{
    struct job *job = data;

    (void)band;
    for (uint64_t i = 0; i < window->rows * window->cols; i++) {
        if (!isnan(cells[i])) {
            job->cells++;
            job->sum += cells[i];
        }
    }
    return write_floats(&job->maps, window, cells);
}

int main(int argc, char *argv[])
{
    struct common common = {0};
    struct job job = {0};

    const struct arguments arguments = define_arguments(&common, argv[0]);
    parse(&common, argc, argv);

    const struct measure *measure = &MEASURES[chosen(arguments.measure)];
    terrasight_sky_options options = sky_options_of(&arguments, &common);
    const terrasight_run run = resources(&common);
    const terrasight_grid grid = open_terrain(&job.maps.input, &common);
    options.area = read_area(&arguments.area, &grid);
    options.area_size = options.area ? grid.rows * grid.cols : 0;

    const char *name = common.output->answer;
    open_output(&job.maps.output, name, options.output == TERRASIGHT_SKY_OUTPUT_SUNLIT ? CELL_TYPE : FCELL_TYPE);
    check(terrasight_sky_stream(&grid, &options, &run, read_rows, write_band, &job));
    Rast_close(job.maps.input.fd);

    close_output(&job.maps.output, measure->title, measure->unit, common.input->answer);
    set_colors(name, "grey");

    const struct figure figures[] = {{"cells", job.cells}, {"mean", job.sum / job.cells}, {NULL, 0}};
    print_figures(&arguments.printing, figures);
    exit(EXIT_SUCCESS);
}
