#include "study.h"

#include <math.h>

struct study define_study(void)
{
    const char *section = _("Study");
    struct study study;

    study.height_step = define_length("height_step", "10",
                                      _("Has no effect, since visible heights are exact to a centimeter"), section);
    study.height_error = define_length("height_error", NULL,
                                       _("Standard deviation of the terrain's heights, for a probability"), section);
    study.error_range = define_length("error_range", NULL,
                                      _("Meters over which height errors are alike (default: four cells)"), section);
    study.runs = define_option("runs", TYPE_INTEGER, "100", _("Number of Monte Carlo runs for a probability"), section);
    study.seed = define_option("seed", TYPE_INTEGER, "0", _("Seed for the random height errors; the same seed gives the same map"), section);
    return study;
}

static uint64_t whole(const struct Option *option)
{
    const double value = number(option, option->answer);

    if (value < 0 || value > 0x1p53 || value != floor(value))
        G_fatal_error(_("%s=%s is not a whole number from 0 up"), option->key, option->answer);
    return (uint64_t)value;
}

void set_study(terrasight_options *options, const struct study *study)
{
    options->height_step = length(study->height_step);
    options->height_error = study->height_error->answer ? length(study->height_error) : NAN;
    options->error_range = study->error_range->answer ? length(study->error_range) : NAN;
    options->runs = whole(study->runs);
    options->seed = whole(study->seed);
}
