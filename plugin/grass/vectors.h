/* Reading a vector map: the layer, the categories and the rows that the user chose. */
#ifndef VECTORS_H
#define VECTORS_H

#include <grass/vector.h>

#include "host.h"

/* A vector map that is open for reading. */
struct vector {
    const char *name;
    struct Map_info map;
    /* The layer, or -1 for all. */
    int field;
    /* The categories that the options cats and where choose, or NULL for all. */
    struct cat_list *listed;
    struct cat_list *matching;
};

/* Defines the options layer, cats and where, with a prefix such as "target_" or "". */
struct selection define_selection(const char *prefix, const char *section);
/* Defines cats and where for an option for the layer that is defined already. */
struct selection define_constraints(struct Option *layer, const char *prefix, const char *section);

void open_vector(struct vector *vector, const char *name, const struct selection *selection);
/* Whether a feature is chosen. `cat` gets its category, or -1 if it has none. With all layers, that is of the first. */
int is_chosen(const struct vector *vector, struct line_cats *cats, int *cat);
/* Whether an area is chosen. If so, `rings` gets its outlines, parted by points of NaN. */
int read_chosen_area(struct vector *vector, int area, struct line_pnts *rings, int *cat);
/* The link to the table of the chosen layer, or NULL. With all layers it is that of the first. */
struct field_info *table_link(struct vector *vector);
/* The vertices as pairs of x and y, in new memory. */
double *pairs_of(const struct line_pnts *line);

#endif
