#include "tables.h"

#include <math.h>
#include <stdio.h>

static void execute(const struct table *table, dbString *statement)
{
    if (db_execute_immediate(table->driver, statement) != DB_OK)
        G_fatal_error(_("Unable to write the table <%s>"), table->name);
    db_free_string(statement);
}

static struct table start_table(const char *driver, const char *database, const char *name, const char *columns)
{
    struct table table = {name, db_start_driver_open_database(driver, database), 1};
    dbString statement;
    char *text;

    if (!table.driver)
        G_fatal_error(_("Unable to open the database <%s>"), database);
    db_set_error_handler_driver(table.driver);

    for (const char *letter = columns; *letter; letter++)
        table.width += *letter == ',';

    G_asprintf(&text, "CREATE TABLE %s (%s)", name, columns);
    db_init_string(&statement);
    db_set_string(&statement, text);
    execute(&table, &statement);

    db_begin_transaction(table.driver);
    return table;
}

static int exists(const char *name)
{
    if (!db_get_default_driver_name())
        db_set_default_connection();
    return db_table_exists(db_get_default_driver_name(), db_get_default_database_name(), name) > 0;
}

void check_new_table(const char *name)
{
    if (db_legal_tablename(name) != DB_OK)
        G_fatal_error(_("<%s> cannot be the name of a table"), name);
    if (exists(name) && !G_get_overwrite())
        G_fatal_error(_("The table <%s> exists; add --overwrite to replace it"), name);
}

struct table create_table(const char *name, const char *columns)
{
    const int is_there = exists(name);
    const char *driver = db_get_default_driver_name();
    const char *database = db_get_default_database_name();

    if (is_there && db_delete_table(driver, database, name) != DB_OK)
        G_fatal_error(_("Unable to replace the table <%s>"), name);
    return start_table(driver, database, name, columns);
}

void add_row(const struct table *table, const double *values)
{
    dbString statement;
    char number[40];

    db_init_string(&statement);
    db_set_string(&statement, "INSERT INTO ");
    db_append_string(&statement, table->name);

    for (size_t i = 0; i < table->width; i++) {
        snprintf(number, sizeof number, "%.17g", values[i]);
        db_append_string(&statement, i == 0 ? " VALUES (" : ", ");
        db_append_string(&statement, isfinite(values[i]) ? number : "NULL");
    }
    db_append_string(&statement, ")");
    execute(table, &statement);
}

void close_table(const struct table *table)
{
    if (db_commit_transaction(table->driver) != DB_OK)
        G_fatal_error(_("Unable to write the table <%s>"), table->name);
    db_unset_error_handler_driver(table->driver);
    db_close_database_shutdown_driver(table->driver);
}

void create_vector(struct new_vector *vector, const char *name, const char *columns)
{
    struct Map_info *map = &vector->map;

    if (Vect_open_new(map, name, WITHOUT_Z) < 0)
        G_fatal_error(_("Unable to create vector map <%s>"), name);
    Vect_hist_command(map);

    const struct field_info *link = Vect_default_field_info(map, 1, NULL, GV_1TABLE);
    Vect_map_add_dblink(map, 1, NULL, link->table, GV_KEY_COLUMN, link->database, link->driver);
    vector->table = start_table(link->driver, Vect_subst_var(link->database, map), link->table, columns);
    vector->count = 0;

    /* A run that fails leaves no map behind. */
    Vect_set_error_handler_io(NULL, map);
}

void add_feature(struct new_vector *vector, const double *points, int point_count, double *values)
{
    struct line_pnts *line = Vect_new_line_struct();
    struct line_cats *cats = Vect_new_cats_struct();

    for (int i = 0; i < point_count; i++)
        Vect_append_point(line, points[2 * i], points[2 * i + 1], 0);

    vector->count++;
    Vect_cat_set(cats, 1, vector->count);
    if (Vect_write_line(&vector->map, point_count == 1 ? GV_POINT : GV_LINE, line, cats) < 0)
        G_fatal_error(_("Unable to write vector map <%s>"), Vect_get_name(&vector->map));

    values[0] = vector->count;
    add_row(&vector->table, values);

    Vect_destroy_line_struct(line);
    Vect_destroy_cats_struct(cats);
}

void close_vector(struct new_vector *vector)
{
    if (db_create_index2(vector->table.driver, vector->table.name, GV_KEY_COLUMN) != DB_OK)
        G_warning(_("Unable to create an index for the table <%s>"), vector->table.name);
    close_table(&vector->table);

    Vect_build(&vector->map);
    Vect_close(&vector->map);
}
