/* r.terrasight.total: how much an observer sees from every cell. MIT licence. */
#include <stdlib.h>
#include <string.h>

#include "host.h"

int main(int argc, char *argv[])
{
    static const char *const measures[] = {"area", "share", "farthest"};
    static const char *const units[] = {"square meters", NULL, "meters"};
    struct common common;
    struct maps maps;

    G_gisinit(argv[0]);
    struct GModule *module = G_define_module();

    G_add_keyword(_("raster"));
    G_add_keyword(_("viewshed"));
    G_add_keyword(_("visibility index"));
    module->description = _("Computes for every cell how much an observer there sees (total viewshed).");

    define_maps(&common);
    struct Flag *exact = G_define_flag();

    exact->key = 'x';
    exact->description = _("Compute the exact viewshed of every cell, in place of the estimate (slow)");
    struct Option *measure = G_define_option();

    measure->key = "measure";
    measure->type = TYPE_STRING;
    measure->options = "area,share,farthest";
    measure->answer = G_store("area");
    measure->description = _("The visible area, its share of the area in reach, or the greatest visible distance");
    define_heights(&common);
    struct Option *sectors = G_define_option();

    sectors->key = "sectors";
    sectors->type = TYPE_INTEGER;
    sectors->answer = G_store("360");
    sectors->options = "4-36000";
    sectors->description = _("Number of directions of the estimate");
    sectors->guisection = _("Settings");
    define_earth_and_resources(&common);
    if (G_parser(argc, argv))
        exit(EXIT_FAILURE);

    terrasight_total_options options;
    terrasight_total_summary summary;

    check(terrasight_total_options_init(&options, sizeof options));
    check(terrasight_total_summary_init(&summary, sizeof summary));
    while (strcmp(measure->answer, measures[options.output]) != 0)
        options.output++;
    options.algorithm = exact->answer ? TERRASIGHT_TOTAL_EXACT : TERRASIGHT_TOTAL_LINES;
    options.sectors = (uint64_t)number(sectors, sectors->answer);
    options.observer_height = number(common.observer_elevation, common.observer_elevation->answer);
    options.target_height = number(common.target_elevation, common.target_elevation->answer);
    options.max_distance = radius(&common);
    options.curvature = common.curvature->answer ? TERRASIGHT_CURVATURE_ON : TERRASIGHT_CURVATURE_OFF;
    options.use_refraction = 1;
    options.refraction = refraction(&common);

    const terrasight_run run = resources(&common);
    const terrasight_grid grid = open_input(&maps.input, common.input->answer);

    open_output(&maps.output, common.output->answer, FCELL_TYPE);
    check(terrasight_total_viewshed_stream(&grid, &options, &run, read_rows, write_floats, &maps, &summary));
    Rast_close(maps.input.fd);
    close_output(&maps.output, _("Total viewshed"), units[options.output], common.input->answer);
    set_colors(common.output->answer, "viridis");
    if (summary.cells > 0)
        G_message(_("Most: %g at %.10g,%.10g. Least: %g at %.10g,%.10g."), summary.most.value, summary.most.x,
                  summary.most.y, summary.least.value, summary.least.x, summary.least.y);
    return EXIT_SUCCESS;
}
