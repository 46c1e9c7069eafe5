/* The options for an observer's altitude and limits, and those of a radio link. */
#ifndef SIGHT_H
#define SIGHT_H

#include "host.h"

struct limits {
    struct Option *altitude;
    struct Option *min_distance;
    struct Option *pitch;
};

struct radio {
    struct Option *frequency;
    struct Option *share;
};

struct limits define_limits(void);
void set_limits(terrasight_observer *observer, const struct limits *limits, const struct common *common);

struct radio define_radio(void);
void set_radio(terrasight_options *options, const struct radio *radio);

#endif
