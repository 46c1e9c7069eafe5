/* The categories of a map of groups. */
#ifndef LEGEND_H
#define LEGEND_H

#include "host.h"

/* The name of the group of each bit, and the cells that each combination has. */
struct legend {
    const char *names[31];
    struct Cell_stats cells;
};

void start_legend(struct legend *legend, const terrasight_observer *observers, size_t count);
/* Labels each combination that occurs with the names of its groups. */
void write_legend(struct legend *legend, const char *map, const char *title);

#endif
