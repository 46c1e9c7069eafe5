/* r.terrasight.cumulative: how many observers see each cell. MIT licence. */
#include <stdlib.h>

#include "cover.h"
#include "observers.h"
#include "legend.h"
#include "study.h"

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
    return NULL;
}

/* The chosen columns, ending with NULL. */
static const char *const *choices_of(const struct Option *field, const struct Option *group)
{
    size_t count = 0;

    while (field->answers && field->answers[count])
        count++;
    char **choices = G_calloc(count + 2, sizeof *choices);

    for (size_t i = 0; i < count; i++)
        choices[i] = field->answers[i];
    if (group->answer)
        G_asprintf(&choices[count], "group=%s", group->answer);
    return (const char *const *)choices;
}

/* The options of this module alone. */
struct arguments {
    struct Option *vector;
    struct Option *layer;
    struct Option *measure;
    struct Option *spacing;
    struct Option *field;
    struct Option *model;
    struct Option *group;
    struct study study;
};

static struct arguments define_arguments(struct common *common, const char *program)
{
    struct arguments arguments;

    define_module(common, program, _("cumulative viewshed"),
                  _("Computes for every cell how many observers see it (cumulative viewshed)."));
    const char *settings = _("Settings");

    arguments.vector = G_define_standard_option(G_OPT_V_INPUT);
    arguments.vector->key = "observers";
    arguments.vector->label = _("Vector map of observers: points, or lines and areas that are sampled");
    arguments.vector->description = NULL;
    arguments.layer = G_define_standard_option(G_OPT_V_FIELD);

    /* The choices are in the order of terrasight_cumulative_output. */
    arguments.measure =
        define_option("measure", TYPE_STRING, "count", _("What each cell says of the observers that see it"), NULL);
    arguments.measure->options = "count,weight,height_needed,nearest,visible_height,visible_share,vertical_angle,"
                                 "horizontal_angle,groups,probability";
    define_heights(common);

    arguments.spacing = define_option("spacing", TYPE_DOUBLE, NULL,
                                      _("Meters between observers in a line or area (default: one cell)"), settings);
    define_earth_and_resources(common);

    arguments.field = define_option(
        "field", TYPE_STRING, NULL,
        _("Columns for settings, such as observer_height=tip; the column @z is a 3-D point's z"), settings);
    arguments.field->multiple = YES;
    arguments.field->key_desc = "setting=column";
    define_cover(common);

    arguments.model = define_option("model", TYPE_STRING, "gridlines",
                                    _("What hides a target: geodesic keeps the very points given"), settings);
    arguments.model->options = "gridlines,geodesic";

    arguments.group =
        define_option("group", TYPE_STRING, NULL, _("Column that names the group of each observer"), _("Study"));
    arguments.study = define_study();
    return arguments;
}

/* Tells the engine which columns the user chose, and what the observers are for. */
static terrasight_table table_of(const struct arguments *arguments, const struct common *common)
{
    terrasight_table table;

    check(terrasight_table_init(&table, sizeof table));
    table.choices = choices_of(arguments->field, arguments->group);
    table.purpose = TERRASIGHT_PURPOSE_CUMULATIVE;
    table.output = chosen(arguments->measure);
    table.height_is_given = common->observer_elevation->count > 0;
    return table;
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
    struct common common;
    struct job job;

    const struct arguments arguments = define_arguments(&common, argv[0]);
    parse(&common, argc, argv);

    terrasight_options options = options_of(&common);
    options.model = chosen(arguments.model) ? TERRASIGHT_MODEL_GEODESIC : TERRASIGHT_MODEL_GRIDLINES;
    set_study(&options, &arguments.study);
    const terrasight_observer defaults = observer_of(&common);
    const terrasight_run run = resources(&common);
    const terrasight_table table = table_of(&arguments, &common);
    const int32_t output = table.output;

    /* The memory is checked before any observer is made or any height is read. */
    const terrasight_grid grid = open_terrain(&job.maps.input, &common);
    const double spacing = arguments.spacing->answer ? length(arguments.spacing) : 0;
    const struct features features = read_features(arguments.vector->answer, arguments.layer->answer, &grid, spacing);
    check(terrasight_check_memory(&grid, table.purpose, output, features.points, NULL, 0, NULL, &options, &run));

    const struct placed_observers placed = place_observers(&features, &defaults, table);
    struct legend legend;
    job.cats = output == TERRASIGHT_CUMULATIVE_NEAREST ? placed.cats : NULL;
    job.legend = output == TERRASIGHT_CUMULATIVE_GROUPS ? &legend : NULL;
    if (job.legend)
        start_legend(&legend, placed.observers, features.points);

    terrasight_terrain *terrain;
    check(terrasight_terrain_from_rows(&grid, read_rows, &job, &run, &terrain));
    Rast_close(job.maps.input.fd);

    const int is_whole = output == TERRASIGHT_CUMULATIVE_COUNT || job.cats || job.legend;
    open_output(&job.maps.output, common.output->answer, is_whole ? CELL_TYPE : FCELL_TYPE);
    check(terrasight_cumulative(terrain, placed.observers, features.points, output, &options, &run,
                                is_whole ? write_whole : write_floats, &job, NULL));
    terrasight_terrain_free(terrain);

    finish_output(&job, &common, output);
    exit(EXIT_SUCCESS);
}
