/* What the modules share: the region as a grid, rows in and out, progress and errors. */
#ifndef HOST_H
#define HOST_H

#include <grass/gis.h>
#include <grass/glocale.h>
#include <grass/raster.h>
#include <terrasight.h>

/* A raster map that is open for reading or writing, and a buffer for one row. */
struct map {
    const char *name;
    int fd;
    RASTER_MAP_TYPE type;
    void *row;
};

/* The data of the row callbacks. A module with more to keep puts this first in a struct of its own. */
struct maps {
    struct map input;
    struct map output;
};

/* The options that choose features from a vector map. */
struct selection {
    struct Option *layer;
    struct Option *cats;
    struct Option *where;
};

/* The options and flags that mean the same in every module. */
struct common {
    struct Option *input;
    struct Option *output;
    struct Option *observer_elevation;
    struct Option *target_elevation;
    struct Option *max_distance;
    struct Option *refraction;
    struct Option *memory;
    struct Option *directory;
    struct Option *nprocs;
    struct Option *surface;
    struct Option *cover;
    struct Option *observer_on;
    struct Option *target_on;
    struct Option *void_height;
    struct Option *sea_level;
    struct Option *cover_cells;
    struct Option *cover_range;
    struct selection cover_selection;
    struct Flag *curvature;
    struct Flag *refract;
};

/* A point of the region, and its cell. */
struct place {
    double east;
    double north;
    int row;
    int col;
};

/* Starts a module, with its third keyword. */
void start_module(const char *program, const char *keyword, const char *description);
/* Does that, and defines its maps and the flags -c and -r. `output` is the standard option for the result. */
void define_module(struct common *common, const char *program, const char *keyword, const char *description, int output);
/* These two define the shared options, in the order in which r.viewshed has them. */
void define_heights(struct common *common);
void define_earth_and_resources(struct common *common);
/* These define parts of those. */
struct Option *define_radius(void);
void define_resources(struct common *common);
/* Defines an option that may be left out. `answer` is its default. It and `section` may be NULL. */
struct Option *define_option(const char *key, int type, const char *answer, const char *description,
                             const char *section);
/* Likewise for a length. It is text to GRASS, so that pygrass lets its unit through. */
struct Option *define_length(const char *key, const char *answer, const char *description, const char *section);
/* Defines the option model, with some of grass, gridlines, layers, cells and geodesic. */
struct Option *define_model(const char *answer, const char *choices);
struct Flag *define_flag(char key, const char *description, const char *section);
/* Reads the command line, or ends the module. */
void parse(const struct common *common, int argc, char *argv[]);

double number(const struct Option *option, const char *answer);
/* Reads an option as metres. Its number may have a unit. */
double length(const struct Option *option);
/* Likewise, with infinity for -1. */
double radius_of(const struct Option *option);
/* Reads coordinates, or ends the module if they are outside the region. */
struct place place_of(const struct Option *coordinates);
/* The place of an option's answer among its choices. */
int32_t chosen(const struct Option *option);
int32_t model_of(const struct Option *option);
/* An observer with the heights and the radius of the options, and no place yet. */
terrasight_observer observer_of(const struct common *common);
/* The engine's default options, with the curvature, refraction and footings that the user gave. */
terrasight_options options_of(const struct common *common);
terrasight_run resources(const struct common *common);

/* Opens a raster map and describes it in the current region. */
terrasight_grid open_input(struct map *map, const char *name);
/* Reads all of the open input, and closes it. */
terrasight_terrain *load_terrain(struct maps *maps, const terrasight_grid *grid, const terrasight_run *run);
void open_output(struct map *map, const char *name, RASTER_MAP_TYPE type);
/* Closes the map and writes its title, unit and history. */
void close_output(struct map *map, const char *title, const char *unit, const char *input);
void set_colors(const char *name, const char *rules);

int32_t read_rows(void *maps, const terrasight_window *window, void *heights);
int32_t write_floats(void *maps, const terrasight_window *window, const void *cells);

/* Ends the module with the library's message unless the call succeeded. */
void check(terrasight_status status);

#endif
