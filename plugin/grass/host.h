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
    struct map input, output;
};

/* The options and flags that mean the same in every module. */
struct common {
    struct Option *input, *output, *observer_elevation, *target_elevation, *max_distance, *refraction;
    struct Option *memory, *directory, *nprocs;
    struct Flag *curvature, *refract;
};

/* Each defines options in the order in which r.viewshed has them. */
void define_maps(struct common *common);
void define_heights(struct common *common);
void define_earth_and_resources(struct common *common);

double number(const struct Option *option, const char *answer);
/* The radius in metres, or INFINITY. */
double radius(const struct common *common);
/* The refraction coefficient, which is 0 without -r. */
double refraction(const struct common *common);
void set_earth(const struct common *common, terrasight_options *options);
terrasight_run resources(const struct common *common);

/* Opens the terrain and describes it in the current region. */
terrasight_grid open_input(struct map *map, const char *name);
void open_output(struct map *map, const char *name, RASTER_MAP_TYPE type);
/* Closes the map and writes its title, unit and history. */
void close_output(struct map *map, const char *title, const char *unit, const char *input);
void set_colors(const char *name, const char *rules);

int32_t read_rows(void *maps, const terrasight_window *window, void *heights);
int32_t write_floats(void *maps, const terrasight_window *window, const void *cells);

/* Ends the module with the library's message unless the call succeeded. */
void check(terrasight_status status);

#endif
