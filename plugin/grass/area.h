/* The part of the region that a module answers for. */
#ifndef AREA_H
#define AREA_H

#include "host.h"

struct area {
    struct Option *map;
    struct selection selection;
};

struct area define_area(const char *description);
/* A byte for each cell of the region, which is 1 in the area. It is NULL if the user gave no area. */
uint8_t *read_area(const struct area *area, const terrasight_grid *grid);

#endif
