/* The points, lines and areas of a vector map, and the observers that they give. */
#ifndef OBSERVERS_H
#define OBSERVERS_H

#include "host.h"

struct shape {
    int cat;
    int is_area;
    /* Pairs of x and y. A pair of NaN parts the rings of an area. */
    double *vertices;
    size_t vertex_count;
    /* The shape's z as text, or NULL unless the map is 3-D. */
    char *z;
};

struct features {
    const char *name;
    const terrasight_grid *grid;
    double spacing;
    struct shape *shapes;
    size_t count;
    /* The number of observers that all shapes give together. */
    size_t points;
    /* The names of the columns, ending with NULL, and a row of texts for each shape. */
    const char **columns;
    const char **values;
};

/* Observers, and the category of each. */
struct placed_observers {
    terrasight_observer *observers;
    int *cats;
};

struct features read_features(const char *name, const char *layer, const terrasight_grid *grid, double spacing);
/* Makes the observers of all shapes. `table` has the user's choices of columns. */
struct placed_observers place_observers(const struct features *features, const terrasight_observer *defaults, terrasight_table table);

#endif
