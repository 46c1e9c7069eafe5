/* terrasight: exact, fast visibility analysis on elevation grids. MIT licence.
 * Generated from src/ffi by cbindgen; `make header` renews it.
 *
 * Errors     A function that can fail returns a terrasight_status, and terrasight_last_error() says why.
 *            Null pointers, NaN parameters, unknown constants and overflowing sizes are errors. Nothing
 *            prints, exits or aborts. After a failure, an output buffer holds nothing of use.
 * Structs    A struct that begins with `size` may grow in later releases. Prepare each one with its _init
 *            function and its sizeof, then set fields. That goes for results and for array items too:
 *
 *                terrasight_observer observer;
 *                terrasight_observer_init(&observer, sizeof observer);
 *
 *            `options`, `run` and `summary` may always be NULL, for the defaults or for no result.
 * Ownership  You own every buffer and string that you pass; strings are UTF-8. The library keeps none
 *            past the call, except where a function says so. A handle is freed by its own function.
 * Threads    Any thread may call any function, and threads may share a terrain. Work runs on the
 *            library's own threads, but every callback runs on the thread that made the call. A callback
 *            must return: do not throw or longjmp through the library.
 * Units      Lengths are metres and angles are degrees, whatever the grid's units. Rows and columns
 *            count from 0, in the order in which they are stored.
 * Stability  A program built against this header works with every later release of the library.
 */

#ifndef TERRASIGHT_H
#define TERRASIGHT_H

#include <stddef.h>
#include <stdint.h>

// Rises with each release that adds to this header. A library serves any level up to its own.
#define TERRASIGHT_API_LEVEL 1

// How a call ended. Later releases may add values; all but TERRASIGHT_OK are failures.
typedef enum terrasight_status {
    // Success.
    TERRASIGHT_OK = 0,
    // A parameter is wrong whatever the terrain.
    TERRASIGHT_ERROR_ARGUMENT = 1,
    // An observer or a target cannot stand where it was put.
    TERRASIGHT_ERROR_OBSERVER = 2,
    // An input cannot be read, or a read callback failed.
    TERRASIGHT_ERROR_INPUT = 3,
    // An output cannot be written, or a write callback failed.
    TERRASIGHT_ERROR_OUTPUT = 4,
    // There is too little memory or scratch space.
    TERRASIGHT_ERROR_RESOURCES = 5,
    // The progress callback asked to stop.
    TERRASIGHT_CANCELLED = 6,
    // This build has no GDAL.
    TERRASIGHT_ERROR_UNSUPPORTED = 7,
    // A fault of the library's own.
    TERRASIGHT_ERROR_INTERNAL = 8,
} terrasight_status;

// How a viewshed is computed. The default is the model's fastest exact algorithm.
typedef enum terrasight_algorithm {
    TERRASIGHT_ALGORITHM_DEFAULT = 0,
    TERRASIGHT_ALGORITHM_HORIZON = 1,
    TERRASIGHT_ALGORITHM_DAC = 2,
    TERRASIGHT_ALGORITHM_R3 = 3,
    TERRASIGHT_ALGORITHM_RADIAL = 4,
    // Approximate.
    TERRASIGHT_ALGORITHM_R2 = 5,
} terrasight_algorithm;

// The cells of TERRASIGHT_OUTPUT_VISIBLE.
typedef enum terrasight_cell {
    TERRASIGHT_HIDDEN = 0,
    TERRASIGHT_VISIBLE = 1,
    TERRASIGHT_OUTSIDE = 254,
    TERRASIGHT_VOID = 255,
} terrasight_cell;

// The value of each cell of a cumulative viewshed. Voids are UINT32_MAX or NaN.
typedef enum terrasight_cumulative_output {
    // A uint32_t: the number of observers that see it.
    TERRASIGHT_CUMULATIVE_COUNT = 0,
    // A float: the sum of their weights.
    TERRASIGHT_CUMULATIVE_WEIGHT = 1,
    // A float: the least height at which a target there is seen by any; NaN outside all limits.
    TERRASIGHT_CUMULATIVE_HEIGHT_NEEDED = 2,
    // A uint32_t: the index of the nearest observer that sees it, or UINT32_MAX.
    TERRASIGHT_CUMULATIVE_NEAREST = 3,
} terrasight_cumulative_output;

// Whether the planet curves away. By default it does whenever the grid has an ellipsoid.
typedef enum terrasight_curvature {
    TERRASIGHT_CURVATURE_DEFAULT = 0,
    TERRASIGHT_CURVATURE_ON = 1,
    TERRASIGHT_CURVATURE_OFF = 2,
} terrasight_curvature;

// How much a message matters.
typedef enum terrasight_log_level {
    // The result may not be what the user wants.
    TERRASIGHT_LOG_WARNING = 2,
    // How the input was understood.
    TERRASIGHT_LOG_INFO = 3,
    // How the work is done.
    TERRASIGHT_LOG_DEBUG = 4,
} terrasight_log_level;

// What hides a target. The default is gridlines, or the algorithm's model if it has no other.
typedef enum terrasight_model {
    TERRASIGHT_MODEL_DEFAULT = 0,
    TERRASIGHT_MODEL_GRIDLINES = 1,
    TERRASIGHT_MODEL_LAYERS = 2,
    TERRASIGHT_MODEL_CELLS = 3,
    TERRASIGHT_MODEL_GRASS = 4,
} terrasight_model;

// The value of each cell of a viewshed. All but the first are float, with NaN for no answer.
typedef enum terrasight_output {
    // A uint8_t that is a terrasight_cell.
    TERRASIGHT_OUTPUT_VISIBLE = 0,
    // The vertical angle of a visible target: 0 straight down, 90 level, 180 straight up.
    TERRASIGHT_OUTPUT_ANGLE = 1,
    // The least height above the ground at which a target is seen.
    TERRASIGHT_OUTPUT_HEIGHT_NEEDED = 2,
    // The ground's height plus the height needed.
    TERRASIGHT_OUTPUT_ALTITUDE_NEEDED = 3,
} terrasight_output;

// The number type of heights.
typedef enum terrasight_sample_type {
    TERRASIGHT_INT16 = 0,
    TERRASIGHT_UINT16 = 1,
    TERRASIGHT_INT32 = 2,
    TERRASIGHT_FLOAT32 = 3,
    TERRASIGHT_FLOAT64 = 4,
} terrasight_sample_type;

// How a total viewshed is computed.
typedef enum terrasight_total_algorithm {
    // An estimate from one line of sight in each sector.
    TERRASIGHT_TOTAL_LINES = 0,
    // An estimate by the method of Tabik and others, for comparison.
    TERRASIGHT_TOTAL_BAND_OF_SIGHT = 1,
    // The exact viewshed of every cell.
    TERRASIGHT_TOTAL_EXACT = 2,
} terrasight_total_algorithm;

// The float in each cell of a total viewshed. Voids are NaN.
typedef enum terrasight_total_output {
    // The area in square metres that an observer there sees, its own cell included.
    TERRASIGHT_TOTAL_AREA = 0,
    // That area divided by the area within the radius that is no void.
    TERRASIGHT_TOTAL_SHARE = 1,
    // The distance to the farthest visible point.
    TERRASIGHT_TOTAL_FARTHEST = 2,
} terrasight_total_output;

// Heights and their tile maxima. It never changes, so any number of threads can use it at once.
typedef struct terrasight_terrain terrasight_terrain;

// One observer, or one target. Lengths are metres.
typedef struct terrasight_observer {
    size_t size;
    // Where it stands, in map coordinates, unless `by_cell` is not 0. Then `row` and `col` say.
    double x;
    double y;
    int64_t row;
    int64_t col;
    int32_t by_cell;
    // Not 0 to put the eye at `altitude`, as an observer on a void or off the grid has to.
    int32_t use_altitude;
    // The eye above the ground. Default: 1.75.
    double height;
    double altitude;
    // Its targets above the ground. Default: 0.
    double target_height;
    // Limits choose which targets get an answer, and include their ends. Default: 0 and INFINITY.
    double min_distance;
    double max_distance;
    // Degrees clockwise from north; the sector may wrap. Default: 0 and 360.
    double azimuth_from;
    double azimuth_to;
    // Degrees above level. Default: -90 and 90.
    double pitch_low;
    double pitch_high;
    // What it adds to a weighted cumulative viewshed. Default: 1.
    double weight;
    // Its name for messages, or NULL for its index.
    const char *name;
} terrasight_observer;

// Turns map coordinates into longitude and latitude in degrees, in place. Returns 0 on success.
typedef int32_t (*terrasight_lon_lat_callback)(void *data, double *x, double *y);

// Everything about a terrain except its heights. Set at least `rows`, `cols` and `transform`.
typedef struct terrasight_grid {
    size_t size;
    // From 1 to 10,000,000 each.
    uint64_t rows;
    uint64_t cols;
    // GDAL's geotransform: the corner of cell (row, col) is at x = t[0] + col*t[1] + row*t[2],
    // y = t[3] + col*t[4] + row*t[5]. Default: north-up cells of one unit.
    double transform[6];
    // A terrasight_sample_type. Default: TERRASIGHT_FLOAT32.
    int32_t sample_type;
    // Not 0 if x is longitude and y latitude.
    int32_t lat_lon;
    // The metres in a map unit, or the degrees if `lat_lon`. Default: 1.
    double map_unit;
    // The ellipsoid's equatorial radius in metres. Default: 0, for no CRS, or WGS 84 if `lat_lon`.
    double semi_major;
    double flattening;
    // The stored value that marks a void. Default: NaN, which is always one.
    double nodata;
    // A height is the stored value * `scale` + `offset`. Default: 1 and 0.
    double scale;
    double offset;
    // The metres in a unit of height. It comes before `band_unit`, and that before `vertical_unit`.
    // Default: 0, for not given.
    double z_unit;
    // The unit that the data names, such as "ft", or NULL.
    const char *band_unit;
    // The metres in a unit of the vertical CRS. Default: 0, for none.
    double vertical_unit;
    // The name of the CRS for messages, or NULL.
    const char *crs_name;
    // The inverse of the projection, or NULL to take its scale as 1. Web Mercator needs it.
    // It has to stay callable for as long as a terrain made from this grid.
    terrasight_lon_lat_callback to_lon_lat;
    void *to_lon_lat_data;
} terrasight_grid;

// How visibility is defined and computed, and what a viewshed holds.
typedef struct terrasight_options {
    size_t size;
    // A terrasight_model.
    int32_t model;
    // A terrasight_algorithm.
    int32_t algorithm;
    // A terrasight_curvature.
    int32_t curvature;
    // Not 0 to use `refraction`. Otherwise the coefficient is 1/7 on Earth and 0 elsewhere.
    int32_t use_refraction;
    double refraction;
    // A terrasight_output. This and the rest are for single viewsheds.
    int32_t output;
    // Not 0 to give only the window that the radius reaches.
    int32_t crop;
    // Not 0 to mark cells outside the limits, or voids, with the values below.
    int32_t use_outside_value;
    int32_t use_void_value;
    double outside_value;
    double void_value;
} terrasight_options;

// Takes the share of the work that is done, from 0 to 1. Returns 0 to go on, anything else to cancel.
typedef int32_t (*terrasight_progress_callback)(void *data, double done);

// The resources that a call may use. None of them changes a result.
typedef struct terrasight_run {
    size_t size;
    // Default: 0, for one thread for each core.
    uint64_t threads;
    // The budget in bytes. Default: 0, for half of what is available.
    uint64_t memory;
    // The folder for what does not fit the budget. Default: NULL, for the output file's, or else
    // the system's temporary folder. Scratch files have no name and die with the call.
    const char *scratch;
    terrasight_progress_callback progress;
    void *progress_data;
} terrasight_run;

// A rectangle of cells.
typedef struct terrasight_window {
    uint64_t row;
    uint64_t col;
    uint64_t rows;
    uint64_t cols;
} terrasight_window;

// Takes the `cells` of `window`, row by row without gaps; they are valid during the call.
// Returns 0 on success. Each row of the output is delivered once, top to bottom.
typedef int32_t (*terrasight_write_callback)(void *data,
                                             const struct terrasight_window *window,
                                             const void *cells);

// What an observer sees of one target.
typedef struct terrasight_sight {
    size_t size;
    // 1 if the target is seen, the limits aside.
    int32_t visible;
    // 1 if it is within the observer's limits.
    int32_t within_limits;
    double distance;
    // The least height above the ground at which the target is seen.
    double height_needed;
    // Where the terrain first blocks the line, in map coordinates; NaN if it does not.
    double obstruction_x;
    double obstruction_y;
} terrasight_sight;

// Takes one pair by its two indices. Returns 0 on success.
typedef int32_t (*terrasight_link_callback)(void *data,
                                            uint64_t observer,
                                            uint64_t target,
                                            const struct terrasight_sight *sight);

// The files of a call. Set at least `input` and `output`; the other strings may be NULL.
typedef struct terrasight_files {
    size_t size;
    // The terrain: anything that GDAL opens.
    const char *input;
    // The band with the heights, from 1. Default: 0, for the first.
    uint64_t band;
    // The stored value that marks voids. Default: NaN, for the file's own.
    double nodata;
    // The metres in a unit of height. Default: 0, for the file's own.
    double z_unit;
    // The CRS of the observer's x and y, such as "EPSG:4326", if it is not the terrain's.
    const char *at_crs;
    // It appears only when complete.
    const char *output;
    // A GDAL driver, in place of the extension's.
    const char *format;
    // "KEY=VALUE" strings, ended by NULL.
    const char *const *creation_options;
    // Where to draw a PNG picture of the result.
    const char *preview;
    // Not 0 to replace existing files.
    int64_t overwrite;
} terrasight_files;

// The figures of one viewshed.
typedef struct terrasight_summary {
    size_t size;
    // The part of the grid that the output covers.
    struct terrasight_window window;
    int64_t observer_row;
    int64_t observer_col;
    double eye_altitude;
    uint64_t visible_cells;
    // In square metres.
    double visible_area;
} terrasight_summary;

// Takes a terrasight_log_level and one line, which is valid during the call.
typedef void (*terrasight_log_callback)(void *data, int32_t level, const char *message);

// The skyline in one direction. Where there is no terrain, all but the azimuth is NaN.
typedef struct terrasight_skyline_point {
    size_t size;
    double azimuth;
    // Above level.
    double angle;
    double distance;
    double x;
    double y;
} terrasight_skyline_point;

// Takes one point, which is valid during the call. Returns 0 on success.
typedef int32_t (*terrasight_skyline_callback)(void *data, const struct terrasight_skyline_point *point);

// One chosen tower.
typedef struct terrasight_tower {
    size_t size;
    // Its index among the candidates.
    uint64_t candidate;
    int64_t row;
    int64_t col;
    double x;
    double y;
    // The square metres that it sees and the towers before it do not.
    double gain;
    // The share that it and the towers before it see.
    double coverage;
} terrasight_tower;

// Takes one tower, which is valid during the call. Returns 0 on success.
typedef int32_t (*terrasight_tower_callback)(void *data, const struct terrasight_tower *tower);

// Fills `heights` with the cells of `window`, row by row without gaps, in the grid's sample type.
// Returns 0 on success. Each row that is needed is asked for once, top to bottom.
typedef int32_t (*terrasight_read_callback)(void *data, const struct terrasight_window *window, void *heights);

// What to compute for every cell.
typedef struct terrasight_total_options {
    size_t size;
    // Default: 1.75, 0 and INFINITY.
    double observer_height;
    double target_height;
    double max_distance;
    // As in terrasight_options.
    int32_t curvature;
    int32_t use_refraction;
    double refraction;
    // A terrasight_total_output.
    int32_t output;
    // A terrasight_total_algorithm.
    int32_t algorithm;
    // From 4 to 36000. Default: 360.
    uint64_t sectors;
    // Only these sectors, unless `sector_count` is 0. The parts of an area or a share add up to the
    // whole, and the farthest point is the greatest of its parts.
    uint64_t first_sector;
    uint64_t sector_count;
    // Only the observers in this window, unless it has 0 rows. They get the same values as in the whole.
    struct terrasight_window window;
} terrasight_total_options;

// A cell, the map coordinates of its centre, and its value.
typedef struct terrasight_extreme {
    uint64_t row;
    uint64_t col;
    double x;
    double y;
    double value;
} terrasight_extreme;

// The figures of a total viewshed.
typedef struct terrasight_total_summary {
    size_t size;
    // The cells that are no void. If there is none, the rest is 0.
    uint64_t cells;
    struct terrasight_extreme most;
    struct terrasight_extreme least;
} terrasight_total_summary;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Why the last call on this thread failed: one line with the cause, the value and the remedy.
// It is empty after a success, and valid until this thread's next call that returns a status.
const char *terrasight_last_error(void);

// Sets an observer's heights, limits and weight from the `count` attribute fields of a feature, by the
// names that the manual lists. Values are text; NULL or empty leaves a setting as it is. `used` may be
// NULL, or gets `count` flags that say which fields are recognised.
enum terrasight_status terrasight_observer_set_fields(struct terrasight_observer *observer,
                                                      const struct terrasight_grid *grid,
                                                      const char *const *names,
                                                      const char *const *values,
                                                      size_t count,
                                                      uint8_t *used);

// Samples the line through `vertex_count` pairs of map x and y: its start, then every `spacing` metres,
// or every cell if that is 0. `*count` gets the number of points, and `points` as many pairs as fit in
// `capacity` pairs; it may be NULL if that is 0.
enum terrasight_status terrasight_sample_line(const struct terrasight_grid *grid,
                                              const double *vertices,
                                              size_t vertex_count,
                                              double spacing,
                                              double *points,
                                              size_t capacity,
                                              size_t *count);

// Delivers a terrasight_cumulative_output for the whole grid, within half of the memory budget.
// An observer that cannot be placed is skipped with a warning; if none is left, it is an error.
// `visible_areas` may be NULL, or gets the square metres that each observer sees, NaN if it is skipped.
enum terrasight_status terrasight_cumulative(const struct terrasight_terrain *terrain,
                                             const struct terrasight_observer *observers,
                                             size_t observer_count,
                                             int32_t output,
                                             const struct terrasight_options *options,
                                             const struct terrasight_run *run,
                                             terrasight_write_callback write,
                                             void *data,
                                             double *visible_areas);

// Gives `link` each pair of an observer and a target, in order. If `targets` is NULL, the observers look
// at each other. A target is raised by the observer's target height, unless it is one of `targets` and
// has a target height above 0 itself. Those that cannot be placed are skipped with a warning.
enum terrasight_status terrasight_intervisibility(const struct terrasight_terrain *terrain,
                                                  const struct terrasight_observer *observers,
                                                  size_t observer_count,
                                                  const struct terrasight_observer *targets,
                                                  size_t target_count,
                                                  const struct terrasight_options *options,
                                                  const struct terrasight_run *run,
                                                  terrasight_link_callback link,
                                                  void *data);

// Sets the defaults.
enum terrasight_status terrasight_files_init(struct terrasight_files *files, size_t size);

// Writes what `observer` sees, within the memory budget. Cells outside the limits are nodata unless
// the options give a value. Returns TERRASIGHT_ERROR_UNSUPPORTED in a build without GDAL.
enum terrasight_status terrasight_viewshed_file(const struct terrasight_files *files,
                                                const struct terrasight_observer *observer,
                                                const struct terrasight_options *options,
                                                const struct terrasight_run *run,
                                                struct terrasight_summary *summary);

// Sets the defaults.
enum terrasight_status terrasight_grid_init(struct terrasight_grid *grid, size_t size);

// Gives the metres in a unit of height by its name, such as "m", "ft" or "us-ft".
enum terrasight_status terrasight_metres_per_unit(const char *name, double *metres);

// The library's version, such as "0.1.0".
const char *terrasight_version(void);

// The TERRASIGHT_API_LEVEL that the library was built with.
uint32_t terrasight_api_level(void);

// Sends messages up to a terrasight_log_level to `callback`, for the whole process; NULL stops them.
// Each is sent on the thread whose call caused it.
enum terrasight_status terrasight_set_log(terrasight_log_callback callback, void *data, int32_t level);

// Sets the defaults.
enum terrasight_status terrasight_observer_init(struct terrasight_observer *observer, size_t size);

// Sets the defaults.
enum terrasight_status terrasight_options_init(struct terrasight_options *options, size_t size);

// Sets the defaults.
enum terrasight_status terrasight_run_init(struct terrasight_run *run, size_t size);

// Gives `keep` the skyline every `step` degrees, within the observer's sector and outer radius.
enum terrasight_status terrasight_horizon(const struct terrasight_terrain *terrain,
                                          const struct terrasight_observer *observer,
                                          double step,
                                          const struct terrasight_options *options,
                                          const struct terrasight_run *run,
                                          terrasight_skyline_callback keep,
                                          void *data);

// Chooses `towers` towers or, if that is 0, as few as see the share `coverage`, and gives them to `keep`
// in the order of their gain. If the goal cannot be met, it warns and gives all that add anything.
// With a `candidate_count` of 0, `candidates` is one observer, and the candidates are like it but stand
// at the best well-spread cells of the total viewshed. `area` may be NULL, or has a byte for each cell
// of the grid, `area_size` in all, that is not 0 where the cell should be seen.
enum terrasight_status terrasight_site(const struct terrasight_terrain *terrain,
                                       const struct terrasight_observer *candidates,
                                       size_t candidate_count,
                                       uint64_t towers,
                                       double coverage,
                                       const uint8_t *area,
                                       size_t area_size,
                                       const struct terrasight_options *options,
                                       const struct terrasight_run *run,
                                       terrasight_tower_callback keep,
                                       void *data);

// Prepares `heights`, a buffer of `heights_size` bytes whose rows start `row_stride` values apart
// (0 means `cols`). They are used in place: keep them, unchanged, until the terrain is freed.
// On failure `*terrain` is NULL.
enum terrasight_status terrasight_terrain_new(const struct terrasight_grid *grid,
                                              const void *heights,
                                              size_t heights_size,
                                              size_t row_stride,
                                              const struct terrasight_run *run,
                                              struct terrasight_terrain **terrain);

// Prepares a terrain of any size from its rows. What does not fit in half of the memory budget
// goes to scratch until the terrain is freed. On failure `*terrain` is NULL.
enum terrasight_status terrasight_terrain_from_rows(const struct terrasight_grid *grid,
                                                    terrasight_read_callback read,
                                                    void *data,
                                                    const struct terrasight_run *run,
                                                    struct terrasight_terrain **terrain);

// Frees a terrain that no call is using. NULL is ignored.
void terrasight_terrain_free(struct terrasight_terrain *terrain);

// Sets the defaults.
enum terrasight_status terrasight_total_options_init(struct terrasight_total_options *options, size_t size);

// Makes it ready to be filled.
enum terrasight_status terrasight_total_summary_init(struct terrasight_total_summary *summary, size_t size);

// Computes how much each cell sees into `cells`: exactly the floats of the options' window, or of the
// grid, row by row, in `cells_size` bytes.
enum terrasight_status terrasight_total_viewshed(const struct terrasight_terrain *terrain,
                                                 const struct terrasight_total_options *options,
                                                 const struct terrasight_run *run,
                                                 void *cells,
                                                 size_t cells_size,
                                                 struct terrasight_total_summary *summary);

// Gives the cells whose heights a total viewshed reads: its window with a halo of the radius.
enum terrasight_status terrasight_total_viewshed_halo(const struct terrasight_grid *grid,
                                                      const struct terrasight_total_options *options,
                                                      struct terrasight_window *window);

// Computes a total viewshed from rows to rows, as terrasight_viewshed_stream does. Terrain beyond the
// memory budget needs a radius.
enum terrasight_status terrasight_total_viewshed_stream(const struct terrasight_grid *grid,
                                                        const struct terrasight_total_options *options,
                                                        const struct terrasight_run *run,
                                                        terrasight_read_callback read,
                                                        terrasight_write_callback write,
                                                        void *data,
                                                        struct terrasight_total_summary *summary);

// Makes it ready to be filled.
enum terrasight_status terrasight_summary_init(struct terrasight_summary *summary, size_t size);

// Gives the part of the grid that a viewshed covers: all of it, unless the options crop it.
enum terrasight_status terrasight_viewshed_window(const struct terrasight_grid *grid,
                                                  const struct terrasight_observer *observer,
                                                  const struct terrasight_options *options,
                                                  struct terrasight_window *window);

// Computes what `observer` sees into `cells`: exactly the cells of terrasight_viewshed_window, row
// by row, in `cells_size` bytes.
enum terrasight_status terrasight_viewshed(const struct terrasight_terrain *terrain,
                                           const struct terrasight_observer *observer,
                                           const struct terrasight_options *options,
                                           const struct terrasight_run *run,
                                           void *cells,
                                           size_t cells_size,
                                           struct terrasight_summary *summary);

// Computes a viewshed of a terrain of any size within the memory budget. All reads come before the
// first write, and both get `data`. Scratch is used only if the job does not fit, and its space is
// checked before the first read. With a radius, only the window that it reaches is read, unless the
// output is not cropped and has different values for voids and for cells outside the limits.
enum terrasight_status terrasight_viewshed_stream(const struct terrasight_grid *grid,
                                                  const struct terrasight_observer *observer,
                                                  const struct terrasight_options *options,
                                                  const struct terrasight_run *run,
                                                  terrasight_read_callback read,
                                                  terrasight_write_callback write,
                                                  void *data,
                                                  struct terrasight_summary *summary);

// Makes it ready to be filled.
enum terrasight_status terrasight_sight_init(struct terrasight_sight *sight, size_t size);

// Looks from `observer` to the position of `target`, at the observer's target height.
enum terrasight_status terrasight_line_of_sight(const struct terrasight_terrain *terrain,
                                                const struct terrasight_observer *observer,
                                                const struct terrasight_observer *target,
                                                const struct terrasight_options *options,
                                                struct terrasight_sight *sight);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TERRASIGHT_H */
