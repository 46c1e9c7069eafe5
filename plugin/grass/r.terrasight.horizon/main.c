/* r.terrasight.horizon: exact horizons, with the options and the maps of r.horizon. MIT licence. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cover.h"

/* So many maps are open at a time. */
#define BATCH 64

enum side { EAST, WEST, NORTH, SOUTH, SIDES };

struct arguments {
    struct Flag *degrees;
    struct Flag *compass;
    struct Flag *map_north;
    struct Option *direction;
    struct Option *step;
    struct Option *start;
    struct Option *end;
    struct Option *buffer;
    struct Option *buffers[SIDES];
    struct Option *coordinates;
    struct Option *file;
    struct Option *format;
};

/* Directions in degrees anticlockwise from east. */
struct directions {
    double first;
    double step;
    size_t count;
};

struct job {
    terrasight_terrain *terrain;
    terrasight_sky_options options;
    terrasight_run run;
    /* The output's unit in one degree. */
    double scale;
    struct map maps[BATCH];
};

static struct Option *define_degrees(const char *key, const char *answer, const char *description)
{
    return define_option(key, TYPE_DOUBLE, answer, description, _("Directions"));
}

static struct Option *define_buffer(const char *key, const char *description)
{
    return define_option(key, TYPE_DOUBLE, NULL, description, _("Buffer"));
}

/* Defines everything in the order in which r.horizon has it, so that abbreviations mean the same. */
static struct arguments define_arguments(struct common *common, const char *program)
{
    struct arguments arguments;

    start_module(program, _("solar"), _("Computes the exact horizon of a point, or maps of horizon angles."));
    common->input = G_define_standard_option(G_OPT_R_ELEV);

    arguments.direction = define_degrees("direction", NULL, _("First or only direction, in degrees counter-clockwise from east"));
    arguments.step = define_degrees("step", NULL, _("Degrees between directions"));
    arguments.start = define_degrees("start", "0.0", _("Angle at which the maps start"));
    arguments.end = define_degrees("end", "360.0", _("Angle before which the maps end"));

    arguments.buffer = define_buffer("bufferzone", _("Map units of terrain to read around the region"));
    arguments.buffers[EAST] = define_buffer("e_buff", _("The same to the east"));
    arguments.buffers[WEST] = define_buffer("w_buff", _("The same to the west"));
    arguments.buffers[NORTH] = define_buffer("n_buff", _("The same to the north"));
    arguments.buffers[SOUTH] = define_buffer("s_buff", _("The same to the south"));
    common->max_distance = define_length("maxdistance", "-1", _("Radius in meters, or with a unit; -1 for none"), NULL);

    common->output = G_define_standard_option(G_OPT_R_BASENAME_OUTPUT);
    common->output->required = NO;
    arguments.coordinates = G_define_standard_option(G_OPT_M_COORDS);
    arguments.coordinates->description = _("The point whose horizon is printed, in place of maps");
    define_option("distance", TYPE_DOUBLE, "1.0", _("Has no effect, since the terrain is not sampled"), NULL);

    arguments.file = G_define_standard_option(G_OPT_F_OUTPUT);
    arguments.file->key = "file";
    arguments.file->required = NO;
    arguments.file->answer = "-";
    arguments.file->description = _("File for the horizon of a point, or - for standard output");

    arguments.degrees = define_flag('d', _("Write angles in degrees, in place of radians"), NULL);
    arguments.compass = define_flag('c', _("Print a point's directions clockwise from north"), NULL);
    arguments.map_north = define_flag('m', _("Count directions by the map's north, in place of true north"), NULL);

    define_cover(common);
    define_resources(common);
    arguments.format = define_option("format", TYPE_STRING, "plain", _("Format of the horizon of a point"), NULL);
    arguments.format->options = "plain,json";
    define_cover_selection(common);

    G_option_required(common->output, arguments.coordinates, NULL);
    G_option_required(arguments.direction, arguments.step, NULL);
    return arguments;
}

static double number_or(const struct Option *option, double otherwise)
{
    return option->answer ? number(option, option->answer) : otherwise;
}

/* A point gets the whole circle, and maps go from start to end. */
static struct directions directions_of(const struct arguments *arguments)
{
    const int is_point = arguments->coordinates->answer != NULL;
    const double start = is_point ? 0 : number_or(arguments->start, 0);
    const double end = is_point ? 360 : number_or(arguments->end, 360);
    struct directions directions = {number_or(arguments->direction, 0) + start, number_or(arguments->step, 0), 1};

    if (directions.step == 0)
        return directions;

    const double count = floor((end - start) / fabs(directions.step) + 1e-9);
    if (count < 1 || count > 3600 || end - start > 360)
        G_fatal_error(_("start, end and step give %.0f directions; give 1 to 3600, within 360 degrees"), count);

    directions.count = (size_t)count;
    return directions;
}

static double in_circle(double degrees)
{
    return degrees - 360 * floor(degrees / 360);
}

static double direction_at(const struct directions *directions, size_t index)
{
    return in_circle(directions->first + index * directions->step);
}

/* The whole cells that hold the buffer on one side, but no more than `room` for them. */
static int cells_of_buffer(const struct arguments *arguments, enum side side, double resolution, double room)
{
    const double width = number_or(arguments->buffers[side], number_or(arguments->buffer, 0));

    if (width < 0)
        G_fatal_error(_("A buffer cannot be negative"));
    return (int)fmax(0, fmin(ceil(width / resolution - 1e-9), floor(room / resolution + 1e-9)));
}

/* Prepares the terrain of the region and its buffers. The job's window becomes the region's place in that. */
static void load_with_buffers(struct job *job, const struct arguments *arguments, const struct common *common)
{
    const int is_lat_lon = G_projection() == PROJECTION_LL;
    struct Cell_head region;
    struct Cell_head map;
    struct maps maps;

    Rast_get_window(&region);
    Rast_get_cellhd(common->input->answer, "", &map);

    /* A buffer of whole cells leaves the region's own cells where they are. */
    const double round = (360 - (region.east - region.west)) / 2;
    const int north = cells_of_buffer(arguments, NORTH, region.ns_res, map.north - region.north);
    const int south = cells_of_buffer(arguments, SOUTH, region.ns_res, region.south - map.south);
    const int east = cells_of_buffer(arguments, EAST, region.ew_res, is_lat_lon ? round : map.east - region.east);
    const int west = cells_of_buffer(arguments, WEST, region.ew_res, is_lat_lon ? round : region.west - map.west);

    struct Cell_head wider = region;
    wider.north += north * region.ns_res;
    wider.south -= south * region.ns_res;
    wider.east += east * region.ew_res;
    wider.west -= west * region.ew_res;
    wider.rows += north + south;
    wider.cols += east + west;
    Rast_set_window(&wider);

    const terrasight_grid grid = open_terrain(&maps.input, common);
    job->terrain = load_terrain(&maps, &grid, &job->run);
    close_layers(&grid);

    Rast_set_window(&region);
    job->options.window = (terrasight_window){north, west, region.rows, region.cols};
}

static int32_t keep_angle(void *angles, uint64_t band, const terrasight_window *window, const float *cells)
{
    (void)window;
    ((double *)angles)[band] = cells[0];
    return 0;
}

/* Narrows the job's window to the cell at some coordinates. */
static void aim_at(struct job *job, const struct Option *coordinates)
{
    const struct place place = place_of(coordinates);
    terrasight_window *window = &job->options.window;

    *window = (terrasight_window){window->row + place.row, window->col + place.col, 1, 1};
}

static void print_horizon(struct job *job, const struct arguments *arguments, const struct directions *directions)
{
    double *bearings = G_malloc(directions->count * sizeof *bearings);
    double *angles = G_malloc(directions->count * sizeof *angles);

    for (size_t i = 0; i < directions->count; i++)
        bearings[i] = in_circle(90 - direction_at(directions, i));
    job->options.bearings = bearings;
    job->options.bearing_count = directions->count;

    aim_at(job, arguments->coordinates);
    check(terrasight_sky(job->terrain, &job->options, &job->run, keep_angle, angles));
    if (isnan(angles[0]))
        G_fatal_error(_("The point %s is on a NULL cell or under cover"), arguments->coordinates->answer);

    const int is_json = strcmp(arguments->format->answer, "json") == 0;
    FILE *file = G_open_option_file(arguments->file);
    fputs(is_json ? "[" : "azimuth,horizon_height\n", file);

    for (size_t i = 0; i < directions->count; i++) {
        const double azimuth = arguments->compass->answer ? bearings[i] : direction_at(directions, i);

        if (is_json)
            fprintf(file, "%s{\"azimuth\": %f, \"horizon_height\": %f}", i ? ", " : "", azimuth, angles[i] * job->scale);
        else
            fprintf(file, "%f,%f\n", azimuth, angles[i] * job->scale);
    }
    fputs(is_json ? "]\n" : "", file);
    G_close_option_file(file);
}

static int32_t write_band(void *data, uint64_t band, const terrasight_window *window, const float *cells)
{
    const struct job *job = data;
    FCELL *line = job->maps[band].row;

    for (uint64_t row = 0; row < window->rows; row++) {
        for (uint64_t col = 0; col < window->cols; col++)
            line[col] = (FCELL)(*cells++ * job->scale);
        Rast_put_f_row(job->maps[band].fd, line);
    }
    return 0;
}

/* The name of each map. It ends the module if one exists and may not be replaced. */
static char **names_of(const struct arguments *arguments, const char *base, const struct directions *directions)
{
    const size_t decimals = arguments->step->answer ? G_get_num_decimals(arguments->step->answer) : 0;
    char **names = G_malloc(directions->count * sizeof *names);

    for (size_t i = 0; i < directions->count; i++) {
        names[i] = G_generate_basename(base, direction_at(directions, i), 3, decimals);

        if (G_find_raster2(names[i], G_mapset()) && !G_get_overwrite())
            G_fatal_error(_("Raster map <%s> exists; add --overwrite to replace it"), names[i]);
    }
    return names;
}

static void write_maps(struct job *job, const struct common *common, const struct directions *directions, char **names)
{
    double bearings[BATCH];

    for (size_t first = 0; first < directions->count; first += BATCH) {
        const size_t count = directions->count - first < BATCH ? directions->count - first : BATCH;

        for (size_t i = 0; i < count; i++) {
            bearings[i] = in_circle(90 - direction_at(directions, first + i));
            open_output(&job->maps[i], names[first + i], FCELL_TYPE);
        }

        job->options.bearings = bearings;
        job->options.bearing_count = count;
        check(terrasight_sky(job->terrain, &job->options, &job->run, write_band, job));

        for (size_t i = 0; i < count; i++)
            close_output(&job->maps[i], _("Horizon angle"), job->scale == 1 ? "degrees" : "radians", common->input->answer);
    }
}

int main(int argc, char *argv[])
{
    struct common common = {0};
    struct job job;

    const struct arguments arguments = define_arguments(&common, argv[0]);
    parse(&common, argc, argv);

    const struct directions directions = directions_of(&arguments);
    char **names = arguments.coordinates->answer ? NULL : names_of(&arguments, common.output->answer, &directions);

    if (chosen(common.target_on) != TERRASIGHT_FOOTING_GROUND)
        G_fatal_error(_("A horizon has no targets; for roofs and treetops give observer_on=top"));

    /* As in r.horizon the planet curves, light does not bend, and no horizon is straight down. */
    check(terrasight_sky_options_init(&job.options, sizeof job.options));
    job.options.output = TERRASIGHT_SKY_OUTPUT_HORIZON;
    job.options.use_refraction = G_projection() != PROJECTION_XY;
    job.options.no_horizon = -90;
    job.options.true_north = !arguments.map_north->answer;
    job.options.max_distance = radius_of(common.max_distance);
    job.options.observer_on = chosen(common.observer_on);
    job.scale = arguments.degrees->answer ? 1 : M_PI / 180;
    job.run = resources(&common);

    load_with_buffers(&job, &arguments, &common);
    if (names)
        write_maps(&job, &common, &directions, names);
    else
        print_horizon(&job, &arguments, &directions);

    terrasight_terrain_free(job.terrain);
    exit(EXIT_SUCCESS);
}
