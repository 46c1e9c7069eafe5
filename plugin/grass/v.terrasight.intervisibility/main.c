/* v.terrasight.intervisibility: the sight lines between observers and targets. MIT licence. */
#include <stdlib.h>

#include "cover.h"
#include "figures.h"
#include "observers.h"
#include "sight.h"
#include "tables.h"
#include "vectors.h"

#define LINK_COLUMNS \
    "cat integer, observer integer, target integer, visible integer, distance double precision, " \
    "height_needed double precision, in_limits integer, blocked_x double precision, blocked_y double precision"
#define RADIO_COLUMNS ", clearance double precision, fresnel double precision, height_for_fresnel double precision"

/* The options for one end of the lines. */
struct end {
    struct Option *map;
    struct selection selection;
    struct Option *field;
};

struct arguments {
    struct end observers;
    struct end targets;
    struct Flag *mutual;
    struct Option *pairs;
    struct Option *spacing;
    struct Option *snap;
    struct Option *model;
    struct limits limits;
    struct radio radio;
    struct printing printing;
};

struct job {
    struct placed_observers observers;
    struct placed_observers targets;
    struct new_vector lines;
    size_t visible;
};

static struct arguments define_arguments(struct common *common, const char *program)
{
    const char *settings = _("Settings");
    struct arguments arguments;

    define_module(common, program, _("intervisibility"), _("Checks the sight lines and radio links between points."), G_OPT_V_OUTPUT);

    arguments.observers.map = define_points("observers", _("Vector map of observers: points, or lines and areas that are sampled"), YES);
    arguments.observers.selection = define_selection("", _("Observers"));
    arguments.observers.field = define_field("field", _("Observers"));

    arguments.targets.map = define_points("targets", _("Vector map of targets (default: the other observers)"), NO);
    arguments.targets.selection = define_selection("target_", _("Targets"));
    arguments.targets.field = define_field("target_field", _("Targets"));

    arguments.mutual = define_flag('m', _("Make each observer as high as a target as it is as an observer"), settings);
    G_option_exclusive(arguments.mutual, arguments.targets.map, NULL);

    /* The choices are in the order of terrasight_pairs. */
    arguments.pairs = define_option("pairs", TYPE_STRING, "all", _("The pairs that get a line"), settings);
    arguments.pairs->options = "all,in_limits,visible";

    define_heights(common);
    arguments.limits = define_limits();
    arguments.spacing = define_spacing(settings);
    arguments.snap = define_snap(settings);
    arguments.model = define_model("gridlines", "gridlines,geodesic");
    arguments.radio = define_radio();
    define_earth_and_resources(common);
    define_cover(common);
    define_cover_selection(common);
    arguments.printing = define_printing();
    return arguments;
}

static int32_t write_link(void *data, uint64_t from, uint64_t to, const terrasight_sight *sight)
{
    struct job *job = data;
    const terrasight_observer *observer = &job->observers.observers[from];
    const terrasight_observer *target = &job->targets.observers[to];
    const int is_visible = sight->visible && sight->within_limits;

    /* A table without the columns of a radio link reads none of the last three. */
    const double line[] = {observer->x, observer->y, target->x, target->y};
    double row[] = {
        0,
        job->observers.cats[from],
        job->targets.cats[to],
        is_visible,
        sight->distance,
        sight->height_needed,
        sight->within_limits != 0,
        sight->obstruction_x,
        sight->obstruction_y,
        sight->clearance,
        sight->fresnel,
        sight->height_for_fresnel,
    };

    add_feature(&job->lines, line, 2, row);
    job->visible += is_visible;
    return 0;
}

static struct placed_observers read_end(const struct end *end, const struct Option *spacing, const terrasight_grid *grid,
                                        const terrasight_observer *defaults, int32_t purpose, int height_is_given)
{
    const struct features features = read_features(end->map->answer, &end->selection, grid, spacing);

    return place_observers(&features, defaults, table_of(purpose, end->field, NULL, height_is_given));
}

static void read_ends(struct job *job, const struct arguments *arguments, const struct common *common, const terrasight_grid *grid)
{
    const int has_targets = arguments->targets.map->answer != NULL;
    const int32_t purpose = has_targets ? TERRASIGHT_PURPOSE_VIEWSHED : TERRASIGHT_PURPOSE_NETWORK;
    terrasight_observer observer = observer_of(common);
    terrasight_observer target;

    set_limits(&observer, &arguments->limits, common);
    job->observers = read_end(&arguments->observers, arguments->spacing, grid, &observer, purpose, has_eye(common, &observer));
    job->targets = job->observers;

    check(terrasight_observer_init(&target, sizeof target));
    if (has_targets)
        job->targets = read_end(&arguments->targets, arguments->spacing, grid, &target, TERRASIGHT_PURPOSE_TARGETS,
                                common->target_elevation->count > 0);
}

int main(int argc, char *argv[])
{
    struct common common = {0};
    struct job job = {0};
    struct maps maps;

    const struct arguments arguments = define_arguments(&common, argv[0]);
    parse(&common, argc, argv);

    const char *output = common.output->answer;
    const char *targets = arguments.targets.map->answer;
    Vect_check_input_output_name(arguments.observers.map->answer, output, G_FATAL_EXIT);
    if (targets)
        Vect_check_input_output_name(targets, output, G_FATAL_EXIT);

    terrasight_options options = options_of(&common);
    options.model = model_of(arguments.model);
    options.pairs = chosen(arguments.pairs);
    options.mutual = arguments.mutual->answer;
    set_radio(&options, &arguments.radio);

    const terrasight_run run = resources(&common);
    const terrasight_grid grid = open_terrain(&maps.input, &common);
    read_ends(&job, &arguments, &common, &grid);
    const size_t target_count = targets ? job.targets.count : 0;
    check(terrasight_check_memory(&grid, TERRASIGHT_PURPOSE_NETWORK, 0, job.observers.count + target_count, NULL, 0, NULL, &options, &run));

    terrasight_terrain *terrain = load_terrain(&maps, &grid, &run);
    snap_observers(&job.observers, terrain, arguments.snap, &options);

    create_vector(&job.lines, output, arguments.radio.frequency->answer ? LINK_COLUMNS RADIO_COLUMNS : LINK_COLUMNS);
    check(terrasight_intervisibility(terrain, job.observers.observers, job.observers.count,
                                     targets ? job.targets.observers : NULL, target_count, &options, &run, write_link, &job));
    terrasight_terrain_free(terrain);
    close_vector(&job.lines);

    const struct figure figures[] = {{"links", job.lines.count}, {"visible", job.visible}, {NULL, 0}};
    G_message(_("Sight lines: %d, of which %lu are clear."), job.lines.count, (unsigned long)job.visible);
    print_figures(&arguments.printing, figures);
    exit(EXIT_SUCCESS);
}
