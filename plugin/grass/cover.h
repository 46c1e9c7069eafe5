/* What stands on the ground: the options for it, and its maps as layers of the grid. */
#ifndef COVER_H
#define COVER_H

#include "host.h"

/* Defines the options for cover. They come after all that r.viewshed has. */
void define_cover(struct common *common);
/* Defines the options that choose the features of vector covers. Options that are as new or newer follow them. */
void define_cover_selection(struct common *common);
/* Opens the terrain, and describes it in the current region with what stands on it. */
terrasight_grid open_terrain(struct map *map, const struct common *common);
/* Closes the raster maps of a terrain that has been loaded, so that the region can change. */
void close_layers(const terrasight_grid *grid);

#endif
