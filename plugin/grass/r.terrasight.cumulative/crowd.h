/* The points, lines and areas of a vector map, and the observers that they give. */
#ifndef CROWD_H
#define CROWD_H

#include "host.h"

struct shape {
    int cat, is_area;
    /* Pairs of x and y. A pair of NaN parts the rings of an area. */
    double *vertices;
    size_t vertex_count;
    /* Its z as text, in a 3-D map. */
    char *z;
};

struct features {
    const char *name;
    const terrasight_grid *grid;
    double spacing;
    struct shape *shapes;
    size_t count;
    /* The observers that they give. */
    size_t points;
    /* The names of the columns, ending with NULL, and a row of texts for each shape. */
    const char **columns, **values;
};

/* Observers, and the category of each. */
struct crowd {
    terrasight_observer *observers;
    int *cats;
};

struct features read_features(const char *name, const char *layer, const terrasight_grid *grid, double spacing);
/* `table` has what the user chose, and gets the attributes. */
struct crowd make_crowd(const struct features *features, const terrasight_observer *defaults, terrasight_table table);

#endif
