/* r.terrasight.cumulative: how many observers see each cell. MIT licence. */
#include <math.h>
#include <stdlib.h>

#include "area.h"
#include "cover.h"
#include "figures.h"
#include "legend.h"
#include "observers.h"
#include "sight.h"
#include "study.h"
#include "tables.h"
#include "vectors.h"

struct job {
    struct maps maps;
    /* The category of each observer, if the map holds the nearest one. Otherwise it is NULL. */
    const int *cats;
    /* The legend, if the map holds groups. Otherwise it is NULL. */
    struct legend *legend;
};

static int32_t write_whole(void *data, const terrasight_window *window, const void *buffer)
{
    const struct job *job = data;
    const uint32_t *cells = buffer;
    CELL *line = job->maps.output.row;
    CELL null;

    Rast_set_c_null_value(&null, 1);
    for (uint64_t row = 0; row < window->rows; row++, cells += window->cols) {
        for (uint64_t col = 0; col < window->cols; col++)
            line[col] = cells[col] == UINT32_MAX ? null : job->cats ? job->cats[cells[col]] : (CELL)cells[col];
        Rast_put_c_row(job->maps.output.fd, line);
        if (job->legend)
            Rast_update_cell_stats(line, (int)window->cols, &job->legend->cells);
    }
    return 0;
}

static const char *unit_of(int32_t output)
{
    if (output == TERRASIGHT_CUMULATIVE_HEIGHT_NEEDED || output == TERRASIGHT_CUMULATIVE_VISIBLE_HEIGHT)
        return "meters";
    if (output == TERRASIGHT_CUMULATIVE_VERTICAL_ANGLE || output == TERRASIGHT_CUMULATIVE_HORIZONTAL_ANGLE)
        return "degrees";
    if (output == TERRASIGHT_CUMULATIVE_MAGNITUDE)
        return "steradians";
    return NULL;
}

/* The options of this module alone. */
struct arguments {
    struct Option *vector;
    struct selection selection;
    struct Option *measure;
    struct Option *spacing;
    struct Option *field;
    struct Option *model;
    struct Option *group;
    struct study study;
    struct limits limits;
    struct area area;
    struct Flag *by_feature;
    struct Option *snap;
    struct Option *falloff;
    struct Option *table;
    struct printing printing;
};

static struct arguments define_arguments(struct common *common, const char *program)
{
    struct arguments arguments;

    define_module(common, program, _("cumulative viewshed"),
                  _("Computes for every cell how many observers see it (cumulative viewshed)."), G_OPT_R_OUTPUT);
    const char *settings = _("Settings");

    arguments.vector = define_points("observers", _("Vector map of observers: points, or lines and areas that are sampled"), YES);
    struct Option *layer = G_define_standard_option(G_OPT_V_FIELD_ALL);
    layer->answer = "1";

    /* The choices are in the order of terrasight_cumulative_output. */
    arguments.measure =
        define_option("measure", TYPE_STRING, "count", _("What each cell says of the observers that see it"), NULL);
    arguments.measure->options = "count,weight,height_needed,nearest,visible_height,visible_share,vertical_angle,"
                                 "horizontal_angle,groups,probability,magnitude";
    define_heights(common);

    arguments.spacing = define_spacing(settings);
    define_earth_and_resources(common);
    arguments.field = define_field("field", settings);
    define_cover(common);
    arguments.model = define_model("gridlines", "gridlines,geodesic,grass");

    arguments.group =
        define_option("group", TYPE_STRING, NULL, _("Column that names the group of each observer"), _("Study"));
    arguments.study = define_study();

    define_cover_selection(common);
    arguments.selection = define_constraints(layer, "", _("Selection"));
    arguments.limits = define_limits();
    arguments.area = define_area(_("Area outside which cells are NULL"));
    arguments.snap = define_snap(settings);
    arguments.by_feature = define_flag('f', _("Count each feature once at a cell, however many of its points see it"), settings);

    arguments.falloff = define_option("falloff", TYPE_STRING, NULL,
                                      _("How weights fall with distance: inverse-square, or fuzzy:NEAR,HALF"), settings);
    arguments.table = define_option("table", TYPE_STRING, NULL, _("New table of the area that each observer sees"), NULL);
    arguments.table->key_desc = "name";
    arguments.printing = define_printing();
    return arguments;
}

static int32_t output_of(const struct arguments *arguments)
{
    const int is_default = arguments->measure->count == 0;

    return is_default && arguments->falloff->answer ? TERRASIGHT_CUMULATIVE_WEIGHT : chosen(arguments->measure);
}

/* Writes the table of the observers, if the user named one, and prints the figures. */
static void report(const struct arguments *arguments, const struct placed_observers *placed, const double *areas)
{
    double sum = 0;
    size_t used = 0;

    if (arguments->table->answer) {
        const struct table table = create_table(arguments->table->answer,
                                                "cat integer, x double precision, y double precision, visible_area double precision");

        for (size_t i = 0; i < placed->count; i++) {
            const double row[] = {placed->cats[i], placed->observers[i].x, placed->observers[i].y, areas[i]};

            add_row(&table, row);
        }
        close_table(&table);
    }

    /* An observer that is skipped has no area. */
    for (size_t i = 0; i < placed->count; i++) {
        if (!isnan(areas[i])) {
            sum += areas[i];
            used++;
        }
    }

    const struct figure figures[] = {
        {"observers", used}, {"skipped", placed->count - used}, {"mean_visible_area", sum / used}, {NULL, 0}};
    print_figures(&arguments->printing, figures);
}

/* Closes the output map, and gives it its legend and its colours. */
static void finish_output(struct job *job, const struct common *common, int32_t output)
{
    const char *title = _("Cumulative viewshed");
    const int has_categories = job->cats || job->legend;

    close_output(&job->maps.output, title, unit_of(output), common->input->answer);
    if (job->legend)
        write_legend(job->legend, common->output->answer, title);
    set_colors(common->output->answer, has_categories ? "rainbow" : "viridis");
}

int main(int argc, char *argv[])
{
    struct common common = {0};
    struct job job;

    const struct arguments arguments = define_arguments(&common, argv[0]);
    parse(&common, argc, argv);

    if (arguments.table->answer)
        check_new_table(arguments.table->answer);

    terrasight_options options = options_of(&common);
    options.model = model_of(arguments.model);
    options.by_feature = arguments.by_feature->answer;
    options.falloff = arguments.falloff->answer;
    set_study(&options, &arguments.study);

    terrasight_observer defaults = observer_of(&common);
    set_limits(&defaults, &arguments.limits, &common);

    const terrasight_run run = resources(&common);
    const int32_t output = output_of(&arguments);
    terrasight_table table =
        table_of(TERRASIGHT_PURPOSE_CUMULATIVE, arguments.field, arguments.group->answer, has_eye(&common, &defaults));
    table.output = output;

    /* The memory is checked before any observer is made or any height is read. */
    const terrasight_grid grid = open_terrain(&job.maps.input, &common);
    const struct features features = read_features(arguments.vector->answer, &arguments.selection, &grid, arguments.spacing);
    check(terrasight_check_memory(&grid, table.purpose, output, features.points, NULL, 0, NULL, &options, &run));

    options.area = read_area(&arguments.area, &grid);
    options.area_size = options.area ? grid.rows * grid.cols : 0;

    const struct placed_observers placed = place_observers(&features, &defaults, table);
    struct legend legend;
    job.cats = output == TERRASIGHT_CUMULATIVE_NEAREST ? placed.cats : NULL;
    job.legend = output == TERRASIGHT_CUMULATIVE_GROUPS ? &legend : NULL;
    if (job.legend)
        start_legend(&legend, placed.observers, features.points);

    terrasight_terrain *terrain = load_terrain(&job.maps, &grid, &run);
    snap_observers(&placed, terrain, arguments.snap, &options);
    double *areas = G_malloc(placed.count * sizeof *areas);

    const int is_whole = output == TERRASIGHT_CUMULATIVE_COUNT || job.cats || job.legend;
    open_output(&job.maps.output, common.output->answer, is_whole ? CELL_TYPE : FCELL_TYPE);
    check(terrasight_cumulative(terrain, placed.observers, features.points, output, &options, &run,
                                is_whole ? write_whole : write_floats, &job, areas));
    terrasight_terrain_free(terrain);

    finish_output(&job, &common, output);
    report(&arguments, &placed, areas);
    exit(EXIT_SUCCESS);
}
