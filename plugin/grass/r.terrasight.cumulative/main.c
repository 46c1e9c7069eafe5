/* r.terrasight.cumulative: how many observers see each cell. MIT licence. */
#include <grass/dbmi.h>
#include <grass/vector.h>
#include <stdlib.h>
#include <string.h>

#include "host.h"

struct crowd {
    terrasight_observer *observers;
    int *cats;
    size_t count, room;
};

struct job {
    struct maps maps;
    /* For the nearest observer: the category of each index. */
    const int *cats;
};

/* The attribute table of the observers' layer, if it has one. */
struct table {
    struct field_info *link;
    dbDriver *driver;
    int reported;
};

static void set_fields(terrasight_observer *observer, const terrasight_grid *grid, struct table *table, int cat)
{
    dbString text;
    dbCursor cursor;
    char *query;
    int found;

    db_init_string(&text);
    G_asprintf(&query, "SELECT * FROM %s WHERE %s = %d", table->link->table, table->link->key, cat);
    db_set_string(&text, query);
    if (db_open_select_cursor(table->driver, &text, &cursor, DB_SEQUENTIAL) != DB_OK ||
        db_fetch(&cursor, DB_NEXT, &found) != DB_OK)
        G_fatal_error(_("Unable to read the table <%s>"), table->link->table);
    if (found) {
        dbTable *row = db_get_cursor_table(&cursor);
        const int count = db_get_table_number_of_columns(row);
        const char *names[count], *values[count];
        uint8_t used[count];

        for (int i = 0; i < count; i++) {
            names[i] = db_get_column_name(db_get_table_column(row, i));
            db_convert_column_value_to_string(db_get_table_column(row, i), &text);
            values[i] = G_store(db_get_string(&text));
        }
        if (terrasight_observer_set_fields(observer, grid, names, values, count, used))
            G_fatal_error(_("Category %d: %s"), cat, terrasight_last_error());
        for (int i = 0; i < count; i++) {
            if (used[i] && !table->reported)
                G_message(_("Using the column %s"), names[i]);
            G_free((char *)values[i]);
        }
        table->reported = 1;
    }
    db_close_cursor(&cursor);
    db_free_string(&text);
    G_free(query);
}

/* Adds an observer at a point, or some along a line. */
static void add(struct crowd *crowd, terrasight_observer observer, int cat, const struct line_pnts *line,
                const terrasight_grid *grid, double spacing)
{
    double *vertices = G_malloc(2 * line->n_points * sizeof(double));
    size_t count;

    for (int i = 0; i < line->n_points; i++) {
        vertices[2 * i] = line->x[i];
        vertices[2 * i + 1] = line->y[i];
    }
    check(terrasight_sample_line(grid, vertices, line->n_points, spacing, NULL, 0, &count));
    double *points = G_malloc(2 * count * sizeof(double));

    check(terrasight_sample_line(grid, vertices, line->n_points, spacing, points, count, &count));
    if (crowd->count + count > crowd->room) {
        crowd->room = 2 * (crowd->count + count);
        crowd->observers = G_realloc(crowd->observers, crowd->room * sizeof observer);
        crowd->cats = G_realloc(crowd->cats, crowd->room * sizeof cat);
    }
    for (size_t i = 0; i < count; i++) {
        observer.x = points[2 * i];
        observer.y = points[2 * i + 1];
        crowd->cats[crowd->count] = cat;
        crowd->observers[crowd->count++] = observer;
    }
    G_free(vertices);
    G_free(points);
}

static struct crowd read_crowd(const char *name, const char *layer, const terrasight_observer *defaults,
                               const terrasight_grid *grid, double spacing)
{
    struct line_pnts *line = Vect_new_line_struct();
    struct line_cats *cats = Vect_new_cats_struct();
    struct crowd crowd = {NULL, NULL, 0, 0};
    struct Map_info map;
    int type;

    Vect_set_open_level(1);
    if (Vect_open_old2(&map, name, "", layer) < 1)
        G_fatal_error(_("Unable to open vector map <%s>"), name);
    const int field = Vect_get_field_number(&map, layer);
    struct table table = {Vect_get_field(&map, field), NULL, 0};

    if (table.link && !(table.driver = db_start_driver_open_database(table.link->driver, table.link->database)))
        G_fatal_error(_("Unable to open the database <%s>"), table.link->database);
    while ((type = Vect_read_next_line(&map, line, cats)) != -2) {
        terrasight_observer observer = *defaults;
        char *label;
        int cat;

        if (type < 0)
            G_fatal_error(_("Unable to read vector map <%s>"), name);
        /* A feature that has categories in other layers alone belongs to those. */
        if (!(type & (GV_POINT | GV_LINE)) || line->n_points == 0 || (!Vect_cat_get(cats, field, &cat) && cats->n_cats > 0))
            continue;
        if (table.driver && cat >= 0)
            set_fields(&observer, grid, &table, cat);
        G_asprintf(&label, "cat=%d", cat);
        observer.name = label;
        add(&crowd, observer, cat, line, grid, spacing);
    }
    if (table.driver)
        db_close_database_shutdown_driver(table.driver);
    Vect_close(&map);
    return crowd;
}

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
    }
    return 0;
}

int main(int argc, char *argv[])
{
    static const char *const measures[] = {"count", "weight", "height_needed", "nearest"};
    struct common common;
    struct job job;

    G_gisinit(argv[0]);
    struct GModule *module = G_define_module();

    G_add_keyword(_("raster"));
    G_add_keyword(_("viewshed"));
    G_add_keyword(_("cumulative viewshed"));
    module->description = _("Computes for every cell how many observers see it (cumulative viewshed).");

    define_maps(&common);
    struct Option *vector = G_define_standard_option(G_OPT_V_INPUT), *layer = G_define_standard_option(G_OPT_V_FIELD);

    vector->key = "observers";
    vector->label = _("Vector map of observers: points, or lines that are sampled");
    vector->description = NULL;
    struct Option *measure = G_define_option();

    measure->key = "measure";
    measure->type = TYPE_STRING;
    measure->options = "count,weight,height_needed,nearest";
    measure->answer = G_store("count");
    measure->description = _("Their number, their weights' sum, the least height that any sees, or the nearest's category");
    define_heights(&common);
    struct Option *spacing = G_define_option();

    spacing->key = "spacing";
    spacing->type = TYPE_DOUBLE;
    spacing->description = _("Meters between observers along a line (default: one cell)");
    spacing->guisection = _("Settings");
    define_earth_and_resources(&common);
    if (G_parser(argc, argv))
        exit(EXIT_FAILURE);

    terrasight_options options;
    terrasight_observer defaults;
    terrasight_terrain *terrain;
    int32_t output = 0;

    check(terrasight_options_init(&options, sizeof options));
    check(terrasight_observer_init(&defaults, sizeof defaults));
    set_earth(&common, &options);
    defaults.height = number(common.observer_elevation, common.observer_elevation->answer);
    defaults.target_height = number(common.target_elevation, common.target_elevation->answer);
    defaults.max_distance = radius(&common);
    while (strcmp(measure->answer, measures[output]) != 0)
        output++;

    const terrasight_run run = resources(&common);
    const terrasight_grid grid = open_input(&job.maps.input, common.input->answer);
    const struct crowd crowd = read_crowd(vector->answer, layer->answer, &defaults, &grid,
                                          spacing->answer ? number(spacing, spacing->answer) : 0);
    const int whole = output == TERRASIGHT_CUMULATIVE_COUNT || output == TERRASIGHT_CUMULATIVE_NEAREST;

    check(terrasight_terrain_from_rows(&grid, read_rows, &job, &run, &terrain));
    Rast_close(job.maps.input.fd);
    job.cats = output == TERRASIGHT_CUMULATIVE_NEAREST ? crowd.cats : NULL;
    open_output(&job.maps.output, common.output->answer, whole ? CELL_TYPE : FCELL_TYPE);
    check(terrasight_cumulative(terrain, crowd.observers, crowd.count, output, &options, &run,
                                whole ? write_whole : write_floats, &job, NULL));
    terrasight_terrain_free(terrain);
    close_output(&job.maps.output, _("Cumulative viewshed"),
                 output == TERRASIGHT_CUMULATIVE_HEIGHT_NEEDED ? "meters" : NULL, common.input->answer);
    set_colors(common.output->answer, job.cats ? "rainbow" : "viridis");
    return EXIT_SUCCESS;
}
