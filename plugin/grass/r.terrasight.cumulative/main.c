/* r.terrasight.cumulative: how many observers see each cell. MIT licence. */
#include <stdlib.h>

#include "cover.h"
#include "crowd.h"
#include "legend.h"
#include "study.h"

struct job {
    struct maps maps;
    /* For the nearest observer: the category of each index. */
    const int *cats;
    /* For groups, or else NULL. */
    struct legend *legend;
};

static int32_t write_whole(void *data, const terrasight_window *window, const void *buffer)
{
    const struct job *job = data;
    const uint32_t *cells = buffer;
    CELL *line = job->maps.output.row, null;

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

int main(int argc, char *argv[])
{
    struct common common;
    struct job job;

    define_module(&common, argv[0], _("cumulative viewshed"),
                  _("Computes for every cell how many observers see it (cumulative viewshed)."));
    struct Option *vector = G_define_standard_option(G_OPT_V_INPUT), *layer = G_define_standard_option(G_OPT_V_FIELD);

    vector->key = "observers";
    vector->label = _("Vector map of observers: points, or lines and areas that are sampled");
    vector->description = NULL;
    struct Option *measure = define_option(
        "measure", TYPE_STRING, "count",
        _("What each cell says of the observers that see it"), NULL);

    measure->options = "count,weight,height_needed,nearest,visible_height,visible_share,vertical_angle,"
                       "horizontal_angle,groups,probability";
    define_heights(&common);
    struct Option *spacing = define_option("spacing", TYPE_DOUBLE, NULL,
                                           _("Meters between observers in a line or area (default: one cell)"), _("Settings"));

    define_earth_and_resources(&common);
    struct Option *field =
        define_option("field", TYPE_STRING, NULL,
                      _("Columns for settings, such as observer_height=tip; the column @z is a 3-D point's z"), _("Settings"));

    field->multiple = YES;
    field->key_desc = "setting=column";
    define_cover(&common);
    struct Option *model = define_option("model", TYPE_STRING, "gridlines",
                                         _("What hides a target: geodesic keeps the very points given"), _("Settings"));

    model->options = "gridlines,geodesic";
    struct Option *group =
        define_option("group", TYPE_STRING, NULL, _("Column that names the group of each observer"), _("Study"));
    const struct study study = define_study();

    parse(&common, argc, argv);

    terrasight_options options = options_of(&common);

    options.model = chosen(model) ? TERRASIGHT_MODEL_GEODESIC : TERRASIGHT_MODEL_GRIDLINES;
    set_study(&options, &study);
    const terrasight_observer defaults = observer_of(&common);
    const terrasight_run run = resources(&common);
    const terrasight_grid grid = open_terrain(&job.maps.input, &common);
    const struct features features =
        read_features(vector->answer, layer->answer, &grid, spacing->answer ? length(spacing) : 0);
    const int32_t output = chosen(measure), purpose = TERRASIGHT_PURPOSE_CUMULATIVE;
    terrasight_terrain *terrain;
    terrasight_table table;

    check(terrasight_check_memory(&grid, purpose, output, features.points, NULL, 0, NULL, &options, &run));
    check(terrasight_table_init(&table, sizeof table));
    table.choices = choices_of(field, group);
    table.purpose = purpose;
    table.output = output;
    table.height_is_given = common.observer_elevation->count > 0;
    const struct crowd crowd = make_crowd(&features, &defaults, table);
    struct legend legend;

    job.legend = output == TERRASIGHT_CUMULATIVE_GROUPS ? &legend : NULL;
    if (job.legend)
        start_legend(&legend, crowd.observers, features.points);
    const int whole = output == TERRASIGHT_CUMULATIVE_COUNT || output == TERRASIGHT_CUMULATIVE_NEAREST || job.legend;

    check(terrasight_terrain_from_rows(&grid, read_rows, &job, &run, &terrain));
    Rast_close(job.maps.input.fd);
    job.cats = output == TERRASIGHT_CUMULATIVE_NEAREST ? crowd.cats : NULL;
    open_output(&job.maps.output, common.output->answer, whole ? CELL_TYPE : FCELL_TYPE);
    check(terrasight_cumulative(terrain, crowd.observers, features.points, output, &options, &run,
                                whole ? write_whole : write_floats, &job, NULL));
    terrasight_terrain_free(terrain);
    close_output(&job.maps.output, _("Cumulative viewshed"), unit_of(output), common.input->answer);
    if (job.legend)
        write_legend(&legend, common.output->answer, _("Cumulative viewshed"));
    set_colors(common.output->answer, job.cats || job.legend ? "rainbow" : "viridis");
    exit(EXIT_SUCCESS);
}
