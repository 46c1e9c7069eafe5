#include "vectors.h"

#include <math.h>
#include <string.h>

static struct Option *define_prefixed(int kind, const char *prefix, const char *section)
{
    struct Option *option = G_define_standard_option(kind);
    char *key;

    G_asprintf(&key, "%s%s", prefix, option->key);
    option->key = key;
    option->guisection = section;
    return option;
}

struct selection define_constraints(struct Option *layer, const char *prefix, const char *section)
{
    struct selection selection;

    selection.layer = layer;
    selection.cats = define_prefixed(G_OPT_V_CATS, prefix, section);
    selection.where = define_prefixed(G_OPT_DB_WHERE, prefix, section);
    return selection;
}

struct selection define_selection(const char *prefix, const char *section)
{
    struct Option *layer = define_prefixed(G_OPT_V_FIELD_ALL, prefix, section);

    layer->answer = "1";
    return define_constraints(layer, prefix, section);
}

static struct cat_list *constraint(struct vector *vector, char *where, char *cats)
{
    struct cat_list *list = Vect_cats_set_constraint(&vector->map, vector->field, where, cats);

    /* GRASS gives no list where nothing matches, which must not read as a choice of everything. */
    if (!list)
        G_fatal_error(_("No feature of vector map <%s> matches %s"), vector->name, where ? where : cats);
    return list;
}

void open_vector(struct vector *vector, const char *name, const struct selection *selection)
{
    const char *layer = selection->layer->answer;
    char *cats = selection->cats->answer;
    char *where = selection->where->answer;

    vector->name = name;
    if (Vect_open_old2(&vector->map, name, "", layer) < 1)
        G_fatal_error(_("Unable to open vector map <%s>"), name);

    vector->field = strcmp(layer, "-1") == 0 ? -1 : Vect_get_field_number(&vector->map, layer);
    if (vector->field == 0)
        G_fatal_error(_("Vector map <%s> has no layer <%s>"), name, layer);

    /* Categories and rows are those of one layer. */
    if (vector->field < 0 && (cats || where))
        vector->field = 1;

    /* Given both, GRASS would heed the rows alone. */
    vector->listed = cats ? constraint(vector, NULL, cats) : NULL;
    vector->matching = where ? constraint(vector, where, NULL) : NULL;
}

static int allows(const struct cat_list *list, int cat)
{
    return !list || Vect_cat_in_cat_list(cat, list);
}

int is_chosen(const struct vector *vector, struct line_cats *cats, int *cat)
{
    const int field = vector->field > 0 ? vector->field : 1;

    for (int i = 0; i < cats->n_cats; i++) {
        *cat = cats->cat[i];
        if (cats->field[i] == field && allows(vector->listed, *cat) && allows(vector->matching, *cat))
            return 1;
    }
    *cat = -1;

    /* A feature without any category belongs to every layer. */
    return vector->field < 0 || (cats->n_cats == 0 && !vector->listed && !vector->matching);
}

int read_chosen_area(struct vector *vector, int area, struct line_pnts *rings, int *cat)
{
    struct Map_info *map = &vector->map;

    /* An area without a centroid is a hole. */
    if (!Vect_area_alive(map, area) || Vect_get_area_centroid(map, area) <= 0)
        return 0;

    struct line_cats *cats = Vect_new_cats_struct();
    Vect_get_area_cats(map, area, cats);
    const int is_wanted = is_chosen(vector, cats, cat);
    Vect_destroy_cats_struct(cats);
    if (!is_wanted)
        return 0;

    struct line_pnts *isle = Vect_new_line_struct();
    Vect_get_area_points(map, area, rings);
    for (int i = 0; i < Vect_get_area_num_isles(map, area); i++) {
        Vect_get_isle_points(map, Vect_get_area_isle(map, area, i), isle);
        Vect_append_point(rings, NAN, NAN, rings->z[0]);
        Vect_append_points(rings, isle, GV_FORWARD);
    }
    Vect_destroy_line_struct(isle);
    return 1;
}

struct field_info *table_link(struct vector *vector)
{
    return Vect_get_field(&vector->map, vector->field > 0 ? vector->field : 1);
}

double *pairs_of(const struct line_pnts *line)
{
    double *pairs = G_malloc((2 * line->n_points + 1) * sizeof *pairs);

    for (int i = 0; i < line->n_points; i++) {
        pairs[2 * i] = line->x[i];
        pairs[2 * i + 1] = line->y[i];
    }
    return pairs;
}
