/* r.terrasight.total: how much an observer sees from every cell. MIT licence. */
#include <stdlib.h>

#include "cover.h"
#include "figures.h"

int main(int argc, char *argv[])
{
    static const char *const units[] = {"square meters", NULL, "meters"};
    struct common common = {0};
    struct maps maps;

    define_module(&common, argv[0], _("visibility index"),
                  _("Computes for every cell how much an observer there sees (total viewshed)."), G_OPT_R_OUTPUT);
    struct Flag *exact =
        define_flag('x', _("Compute the exact viewshed of every cell, in place of the estimate (slow)"), NULL);
    struct Option *measure =
        define_option("measure", TYPE_STRING, "area",
                      _("The visible area, its share of the area in reach, or the greatest visible distance"), NULL);

    measure->options = "area,share,farthest";
    define_heights(&common);
    struct Option *sectors =
        define_option("sectors", TYPE_INTEGER, "360", _("Number of directions of the estimate"), _("Settings"));

    sectors->options = "4-36000";
    define_earth_and_resources(&common);
    define_cover(&common);
    define_cover_selection(&common);
    const struct printing printing = define_printing();
    parse(&common, argc, argv);

    const terrasight_observer each = observer_of(&common);
    const terrasight_options earth = options_of(&common);
    terrasight_total_options options;
    terrasight_total_summary summary;

    check(terrasight_total_options_init(&options, sizeof options));
    check(terrasight_total_summary_init(&summary, sizeof summary));
    options.output = chosen(measure);
    options.algorithm = exact->answer ? TERRASIGHT_TOTAL_EXACT : TERRASIGHT_TOTAL_LINES;
    options.sectors = (uint64_t)number(sectors, sectors->answer);
    options.observer_height = each.height;
    options.target_height = each.target_height;
    options.max_distance = each.max_distance;
    options.curvature = earth.curvature;
    options.use_refraction = earth.use_refraction;
    options.refraction = earth.refraction;
    options.observer_on = earth.observer_on;
    options.target_on = earth.target_on;

    const terrasight_run run = resources(&common);
    const terrasight_grid grid = open_terrain(&maps.input, &common);

    open_output(&maps.output, common.output->answer, FCELL_TYPE);
    check(terrasight_total_viewshed_stream(&grid, &options, &run, read_rows, write_floats, &maps, &summary));
    Rast_close(maps.input.fd);
    close_output(&maps.output, _("Total viewshed"), units[options.output], common.input->answer);
    set_colors(common.output->answer, "viridis");
    if (summary.cells > 0)
        G_message(_("Most: %g at %.10g,%.10g. Least: %g at %.10g,%.10g."), summary.most.value, summary.most.x,
                  summary.most.y, summary.least.value, summary.least.x, summary.least.y);

    const struct figure figures[] = {
        {"cells", summary.cells},       {"most", summary.most.value}, {"most_x", summary.most.x},   {"most_y", summary.most.y},
        {"least", summary.least.value}, {"least_x", summary.least.x}, {"least_y", summary.least.y}, {NULL, 0}};
    print_figures(&printing, figures);
    exit(EXIT_SUCCESS);
}
