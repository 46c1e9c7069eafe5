#include "observers.h"

#include <grass/dbmi.h>
#include <stdlib.h>
#include <string.h>

#include "vectors.h"

struct Option *define_points(const char *key, const char *label, int is_required)
{
    struct Option *option = G_define_standard_option(G_OPT_V_INPUT);

    option->key = key;
    option->label = label;
    option->description = NULL;
    option->required = is_required;
    return option;
}

struct Option *define_spacing(const char *section)
{
    return define_length("spacing", NULL, _("Meters between observers in a line or area (default: one cell)"), section);
}

struct Option *define_field(const char *key, const char *section)
{
    struct Option *option = define_option(
        key, TYPE_STRING, NULL, _("Columns for settings, such as observer_elevation=tip; the column @z is a 3-D point's z"), section);

    option->multiple = YES;
    option->key_desc = "setting=column";
    return option;
}

struct Option *define_snap(const char *section)
{
    return define_length("snap_highest", NULL, _("Distance within which each observer first moves to the highest cell"), section);
}

int has_eye(const struct common *common, const terrasight_observer *defaults)
{
    return common->observer_elevation->count > 0 || defaults->use_altitude;
}

terrasight_table table_of(int32_t purpose, const struct Option *field, const char *group, int height_is_given)
{
    terrasight_table table;
    size_t count = 0;

    while (field->answers && field->answers[count])
        count++;

    /* The list of choices ends with NULL. */
    char **choices = G_calloc(count + 2, sizeof *choices);
    for (size_t i = 0; i < count; i++)
        choices[i] = field->answers[i];
    if (group)
        G_asprintf(&choices[count], "group=%s", group);

    check(terrasight_table_init(&table, sizeof table));
    table.choices = (const char *const *)choices;
    table.purpose = purpose;
    table.height_is_given = height_is_given;
    return table;
}

static struct shape shape_of(const struct line_pnts *line, int cat, int is_area, int is_3d)
{
    struct shape shape = {cat, is_area, pairs_of(line), line->n_points, NULL};
    int is_level = 1;

    for (int i = 0; i < line->n_points; i++)
        is_level &= line->z[i] == line->z[0];
    if (is_3d)
        G_asprintf(&shape.z, is_level ? "%.17g" : "varies along the line", line->z[0]);
    return shape;
}

static size_t sample(const struct features *features, const struct shape *shape, double *points, size_t capacity)
{
    size_t count;

    check((shape->is_area ? terrasight_sample_polygon : terrasight_sample_line)(
        features->grid, shape->vertices, shape->vertex_count, features->spacing, points, capacity, &count));
    return count;
}

static void add(struct features *features, struct shape shape)
{
    /* The capacity doubles whenever the count is a power of two. */
    if ((features->count & (features->count - 1)) == 0)
        features->shapes = G_realloc(features->shapes, (2 * features->count + 1) * sizeof shape);
    features->shapes[features->count++] = shape;
    features->points += sample(features, &shape, NULL, 0);
}

static void read_areas(struct features *features, struct vector *vector)
{
    struct line_pnts *rings = Vect_new_line_struct();
    int cat;

    for (int area = 1; area <= Vect_get_num_areas(&vector->map); area++) {
        if (read_chosen_area(vector, area, rings, &cat))
            add(features, shape_of(rings, cat, 1, Vect_is_3d(&vector->map)));
    }
}

static void read_shapes(struct features *features, struct vector *vector)
{
    struct Map_info *map = &vector->map;
    struct line_pnts *line = Vect_new_line_struct();
    struct line_cats *cats = Vect_new_cats_struct();
    int type;
    int cat;
    int has_boundaries = 0;

    while ((type = Vect_read_next_line(map, line, cats)) != -2) {
        if (type < 0)
            G_fatal_error(_("Unable to read vector map <%s>"), features->name);
        has_boundaries |= type == GV_BOUNDARY;
        if ((type & (GV_POINT | GV_LINE)) && line->n_points > 0 && is_chosen(vector, cats, &cat))
            add(features, shape_of(line, cat, 0, Vect_is_3d(map)));
    }
    if (has_boundaries && Vect_level(map) < 2)
        G_fatal_error(_("The areas of vector map <%s> have no topology; run v.build"), features->name);
    if (has_boundaries)
        read_areas(features, vector);
    if (features->count == 0)
        G_fatal_error(_("Vector map <%s> has no observer; give at least one point, line or area"), features->name);
}

/* A row of the attribute table. */
struct row {
    int cat;
    const char **texts;
};

static int by_cat(const void *first, const void *second)
{
    const int a = ((const struct row *)first)->cat;
    const int b = ((const struct row *)second)->cat;

    return (a > b) - (a < b);
}

/* Reads the whole table in one query, sorted by category. Gives the number of rows. */
static size_t read_rows_of(const struct field_info *link, struct features *features, int *width, struct row **rows)
{
    dbDriver *driver = db_start_driver_open_database(link->driver, link->database);
    size_t count = 0;
    size_t capacity = 0;
    dbString text;
    dbCursor cursor;
    int found;
    int key = 0;

    if (!driver)
        G_fatal_error(_("Unable to open the database <%s>"), link->database);
    db_init_string(&text);
    db_set_string(&text, "SELECT * FROM ");
    db_append_string(&text, link->table);
    if (db_open_select_cursor(driver, &text, &cursor, DB_SEQUENTIAL) != DB_OK)
        G_fatal_error(_("Unable to read the table <%s>"), link->table);
    dbTable *table = db_get_cursor_table(&cursor);

    *width = db_get_table_number_of_columns(table);
    features->columns = G_realloc(features->columns, (*width + 2) * sizeof(char *));
    for (int i = 0; i < *width; i++) {
        features->columns[i] = G_store(db_get_column_name(db_get_table_column(table, i)));
        if (G_strcasecmp(features->columns[i], link->key) == 0)
            key = i;
    }
    for (;; count++) {
        if (db_fetch(&cursor, DB_NEXT, &found) != DB_OK)
            G_fatal_error(_("Unable to read the table <%s>"), link->table);
        if (!found)
            break;
        if (count == capacity) {
            capacity = 2 * capacity + 16;
            *rows = G_realloc(*rows, capacity * sizeof(struct row));
        }
        const char **texts = G_malloc(*width * sizeof(char *));

        for (int i = 0; i < *width; i++) {
            db_convert_column_value_to_string(db_get_table_column(table, i), &text);
            texts[i] = G_store(db_get_string(&text));
        }
        (*rows)[count] = (struct row){atoi(texts[key]), texts};
    }
    db_close_cursor(&cursor);
    db_close_database_shutdown_driver(driver);
    if (count > 0)
        qsort(*rows, count, sizeof(struct row), by_cat);
    return count;
}

static void read_table(struct features *features, const struct field_info *link, int is_3d)
{
    struct row *rows = NULL;
    int width = 0;

    features->columns = G_malloc(2 * sizeof(char *));
    const size_t count = link ? read_rows_of(link, features, &width, &rows) : 0;

    features->columns[width] = "@z";
    features->columns[width + is_3d] = NULL;
    features->values = G_calloc(features->count * (width + is_3d) + 1, sizeof(char *));
    for (size_t i = 0; i < features->count; i++) {
        const struct row wanted = {features->shapes[i].cat, NULL};
        const struct row *row = count ? bsearch(&wanted, rows, count, sizeof wanted, by_cat) : NULL;
        const char **values = features->values + i * (width + is_3d);

        if (row)
            memcpy(values, row->texts, width * sizeof(char *));
        if (is_3d)
            values[width] = features->shapes[i].z;
    }
    G_free(rows);
}

struct features read_features(const char *name, const struct selection *selection, const terrasight_grid *grid,
                              const struct Option *spacing)
{
    struct features features = {name, grid, spacing->answer ? length(spacing) : 0, NULL, 0, 0, NULL, NULL};
    struct vector vector;

    open_vector(&vector, name, selection);
    read_shapes(&features, &vector);
    read_table(&features, table_link(&vector), Vect_is_3d(&vector.map) != 0);
    Vect_close(&vector.map);
    return features;
}

/* Gives each shape the settings in its row. */
static terrasight_observer *apply_table(const struct features *features, const terrasight_observer *defaults,
                                        terrasight_table table)
{
    terrasight_observer *own = G_malloc(features->count * sizeof *own);

    for (size_t i = 0; i < features->count; i++) {
        char label[20];

        snprintf(label, sizeof label, "cat=%d", features->shapes[i].cat);
        own[i] = *defaults;
        own[i].name = G_store(label);

        /* Shapes that share a category are one feature, and each shape without one is its own. */
        own[i].feature = features->shapes[i].cat >= 0 ? 2 * (uint64_t)features->shapes[i].cat + 1 : 2 * (i + 1);
    }
    table.name = features->name;
    table.columns = features->columns;
    table.values = features->values;
    const terrasight_status status = terrasight_observers_set_fields(own, features->count, features->grid, &table);
    const char *figure;
    double row;

    for (size_t i = 0; (figure = terrasight_last_error_figure(i, &row)); i++)
        if (strcmp(figure, "observer") == 0)
            G_fatal_error(_("Category %d: %s"), features->shapes[(size_t)row].cat, terrasight_last_error());
    check(status);
    return own;
}

struct placed_observers place_observers(const struct features *features, const terrasight_observer *defaults,
                                        terrasight_table table)
{
    const size_t capacity = features->points;
    const struct placed_observers placed = {G_malloc(capacity * sizeof *defaults), G_malloc(capacity * sizeof(int)), capacity};
    terrasight_observer *own = apply_table(features, defaults, table);
    double *points = G_malloc(2 * capacity * sizeof(double));

    for (size_t i = 0, at = 0; i < features->count; i++) {
        const size_t count = sample(features, &features->shapes[i], points, capacity);

        for (size_t point = 0; point < count; point++, at++) {
            placed.observers[at] = own[i];
            placed.observers[at].x = points[2 * point];
            placed.observers[at].y = points[2 * point + 1];
            placed.cats[at] = features->shapes[i].cat;
        }
    }
    G_free(points);
    G_free(own);
    return placed;
}

void snap_observers(const struct placed_observers *placed, const terrasight_terrain *terrain, const struct Option *snap,
                    const terrasight_options *options)
{
    if (snap->answer)
        check(terrasight_observers_snap(terrain, placed->observers, placed->count, length(snap), options));
}
