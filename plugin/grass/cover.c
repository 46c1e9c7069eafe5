#include "cover.h"

#include <grass/dbmi.h>
#include <grass/spawn.h>
#include <grass/vector.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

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
        define_option("void_height", TYPE_DOUBLE, NULL, _("Height of ground that takes the place of NULL cells"), section);
}

static int temporary_maps;

/* Not by g.remove: once a process that has used PROJ is exiting, its children crash. */
static void remove_temporary_maps(void)
{
    const char *elements[] = {"cell", "cellhd", "fcell", "cats", "colr", "hist", "cell_misc"};
    char name[GNAME_MAX];

    for (int map = 0; map < temporary_maps; map++) {
        snprintf(name, sizeof name, "tmp_terrasight_%d_%d", (int)getpid(), map);
        for (size_t i = 0; i < sizeof elements / sizeof *elements; i++)
            G_remove(elements[i], name);
    }
}

/* GRASS reads the nearest cell of a map, but a finer one has to give each cell of the region its highest. */
static const char *in_region(const char *name)
{
    struct Cell_head own, region;
    char *input, *output;

    Rast_get_cellhd(name, "", &own);
    Rast_get_window(&region);
    if (own.north <= region.south || own.south >= region.north ||
        (G_projection() != PROJECTION_LL && (own.east <= region.west || own.west >= region.east)))
        G_fatal_error(_("Raster map <%s> misses the region; change that with g.region"), name);
    if (region.ns_res * region.ew_res <= 1.05 * own.ns_res * own.ew_res) {
        if (fabs(region.ns_res / own.ns_res - 1) + fabs(region.ew_res / own.ew_res - 1) > 1e-6)
            G_message(_("<%s> is resampled to the region: each cell gets its nearest value"), name);
        return name;
    }
    G_message(_("<%s> is resampled to the region: each cell gets its highest value"), name);
    if (temporary_maps == 0)
        atexit(remove_temporary_maps);
    G_asprintf(&input, "input=%s", name);
    G_asprintf(&output, "output=tmp_terrasight_%d_%d", (int)getpid(), temporary_maps++);
    if (G_spawn("r.resamp.stats", "r.resamp.stats", "-w", "--quiet", "--overwrite", "method=maximum", input, output, NULL))
        G_fatal_error(_("Unable to resample raster map <%s>"), name);
    return strchr(output, '=') + 1;
}

static void add_raster(terrasight_layer *layer, const char *name)
{
    struct maps *maps = G_malloc(sizeof *maps);
    terrasight_grid *grid = G_malloc(sizeof *grid);

    *grid = open_input(&maps->input, in_region(name));
    grid->band_unit = Rast_read_units(name, "");
    layer->grid = grid;
    layer->read = read_rows;
    layer->data = maps;
}

/* The shapes of a vector map so far, and where their heights come from. */
struct shapes {
    terrasight_shape *list;
    size_t count, room;
    double height;
    dbCatValArray *values;
};

static terrasight_shape *new_shape(struct shapes *shapes, int cat, int is_polygon)
{
    dbCatVal *value;
    char *text = "", *name;

    if (shapes->count == shapes->room) {
        shapes->room = 2 * shapes->room + 16;
        shapes->list = G_realloc(shapes->list, shapes->room * sizeof *shapes->list);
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

static void add_points(terrasight_shape *shape, const struct line_pnts *line)
{
    const size_t count = shape->point_count + line->n_points + 1;
    double *points = G_realloc((double *)shape->points, 2 * count * sizeof(double)), *next = points + 2 * shape->point_count;

    for (int i = 0; i <= line->n_points; i++) {
        *next++ = i < line->n_points ? line->x[i] : NAN;
        *next++ = i < line->n_points ? line->y[i] : NAN;
    }
    shape->points = points;
    shape->point_count = count;
}

static dbCatValArray *read_column(struct Map_info *map, const char *name, const char *column)
{
    struct field_info *link = Vect_get_field(map, 1);
    dbCatValArray *values = G_malloc(sizeof *values);
    dbDriver *driver = link ? db_start_driver_open_database(link->driver, link->database) : NULL;

    db_CatValArray_init(values);
    if (!driver || db_column_Ctype(driver, link->table, column) < 0 ||
        db_select_CatValArray(driver, link->table, link->key, column, NULL, values) < 0 || values->ctype == DB_C_TYPE_DATETIME)
        G_fatal_error(_("Vector map <%s> has no column <%s> of heights; give one that it has, or meters as in %s:15"), name, column, name);
    db_close_database_shutdown_driver(driver);
    return values;
}

static void add_vector(terrasight_layer *layer, const char *name, const char *height)
{
    struct line_pnts *line = Vect_new_line_struct();
    struct line_cats *cats = Vect_new_cats_struct();
    struct shapes shapes = {NULL, 0, 0, 0, NULL};
    struct Map_info map;
    int cat;

    Vect_set_open_level(2);
    if (Vect_open_old(&map, name, "") < 0)
        G_fatal_error(_("Unable to open vector map <%s>"), name);
    if (terrasight_parse_length(height, &shapes.height) != TERRASIGHT_OK)
        shapes.values = read_column(&map, name, layer->column = height);
    /* An area without a centroid is a hole. */
    for (int area = 1; area <= Vect_get_num_areas(&map); area++) {
        if (Vect_get_area_centroid(&map, area) <= 0)
            continue;
        terrasight_shape *shape = new_shape(&shapes, Vect_get_area_cat(&map, area, 1), 1);

        Vect_get_area_points(&map, area, line);
        add_points(shape, line);
        for (int i = 0; i < Vect_get_area_num_isles(&map, area); i++) {
            Vect_get_isle_points(&map, Vect_get_area_isle(&map, area, i), line);
            add_points(shape, line);
        }
    }
    for (int i = 1; i <= Vect_get_num_lines(&map); i++) {
        if (Vect_line_alive(&map, i) && Vect_read_line(&map, line, cats, i) == GV_LINE) {
            Vect_cat_get(cats, 1, &cat);
            add_points(new_shape(&shapes, cat, 0), line);
        }
    }
    if (Vect_get_num_primitives(&map, GV_POINT) > 0)
        G_warning(_("The points of <%s> hide nothing; give them a buffer with v.buffer"), name);
    Vect_close(&map);
    layer->shapes = shapes.list;
    layer->shape_count = shapes.count;
}

terrasight_grid open_terrain(struct map *map, const struct common *common)
{
    terrasight_grid grid = open_input(map, common->input->answer);
    size_t covers = 0;

    while (common->cover->answer && common->cover->answers[covers])
        covers++;
    terrasight_layer *layers = G_malloc((covers + 1) * sizeof *layers);

    grid.layers = layers;
    grid.layer_count = covers + (common->surface->answer != NULL);
    for (size_t i = 0; i < grid.layer_count; i++) {
        char *name = G_store(i < covers ? common->cover->answers[i] : common->surface->answer), *height = strchr(name, ':');

        check(terrasight_layer_init(&layers[i], sizeof layers[i]));
        layers[i].kind = i < covers ? TERRASIGHT_LAYER_COVER : TERRASIGHT_LAYER_SURFACE;
        layers[i].name = name;
        if (height && i < covers) {
            *height = '\0';
            add_vector(&layers[i], name, height + 1);
        }
        else if (i < covers && !G_find_raster2(name, "") && G_find_vector2(name, ""))
            G_fatal_error(_("The shapes of <%s> need a height; give cover=%s:15, or a column after the colon"), name, name);
        else
            add_raster(&layers[i], name);
    }
    if (common->void_height->answer)
        grid.void_height = length(common->void_height);
    return grid;
}
