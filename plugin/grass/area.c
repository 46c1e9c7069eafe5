#include "area.h"

#include <string.h>

#include "vectors.h"

struct area define_area(const char *description)
{
    const char *section = _("Area");
    struct area area;

    area.map = define_option("area", TYPE_STRING, NULL, _("A vector map of areas, or a raster map that is not 0 or NULL there"), section);
    area.map->label = description;
    area.selection = define_selection("area_", section);
    return area;
}

static void read_raster(const char *name, const terrasight_grid *grid, uint8_t *cells)
{
    const int fd = Rast_open_old(name, "");
    DCELL *line = Rast_allocate_d_buf();

    for (size_t row = 0; row < grid->rows; row++) {
        Rast_get_d_row(fd, line, (int)row);
        for (size_t col = 0; col < grid->cols; col++)
            *cells++ = !Rast_is_d_null_value(&line[col]) && line[col] != 0;
    }
    G_free(line);
    Rast_close(fd);
}

static void read_polygons(const struct area *area, const terrasight_grid *grid, uint8_t *cells)
{
    struct line_pnts *rings = Vect_new_line_struct();
    struct vector vector;
    size_t count = 0;
    int cat;

    Vect_set_open_level(2);
    open_vector(&vector, area->map->answer, &area->selection);
    const int most = Vect_get_num_areas(&vector.map);
    terrasight_shape *shapes = G_malloc((most + 1) * sizeof *shapes);

    for (int index = 1; index <= most; index++) {
        if (!read_chosen_area(&vector, index, rings, &cat))
            continue;
        terrasight_shape *shape = &shapes[count++];

        check(terrasight_shape_init(shape, sizeof *shape));
        shape->points = pairs_of(rings);
        shape->point_count = rings->n_points;
        shape->is_polygon = 1;
    }
    Vect_close(&vector.map);

    check(terrasight_area_of_shapes(grid, shapes, count, cells, grid->rows * grid->cols));
}

uint8_t *read_area(const struct area *area, const terrasight_grid *grid)
{
    const char *name = area->map->answer;

    if (!name)
        return NULL;

    const size_t size = grid->rows * grid->cols;
    uint8_t *cells = G_malloc(size);

    if (G_find_vector2(name, ""))
        read_polygons(area, grid, cells);
    else
        read_raster(name, grid, cells);

    if (!memchr(cells, 1, size))
        G_fatal_error(_("The area <%s> holds no cell of the region"), name);
    return cells;
}
