/* The options of a study: how much of an object shows, and how sure that is. */
#ifndef STUDY_H
#define STUDY_H

#include "host.h"

struct study {
    struct Option *height_step;
    struct Option *height_error;
    struct Option *error_range;
    struct Option *runs;
    struct Option *seed;
};

struct study define_study(void);
void set_study(terrasight_options *options, const struct study *study);

#endif
