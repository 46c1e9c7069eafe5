/* r.terrasight: a viewshed with the options and the maps of r.viewshed. MIT licence. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cover.h"
#include "figures.h"
#include "sight.h"
#include "study.h"

struct job {
    struct maps maps;
    /* With the -e flag, a visible cell gets its height * `scale` - `eye`. */
    double scale;
    double eye;
};

static int32_t write_boolean(void *data, const terrasight_window *window, const void *buffer)
{
    const struct map *map = &((struct job *)data)->maps.output;
    const uint8_t *cells = buffer;
    CELL *line = map->row;
    CELL null;

    Rast_set_c_null_value(&null, 1);
    for (uint64_t row = 0; row < window->rows; row++, cells += window->cols) {
        for (uint64_t col = 0; col < window->cols; col++)
            line[col] = cells[col] == TERRASIGHT_VOID ? null : cells[col] == TERRASIGHT_VISIBLE;
        Rast_put_c_row(map->fd, line);
    }
    return 0;
}

/* The heights are read again, because a float could not carry those of a DCELL map. */
static int32_t write_difference(void *data, const terrasight_window *window, const void *buffer)
{
    const struct job *job = data;
    const uint8_t *cells = buffer;
    DCELL *line = Rast_allocate_d_buf();

    for (uint64_t row = 0; row < window->rows; row++, cells += window->cols) {
        if (memchr(cells, TERRASIGHT_VISIBLE, window->cols))
            Rast_get_d_row(job->maps.input.fd, line, (int)(window->row + row));
        for (uint64_t col = 0; col < window->cols; col++)
            line[col] = cells[col] == TERRASIGHT_VISIBLE ? line[col] * job->scale - job->eye : NAN;
        Rast_put_d_row(job->maps.output.fd, line);
    }
    G_free(line);
    return 0;
}

static void stand(terrasight_observer *observer, const struct Option *coordinates, int is_exact)
{
    const struct place place = place_of(coordinates);

    observer->by_cell = !is_exact;
    observer->x = place.east;
    observer->y = place.north;
    observer->row = place.row;
    observer->col = place.col;
}

/* Turns degrees counter-clockwise from east into degrees clockwise from north. */
static void aim(terrasight_observer *observer, struct Option *range, int as_r_viewshed)
{
    if (!range->answer)
        return;
    double low = number(range, range->answers[0]);
    double high = number(range, range->answers[1]);

    if (low == high || (low == 0 && high == 360))
        return;
    /* To r.viewshed due east is 0 and never 360. */
    if (as_r_viewshed && high == 360)
        high -= 1e-7;
    observer->azimuth_from = 90 - high;
    observer->azimuth_to = low == 360 && high == 0 ? 90 : 90 - low;
}

static void measure_from_eye(struct job *job, const terrasight_grid *grid, const terrasight_observer *observer,
                             int as_r_viewshed)
{
    DCELL *line = Rast_allocate_d_buf();

    Rast_get_d_row(job->maps.input.fd, line, (int)observer->row);
    if (as_r_viewshed || !grid->band_unit || terrasight_metres_per_unit(grid->band_unit, &job->scale))
        job->scale = 1;
    if (as_r_viewshed)
        job->eye = (double)((float)line[observer->col] + (float)observer->height) + (float)observer->height;
    else
        job->eye = line[observer->col] * job->scale + observer->height - observer->target_height;
    G_free(line);
}

/* The options and flags of this module alone. */
struct arguments {
    struct Flag *boolean;
    struct Flag *difference;
    struct Option *coordinates;
    struct Option *range;
    struct Option *model;
    struct Option *measure;
    struct study study;
    struct limits limits;
    struct radio radio;
    struct printing printing;
};

/* How the cells of the result become the output map. */
struct output {
    terrasight_write_callback write;
    RASTER_MAP_TYPE type;
};

/* Defines everything in the order in which r.viewshed has it, so that abbreviations mean the same. */
static struct arguments define_arguments(struct common *common, const char *program)
{
    struct arguments arguments;

    define_module(common, program, _("line of sight"),
                  _("Computes what can be seen from a point on an elevation map."), G_OPT_R_OUTPUT);
    const char *format = _("Output format");
    const char *settings = _("Settings");

    arguments.boolean =
        define_flag('b', _("Write 1 for visible and 0 for hidden, in place of the vertical angle"), format);
    arguments.difference =
        define_flag('e', _("Write the height of visible cells relative to the eye, in place of the angle"), format);

    arguments.coordinates = G_define_standard_option(G_OPT_M_COORDS);
    arguments.coordinates->required = YES;
    arguments.coordinates->description = _("Where the observer stands");
    define_heights(common);

    arguments.range = define_option("direction_range", TYPE_DOUBLE, NULL,
                                    _("Sector to look in, in degrees counter-clockwise from east"), settings);
    arguments.range->key_desc = "min,max";
    arguments.range->options = "0-360";
    define_earth_and_resources(common);

    arguments.model =
        define_option("model", TYPE_STRING, "grass",
                      _("What hides a target: grass gives the maps of r.viewshed, gridlines the exact viewshed, "
                        "and geodesic that from the very point given"),
                      settings);
    arguments.model->options = "grass,gridlines,layers,cells,geodesic";
    define_cover(common);

    arguments.measure = define_option(
        "measure", TYPE_STRING, NULL,
        _("What each cell gets in place of the angle"), format);
    arguments.measure->options = "visible_height,probability,height_needed,altitude_needed,fresnel,height_for_fresnel";
    arguments.study = define_study();

    define_cover_selection(common);
    arguments.limits = define_limits();
    arguments.radio = define_radio();
    arguments.printing = define_printing();

    G_option_excludes(arguments.measure, arguments.boolean, arguments.difference, NULL);
    G_option_exclusive(arguments.difference, arguments.limits.altitude, NULL);
    return arguments;
}

/* The outputs of the option measure, in the order of its choices. */
static const struct measure {
    int32_t output;
    const char *unit;
} MEASURES[] = {
    {TERRASIGHT_OUTPUT_VISIBLE_HEIGHT, "meters"}, {TERRASIGHT_OUTPUT_PROBABILITY, NULL},
    {TERRASIGHT_OUTPUT_HEIGHT_NEEDED, "meters"},  {TERRASIGHT_OUTPUT_ALTITUDE_NEEDED, "meters"},
    {TERRASIGHT_OUTPUT_FRESNEL, NULL},            {TERRASIGHT_OUTPUT_HEIGHT_FOR_FRESNEL, "meters"},
};

/* The model of r.viewshed has none of the measures from height_needed on, so for those the default is gridlines. */
static int32_t choose_model(const struct arguments *arguments)
{
    const int needs_exact = arguments->measure->answer && chosen(arguments->measure) >= 2;

    return needs_exact && arguments->model->count == 0 ? TERRASIGHT_MODEL_GRIDLINES : model_of(arguments->model);
}

/* Ends the module if -e is combined with something that moves the eye or the targets off the input's cells. */
static void check_difference(const struct common *common, const terrasight_options *options)
{
    const int changes_heights = common->void_height->answer || common->sea_level->answer;
    const int stands_on_top = options->observer_on || options->target_on;

    if (changes_heights || stands_on_top || options->model == TERRASIGHT_MODEL_GEODESIC)
        G_fatal_error(_("-e measures from the cells of the input as they are, so it cannot go with observer_on=top, "
                        "target_on=top, void_height, ocean_level or model=geodesic; leave it out for the angle"));
}

/* Sets what the engine computes, and says how to write that. */
static struct output choose_output(const struct arguments *arguments, RASTER_MAP_TYPE input_type,
                                   terrasight_options *options)
{
    if (arguments->measure->answer) {
        options->output = MEASURES[chosen(arguments->measure)].output;
        return (struct output){write_floats, FCELL_TYPE};
    }

    if (arguments->boolean->answer) {
        options->output = TERRASIGHT_OUTPUT_VISIBLE;
        return (struct output){write_boolean, CELL_TYPE};
    }

    if (arguments->difference->answer) {
        const int keeps_type = options->model == TERRASIGHT_MODEL_GRASS || input_type == DCELL_TYPE;

        options->output = TERRASIGHT_OUTPUT_VISIBLE;
        options->use_outside_value = 1;
        options->outside_value = TERRASIGHT_VOID;
        return (struct output){write_difference, keeps_type ? input_type : FCELL_TYPE};
    }

    options->output = TERRASIGHT_OUTPUT_ANGLE;
    return (struct output){write_floats, FCELL_TYPE};
}

int main(int argc, char *argv[])
{
    struct common common = {0};
    struct job job;

    const struct arguments arguments = define_arguments(&common, argv[0]);
    parse(&common, argc, argv);

    terrasight_options options = options_of(&common);
    options.model = choose_model(&arguments);
    const int as_r_viewshed = options.model == TERRASIGHT_MODEL_GRASS;

    terrasight_observer observer = observer_of(&common);
    set_limits(&observer, &arguments.limits, &common);
    aim(&observer, arguments.range, as_r_viewshed);
    stand(&observer, arguments.coordinates, options.model == TERRASIGHT_MODEL_GEODESIC);

    const terrasight_run run = resources(&common);
    const terrasight_grid grid = open_terrain(&job.maps.input, &common);
    set_study(&options, &arguments.study);
    set_radio(&options, &arguments.radio);

    const struct output output = choose_output(&arguments, job.maps.input.type, &options);
    if (output.write == write_difference) {
        check_difference(&common, &options);
        measure_from_eye(&job, &grid, &observer, as_r_viewshed);
    }

    terrasight_summary summary;
    check(terrasight_summary_init(&summary, sizeof summary));

    open_output(&job.maps.output, common.output->answer, output.type);
    check(terrasight_viewshed_stream(&grid, &observer, &options, &run, read_rows, output.write, &job, &summary));
    Rast_close(job.maps.input.fd);

    const char *unit = arguments.measure->answer ? MEASURES[chosen(arguments.measure)].unit : NULL;
    close_output(&job.maps.output, _("Viewshed"), unit, common.input->answer);

    const struct figure figures[] = {
        {"visible_cells", summary.visible_cells}, {"visible_area", summary.visible_area}, {"eye_altitude", summary.eye_altitude}, {NULL, 0}};
    print_figures(&arguments.printing, figures);
    exit(EXIT_SUCCESS);
}
