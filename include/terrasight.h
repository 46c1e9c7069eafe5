/* terrasight: exact, fast visibility analysis on elevation grids. MIT licence.
 * Generated from src/ffi by cbindgen; `make generated` renews it.
 *
 * To start   Describe the terrain in a terrasight_grid, prepare it with terrasight_terrain_new, and
 *            call terrasight_viewshed. examples/viewshed.c does that.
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
 *            library's own threads.
 * Callbacks  Every callback runs on the thread that made the call, so the callbacks of one call never
 *            overlap. Those of calls on different threads can: that matters for the log callback, and
 *            for the `windows`, `to_lon_lat` and `host` of a terrain that threads share. A callback must
 *            return: do not throw or longjmp through the library.
 * Places     Observers and targets snap to the centre of their cell. Only in TERRASIGHT_MODEL_GEODESIC
 *            and on a TIN does a point stand exactly where it was put.
 * Process    The library installs no signal handler and changes no setting of GDAL or of the process,
 *            unless you call terrasight_tune_process.
 * Units      Lengths are metres and angles are degrees, whatever the grid's units. Rows and columns
 *            count from 0, in the order in which they are stored.
 * Stability  A program built against this header works with every later release of the library.
 */

#ifndef TERRASIGHT_H
#define TERRASIGHT_H

#include <stddef.h>
#include <stdint.h>

// Contents
//   1. Statuses, windows and the callbacks for rows
//   2. The three main calls
//   3. Preparing a terrain
//   4. Observers and options
//   5. More about one viewshed
//   6. More about the total viewshed
//   7. Sky and sun
//   8. Errors, messages and the library itself
//   9. Lines of sight and radio links
//  10. Many observers
//  11. Skylines
//  12. Wirelines
//  13. Siting towers
//  14. Woods and buildings: surfaces and cover
//  15. Polygons and triangulated terrain
//  16. Terrain beyond memory: windows and the index
//  17. From file to file
//  18. Reading files of terrain, observers and areas
//  19. For hosts that read their own files
//  20. Text that users type

struct terrasight_extreme;
struct terrasight_files;
struct terrasight_grid;
struct terrasight_host;
struct terrasight_index;
struct terrasight_layer;
struct terrasight_observer;
struct terrasight_options;
struct terrasight_polygon;
struct terrasight_profile_point;
struct terrasight_raster;
struct terrasight_reply;
struct terrasight_run;
struct terrasight_shape;
struct terrasight_sight;
struct terrasight_sky_options;
struct terrasight_skyline_point;
struct terrasight_source;
struct terrasight_structure;
struct terrasight_summary;
struct terrasight_table;
struct terrasight_terrain;
struct terrasight_total_options;
struct terrasight_total_summary;
struct terrasight_tower;
struct terrasight_window;
struct terrasight_windows;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// ------------------------------------------------------------------------------------------------
// 1. Statuses, windows and the callbacks for rows
// ------------------------------------------------------------------------------------------------

// Rises with each release that adds to this header. A library serves any level up to its own.
#define TERRASIGHT_API_LEVEL 3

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

// A rectangle of cells.
typedef struct terrasight_window {
    uint64_t row;
    uint64_t col;
    uint64_t rows;
    uint64_t cols;
} terrasight_window;

// Fills `heights` with the cells of `window`, row by row without gaps, in the grid's sample type.
// Returns 0 on success. Each row that is needed is asked for once, top to bottom.
typedef int32_t (*terrasight_read_callback)(void *data, const struct terrasight_window *window, void *heights);

// Takes the `cells` of `window`, row by row without gaps; they are valid during the call.
// Returns 0 on success. Each row of the output is delivered once, top to bottom.
typedef int32_t (*terrasight_write_callback)(void *data,
                                             const struct terrasight_window *window,
                                             const void *cells);

// ------------------------------------------------------------------------------------------------
// 2. The three main calls
// ------------------------------------------------------------------------------------------------

// Computes what one observer sees of a prepared terrain. The targets are the centres of the cells.
//
// @param terrain A prepared terrain.
// @param observer Where the observer stands, with its heights and limits.
// @param options The model and the other options, or NULL for the defaults.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param cells Gets the cells of terrasight_viewshed_window, row by row. They are uint8_t for
//   TERRASIGHT_OUTPUT_VISIBLE, and float for any other output.
// @param cells_size The bytes in `cells`, which has to be exactly the size of the result.
// @param summary Gets the figures of the result, or NULL.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if the
//   observer cannot stand there.
// @since API level 1
enum terrasight_status terrasight_viewshed(const struct terrasight_terrain *terrain,
                                           const struct terrasight_observer *observer,
                                           const struct terrasight_options *options,
                                           const struct terrasight_run *run,
                                           void *cells,
                                           size_t cells_size,
                                           struct terrasight_summary *summary);

// Computes what one observer sees of a terrain of any size, within the memory budget.
//
// All reads come before the first write. Scratch is used only if the job does not fit in memory,
// and its space is checked before the first read. With a radius, only the window within that
// radius is read. The exception is an output that is not cropped and tells voids from cells
// outside the limits.
//
// @param grid The description of the terrain.
// @param observer Where the observer stands, with its heights and limits.
// @param options The model and the other options, or NULL for the defaults.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param read Gives each row of heights once, top to bottom. It may be NULL if the grid has
//   `windows` or a `source`.
// @param write Takes each row of the result once, top to bottom.
// @param data Passed to each callback as it is.
// @param summary Gets the figures of the result, or NULL.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
//   memory budget or the scratch space is too small.
// @since API level 1
enum terrasight_status terrasight_viewshed_stream(const struct terrasight_grid *grid,
                                                  const struct terrasight_observer *observer,
                                                  const struct terrasight_options *options,
                                                  const struct terrasight_run *run,
                                                  terrasight_read_callback read,
                                                  terrasight_write_callback write,
                                                  void *data,
                                                  struct terrasight_summary *summary);

// Computes the total viewshed: how much an observer sees from every cell of a prepared terrain.
//
// @param terrain A prepared terrain.
// @param options The heights, the radius and the output, or NULL for the defaults.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param cells Gets a float for each cell of the options' window, or of the grid, row by row.
// @param cells_size The bytes in `cells`, which has to be exactly the size of the result.
// @param summary Gets the figures of the result, or NULL.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
//   memory budget or the scratch space is too small.
// @since API level 1
enum terrasight_status terrasight_total_viewshed(const struct terrasight_terrain *terrain,
                                                 const struct terrasight_total_options *options,
                                                 const struct terrasight_run *run,
                                                 void *cells,
                                                 size_t cells_size,
                                                 struct terrasight_total_summary *summary);

// ------------------------------------------------------------------------------------------------
// 3. Preparing a terrain
// ------------------------------------------------------------------------------------------------

// Heights and their tile maxima. It never changes, so any number of threads can use it at once.
typedef struct terrasight_terrain terrasight_terrain;

// Prepares a terrain from heights in memory.
//
// @param grid The description of the terrain.
// @param heights The heights row by row, in the grid's sample type. They are not copied: keep
//   them, unchanged, until the terrain is freed.
// @param heights_size The bytes in `heights`.
// @param row_stride The values from the start of one row to the start of the next, or 0 for the
//   grid's `cols`.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param terrain Gets the new terrain, or NULL after a failure. You own it: free it with
//   terrasight_terrain_free.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 1
enum terrasight_status terrasight_terrain_new(const struct terrasight_grid *grid,
                                              const void *heights,
                                              size_t heights_size,
                                              size_t row_stride,
                                              const struct terrasight_run *run,
                                              struct terrasight_terrain **terrain);

// Prepares a terrain of any size from its rows. What does not fit in half of the memory budget
// goes to scratch, until the terrain is freed.
//
// @param grid The description of the terrain.
// @param read Gives each row of heights once, top to bottom. It may be NULL if the grid has
//   `windows` or a `source`.
// @param data Passed to each callback as it is.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param terrain Gets the new terrain, or NULL after a failure. You own it: free it with
//   terrasight_terrain_free.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
//   memory budget or the scratch space is too small.
// @since API level 1
enum terrasight_status terrasight_terrain_from_rows(const struct terrasight_grid *grid,
                                                    terrasight_read_callback read,
                                                    void *data,
                                                    const struct terrasight_run *run,
                                                    struct terrasight_terrain **terrain);

// Prepares a terrain from a file, by the command's rules. What does not fit in half of the memory
// budget is read again when it is needed, so the file has to stay as it is.
//
// @param host Your own file primitives, which have to outlive the terrain. It may be NULL in the
//   build with GDAL.
// @param file The terrain, in any raster format that GDAL reads.
// @param options A JSON object with the command's options for input and cover, such as {"z_unit":
//   "ft", "cover": ["woods.gpkg:15"]}, or NULL for none.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param terrain Gets the new terrain, or NULL after a failure. You own it: free it with
//   terrasight_terrain_free.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_UNSUPPORTED without a
//   host in the build without GDAL.
// @since API level 3
enum terrasight_status terrasight_terrain_open(const struct terrasight_host *host,
                                               const char *file,
                                               const char *options,
                                               const struct terrasight_run *run,
                                               struct terrasight_terrain **terrain);

// Describes a prepared terrain, such as one that was opened from a file.
//
// @param terrain A prepared terrain.
// @param grid Gets its size, its transform, its units and its ellipsoid. No pointer in it is set.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 3
enum terrasight_status terrasight_terrain_grid(const struct terrasight_terrain *terrain,
                                               struct terrasight_grid *grid);

// Gives the heights of a terrain at a point, in metres. Between the centres of cells they are
// interpolated bilinearly, unless one of the four cells around the point is a void.
//
// @param terrain A prepared terrain.
// @param x The first map coordinate of the point.
// @param y The second.
// @param ground Gets the altitude of the ground, or NaN on a void.
// @param top Gets the altitude of the top of the surface and the cover, or NULL.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if the point
//   is off the terrain.
// @since API level 3
enum terrasight_status terrasight_terrain_height(const struct terrasight_terrain *terrain,
                                                 double x,
                                                 double y,
                                                 double *ground,
                                                 double *top);

// Frees a prepared terrain.
//
// @param terrain A terrain that no call is using, or NULL.
// @since API level 1
void terrasight_terrain_free(struct terrasight_terrain *terrain);

// The number type of heights.
typedef enum terrasight_sample_type {
    // int16_t.
    TERRASIGHT_INT16 = 0,
    // uint16_t.
    TERRASIGHT_UINT16 = 1,
    // int32_t.
    TERRASIGHT_INT32 = 2,
    // float.
    TERRASIGHT_FLOAT32 = 3,
    // double.
    TERRASIGHT_FLOAT64 = 4,
} terrasight_sample_type;

// Turns map coordinates into longitude and latitude in degrees, in place. Returns 0 on success.
typedef int32_t (*terrasight_lon_lat_callback)(void *data, double *x, double *y);

// The cells that a polygon of a cover covers.
typedef enum terrasight_cover_cells {
    // The cells whose centres the polygon holds.
    TERRASIGHT_COVER_CELLS_CENTRES = 0,
    // Every cell with which the polygon shares some area.
    TERRASIGHT_COVER_CELLS_TOUCHED = 1,
} terrasight_cover_cells;

// Everything about a terrain except its heights. Set at least `rows`, `cols` and `transform`.
typedef struct terrasight_grid {
    size_t size;
    // The numbers of rows and of columns, from 1 to 10,000,000 each.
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
    // The metres in a unit of height. It comes before `band_unit`, and that before
    // `vertical_unit`. Default: 0, for not given.
    double z_unit;
    // The unit that the data names, such as "ft", or NULL.
    const char *band_unit;
    // The metres in a unit of the vertical CRS. Default: 0, for none.
    double vertical_unit;
    // The name of the CRS for messages, or NULL.
    const char *crs_name;
    // The inverse of the projection, or NULL to take its scale as 1. Web Mercator and the
    // geodesic model need it.
    // It has to stay callable for as long as a terrain made from this grid.
    terrasight_lon_lat_callback to_lon_lat;
    void *to_lon_lat_data;
    // The height in metres of ground that takes the place of every void. Default: NaN, for none.
    // This and the next two are since API level 2.
    double void_height;
    // Surfaces and covers, or NULL. They are read after the ground, one after another, by the call
    // that prepares or streams the terrain, and are not used after it, unless they have `windows`.
    const struct terrasight_layer *layers;
    size_t layer_count;
    // Where any window of the heights can be read, or NULL. A call or a layer uses it if its own
    // `read` is NULL.
    const struct terrasight_windows *windows;
    // How files are opened and points transformed for this grid, or NULL for GDAL in the build
    // that has it. This and the next two are since API level 3.
    const struct terrasight_host *host;
    // Its CRS as PROJJSON, or NULL for none. Files of points and of cover are reprojected to it,
    // and it stands in for a `to_lon_lat` that is NULL.
    const char *projjson;
    // The open terrain, which terrasight_source_open sets, or NULL. A call reads the heights from
    // it if its own `read` is NULL.
    struct terrasight_source *source;
    // The height in metres to which all lower ground is raised. Default: NaN, for none. This and
    // the rest are since API level 3.
    double sea_level;
    // A cover or a surface counts only from the first to the second of these metres above the
    // ground. Default: NaN for both, so that all of it counts.
    double cover_range[2];
    // A terrasight_cover_cells.
    int64_t cover_cells;
} terrasight_grid;

// Sets every field of a terrasight_grid to its default.
//
// @param grid The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 1
enum terrasight_status terrasight_grid_init(struct terrasight_grid *grid, size_t size);

// ------------------------------------------------------------------------------------------------
// 4. Observers and options
// ------------------------------------------------------------------------------------------------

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
    // The name of its group, or NULL for a group of its own. Since API level 2.
    const char *group;
    // The altitude at which it stands when it is a target. Default: NaN, for none. Since API level
    // 3.
    double target_altitude;
    // The number of the line, polygon or multipoint that it is a point of, for `by_feature` in the
    // options. Default: 0, for a feature of its own.
    uint64_t feature;
} terrasight_observer;

// Sets every field of a terrasight_observer to its default.
//
// @param observer The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 1
enum terrasight_status terrasight_observer_init(struct terrasight_observer *observer, size_t size);

// What hides a target. The default is gridlines, or the algorithm's model if it has no other.
typedef enum terrasight_model {
    // Gridlines, or the algorithm's own model if it has only one.
    TERRASIGHT_MODEL_DEFAULT = 0,
    // The straight edges between neighbouring cell centres hide.
    TERRASIGHT_MODEL_GRIDLINES = 1,
    // Only the edges of the square rings around the observer hide.
    TERRASIGHT_MODEL_LAYERS = 2,
    // Whole cells hide, each at the slope of its centre.
    TERRASIGHT_MODEL_CELLS = 3,
    // The same cells as GRASS's r.viewshed.
    TERRASIGHT_MODEL_GRASS = 4,
    // Like gridlines, but from the very point given and along lines that are straight in space.
    // Since API level 2.
    TERRASIGHT_MODEL_GEODESIC = 5,
} terrasight_model;

// How a viewshed is computed. The default is the model's fastest exact algorithm.
typedef enum terrasight_algorithm {
    // The model's fastest exact algorithm.
    TERRASIGHT_ALGORITHM_DEFAULT = 0,
    // The horizon sweep, which skips hidden terrain.
    TERRASIGHT_ALGORITHM_HORIZON = 1,
    // Divide and conquer over horizons, for comparison.
    TERRASIGHT_ALGORITHM_DAC = 2,
    // One line of sight for each cell. It is slow, and is the definition of each model.
    TERRASIGHT_ALGORITHM_R3 = 3,
    // A radial sweep, for the cells model.
    TERRASIGHT_ALGORITHM_RADIAL = 4,
    // One line of sight to each cell of the rim. It is the only algorithm that is approximate.
    TERRASIGHT_ALGORITHM_R2 = 5,
    // A cache-oblivious sweep, for the cells model. Since API level 2.
    TERRASIGHT_ALGORITHM_FUNNEL = 6,
} terrasight_algorithm;

// Whether the planet curves away. By default it does whenever the grid has an ellipsoid.
typedef enum terrasight_curvature {
    // On if the grid has an ellipsoid, and else off.
    TERRASIGHT_CURVATURE_DEFAULT = 0,
    // On. A grid without an ellipsoid gets Earth's.
    TERRASIGHT_CURVATURE_ON = 1,
    // Off: the ground is a plane.
    TERRASIGHT_CURVATURE_OFF = 2,
} terrasight_curvature;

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
    // The metres of the observer, as an upright object, that a target sees. This and the next are
    // since API level 2.
    TERRASIGHT_OUTPUT_VISIBLE_HEIGHT = 4,
    // The share of Monte Carlo runs with height errors in which a target is seen.
    TERRASIGHT_OUTPUT_PROBABILITY = 5,
    // The least ratio of a link's clearance to the radius of its first Fresnel zone. This and the
    // next need a frequency, and are since API level 3.
    TERRASIGHT_OUTPUT_FRESNEL = 6,
    // The least height above the ground at which a target has `fresnel_share` of that zone clear.
    TERRASIGHT_OUTPUT_HEIGHT_FOR_FRESNEL = 7,
} terrasight_output;

// The cells of TERRASIGHT_OUTPUT_VISIBLE.
typedef enum terrasight_cell {
    // The target is not seen.
    TERRASIGHT_HIDDEN = 0,
    // The target is seen.
    TERRASIGHT_VISIBLE = 1,
    // The cell is outside the observer's limits.
    TERRASIGHT_OUTSIDE = 254,
    // The cell has no height (nodata).
    TERRASIGHT_VOID = 255,
} terrasight_cell;

// What a height is measured from, where the terrain has layers.
typedef enum terrasight_footing {
    // The bare ground.
    TERRASIGHT_FOOTING_GROUND = 0,
    // The top of the surface or the cover, such as a roof.
    TERRASIGHT_FOOTING_TOP = 1,
} terrasight_footing;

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
    // A terrasight_output. The fields from here to `void_value` are only for single viewsheds.
    int32_t output;
    // Not 0 to give only the window that the radius reaches.
    int32_t crop;
    // Not 0 to mark cells outside the limits, or voids, with the values below.
    int32_t use_outside_value;
    int32_t use_void_value;
    double outside_value;
    double void_value;
    // A terrasight_pairs. This and the rest are since API level 2.
    int64_t pairs;
    // A terrasight_footing each: what the heights of the observer and of its targets are measured
    // from.
    int32_t observer_on;
    int32_t target_on;
    // This has no effect, since visible heights are exact to a centimetre. Default: 10.
    double height_step;
    // The standard deviation of the terrain's heights, which a probability needs. Default: NaN,
    // for none.
    double height_error;
    // The metres over which the correlation of those errors falls to 1/e. Default: NaN, for four
    // cells.
    double error_range;
    // The number of Monte Carlo runs, and the seed for their random errors. Default: 100 and 0.
    uint64_t runs;
    uint64_t seed;
    // The frequency of radio links in megahertz. It gives each terrasight_sight its clearance, and
    // makes the default refraction 0.25 on Earth. Default: NaN, for none.
    double frequency;
    // Not 0 to give each of the observers of terrasight_intervisibility the same height as a
    // target that it has as an observer. Since API level 3.
    int64_t mutual;
    // The share of the first Fresnel zone that has to be clear. Default: 0.6.
    double fresnel_share;
    // Not 0 to let the observers that have one `feature` count once at a cell. This and the rest are
    // only for terrasight_cumulative.
    int64_t by_feature;
    // How weights fall off with distance: "inverse-square", "fuzzy:NEAR,HALF", or NULL for not at
    // all.
    const char *falloff;
    // A byte for each cell of the grid, which is 0 where the cell is to be a void in the result.
    // NULL means every cell has an answer.
    const uint8_t *area;
    // The bytes in `area`.
    size_t area_size;
} terrasight_options;

// Sets every field of a terrasight_options to its default.
//
// @param options The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 1
enum terrasight_status terrasight_options_init(struct terrasight_options *options, size_t size);

// Takes the share of the work that is done, from 0 to 1. Returns 0 to go on, anything else to
// cancel.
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

// Sets every field of a terrasight_run to its default.
//
// @param run The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 1
enum terrasight_status terrasight_run_init(struct terrasight_run *run, size_t size);

// ------------------------------------------------------------------------------------------------
// 5. More about one viewshed
// ------------------------------------------------------------------------------------------------

// The figures of one viewshed.
typedef struct terrasight_summary {
    size_t size;
    // The part of the grid that the output covers.
    struct terrasight_window window;
    int64_t observer_row;
    int64_t observer_col;
    double eye_altitude;
    uint64_t visible_cells;
    // The area of the visible cells in square metres.
    double visible_area;
    // The metres by which the model moved the observer to its cell's centre. Since API level 2.
    double observer_moved;
} terrasight_summary;

// Makes a terrasight_summary ready to be filled.
//
// @param summary The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 1
enum terrasight_status terrasight_summary_init(struct terrasight_summary *summary, size_t size);

// Says which part of the grid a viewshed covers. That is all of the grid, unless the options crop
// it.
//
// @param grid The description of the terrain.
// @param observer Where the observer stands, with its heights and limits.
// @param options The model and the other options, or NULL for the defaults.
// @param window Gets the cells of the result.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if the
//   observer cannot stand there.
// @since API level 1
enum terrasight_status terrasight_viewshed_window(const struct terrasight_grid *grid,
                                                  const struct terrasight_observer *observer,
                                                  const struct terrasight_options *options,
                                                  struct terrasight_window *window);

// Computes a viewshed for chosen cells only, such as those under the pixels of a screen. It needs
// no memory for the other cells.
//
// @param terrain A prepared terrain.
// @param observer Where the observer stands, with its heights and limits.
// @param options The model and the other options, or NULL for the defaults.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param indices The chosen cells as row * cols + col, in ascending order.
// @param count The length of `indices` and of `seen`.
// @param seen Gets 1 for each chosen cell that is visible, and else 0.
// @param summary Gets the figures of the whole viewshed, or NULL.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if the
//   observer cannot stand there.
// @since API level 2
enum terrasight_status terrasight_viewshed_sample(const struct terrasight_terrain *terrain,
                                                  const struct terrasight_observer *observer,
                                                  const struct terrasight_options *options,
                                                  const struct terrasight_run *run,
                                                  const uint64_t *indices,
                                                  size_t count,
                                                  uint8_t *seen,
                                                  struct terrasight_summary *summary);

// ------------------------------------------------------------------------------------------------
// 6. More about the total viewshed
// ------------------------------------------------------------------------------------------------

// The float in each cell of a total viewshed. Voids are NaN.
typedef enum terrasight_total_output {
    // The area in square metres that an observer there sees, its own cell included.
    TERRASIGHT_TOTAL_AREA = 0,
    // That area divided by the area within the radius that is no void.
    TERRASIGHT_TOTAL_SHARE = 1,
    // The distance to the farthest visible point.
    TERRASIGHT_TOTAL_FARTHEST = 2,
} terrasight_total_output;

// How a total viewshed is computed.
typedef enum terrasight_total_algorithm {
    // An estimate from one line of sight in each sector.
    TERRASIGHT_TOTAL_LINES = 0,
    // An estimate by the method of Tabik and others, for comparison.
    TERRASIGHT_TOTAL_BAND_OF_SIGHT = 1,
    // The exact viewshed of every cell.
    TERRASIGHT_TOTAL_EXACT = 2,
} terrasight_total_algorithm;

// What to compute for every cell.
typedef struct terrasight_total_options {
    size_t size;
    // The eye and the targets above the ground, and the radius. Default: 1.75, 0 and INFINITY.
    double observer_height;
    double target_height;
    double max_distance;
    // A terrasight_curvature. It and the refraction are as in terrasight_options.
    int32_t curvature;
    int32_t use_refraction;
    double refraction;
    // A terrasight_total_output.
    int32_t output;
    // A terrasight_total_algorithm.
    int32_t algorithm;
    // The number of directions of the estimate, from 4 to 36000. Default: 360.
    uint64_t sectors;
    // Only these sectors, unless `sector_count` is 0. The parts of an area or a share add up to
    // the whole, and the farthest point is the greatest of its parts.
    uint64_t first_sector;
    uint64_t sector_count;
    // Only the observers in this window, unless it has 0 rows. They get the same values as in the
    // whole.
    struct terrasight_window window;
    // As in terrasight_options. Since API level 2.
    int32_t observer_on;
    int32_t target_on;
} terrasight_total_options;

// Sets every field of a terrasight_total_options to its default.
//
// @param options The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 1
enum terrasight_status terrasight_total_options_init(struct terrasight_total_options *options, size_t size);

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

// Makes a terrasight_total_summary ready to be filled.
//
// @param summary The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 1
enum terrasight_status terrasight_total_summary_init(struct terrasight_total_summary *summary, size_t size);

// Computes a total viewshed from rows to rows, as terrasight_viewshed_stream does for one
// observer. A terrain beyond the memory budget needs a radius.
//
// @param grid The description of the terrain.
// @param options The heights, the radius and the output, or NULL for the defaults.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param read Gives the heights, a few rows at a time.
// @param write Takes the result, a few rows at a time.
// @param data Passed to each callback as it is.
// @param summary Gets the figures of the result, or NULL.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
//   memory budget or the scratch space is too small.
// @since API level 1
enum terrasight_status terrasight_total_viewshed_stream(const struct terrasight_grid *grid,
                                                        const struct terrasight_total_options *options,
                                                        const struct terrasight_run *run,
                                                        terrasight_read_callback read,
                                                        terrasight_write_callback write,
                                                        void *data,
                                                        struct terrasight_total_summary *summary);

// Says which heights a total viewshed reads: its window, and the cells within the radius around
// that.
//
// @param grid The description of the terrain.
// @param options The heights, the radius and the output, or NULL for the defaults.
// @param window Gets the cells that are read.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 1
enum terrasight_status terrasight_total_viewshed_halo(const struct terrasight_grid *grid,
                                                      const struct terrasight_total_options *options,
                                                      struct terrasight_window *window);

// ------------------------------------------------------------------------------------------------
// 7. Sky and sun
// ------------------------------------------------------------------------------------------------

// The float in each cell of a map of the sky. It is NaN on a void, under cover and outside the area.
typedef enum terrasight_sky_output {
    // The share of the upper hemisphere that is sky.
    TERRASIGHT_SKY_OUTPUT_SKY_VIEW = 0,
    // The degrees of the horizon above level, in a band for each azimuth.
    TERRASIGHT_SKY_OUTPUT_HORIZON = 1,
    // The light that the ground gets from an even sky, as a share of that on open level ground.
    TERRASIGHT_SKY_OUTPUT_DIFFUSE = 2,
    // The mean of the degrees from the zenith to the horizon.
    TERRASIGHT_SKY_OUTPUT_OPENNESS = 3,
    // 1 where the sun is above the horizon at `time`, and else 0.
    TERRASIGHT_SKY_OUTPUT_SUNLIT = 4,
    // The hours for which the cell is sunlit on `dates`.
    TERRASIGHT_SKY_OUTPUT_SUN_HOURS = 5,
} terrasight_sky_output;

// What to compute of the sky. The sun needs a grid on Earth, in degrees or with `to_lon_lat`.
typedef struct terrasight_sky_options {
    size_t size;
    // A terrasight_sky_output.
    int32_t output;
    // A terrasight_footing. It, the curvature and the refraction are as in terrasight_options.
    int32_t observer_on;
    int32_t curvature;
    int32_t use_refraction;
    double refraction;
    // The eye above the ground, and the radius. Default: 0 and INFINITY.
    double observer_height;
    double max_distance;
    // The number of evenly spaced azimuths, which start at north. Default: 16.
    uint64_t directions;
    // The azimuths of a horizon in place of those, in degrees clockwise from north, or NULL.
    const double *bearings;
    size_t bearing_count;
    // Not 0 to count azimuths from true north where that is known, and not from the map's.
    int64_t true_north;
    // The horizon of a ray that meets no terrain. Default: NaN.
    double no_horizon;
    // A time with its zone, such as "2026-06-21T09:30+02:00", or NULL.
    const char *time;
    // Days of local solar time, as "2026-06-21" or "2026-06-01,2026-06-30", or NULL.
    const char *dates;
    // The minutes between two looks at the sun. Default: 10.
    double time_step;
    // Only the cells in this window, unless it has 0 rows. They get the same values as in the whole.
    struct terrasight_window window;
    // As in terrasight_options.
    const uint8_t *area;
    size_t area_size;
} terrasight_sky_options;

// Sets every field of a terrasight_sky_options to its default.
//
// @param options The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 3
enum terrasight_status terrasight_sky_options_init(struct terrasight_sky_options *options, size_t size);

// Takes some whole rows of one band, which counts from 0. Rows come from the top down, each time for
// all bands in turn. Returns 0 to go on, anything else to fail the call.
typedef int32_t (*terrasight_band_callback)(void *data,
                                            uint64_t band,
                                            const struct terrasight_window *window,
                                            const float *cells);

// Computes horizons, the sky view, shadows or hours of sun for every cell of a prepared terrain.
//
// @param terrain A prepared terrain.
// @param options The output and its settings, or NULL for the defaults.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param write Takes the result, a few rows at a time.
// @param data Passed to each callback as it is.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
//   terrain is beyond the memory budget and there is no radius.
// @since API level 3
enum terrasight_status terrasight_sky(const struct terrasight_terrain *terrain,
                                      const struct terrasight_sky_options *options,
                                      const struct terrasight_run *run,
                                      terrasight_band_callback write,
                                      void *data);

// Does what terrasight_sky does from rows to rows, and reads only the heights that it needs.
//
// @param grid The description of the terrain.
// @param options The output and its settings, or NULL for the defaults.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param read Gives the heights, a few rows at a time.
// @param write Takes the result, a few rows at a time.
// @param data Passed to each callback as it is.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
//   terrain is beyond the memory budget and there is no radius.
// @since API level 3
enum terrasight_status terrasight_sky_stream(const struct terrasight_grid *grid,
                                             const struct terrasight_sky_options *options,
                                             const struct terrasight_run *run,
                                             terrasight_read_callback read,
                                             terrasight_band_callback write,
                                             void *data);

// Says which heights a map of the sky reads: its window, and the cells within the radius of that.
//
// @param grid The description of the terrain.
// @param options The output and its settings, or NULL for the defaults.
// @param window Gets the cells that are read.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 3
enum terrasight_status terrasight_sky_halo(const struct terrasight_grid *grid,
                                           const struct terrasight_sky_options *options,
                                           struct terrasight_window *window);

// ------------------------------------------------------------------------------------------------
// 8. Errors, messages and the library itself
// ------------------------------------------------------------------------------------------------

// Says why the last call on this thread failed.
//
// @return One line with the cause, the value and the remedy, or "" after a success. The library
//   owns it, and it is valid until this thread's next call that returns a status.
// @since API level 1
const char *terrasight_last_error(void);

// Gives a number that the last error on this thread is about, such as "least_memory" in bytes.
//
// @param index Counts the figures from 0.
// @param value Gets the number, or NULL.
// @return The figure's name, or NULL if `index` is past the last figure. The library owns it, and
//   it is valid for as long as the message of terrasight_last_error.
// @since API level 2
const char *terrasight_last_error_figure(size_t index, double *value);

// How much a message matters.
typedef enum terrasight_log_level {
    // The result may not be what the user wants.
    TERRASIGHT_LOG_WARNING = 2,
    // How the input was understood.
    TERRASIGHT_LOG_INFO = 3,
    // How the work is done.
    TERRASIGHT_LOG_DEBUG = 4,
} terrasight_log_level;

// Takes a terrasight_log_level and one line, which is valid during the call.
typedef void (*terrasight_log_callback)(void *data, int32_t level, const char *message);

// Sends the library's warnings and messages to a callback, for the whole process.
//
// @param callback Takes each message, on the thread whose call caused it. NULL stops the messages.
// @param data Passed to the callback as it is. It has to stay usable until the callback is
//   replaced.
// @param level The least important terrasight_log_level to send.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 1
enum terrasight_status terrasight_set_log(terrasight_log_callback callback, void *data, int32_t level);

// Says how this thread's messages should word a remedy, so that they name your own options.
//
// The settings are nodata, z_unit, band, terrain_crs, place (of a point that is off the terrain),
// points_crs, curvature, max_distance, observer_altitude, field, z_field, encoding, layer,
// targets, overwrite, format, memory, surface, cover, observer_on, target_on, void_height,
// sea_level, cover_cells, cover_range, mutual, where, crop, model, projection, output,
// height_error, group, frequency, tip, hub, view, prepare, index, operation (another datum shift) and
// cover_height.
//
// In a phrase, {} stands for the value. For a field, {setting} is a name such as observer_height,
// {words} is that name with spaces, and {column} is the column. For memory, {MB} is the value in
// megabytes.
//
// @param phrases Lines of "setting=phrase", such as "nodata=pass nodata={}". An empty phrase
//   leaves the remedy out. The remedy for a setting that is not listed names no option. NULL lists
//   none.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 2
enum terrasight_status terrasight_set_advice(const char *phrases);

// Gives the library's version.
//
// @return Text such as "0.1.0". The library owns it, and it is always valid.
// @since API level 1
const char *terrasight_version(void);

// Tells which functions and fields the library at hand has.
//
// @return The TERRASIGHT_API_LEVEL that it was built with.
// @since API level 1
uint32_t terrasight_api_level(void);

// Lets the library change settings that belong to the whole process. Without this call it changes
// none.
//
// It then maps plain GeoTIFFs into memory, which is faster than reading them. It installs a
// handler for SIGBUS for good, so that a mapped file which shrinks is an error and not a crash.
// Other faults go to the handler that was there before. The build with GDAL also shrinks GDAL's
// block cache, which would otherwise take memory beyond the budget.
//
// @since API level 3
void terrasight_tune_process(void);

// ------------------------------------------------------------------------------------------------
// 9. Lines of sight and radio links
// ------------------------------------------------------------------------------------------------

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
    // The least metres of the line above the terrain, and the same in radii of the first Fresnel
    // zone. They are negative if it is blocked, and NaN without a frequency or a crossing. Since
    // API level 2.
    double clearance;
    double fresnel;
    // The least height of the target above the ground at which the `fresnel_share` of the options
    // is clear. It is NaN without a frequency. Since API level 3.
    double height_for_fresnel;
} terrasight_sight;

// Makes a terrasight_sight ready to be filled.
//
// @param sight The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 1
enum terrasight_status terrasight_sight_init(struct terrasight_sight *sight, size_t size);

// Checks the line of sight from one observer to one target. Both snap to the centre of their cell,
// except in TERRASIGHT_MODEL_GEODESIC.
//
// @param terrain A prepared terrain.
// @param observer Where the observer stands, with its heights and limits.
// @param target The target. It stands at its `target_altitude`; or else, with `use_altitude`, at
//   its `altitude`; or else at its own `target_height` if that is above 0; or else at the
//   observer's. Its `height` is not used.
// @param options The model and the other options, or NULL for the defaults.
// @param sight Gets the answer.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if either
//   end cannot stand there.
// @since API level 1
enum terrasight_status terrasight_line_of_sight(const struct terrasight_terrain *terrain,
                                                const struct terrasight_observer *observer,
                                                const struct terrasight_observer *target,
                                                const struct terrasight_options *options,
                                                struct terrasight_sight *sight);

// The pairs that terrasight_intervisibility gives.
typedef enum terrasight_pairs {
    // Every pair.
    TERRASIGHT_PAIRS_ALL = 0,
    // The pairs whose target is within the observer's limits. Pairs beyond its radius cost
    // nothing.
    TERRASIGHT_PAIRS_IN_LIMITS = 1,
    // The pairs whose target is within the limits and is seen.
    TERRASIGHT_PAIRS_VISIBLE = 2,
} terrasight_pairs;

// Takes one pair by its two indices. Returns 0 on success.
typedef int32_t (*terrasight_link_callback)(void *data,
                                            uint64_t observer,
                                            uint64_t target,
                                            const struct terrasight_sight *sight);

// Checks the line of sight of each pair of an observer and a target. Targets stand as for
// terrasight_line_of_sight. A point that cannot be placed is skipped with a warning.
//
// Without targets, the observers look at each other. Each then stands at its `target_altitude`, or
// else at the target height of the observer that looks. With `mutual` in the options, each stands
// at its own eye.
//
// @param terrain A prepared terrain.
// @param observers An array of observers.
// @param observer_count The length of `observers`.
// @param targets An array of targets, or NULL.
// @param target_count The length of `targets`.
// @param options The model and the other options, or NULL for the defaults.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param link Takes each pair that the options choose, in order.
// @param data Passed to each callback as it is.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if no
//   observer can be placed.
// @since API level 1
enum terrasight_status terrasight_intervisibility(const struct terrasight_terrain *terrain,
                                                  const struct terrasight_observer *observers,
                                                  size_t observer_count,
                                                  const struct terrasight_observer *targets,
                                                  size_t target_count,
                                                  const struct terrasight_options *options,
                                                  const struct terrasight_run *run,
                                                  terrasight_link_callback link,
                                                  void *data);

// Checks the lines of sight of given pairs, on all threads. Each is as terrasight_line_of_sight
// gives it. A pair with an end that cannot be placed is skipped with a warning.
//
// @param terrain A prepared terrain.
// @param observers The near end of each pair.
// @param targets The far end of each pair.
// @param pair_count The length of `observers` and of `targets`.
// @param options The model, the frequency and the other options, or NULL for the defaults.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param link Takes each pair in order, with the pair's index as both its observer and its target.
// @param data Passed to each callback as it is.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if no pair can
//   be placed.
// @since API level 3
enum terrasight_status terrasight_lines_of_sight(const struct terrasight_terrain *terrain,
                                                 const struct terrasight_observer *observers,
                                                 const struct terrasight_observer *targets,
                                                 size_t pair_count,
                                                 const struct terrasight_options *options,
                                                 const struct terrasight_run *run,
                                                 terrasight_link_callback link,
                                                 void *data);

// One point of a link's profile. Its heights are metres, with the planet's bulge added, so that the
// sight line is straight. Since API level 3.
typedef struct terrasight_profile_point {
    size_t size;
    // The metres from the observer.
    double distance;
    double ground;
    // The top of the surface and the cover, or the ground where there is none.
    double top;
    // The sight line.
    double line;
    // The part of `ground` and `top` that is the planet's bulge.
    double bulge;
    // The radius of the first Fresnel zone, or NaN without a frequency.
    double fresnel_radius;
} terrasight_profile_point;

// Takes one point, which is valid during the call. Returns 0 on success. Since API level 3.
typedef int32_t (*terrasight_profile_callback)(void *data, const struct terrasight_profile_point *point);

// Gives the terrain under one link: both ends, and each grid line that it crosses, in order. The
// ends stand as for terrasight_line_of_sight.
//
// @param terrain A prepared terrain.
// @param observer Where the observer stands, with its heights.
// @param target The target.
// @param options The model, the frequency and the other options, or NULL for the defaults.
// @param keep Takes each point.
// @param data Passed to each callback as it is.
// @param sight Gets what terrasight_line_of_sight gives, or NULL.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if either end
//   cannot stand there.
// @since API level 3
enum terrasight_status terrasight_profile(const struct terrasight_terrain *terrain,
                                          const struct terrasight_observer *observer,
                                          const struct terrasight_observer *target,
                                          const struct terrasight_options *options,
                                          terrasight_profile_callback keep,
                                          void *data,
                                          struct terrasight_sight *sight);

// ------------------------------------------------------------------------------------------------
// 10. Many observers
// ------------------------------------------------------------------------------------------------

// The value of each cell of a cumulative viewshed. Voids are UINT32_MAX or NaN.
typedef enum terrasight_cumulative_output {
    // A uint32_t: the number of observers that see the cell.
    TERRASIGHT_CUMULATIVE_COUNT = 0,
    // A float: the sum of the weights of the observers that see the cell.
    TERRASIGHT_CUMULATIVE_WEIGHT = 1,
    // A float: the least height at which any observer sees a target in the cell. It is NaN outside
    // all limits.
    TERRASIGHT_CUMULATIVE_HEIGHT_NEEDED = 2,
    // A uint32_t: the index of the nearest observer that sees the cell, or UINT32_MAX.
    TERRASIGHT_CUMULATIVE_NEAREST = 3,
    // A float: the most metres of any observer, as an upright object, that show from the cell.
    // This and the later constants are since API level 2.
    TERRASIGHT_CUMULATIVE_VISIBLE_HEIGHT = 4,
    // A float: the metres of all objects that show from the cell, as a share of their heights.
    TERRASIGHT_CUMULATIVE_VISIBLE_SHARE = 5,
    // A float: the greatest angle that the visible part of an object fills.
    TERRASIGHT_CUMULATIVE_VERTICAL_ANGLE = 6,
    // A float: 360 less the widest gap between the bearings of the objects that show from the
    // cell.
    TERRASIGHT_CUMULATIVE_HORIZONTAL_ANGLE = 7,
    // A uint32_t: a bit for each group of which an object shows from the cell.
    // terrasight_observers_groups gives the bits.
    TERRASIGHT_CUMULATIVE_GROUPS = 8,
    // A float: the share of Monte Carlo runs with height errors in which any observer sees the
    // cell.
    TERRASIGHT_CUMULATIVE_PROBABILITY = 9,
    // A float: the sum of each observer's weight times the solid angle that the cell's ground fills.
    // Since API level 3.
    TERRASIGHT_CUMULATIVE_MAGNITUDE = 10,
} terrasight_cumulative_output;

// Computes a cumulative viewshed, such as a zone of theoretical visibility (ZTV), for the whole
// grid. It takes at most half of the memory budget. An observer that cannot be placed is skipped
// with a warning.
//
// @param terrain A prepared terrain.
// @param observers An array of observers.
// @param observer_count The length of `observers`.
// @param output What each cell holds, as a terrasight_cumulative_output.
// @param options The model and the other options, or NULL for the defaults.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param write Takes the result, a few rows at a time.
// @param data Passed to each callback as it is.
// @param visible_areas Gets the square metres that each observer sees, and NaN for one that is
//   skipped. It may be NULL.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if no
//   observer can be placed.
// @since API level 1
enum terrasight_status terrasight_cumulative(const struct terrasight_terrain *terrain,
                                             const struct terrasight_observer *observers,
                                             size_t observer_count,
                                             int32_t output,
                                             const struct terrasight_options *options,
                                             const struct terrasight_run *run,
                                             terrasight_write_callback write,
                                             void *data,
                                             double *visible_areas);

// Says which bit of TERRASIGHT_CUMULATIVE_GROUPS stands for each observer. Groups count from 0, in
// the order in which they first appear.
//
// @param observers An array of observers.
// @param count The length of `observers` and of `bits`.
// @param bits Gets the number of each observer's bit.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_ARGUMENT if there are
//   more than 31 groups.
// @since API level 2
enum terrasight_status terrasight_observers_groups(const struct terrasight_observer *observers,
                                                   size_t count,
                                                   uint32_t *bits);

// Moves each observer to the highest cell centre near it. Of equal cells it takes the nearest. An
// observer that is off the terrain, or has only voids around it, stays.
//
// @param terrain A prepared terrain.
// @param observers An array of observers, whose `x`, `y` and `by_cell` are changed.
// @param count The length of `observers`.
// @param radius How far each may move, in metres.
// @param options The options, of which `observer_on` says whether cover counts, or NULL.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 3
enum terrasight_status terrasight_observers_snap(const struct terrasight_terrain *terrain,
                                                 struct terrasight_observer *observers,
                                                 size_t count,
                                                 double radius,
                                                 const struct terrasight_options *options);

// What observers are for.
typedef enum terrasight_purpose {
    // One viewshed, or pairs with targets of their own.
    TERRASIGHT_PURPOSE_VIEWSHED = 0,
    // A cumulative viewshed.
    TERRASIGHT_PURPOSE_CUMULATIVE = 1,
    // Pairs in which the observers are each other's targets.
    TERRASIGHT_PURPOSE_NETWORK = 2,
    // The targets of pairs.
    TERRASIGHT_PURPOSE_TARGETS = 3,
    // A skyline.
    TERRASIGHT_PURPOSE_HORIZON = 4,
    // The candidates for towers.
    TERRASIGHT_PURPOSE_SITE = 5,
} terrasight_purpose;

// Checks, before anything is read, that the memory budget is enough both for
// terrasight_terrain_from_rows and for an analysis.
//
// @param grid The description of the terrain.
// @param purpose The analysis, as a terrasight_purpose.
// @param output For a cumulative viewshed its terrasight_cumulative_output, and else 0.
// @param observer_count The number of observers, targets or candidates.
// @param like For siting without candidates, the observer that towers are like. Otherwise NULL.
// @param towers For siting, as in terrasight_site. Otherwise 0.
// @param area For siting, as in terrasight_site. Otherwise NULL.
// @param options The model and the other options, or NULL for the defaults.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
//   budget is too small; the figure "least_memory" then has a budget that works.
// @since API level 2
enum terrasight_status terrasight_check_memory(const struct terrasight_grid *grid,
                                               int32_t purpose,
                                               int32_t output,
                                               size_t observer_count,
                                               const struct terrasight_observer *like,
                                               uint64_t towers,
                                               const uint8_t *area,
                                               const struct terrasight_options *options,
                                               const struct terrasight_run *run);

// ------------------------------------------------------------------------------------------------
// 11. Skylines
// ------------------------------------------------------------------------------------------------

// The skyline in one direction. Where there is no terrain, all but the azimuth is NaN.
typedef struct terrasight_skyline_point {
    size_t size;
    double azimuth;
    // The degrees above level.
    double angle;
    double distance;
    double x;
    double y;
} terrasight_skyline_point;

// Takes one point, which is valid during the call. Returns 0 on success.
typedef int32_t (*terrasight_skyline_callback)(void *data, const struct terrasight_skyline_point *point);

// Computes the skyline of one observer, within its sector and its outer radius.
//
// @param terrain A prepared terrain.
// @param observer Where the observer stands, with its heights and limits.
// @param step The degrees between two azimuths.
// @param options The model and the other options, or NULL for the defaults.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param keep Takes the point of the skyline at each azimuth.
// @param data Passed to each callback as it is.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if the
//   observer cannot stand there.
// @since API level 1
enum terrasight_status terrasight_horizon(const struct terrasight_terrain *terrain,
                                          const struct terrasight_observer *observer,
                                          double step,
                                          const struct terrasight_options *options,
                                          const struct terrasight_run *run,
                                          terrasight_skyline_callback keep,
                                          void *data);

// ------------------------------------------------------------------------------------------------
// 12. Wirelines
// ------------------------------------------------------------------------------------------------

// A turbine or a mast. Since API level 3.
typedef struct terrasight_structure {
    size_t size;
    // Where it stands, in map coordinates.
    double x;
    double y;
    // The metres from the ground to its highest point.
    double tip;
    // The metres from the ground to the middle of its rotor. Default: 0, for a mast.
    double hub;
    // Its label, or NULL for its index.
    const char *name;
} terrasight_structure;

// Sets every field of a terrasight_structure to its default.
//
// @param structure The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 3
enum terrasight_status terrasight_structure_init(struct terrasight_structure *structure, size_t size);

// The horizontal angle that a wireline shows. Since API level 3.
typedef enum terrasight_view {
    // 53.5 degrees, as a planar picture of 820 by 260 mm.
    TERRASIGHT_VIEW_53_5 = 0,
    // 90 degrees, as a cylindrical picture of 820 by 130 mm.
    TERRASIGHT_VIEW_90 = 1,
    // The whole circle, as a cylindrical picture of 3280 by 130 mm.
    TERRASIGHT_VIEW_360 = 2,
} terrasight_view;

// Takes the bytes of a picture's file, which are valid during the call. Returns 0 on success. Since
// API level 3.
typedef int32_t (*terrasight_picture_callback)(void *data, const void *bytes, size_t size);

// Draws a wireline: the bare land from a viewpoint, with turbines or masts at their true size. The
// terrain's surface and cover are left out.
//
// @param terrain A prepared terrain.
// @param viewer Where the viewer stands, with its eye. Of its limits only `max_distance` counts.
// @param structures An array of structures, or NULL.
// @param structure_count The length of `structures`.
// @param bearing The degrees clockwise from north to face, or NaN for the middle of the structures.
// @param view The field of view, as a terrasight_view.
// @param scale 0 for an SVG file, or from 0.1 to 8 pixels in a millimetre for a PNG file.
// @param options The model and the curvature, or NULL for the defaults. The default model is
//   geodesic if the grid has an ellipsoid.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param keep Takes the picture.
// @param data Passed to each callback as it is.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if the viewer
//   or a structure cannot stand where it was put.
// @since API level 3
enum terrasight_status terrasight_wireline(const struct terrasight_terrain *terrain,
                                           const struct terrasight_observer *viewer,
                                           const struct terrasight_structure *structures,
                                           size_t structure_count,
                                           double bearing,
                                           int32_t view,
                                           double scale,
                                           const struct terrasight_options *options,
                                           const struct terrasight_run *run,
                                           terrasight_picture_callback keep,
                                           void *data);

// ------------------------------------------------------------------------------------------------
// 13. Siting towers
// ------------------------------------------------------------------------------------------------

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

// Chooses the places for towers that together see the most. If the goal cannot be met, it warns
// and gives every tower that adds anything.
//
// @param terrain A prepared terrain.
// @param candidates The places to choose from. With a `candidate_count` of 0 it is one observer:
//   towers are then like it, and stand at the best well-spread cells of the total viewshed.
// @param candidate_count The length of `candidates`, or 0.
// @param towers The number of towers to choose, or 0 to choose as few as reach `coverage`.
// @param coverage The share of the area to be seen, from 0 to 1.
// @param area A byte for each cell of the grid, which is not 0 where the cell should be seen. NULL
//   means every cell.
// @param area_size The bytes in `area`.
// @param options The model and the other options, or NULL for the defaults.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param keep Takes each tower, in the order of their gain.
// @param data Passed to each callback as it is.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
//   memory budget or the scratch space is too small.
// @since API level 1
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

// ------------------------------------------------------------------------------------------------
// 14. Woods and buildings: surfaces and cover
// ------------------------------------------------------------------------------------------------

// What the heights of a layer mean.
typedef enum terrasight_layer_kind {
    // Heights above the ground, such as those of trees.
    TERRASIGHT_LAYER_COVER = 0,
    // Absolute heights, like the terrain's.
    TERRASIGHT_LAYER_SURFACE = 1,
} terrasight_layer_kind;

// What stands on the ground: a raster if it has `read` or a `grid`, or else shapes. A cell's top
// is the highest of its ground, each surface, and its ground plus each cover. Tops hide.
typedef struct terrasight_layer {
    size_t size;
    // A terrasight_layer_kind.
    int64_t kind;
    // Its name for messages, or NULL for its index.
    const char *name;
    // Its own cells and numbers, or NULL for the terrain's, of which a cover takes all but the
    // offset. A finer raster gives each cell of the terrain its highest value there, and any other
    // its nearest.
    const struct terrasight_grid *grid;
    // Gives the layer's heights. If its cells are not the terrain's, it is asked for windows in
    // any order.
    terrasight_read_callback read;
    // Turns the terrain's map coordinates into its own, in place, or NULL if they are the same.
    terrasight_lon_lat_callback from_terrain;
    // Passed to `read` and to `from_terrain` as it is.
    void *data;
    const struct terrasight_shape *shapes;
    size_t shape_count;
    // The heading of the column that the shapes' `height_text` is from, which may name a unit, or
    // NULL.
    const char *column;
    // NULL, or files to open in place of all the above: a JSON object with "surface" and "cover"
    // as for terrasight_run_job. Since API level 3.
    const char *files;
} terrasight_layer;

// Sets every field of a terrasight_layer to its default.
//
// @param layer The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 2
enum terrasight_status terrasight_layer_init(struct terrasight_layer *layer, size_t size);

// A polygon with its holes, or lines, in the terrain's map coordinates. A polygon covers the cells
// whose centres it holds, and a line every cell that it touches.
typedef struct terrasight_shape {
    size_t size;
    // The x and the y of each of `point_count` points. A point of NaN parts one ring or line from
    // the next.
    const double *points;
    size_t point_count;
    // Not 0 for a polygon.
    int64_t is_polygon;
    // Metres above the ground, unless `height_text` has them as a user typed them. NaN or "" is
    // unknown.
    double height;
    const char *height_text;
    // Its name for messages, or NULL for its index.
    const char *name;
} terrasight_shape;

// Sets every field of a terrasight_shape to its default.
//
// @param shape The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 2
enum terrasight_status terrasight_shape_init(struct terrasight_shape *shape, size_t size);

// Finds the cells whose centres lie in polygons, for the `area` of terrasight_options.
//
// @param grid The grid, in whose coordinates the shapes are.
// @param shapes The polygons. Their heights are not read, and lines are left out.
// @param shape_count Their number.
// @param cells Gets 1 for each cell of the area and 0 for each other, row by row.
// @param cell_count The bytes in `cells`, which is the number of the grid's cells.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 3
enum terrasight_status terrasight_area_of_shapes(const struct terrasight_grid *grid,
                                                 const struct terrasight_shape *shapes,
                                                 size_t shape_count,
                                                 uint8_t *cells,
                                                 size_t cell_count);

// ------------------------------------------------------------------------------------------------
// 15. Polygons and triangulated terrain
// ------------------------------------------------------------------------------------------------

// One valid polygon. Since API level 2.
typedef struct terrasight_polygon {
    size_t size;
    // The value of its cells, or the number of their bit.
    uint64_t value;
    // Its area in square metres.
    double area;
    // Pairs of map x and y: its outline, counter-clockwise, and then its holes. Each ring is
    // closed, and is followed by a pair of NaN.
    const double *points;
    size_t point_count;
} terrasight_polygon;

// Takes one polygon, which is valid during the call. Returns 0 on success.
typedef int32_t (*terrasight_polygon_callback)(void *data, const struct terrasight_polygon *polygon);

// Turns a raster result into polygons. Cells that have one value and join by their sides make one
// polygon. The values 0 and UINT32_MAX make none.
//
// @param grid The description of the terrain.
// @param by_bit Not 0 to make polygons for each bit of the values, as for groups.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param read Gives each row of the result once, top to bottom, as uint32_t.
// @param keep Takes each polygon.
// @param data Passed to each callback as it is.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 2
enum terrasight_status terrasight_polygons(const struct terrasight_grid *grid,
                                           int32_t by_bit,
                                           const struct terrasight_run *run,
                                           terrasight_read_callback read,
                                           terrasight_polygon_callback keep,
                                           void *data);

// Computes the exact polygons that one observer sees of a triangulated terrain (TIN).
//
// @param grid Gives only the CRS and the unit of heights. NULL means metres on flat ground.
// @param vertices The x, y and z of each vertex.
// @param vertex_count The number of vertices.
// @param faces Three indices into `vertices` for each triangle, from 0 and in either direction.
// @param face_count The number of triangles, at most 50,000,000.
// @param observer An observer at a map point. Of its limits only `max_distance` may be set.
// @param options Gives only curvature and refraction, or NULL for the defaults.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param keep Takes each visible polygon.
// @param data Passed to each callback as it is.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_INPUT if triangles
//   overlap.
// @since API level 2
enum terrasight_status terrasight_tin_viewshed(const struct terrasight_grid *grid,
                                               const double *vertices,
                                               size_t vertex_count,
                                               const uint32_t *faces,
                                               size_t face_count,
                                               const struct terrasight_observer *observer,
                                               const struct terrasight_options *options,
                                               const struct terrasight_run *run,
                                               terrasight_polygon_callback keep,
                                               void *data);

// ------------------------------------------------------------------------------------------------
// 16. Terrain beyond memory: windows and the index
// ------------------------------------------------------------------------------------------------

// Heights that need no scratch, and with an index no first pass either. Since API level 2.
typedef struct terrasight_windows {
    size_t size;
    // Reads any window of the heights, in any order and perhaps again, on the thread of whichever
    // call needs it. The callback and `data` have to stay usable, and the heights unchanged, for
    // as long as a terrain that was made from them.
    terrasight_read_callback read;
    void *data;
    // The name of the heights for messages, or NULL.
    const char *name;
    // The rows and columns of the blocks that they are decoded in. Default: 0, for none.
    uint64_t block_rows;
    uint64_t block_cols;
    // The band that the heights are from, counted from 1. Default: 0, for the first. With `files`
    // and `stamps`, it tells whether an index belongs to these heights.
    uint64_t band;
    // The files that the heights are from, ended by NULL. Their sizes and times are looked up.
    const char *const *files;
    // NULL, or for each of those NULL or what stands in for its size and time, such as an ETag.
    const char *const *stamps;
    // From terrasight_prepare, or NULL. One that is stale or damaged is left out with a warning.
    // If heights that are read contradict it, the call fails with the figure "stale_index".
    const struct terrasight_index *index;
} terrasight_windows;

// Sets every field of a terrasight_windows to its default.
//
// @param windows The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 2
enum terrasight_status terrasight_windows_init(struct terrasight_windows *windows, size_t size);

// Prepares a terrain of any size whose windows can be read at any time. What does not fit in half
// of the memory budget is read again when it is needed. With an index, nothing is read until then.
//
// @param grid The description of the terrain, with its `windows`.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param terrain Gets the new terrain, or NULL after a failure. You own it: free it with
//   terrasight_terrain_free.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
//   memory budget or the scratch space is too small.
// @since API level 2
enum terrasight_status terrasight_terrain_from_windows(const struct terrasight_grid *grid,
                                                       const struct terrasight_run *run,
                                                       struct terrasight_terrain **terrain);

// A terrain's tile maxima, with a record of what they were made from. Store all of it: other
// programs find it as a GeoTIFF of three bands with this metadata. Since API level 2.
typedef struct terrasight_index {
    size_t size;
    // Its name for messages, or NULL.
    const char *name;
    // The rows and columns of tiles.
    uint64_t rows;
    uint64_t cols;
    // The cells along a tile. It is not read, since the metadata has it.
    uint64_t side;
    // Three values for each tile, row by row.
    const float *values;
    // "KEY=VALUE" strings, ended by NULL.
    const char *const *metadata;
} terrasight_index;

// Sets every field of a terrasight_index to its default.
//
// @param index The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 2
enum terrasight_status terrasight_index_init(struct terrasight_index *index, size_t size);

// Takes an index, which is valid during the call. Returns 0 on success.
typedef int32_t (*terrasight_index_callback)(void *data, const struct terrasight_index *index);

// Reads all heights once and makes their index, with which later calls read only the tiles that
// matter.
//
// @param grid The description of the terrain, with its `windows`.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param keep Takes the index. Copy what you want to store.
// @param data Passed to each callback as it is.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
//   memory budget or the scratch space is too small.
// @since API level 2
enum terrasight_status terrasight_prepare(const struct terrasight_grid *grid,
                                          const struct terrasight_run *run,
                                          terrasight_index_callback keep,
                                          void *data);

// ------------------------------------------------------------------------------------------------
// 17. From file to file
// ------------------------------------------------------------------------------------------------

// Takes a JSON object, which is valid during the call. Returns 0 on success. Since API level 3.
typedef int32_t (*terrasight_report_callback)(void *data, const char *report);

// Runs any of the command's jobs from file to file.
//
// @param host Your own file primitives, or NULL for GDAL in the build that has it.
// @param job The name of the job, such as "viewshed" or "cumulative".
// @param options A JSON object with the arguments and options of the command, with underscores for
//   dashes: {"dem": "dem.tif", "out": "seen.tif", "at": [500, 700], "max_distance": "5km"}.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param report Is called once the outputs are in place, or NULL. Its JSON has "text", a line for
//   people; "summary", which the command prints with --json; and "styles", which says how each
//   output should look on a map.
// @param data Passed to each callback as it is.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_UNSUPPORTED without a
//   host in the build without GDAL.
// @since API level 3
enum terrasight_status terrasight_run_job(const struct terrasight_host *host,
                                          const char *job,
                                          const char *options,
                                          const struct terrasight_run *run,
                                          terrasight_report_callback report,
                                          void *data);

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
    // The file to write. It appears only when it is complete.
    const char *output;
    // A GDAL driver, in place of the extension's.
    const char *format;
    // "KEY=VALUE" strings, ended by NULL.
    const char *const *creation_options;
    // Where to draw a PNG picture of the result.
    const char *preview;
    // Not 0 to replace existing files.
    int64_t overwrite;
    // As in terrasight_grid. This and the rest are since API level 2.
    double void_height;
    // A raster with the absolute heights of what stands on the ground.
    const char *surface;
    // Heights above the ground, ended by NULL: rasters, or shapes as "FILE:HEIGHT" or
    // "FILE:FIELD".
    const char *const *cover;
    // Where to write the visible area as polygons too.
    const char *polygons;
    // The terrain's index, if it is not the file of its name with ".tsi" added.
    const char *index;
} terrasight_files;

// Sets every field of a terrasight_files to its default.
//
// @param files The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 1
enum terrasight_status terrasight_files_init(struct terrasight_files *files, size_t size);

// Reads a terrain file and writes what one observer sees, within the memory budget. Cells outside
// the limits are nodata, unless the options give them a value.
//
// @param files The input, the outputs and how to read and write them.
// @param observer Where the observer stands, with its heights and limits.
// @param options The model and the other options, or NULL for the defaults.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param summary Gets the figures of the result, or NULL.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_UNSUPPORTED in the
//   build without GDAL.
// @since API level 1
enum terrasight_status terrasight_viewshed_file(const struct terrasight_files *files,
                                                const struct terrasight_observer *observer,
                                                const struct terrasight_options *options,
                                                const struct terrasight_run *run,
                                                struct terrasight_summary *summary);

// ------------------------------------------------------------------------------------------------
// 18. Reading files of terrain, observers and areas
// ------------------------------------------------------------------------------------------------

// A terrain that has been opened by the command's rules. Since API level 3.
typedef struct terrasight_source terrasight_source;

// Opens a terrain file by the command's rules. A call that then takes the grid with a NULL `read`
// gets its heights from the file, and uses the file's index.
//
// @param host Your own file primitives, which have to outlive the grid. It may be NULL in the
//   build with GDAL.
// @param options A JSON object as for terrasight_run_job, with "dem" and any of "band", "nodata",
//   "z_unit" and "index".
// @param is_layer Not 0 for a raster that is no terrain, such as a cover. Messages then name none
//   of those options.
// @param grid Gets the description of the file. You own its `source`: free that with
//   terrasight_source_free.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_INPUT if the file
//   cannot be read.
// @since API level 3
enum terrasight_status terrasight_source_open(const struct terrasight_host *host,
                                              const char *options,
                                              int32_t is_layer,
                                              struct terrasight_grid *grid);

// Reads the stored values of a window of an open terrain file.
//
// @param source The `source` of a grid.
// @param window The cells to read.
// @param heights Gets the values row by row, in the grid's sample type. Cells that a mask marks
//   are NaN.
// @param heights_size The bytes in `heights`.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_INPUT if the file
//   cannot be read.
// @since API level 3
enum terrasight_status terrasight_source_read(const struct terrasight_source *source,
                                              const struct terrasight_window *window,
                                              void *heights,
                                              size_t heights_size);

// Closes a terrain file. Terrains that were prepared from it stay valid.
//
// @param source A source that no call is using, or NULL.
// @since API level 3
void terrasight_source_free(struct terrasight_source *source);

// Takes one observer, which is valid during the call. Returns 0 to go on. Since API level 3.
typedef int32_t (*terrasight_observer_callback)(void *data, const struct terrasight_observer *observer);

// Reads a file of observers as the command does. An observer that has no place in the grid's CRS
// is skipped with a warning.
//
// @param grid The description of the terrain.
// @param options A JSON object as for the job "cumulative", with "observers" and the options that
//   say how to read them. For TERRASIGHT_PURPOSE_TARGETS it is as for "intervisibility", with
//   "targets".
// @param purpose What the observers are for, as a terrasight_purpose.
// @param output For a cumulative viewshed its terrasight_cumulative_output, and else 0.
// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
// @param keep Takes each observer, in the grid's CRS and with the settings of its fields.
// @param data Passed to each callback as it is.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_INPUT if the file
//   cannot be read.
// @since API level 3
enum terrasight_status terrasight_observers_read(const struct terrasight_grid *grid,
                                                 const char *options,
                                                 int32_t purpose,
                                                 int32_t output,
                                                 const struct terrasight_run *run,
                                                 terrasight_observer_callback keep,
                                                 void *data);

// Reads the polygons of a file as an area, for terrasight_site.
//
// @param grid The description of the terrain.
// @param file A vector file in any CRS.
// @param cells Gets a byte for each cell of the grid, which is 1 where the cell's centre is in a
//   polygon.
// @param cell_count The number of cells of the grid.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_INPUT if the file
//   cannot be read.
// @since API level 3
enum terrasight_status terrasight_area_read(const struct terrasight_grid *grid,
                                            const char *file,
                                            uint8_t *cells,
                                            size_t cell_count);

// Moves points into the grid's CRS, and logs the operation as the command does.
//
// @param grid The description of the terrain.
// @param crs The CRS that they are in, such as "EPSG:4326".
// @param points The x and the y of each point, longitude first. They are changed in place.
// @param point_count The number of pairs in `points`.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 3
enum terrasight_status terrasight_reproject(const struct terrasight_grid *grid,
                                            const char *crs,
                                            double *points,
                                            size_t point_count);

// ------------------------------------------------------------------------------------------------
// 19. For hosts that read their own files
// ------------------------------------------------------------------------------------------------

// Where a host puts its answer to one request. Since API level 3.
typedef struct terrasight_reply terrasight_reply;

// Does one file primitive, such as "open_raster" or "read_window", on the thread that called the
// library. The manual's page on hosts lists them. `request` is a JSON object. Cells and points are
// in `buffer`, which has `buffer_size` bytes. On success, answer with JSON through
// terrasight_reply_set, if the primitive has an answer, and return 0. On failure, set the cause as
// plain text and return anything else. All arguments are valid during the call. Since API level 3.
typedef int32_t (*terrasight_primitive_callback)(void *data,
                                                 const char *primitive,
                                                 const char *request,
                                                 void *buffer,
                                                 size_t buffer_size,
                                                 struct terrasight_reply *reply);

// A program's own way to open, read, transform, create, write and stamp files. With one, every job
// runs in the build without GDAL, by the same rules as in the command. Since API level 3.
typedef struct terrasight_host {
    size_t size;
    // Does each primitive. The callback and `data` have to stay usable for as long as a source or
    // a terrain that was made through them.
    terrasight_primitive_callback serve;
    void *data;
} terrasight_host;

// Sets every field of a terrasight_host to its default.
//
// @param host The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 3
enum terrasight_status terrasight_host_init(struct terrasight_host *host, size_t size);

// Sets the answer of a host's primitive, or the cause of its failure.
//
// @param reply The reply that the primitive was given.
// @param text JSON for an answer, or plain text for a failure. It is copied.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 3
enum terrasight_status terrasight_reply_set(struct terrasight_reply *reply, const char *text);

// What a raster file says of itself, in GDAL's terms. Lists end with NULL, and may be NULL.
typedef struct terrasight_raster {
    size_t size;
    // Its name for messages.
    const char *name;
    // Its CRS as PROJJSON, or NULL for none.
    const char *projjson;
    // The type of the band, such as "Int16". NULL keeps the grid's sample type.
    const char *data_type;
    // The colour interpretation of each band, such as "Gray" or "Red".
    const char *const *colours;
    // The "KEY=VALUE" items of the dataset, the band, and its image structure.
    const char *const *metadata;
    // For a virtual raster, the unit of heights that each of its sources states, or "" for none.
    const char *const *source_units;
    // The band from 1, or 0 if the user chose none.
    uint64_t band;
    // Not 0 if it has a geotransform.
    int32_t has_transform;
    // Not 0 if voids are marked by more than the band's nodata value. The host reads those as NaN.
    int32_t masked;
    // Not 0 for a surface or a cover, whose messages then name no setting of the terrain.
    int64_t is_layer;
} terrasight_raster;

// Sets every field of a terrasight_raster to its default.
//
// @param raster The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 2
enum terrasight_status terrasight_raster_init(struct terrasight_raster *raster, size_t size);

// Completes a grid from what a raster file says of itself, as the command would. Whatever is
// assumed is logged.
//
// @param grid Comes with the raster's rows, columns and transform, and its band's nodata, scale,
//   offset and unit. It gets its sample type, its units and its ellipsoid. `crs_name` and
//   `to_lon_lat` stay as they are.
// @param raster What the file says. Whatever is not known may be NULL, and so may all of it.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_INPUT if the raster
//   holds no heights.
// @since API level 2
enum terrasight_status terrasight_grid_describe(struct terrasight_grid *grid,
                                                const struct terrasight_raster *raster);

// Checks that no input is truncated in a way that GDAL would not notice, and that no output would
// replace an input.
//
// @param inputs The files as GDAL lists them, with the sources of any virtual ones, and then NULL.
//   They may lie in archives.
// @param outputs The files to be written, and then NULL.
// @return TERRASIGHT_OK, or an error that names the file.
// @since API level 2
enum terrasight_status terrasight_check_files(const char *const *inputs, const char *const *outputs);

// The attribute table of a layer of features. Lists end with NULL.
typedef struct terrasight_table {
    size_t size;
    // Its name for messages.
    const char *name;
    // The names of its columns. The z of 3-D points is the column "@z".
    const char *const *columns;
    // For each observer in turn, the text in each column. NULL or empty is no value.
    const char *const *values;
    // "SETTING=COLUMN" for each column that the user chose, or NULL.
    const char *const *choices;
    // A terrasight_purpose, and for a cumulative viewshed its terrasight_cumulative_output.
    int32_t purpose;
    int32_t output;
    // Not 0 if the user asked for the height that the observers have, though it is the default.
    int64_t height_is_given;
} terrasight_table;

// Sets every field of a terrasight_table to its default.
//
// @param table The struct to prepare.
// @param size Its sizeof.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 2
enum terrasight_status terrasight_table_init(struct terrasight_table *table, size_t size);

// Gives each observer the settings in its row of an attribute table, as the command does for a
// file. It logs which fields are used and which are ignored, and warns of a default height beside
// columns that may hold heights.
//
// @param observers The observers to change. One without a name gets its id, and with the choice
//   "group=COLUMN" each gets its group. Both then point into the values of `table`, so keep those.
// @param count The length of `observers`.
// @param grid The description of the terrain.
// @param table The attributes, with a row for each observer.
// @return TERRASIGHT_OK, or an error if a value is bad; the figure "observer" then has the index
//   of its row.
// @since API level 2
enum terrasight_status terrasight_observers_set_fields(struct terrasight_observer *observers,
                                                       size_t count,
                                                       const struct terrasight_grid *grid,
                                                       const struct terrasight_table *table);

// Sets one observer's heights, limits and weight from the attribute fields of a feature, by the
// names that the manual lists. For a whole layer use terrasight_observers_set_fields, which also
// tells the user what it assumes.
//
// @param observer The observer to change.
// @param grid The description of the terrain.
// @param names The name of each field.
// @param values The text of each field. NULL or "" leaves a setting as it is.
// @param count The length of `names`, `values` and `used`.
// @param used Gets 1 for each field that is recognised, and else 0. It may be NULL.
// @return TERRASIGHT_OK, or an error that names the field if a value is bad.
// @since API level 1
enum terrasight_status terrasight_observer_set_fields(struct terrasight_observer *observer,
                                                      const struct terrasight_grid *grid,
                                                      const char *const *names,
                                                      const char *const *values,
                                                      size_t count,
                                                      uint8_t *used);

// Places points along a line, such as a road: one at its start, and then one at every step.
//
// @param grid The description of the terrain.
// @param vertices The map x and y of each vertex.
// @param vertex_count The number of pairs in `vertices`.
// @param spacing The metres between points, or 0 for one cell.
// @param points Gets the x and the y of as many points as fit. It may be NULL if `capacity` is 0.
// @param capacity The number of pairs that `points` has room for.
// @param count Gets the number of points, also of those that did not fit.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 1
enum terrasight_status terrasight_sample_line(const struct terrasight_grid *grid,
                                              const double *vertices,
                                              size_t vertex_count,
                                              double spacing,
                                              double *points,
                                              size_t capacity,
                                              size_t *count);

// Places points within a polygon, on a lattice along the grid's rows and columns. A polygon that
// holds no point of the lattice gets one point.
//
// @param grid The description of the terrain.
// @param vertices The map x and y of each vertex. A pair of NaN separates one ring from the next.
// @param vertex_count The number of pairs in `vertices`.
// @param spacing The metres between points, or 0 for the centres of the cells.
// @param points Gets the x and the y of as many points as fit. It may be NULL if `capacity` is 0.
// @param capacity The number of pairs that `points` has room for.
// @param count Gets the number of points, also of those that did not fit.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 2
enum terrasight_status terrasight_sample_polygon(const struct terrasight_grid *grid,
                                                 const double *vertices,
                                                 size_t vertex_count,
                                                 double spacing,
                                                 double *points,
                                                 size_t capacity,
                                                 size_t *count);

// ------------------------------------------------------------------------------------------------
// 20. Text that users type
// ------------------------------------------------------------------------------------------------

// Reads a length such as "45km" or "150ft". A bare number is metres.
//
// @param text The text as a user typed it.
// @param metres Gets the length in metres.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_ARGUMENT if the text
//   cannot be understood.
// @since API level 2
enum terrasight_status terrasight_parse_length(const char *text, double *metres);

// Reads a frequency such as "2.4GHz". A bare number is megahertz.
//
// @param text The text as a user typed it.
// @param megahertz Gets the frequency in megahertz.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_ARGUMENT if the text
//   cannot be understood.
// @since API level 2
enum terrasight_status terrasight_parse_frequency(const char *text, double *megahertz);

// Reads a size such as "256M".
//
// @param text The text as a user typed it.
// @param bytes Gets the size in bytes.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_ARGUMENT if the text
//   cannot be understood.
// @since API level 2
enum terrasight_status terrasight_parse_size(const char *text, uint64_t *bytes);

// Looks up a unit of height.
//
// @param name A name such as "m", "ft" or "us-ft".
// @param metres Gets the metres in one such unit.
// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_ARGUMENT if the unit
//   is unknown.
// @since API level 1
enum terrasight_status terrasight_metres_per_unit(const char *name, double *metres);

// Says whether a spreadsheet would run a text as a formula. An apostrophe before the text prevents
// that.
//
// @param text The text of a cell of a table.
// @param format The GDAL driver that writes the table, such as "CSV".
// @param is_formula Gets 1 if it would be run, and else 0.
// @return TERRASIGHT_OK, or the status of an error.
// @since API level 2
enum terrasight_status terrasight_is_formula(const char *text, const char *format, int32_t *is_formula);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TERRASIGHT_H */
