/* r.terrasight.site: the places for towers that together see the most. MIT licence. */
#include <math.h>
#include <stdlib.h>

#include "area.h"
#include "cover.h"
#include "figures.h"
#include "observers.h"
#include "sight.h"
#include "tables.h"
#include "vectors.h"

static const char COLUMNS[] =
    "cat integer, x double precision, y double precision, gain double precision, coverage double precision, candidate integer";

struct arguments {
    struct Option *towers;
    struct Option *coverage;
    struct Option *candidates;
    struct selection selection;
    struct Option *spacing;
    struct Option *field;
    struct Option *model;
    struct area area;
    struct limits limits;
    struct printing printing;
};

/* The towers so far, in the order of their gain. */
struct towers {
    terrasight_tower *list;
    size_t count;
};

static struct arguments define_arguments(struct common *common, const char *program)
{
    const char *section = _("Candidates");
    struct arguments arguments;

    define_module(common, program, _("siting"), _("Chooses the places for towers that together see the most."), G_OPT_V_OUTPUT);

    arguments.towers = define_option("towers", TYPE_INTEGER, NULL, _("Number of towers"), NULL);
    arguments.towers->options = "1-1000000";
    arguments.coverage = define_option("coverage", TYPE_DOUBLE, NULL, _("Share of the area that the fewest towers have to see"), NULL);
    arguments.coverage->options = "0.0-1.0";
    G_option_exclusive(arguments.towers, arguments.coverage, NULL);
    G_option_required(arguments.towers, arguments.coverage, NULL);

    arguments.candidates = define_points("candidates", _("Vector map of the places to choose from (default: the best cells)"), NO);
    arguments.selection = define_selection("", section);
    arguments.spacing = define_spacing(section);
    arguments.field = define_field("field", section);

    define_heights(common);
    arguments.limits = define_limits();
    arguments.model = define_model("gridlines", "gridlines,geodesic");
    arguments.area = define_area(_("Area that has to be seen (default: the region)"));
    define_earth_and_resources(common);
    define_cover(common);
    define_cover_selection(common);
    arguments.printing = define_printing();
    return arguments;
}

static int32_t keep_tower(void *data, const terrasight_tower *tower)
{
    struct towers *towers = data;

    towers->list = G_realloc(towers->list, (towers->count + 1) * sizeof *tower);
    towers->list[towers->count++] = *tower;
    return 0;
}

/* Each tower's category is its rank. `cats` are those of the candidates, or NULL. */
static void write_towers(const struct towers *towers, const char *name, const int *cats)
{
    struct new_vector vector;

    create_vector(&vector, name, COLUMNS);
    for (size_t i = 0; i < towers->count; i++) {
        const terrasight_tower *tower = &towers->list[i];
        const double point[] = {tower->x, tower->y};
        double row[] = {0, tower->x, tower->y, tower->gain, tower->coverage, cats ? (double)cats[tower->candidate] : NAN};

        add_feature(&vector, point, 1, row);
    }
    close_vector(&vector);
}

int main(int argc, char *argv[])
{
    struct common common = {0};
    struct maps maps;

    const struct arguments arguments = define_arguments(&common, argv[0]);
    parse(&common, argc, argv);

    terrasight_options options = options_of(&common);
    options.model = model_of(arguments.model);
    terrasight_observer like = observer_of(&common);
    set_limits(&like, &arguments.limits, &common);

    const uint64_t wanted = arguments.towers->answer ? (uint64_t)number(arguments.towers, arguments.towers->answer) : 0;
    const double coverage = wanted ? 0 : number(arguments.coverage, arguments.coverage->answer);
    const terrasight_run run = resources(&common);
    const terrasight_grid grid = open_terrain(&maps.input, &common);
    const uint8_t *area = read_area(&arguments.area, &grid);

    struct placed_observers candidates = {&like, NULL, 0};
    if (arguments.candidates->answer) {
        const struct features features = read_features(arguments.candidates->answer, &arguments.selection, &grid, arguments.spacing);

        candidates = place_observers(&features, &like, table_of(TERRASIGHT_PURPOSE_SITE, arguments.field, NULL, has_eye(&common, &like)));
    }
    check(terrasight_check_memory(&grid, TERRASIGHT_PURPOSE_SITE, 0, candidates.count, candidates.count ? NULL : &like,
                                  wanted, area, &options, &run));

    struct towers towers = {NULL, 0};
    terrasight_terrain *terrain = load_terrain(&maps, &grid, &run);
    check(terrasight_site(terrain, candidates.observers, candidates.count, wanted, coverage, area,
                          area ? grid.rows * grid.cols : 0, &options, &run, keep_tower, &towers));
    terrasight_terrain_free(terrain);
    write_towers(&towers, common.output->answer, candidates.cats);

    const double seen = towers.count ? towers.list[towers.count - 1].coverage : 0;
    const struct figure figures[] = {{"towers", towers.count}, {"coverage", seen}, {NULL, 0}};
    G_message(_("Towers: %lu. They see %.1f%% of the area."), (unsigned long)towers.count, 100 * seen);
    print_figures(&arguments.printing, figures);
    exit(EXIT_SUCCESS);
}
