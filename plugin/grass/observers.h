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
    size_t count;
};

/* These define the options for a map of observers. */
struct Option *define_points(const char *key, const char *label, int is_required);
struct Option *define_spacing(const char *section);
struct Option *define_field(const char *key, const char *section);
struct Option *define_snap(const char *section);

/* Whether the user gave the height or the altitude of the eye. */
int has_eye(const struct common *common, const terrasight_observer *defaults);
/* Tells the engine which columns the user chose, and what the observers are for. `group` may be NULL. */
terrasight_table table_of(int32_t purpose, const struct Option *field, const char *group, int height_is_given);

struct features read_features(const char *name, const struct selection *selection, const terrasight_grid *grid,
                              const struct Option *spacing);
/* Makes the observers of all shapes. `table` has the user's choices of columns. */
struct placed_observers place_observers(const struct features *features, const terrasight_observer *defaults, terrasight_table table);
/* Moves the observers to the highest cells near them, if `snap` is given. */
void snap_observers(const struct placed_observers *placed, const terrasight_terrain *terrain, const struct Option *snap,
                    const terrasight_options *options);

#endif
