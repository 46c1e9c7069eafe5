/* Writing tables of numbers, alone or as the attributes of a new vector map. */
#ifndef TABLES_H
#define TABLES_H

#include <grass/dbmi.h>
#include <grass/vector.h>

#include "host.h"

struct table {
    const char *name;
    dbDriver *driver;
    size_t width;
};

/* A new vector map whose features each have a category of their own, and a row. */
struct new_vector {
    struct Map_info map;
    struct table table;
    int count;
};

/* Ends the module if a table exists and may not be replaced. */
void check_new_table(const char *name);
/* `columns` are in SQL, as in "cat integer, area double precision". */
struct table create_table(const char *name, const char *columns);
/* Adds a row. What is not finite becomes NULL. */
void add_row(const struct table *table, const double *values);
void close_table(const struct table *table);

/* The first of the `columns` has to be cat. */
void create_vector(struct new_vector *vector, const char *name, const char *columns);
/* Adds a point or a line. The first of the `values` gets its category. */
void add_feature(struct new_vector *vector, const double *points, int point_count, double *values);
void close_vector(struct new_vector *vector);

#endif
