#include "cover.h"

#include <grass/dbmi.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "vectors.h"

void define_cover(struct common *common)
{
    const char *section = _("Cover");

    common->surface = define_option("surface", TYPE_STRING, NULL, _("Raster map of the absolute heights of woods and buildings"), section);
    common->surface->gisprompt = "old,cell,raster";
    common->cover = define_option("cover", TYPE_STRING, NULL,
                                  _("Their heights above the ground: raster maps, or areas and lines as map:15 or map:column"), section);
    common->cover->multiple = YES;
    common->observer_on = define_option("observer_on", TYPE_STRING, "ground", _("What the height of the eye is measured from"), section);
    common->target_on = define_option("target_on", TYPE_STRING, "ground", _("What the height of targets is measured from"), section);
    common->observer_on->options = common->target_on->options = "ground,top";
    common->void_height =
        define_length("void_height", NULL, _("Height of ground that takes the place of NULL cells"), section);
    /* Under the name sea_level, it would take the abbreviation se= away from seed. */
    common->sea_level =
        define_length("ocean_level", NULL, _("Height to which all lower ground is raised"), section);

    common->cover_cells = define_option("cover_cells", TYPE_STRING, "centres", _("The cells that an area covers"), section);
    common->cover_cells->options = "centres,touched";
    common->cover_range =
        define_length("cover_range", NULL, _("Heights above the ground at which cover counts"), section);
    common->cover_range->key_desc = "low,high";
}

void define_cover_selection(struct common *common)
{
    common->cover_selection = define_selection("cover_", _("Cover"));

    /* By default every shape hides, whatever its layer. */
    common->cover_selection.layer->answer = "-1";
}

/* A raster map in its own cells, copied to a scratch file row by row. */
struct copy {
    FILE *file;
    size_t cols;
    size_t cell_size;
};

static int32_t read_copy(void *data, const terrasight_window *window, void *heights)
{
    const struct copy *copy = data;
    const size_t row_size = window->cols * copy->cell_size;

    for (uint64_t row = 0; row < window->rows; row++) {
        const off_t cell = (window->row + row) * copy->cols + window->col;

        G_fseek(copy->file, cell * copy->cell_size, SEEK_SET);
        if (fread((char *)heights + row * row_size, row_size, 1, copy->file) != 1)
            return 1;
    }
    return 0;
}

/* Copies an open map in the current window. The mask is left to the terrain, whose cells it is for. */
static struct copy *copy_map(const struct map *map, const terrasight_grid *grid)
{
    struct copy *copy = G_malloc(sizeof *copy);
    const char *path = G_tempfile();

    copy->cols = grid->cols;
    copy->cell_size = Rast_cell_size(map->type);
    copy->file = fopen(path, "w+b");
    if (!copy->file)
        G_fatal_error(_("Unable to create a scratch file for raster map <%s>"), map->name);
    unlink(path);

    for (int row = 0; row < (int)grid->rows; row++) {
        Rast_get_row_nomask(map->fd, map->row, row, map->type);
        fwrite(map->row, copy->cell_size, copy->cols, copy->file);
    }
    if (fflush(copy->file) || ferror(copy->file))
        G_fatal_error(_("Unable to copy raster map <%s> to a scratch file; the disk may be full"), map->name);
    return copy;
}

/* Finds the part of a map that lies in the region, in the map's own cells. Returns 0 if those are the region's. */
static int find_own_cells(const char *name, struct Cell_head *window)
{
    const int is_lat_lon = G_projection() == PROJECTION_LL;
    struct Cell_head own;
    struct Cell_head region;

    Rast_get_cellhd(name, "", &own);
    Rast_get_window(&region);
    if (own.north <= region.south || own.south >= region.north ||
        (!is_lat_lon && (own.east <= region.west || own.west >= region.east)))
        G_fatal_error(_("Raster map <%s> misses the region; change that with g.region"), name);
    if (fabs(region.ns_res / own.ns_res - 1) + fabs(region.ew_res / own.ew_res - 1) <= 1e-6)
        return 0;

    *window = region;
    window->north = fmin(region.north, own.north);
    window->south = fmax(region.south, own.south);
    if (!is_lat_lon) {
        window->east = fmin(region.east, own.east);
        window->west = fmax(region.west, own.west);
    }
    Rast_align_window(window, &own);
    return 1;
}

/* GRASS would read the nearest cell of a finer map, and miss what stands between the centres. So the library
 * gets such a map in its own cells, and resamples it. GRASS lets the window change only while no map is open. */
static void add_resampled_raster(terrasight_layer *layer)
{
    struct Cell_head window;
    struct Cell_head region;
    struct map map;

    if (!find_own_cells(layer->name, &window))
        return;
    terrasight_grid *grid = G_malloc(sizeof *grid);

    Rast_get_window(&region);
    Rast_set_window(&window);
    *grid = open_input(&map, layer->name);
    layer->grid = grid;
    layer->read = read_copy;
    layer->data = copy_map(&map, grid);

    Rast_close(map.fd);
    Rast_set_window(&region);
}

static void add_raster_in_region(terrasight_layer *layer)
{
    struct maps *maps = G_malloc(sizeof *maps);
    terrasight_grid *grid = G_malloc(sizeof *grid);

    *grid = open_input(&maps->input, layer->name);
    layer->grid = grid;
    layer->read = read_rows;
    layer->data = maps;
}

/* The shapes of a vector map so far, and where their heights come from. */
struct shapes {
    terrasight_shape *list;
    size_t count;
    size_t capacity;
    double height;
    dbCatValArray *values;
};

static terrasight_shape *new_shape(struct shapes *shapes, int cat, int is_polygon)
{
    dbCatVal *value;
    char *text = "";
    char *name;

    if (shapes->count == shapes->capacity) {
        shapes->capacity = 2 * shapes->capacity + 16;
        shapes->list = G_realloc(shapes->list, shapes->capacity * sizeof *shapes->list);
    }
    terrasight_shape *shape = &shapes->list[shapes->count++];

    check(terrasight_shape_init(shape, sizeof *shape));
    G_asprintf(&name, "%d", cat);
    shape->name = name;
    shape->is_polygon = is_polygon;
    shape->height = shapes->height;
    if (shapes->values && db_CatValArray_get_value(shapes->values, cat, &value) == DB_OK && !value->isNull) {
        if (shapes->values->ctype == DB_C_TYPE_STRING)
            text = db_get_string(value->val.s);
        else
            G_asprintf(&text, "%.17g", shapes->values->ctype == DB_C_TYPE_INT ? value->val.i : value->val.d);
    }
    shape->height_text = shapes->values ? text : NULL;
    return shape;
}

static void set_points(terrasight_shape *shape, const struct line_pnts *line)
{
    shape->points = pairs_of(line);
    shape->point_count = line->n_points;
}

static dbCatValArray *read_column(struct vector *vector, const char *column)
{
    const char *name = vector->name;
    struct field_info *link = table_link(vector);
    dbCatValArray *values = G_malloc(sizeof *values);
    dbDriver *driver = link ? db_start_driver_open_database(link->driver, link->database) : NULL;

    db_CatValArray_init(values);
    if (!driver || db_column_Ctype(driver, link->table, column) < 0 ||
        db_select_CatValArray(driver, link->table, link->key, column, NULL, values) < 0 || values->ctype == DB_C_TYPE_DATETIME)
        G_fatal_error(_("Vector map <%s> has no column <%s> of heights; give one that it has, or meters as in %s:15"), name, column, name);
    db_close_database_shutdown_driver(driver);
    return values;
}

static void add_vector(terrasight_layer *layer, const char *name, const char *height, const struct selection *selection)
{
    struct line_pnts *line = Vect_new_line_struct();
    struct line_cats *cats = Vect_new_cats_struct();
    struct shapes shapes = {NULL, 0, 0, 0, NULL};
    struct vector vector;
    struct Map_info *map = &vector.map;
    int cat;

    Vect_set_open_level(2);
    open_vector(&vector, name, selection);
    if (terrasight_parse_length(height, &shapes.height) != TERRASIGHT_OK) {
        layer->column = height;
        shapes.values = read_column(&vector, height);
    }

    for (int area = 1; area <= Vect_get_num_areas(map); area++) {
        if (read_chosen_area(&vector, area, line, &cat))
            set_points(new_shape(&shapes, cat, 1), line);
    }

    for (int i = 1; i <= Vect_get_num_lines(map); i++) {
        if (Vect_line_alive(map, i) && Vect_read_line(map, line, cats, i) == GV_LINE && is_chosen(&vector, cats, &cat))
            set_points(new_shape(&shapes, cat, 0), line);
    }

    if (Vect_get_num_primitives(map, GV_POINT) > 0)
        G_warning(_("The points of <%s> hide nothing; give them a buffer with v.buffer"), name);
    Vect_close(map);

    layer->shapes = shapes.list;
    layer->shape_count = shapes.count;
}

/* Starts the layer for one answer. Returns 1 for a raster map that is yet to be opened in the region. */
static int start_layer(terrasight_layer *layer, int64_t kind, const char *answer, const struct selection *selection)
{
    const int is_cover = kind == TERRASIGHT_LAYER_COVER;
    char *name = G_store(answer);
    char *colon = strchr(name, ':');

    check(terrasight_layer_init(layer, sizeof *layer));
    layer->kind = kind;
    layer->name = name;

    if (is_cover && colon) {
        *colon = '\0';
        add_vector(layer, name, colon + 1, selection);
        return 0;
    }
    if (is_cover && !G_find_raster2(name, "") && G_find_vector2(name, ""))
        G_fatal_error(_("The shapes of <%s> need a height; give cover=%s:15, or a column after the colon"), name, name);

    add_resampled_raster(layer);
    return layer->grid == NULL;
}

terrasight_grid open_terrain(struct map *map, const struct common *common)
{
    size_t covers = 0;

    while (common->cover->answer && common->cover->answers[covers])
        covers++;

    const size_t count = covers + (common->surface->answer != NULL);
    terrasight_layer *layers = G_malloc((count + 1) * sizeof *layers);
    int *is_in_region = G_malloc((count + 1) * sizeof *is_in_region);

    for (size_t i = 0; i < covers; i++)
        is_in_region[i] = start_layer(&layers[i], TERRASIGHT_LAYER_COVER, common->cover->answers[i], &common->cover_selection);
    if (common->surface->answer)
        is_in_region[covers] = start_layer(&layers[covers], TERRASIGHT_LAYER_SURFACE, common->surface->answer, NULL);

    /* The maps that stay open come last, since the window cannot change after that. */
    for (size_t i = 0; i < count; i++) {
        if (is_in_region[i])
            add_raster_in_region(&layers[i]);
    }
    G_free(is_in_region);

    terrasight_grid grid = open_input(map, common->input->answer);

    grid.layers = layers;
    grid.layer_count = count;
    if (common->void_height->answer)
        grid.void_height = length(common->void_height);
    if (common->sea_level->answer)
        grid.sea_level = length(common->sea_level);

    grid.cover_cells = chosen(common->cover_cells);
    for (int end = 0; common->cover_range->answer && end < 2; end++)
        check(terrasight_parse_length(common->cover_range->answers[end], &grid.cover_range[end]));
    return grid;
}

void close_layers(const terrasight_grid *grid)
{
    for (size_t i = 0; i < grid->layer_count; i++) {
        if (grid->layers[i].read == read_rows)
            Rast_close(((struct maps *)grid->layers[i].data)->input.fd);
    }
}
