#include "host.h"

#include <grass/gprojects.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#ifndef UNUSED
#define UNUSED __attribute__((unused))
#endif

/* How messages word each remedy. */
static const char ADVICE[] = "nodata=run r.null setnull={}\n"
                             "z_unit=run r.support units={}\n"
                             "terrain_crs=import the map into a location in {}\n"
                             "place=change the region with g.region\n"
                             "curvature=add the -c flag\n"
                             "max_distance=give a maximum distance (max_distance=)\n"
                             "observer_altitude=give observer_altitude={}\n"
                             "frequency=give frequency={}\n"
                             "field=give field={}\n"
                             "z_field=give field={}\n"
                             "surface=give it as surface=\n"
                             "cover=give it as cover=\n"
                             "observer_on=give observer_on=top\n"
                             "target_on=give target_on=top\n"
                             "void_height=give void_height={}\n"
                             "sea_level=give ocean_level={}\n"
                             "cover_cells=give cover_cells={}\n"
                             "cover_range=give cover_range={}\n"
                             "model=give model={}\n"
                             "projection=\n"
                             "output=give measure={}\n"
                             "height_error=give height_error=\n"
                             "group=name a column with group=\n"
                             "memory=allow at least {} (memory={MB})";

struct Option *define_option(const char *key, int type, const char *answer, const char *description,
                             const char *section)
{
    struct Option *option = G_define_option();

    option->key = key;
    option->type = type;
    option->answer = answer ? G_store(answer) : NULL;
    option->description = description;
    option->guisection = section;
    return option;
}

static struct Option *define_number(const char *key, const char *answer, const char *description,
                                    const char *section)
{
    struct Option *option = define_option(key, TYPE_DOUBLE, answer, description, section);

    option->key_desc = "value";
    return option;
}

struct Option *define_length(const char *key, const char *answer, const char *description, const char *section)
{
    struct Option *option = define_option(key, TYPE_STRING, answer, description, section);

    option->key_desc = "value";
    return option;
}

struct Option *define_model(const char *answer, const char *choices)
{
    struct Option *option = define_option("model", TYPE_STRING, answer,
                                          _("What hides a target: gridlines is exact, and geodesic keeps the very points given"), _("Settings"));

    option->options = choices;
    return option;
}

struct Flag *define_flag(char key, const char *description, const char *section)
{
    struct Flag *flag = G_define_flag();

    flag->key = key;
    flag->description = description;
    flag->guisection = section;
    return flag;
}

void start_module(const char *program, const char *keyword, const char *description)
{
    G_gisinit(program);
    struct GModule *module = G_define_module();

    G_add_keyword(G_program_name()[0] == 'v' ? _("vector") : _("raster"));
    G_add_keyword(_("viewshed"));
    G_add_keyword(keyword);
    module->description = description;
}

void define_module(struct common *common, const char *program, const char *keyword, const char *description, int output)
{
    start_module(program, keyword, description);
    common->input = G_define_standard_option(G_OPT_R_ELEV);
    common->input->key = "input";
    common->output = G_define_standard_option(output);
    common->curvature = define_flag('c', _("Let the planet curve away (current ellipsoid)"), NULL);
    common->refract = define_flag('r', _("Bend sight lines by atmospheric refraction (needs -c)"), _("Refraction"));
}

struct Option *define_radius(void)
{
    return define_length("max_distance", "-1", _("Radius in meters, or with a unit such as 45km; -1 for none"), _("Settings"));
}

void define_heights(struct common *common)
{
    const char *section = _("Settings");

    common->observer_elevation =
        define_length("observer_elevation", "1.75", _("Height of the eye above the ground"), section);
    common->target_elevation =
        define_length("target_elevation", "0.0", _("Height of targets above the ground"), section);
    common->max_distance = define_radius();
}

void define_earth_and_resources(struct common *common)
{
    common->refraction =
        define_number("refraction_coeff", "0.14286", _("Refraction coefficient, used with -r"), _("Refraction"));
    common->refraction->options = "0.0-1.0";
    define_resources(common);
}

void define_resources(struct common *common)
{
    common->memory = define_number("memory", "500", _("Memory to use, in MB"), NULL);
    common->memory->type = TYPE_INTEGER;

    common->directory =
        define_option("directory", TYPE_STRING, NULL, _("Directory for scratch files, if memory is short"), NULL);

    common->nprocs = define_number("nprocs", "0", _("Number of threads; 0 for one on each core"), NULL);
    common->nprocs->type = TYPE_INTEGER;
    common->nprocs->options = "0-1024";
}

double number(const struct Option *option, const char *answer)
{
    char *end;
    double value = strtod(answer, &end);

    if (end == answer || *end || !isfinite(value))
        G_fatal_error(_("%s=%s is not a number"), option->key, answer);
    return value;
}

double length(const struct Option *option)
{
    double metres;

    if (terrasight_parse_length(option->answer, &metres))
        G_fatal_error(_("%s=%s is not a number of meters, or a length such as 45km"), option->key, option->answer);
    return metres;
}

double radius_of(const struct Option *option)
{
    const double radius = length(option);

    return radius == -1 ? INFINITY : radius;
}

struct place place_of(const struct Option *coordinates)
{
    struct Cell_head region;
    double east;
    double north;

    Rast_get_window(&region);
    if (!G_scan_easting(coordinates->answers[0], &east, G_projection()) ||
        !G_scan_northing(coordinates->answers[1], &north, G_projection()))
        G_fatal_error(_("coordinates=%s is not a pair of coordinates"), coordinates->answer);
    const double row = Rast_northing_to_row(north, &region);
    const double col = Rast_easting_to_col(east, &region);

    if (!(row >= 0 && row < region.rows && col >= 0 && col < region.cols))
        G_fatal_error(_("The point %s is outside the region (w=%.10g e=%.10g s=%.10g n=%.10g); change it with g.region"),
                      coordinates->answer, region.west, region.east, region.south, region.north);
    return (struct place){east, north, (int)row, (int)col};
}

int32_t chosen(const struct Option *option)
{
    int32_t index = 0;

    while (strcmp(option->answer, option->opts[index]) != 0)
        index++;
    return index;
}

int32_t model_of(const struct Option *option)
{
    /* These are in the order of terrasight_model, which starts with the default. */
    static const char *const names[] = {"", "gridlines", "layers", "cells", "grass", "geodesic"};
    int32_t model = 0;

    while (strcmp(option->answer, names[model]) != 0)
        model++;
    return model;
}

terrasight_observer observer_of(const struct common *common)
{
    terrasight_observer observer;

    check(terrasight_observer_init(&observer, sizeof observer));
    observer.height = length(common->observer_elevation);
    observer.target_height = length(common->target_elevation);
    observer.max_distance = radius_of(common->max_distance);
    return observer;
}

terrasight_options options_of(const struct common *common)
{
    terrasight_options options;

    if (common->refract->answer && !common->curvature->answer)
        G_fatal_error(_("Refraction (-r) needs curvature; add the -c flag"));
    check(terrasight_options_init(&options, sizeof options));
    options.curvature = common->curvature->answer ? TERRASIGHT_CURVATURE_ON : TERRASIGHT_CURVATURE_OFF;
    options.use_refraction = 1;
    options.refraction = common->refract->answer ? number(common->refraction, common->refraction->answer) : 0;
    options.observer_on = chosen(common->observer_on);
    options.target_on = chosen(common->target_on);
    return options;
}

static int32_t show_progress(void *data UNUSED, double done)
{
    G_percent((long)(done * 1000), 1000, 2);
    return 0;
}

static void show_message(void *data UNUSED, int32_t level, const char *message)
{
    if (level == TERRASIGHT_LOG_WARNING)
        G_warning("%s", message);
    else
        G_message("%s", message);
}

/* Writes an abbreviated key in full, if just one of the options from `first` up to `end` matches it. */
static char *spelled_out(const struct Option *first, const struct Option *end, char *argument)
{
    const char *value = strchr(argument, '=');
    const char *key = NULL;
    int matches = 0;

    for (const struct Option *option = first; value && option; option = option->next_opt) {
        if (strncmp(option->key, argument, value - argument) == 0 && !option->key[value - argument])
            return argument;
    }

    for (const struct Option *option = first; value && option && option != end; option = option->next_opt) {
        /* As in GRASS, a key wins over those that only add to it. */
        const int extends_match = key && strncmp(option->key, key, strlen(key)) == 0;

        if (strncmp(option->key, argument, value - argument) == 0 && !extends_match) {
            key = option->key;
            matches++;
        }
    }
    if (matches == 1)
        G_asprintf(&argument, "%s%s", key, value);
    return argument;
}

void parse(const struct common *common, int argc, char *argv[])
{
    /* An option that a release adds must not make a script's abbreviation ambiguous. The options of each release
     * start at one of these. */
    const struct Option *releases[] = {common->surface, common->cover_selection.layer};

    for (int i = 1; i < argc; i++) {
        for (size_t release = 0; release < sizeof releases / sizeof *releases; release++)
            argv[i] = spelled_out(common->input, releases[release], argv[i]);
    }
    if (G_parser(argc, argv))
        exit(EXIT_FAILURE);
    check(terrasight_set_log(show_message, NULL, TERRASIGHT_LOG_INFO));
    check(terrasight_set_advice(ADVICE));
}

terrasight_run resources(const struct common *common)
{
    double megabytes = number(common->memory, common->memory->answer);
    terrasight_run run;

    if (megabytes < 1)
        G_fatal_error(_("memory=%s is too little; give at least 1"), common->memory->answer);
    check(terrasight_run_init(&run, sizeof run));
    run.memory = (uint64_t)fmin(megabytes, 1e12) << 20;
    run.threads = (uint64_t)number(common->nprocs, common->nprocs->answer);
    run.progress = show_progress;
    run.scratch = common->directory->answer;
    if (!run.scratch) {
        /* The mapset's own temporary folder is on a disk that holds maps of this size. */
        char *file = G_tempfile();

        *strrchr(file, '/') = '\0';
        run.scratch = file;
    }
    return run;
}

/* The way from the location's projection to longitude and latitude. */
struct inverse_projection {
    struct pj_info from;
    struct pj_info to;
    struct pj_info transform;
    int is_usable;
};

static void prepare_inverse(struct inverse_projection *inverse)
{
    struct Key_Value *info = G_get_projinfo();
    struct Key_Value *units = G_get_projunits();

    if (!info || !units || pj_get_kv(&inverse->from, info, units) < 0)
        return;
    inverse->is_usable = GPJ_init_transform(&inverse->from, &inverse->to, &inverse->transform) >= 0;
}

static int32_t to_lon_lat(void *data UNUSED, double *x, double *y)
{
    static struct inverse_projection inverse;
    static int is_prepared;

    if (!is_prepared) {
        prepare_inverse(&inverse);
        is_prepared = 1;
    }
    if (!inverse.is_usable)
        return 1;

    return GPJ_transform(&inverse.from, &inverse.to, &inverse.transform, PJ_FWD, x, y, NULL) < 0;
}

static void open_map(struct map *map, const char *name, int fd, RASTER_MAP_TYPE type)
{
    map->name = name;
    map->fd = fd;
    map->type = type;
    map->row = Rast_allocate_buf(type);
}

terrasight_grid open_input(struct map *map, const char *name)
{
    const int fd = Rast_open_old(name, "");
    struct Cell_head region;
    terrasight_grid grid;

    open_map(map, name, fd, Rast_get_map_type(fd));
    Rast_get_window(&region);
    check(terrasight_grid_init(&grid, sizeof grid));
    grid.rows = region.rows;
    grid.cols = region.cols;
    grid.transform[0] = region.west;
    grid.transform[1] = region.ew_res;
    grid.transform[3] = region.north;
    grid.transform[5] = -region.ns_res;
    grid.sample_type = map->type == CELL_TYPE    ? TERRASIGHT_INT32
                       : map->type == FCELL_TYPE ? TERRASIGHT_FLOAT32
                                                 : TERRASIGHT_FLOAT64;
    grid.nodata = map->type == CELL_TYPE ? INT_MIN : NAN;
    grid.band_unit = Rast_read_units(name, "");
    grid.lat_lon = G_projection() == PROJECTION_LL;
    if (G_projection() != PROJECTION_XY) {
        double squared_eccentricity;

        G_get_ellipsoid_parameters(&grid.semi_major, &squared_eccentricity);
        grid.flattening = 1 - sqrt(1 - squared_eccentricity);
        if (!grid.lat_lon) {
            grid.map_unit = G_database_units_to_meters_factor();
            grid.to_lon_lat = to_lon_lat;
        }
    }
    return grid;
}

terrasight_terrain *load_terrain(struct maps *maps, const terrasight_grid *grid, const terrasight_run *run)
{
    terrasight_terrain *terrain;

    check(terrasight_terrain_from_rows(grid, read_rows, maps, run, &terrain));
    Rast_close(maps->input.fd);
    return terrain;
}

void open_output(struct map *map, const char *name, RASTER_MAP_TYPE type)
{
    open_map(map, name, Rast_open_new(name, type), type);
}

void close_output(struct map *map, const char *title, const char *unit, const char *input)
{
    struct History history;

    Rast_close(map->fd);
    Rast_put_cell_title(map->name, title);
    if (unit)
        Rast_write_units(map->name, unit);
    Rast_short_history(map->name, "raster", &history);
    Rast_set_history(&history, HIST_DATSRC_1, input);
    Rast_command_history(&history);
    Rast_write_history(map->name, &history);
}

void set_colors(const char *name, const char *rules)
{
    struct FPRange range;
    struct Colors colors;
    DCELL low;
    DCELL high;

    Rast_read_fp_range(name, G_mapset(), &range);
    Rast_get_fp_range_min_max(&range, &low, &high);
    if (!Rast_is_d_null_value(&low)) {
        Rast_make_fp_colors(&colors, rules, low, high);
        Rast_write_colors(name, G_mapset(), &colors);
    }
}

int32_t read_rows(void *maps, const terrasight_window *window, void *heights)
{
    const struct map *map = &((struct maps *)maps)->input;
    const size_t size = Rast_cell_size(map->type);

    for (uint64_t row = 0; row < window->rows; row++) {
        Rast_get_row(map->fd, map->row, (int)(window->row + row), map->type);
        memcpy((char *)heights + row * window->cols * size, (char *)map->row + window->col * size,
               window->cols * size);
    }
    return 0;
}

int32_t write_floats(void *maps, const terrasight_window *window, const void *cells)
{
    /* GRASS takes any NaN as NULL. */
    for (uint64_t row = 0; row < window->rows; row++)
        Rast_put_f_row(((struct maps *)maps)->output.fd, (const FCELL *)cells + row * window->cols);
    return 0;
}

void check(terrasight_status status)
{
    if (status != TERRASIGHT_OK)
        G_fatal_error("%s", terrasight_last_error());
}
