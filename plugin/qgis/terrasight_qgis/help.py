"""The help that the dialog of each algorithm shows."""

_UNITS = (
    "<p>Lengths are metres, whatever the units of the layer, unless another unit is picked beside "
    "them. Curvature and refraction apply whenever its CRS is known.</p>"
)
_FIELDS = (
    "<p>Fields override the parameters for each observer: observer_height, observer_altitude, "
    "target_height, min_distance, max_distance, azimuth_from, azimuth_to, pitch_low, pitch_high and "
    "weight. Those of ArcGIS (OFFSETA…) and of Visibility Analysis (observ_hgt…) work too, and any "
    "other column can be picked. The log says which were used.</p>"
)

HELP = {
    "viewshed": (
        "<p>Computes exactly what can be seen from one point. Click the button beside "
        "<b>Observer</b>, then the map.</p><p>Visible cells are 1 and hidden ones 0; voids and cells "
        "outside the limits are nodata. To find where a turbine is seen from, give its height as the "
        f"observer's and a person's as the target's.</p>{_UNITS}"
    ),
    "total": (
        "<p>Gives each cell the area that an observer standing there sees: the best lookouts and the "
        "best-hidden places. The estimate is typically within a few percent.</p><p>The share removes "
        "the edge effect. Swap the two heights to find how exposed each cell is. A large terrain "
        f"needs a maximum distance.</p>{_UNITS}"
    ),
    "cumulative": (
        "<p>Counts at each cell the observers that see it, such as the turbines of a wind farm or "
        "points along a road. For a study of visual impact, each observer is an upright object with "
        f"its tip as the observer height.</p>{_FIELDS}{_UNITS}"
    ),
    "intervisibility": (
        "<p>Draws a line for each ordered pair of observers, or from each observer to each target. It "
        "says whether the target is visible, how high it would have to be, and where the terrain "
        "first blocks the view. With a frequency it adds the least clearance, in metres and in radii "
        f"of the first Fresnel zone; 0.6 is the usual pass mark.</p>{_FIELDS}{_UNITS}"
    ),
    "horizon": (
        "<p>Finds the skyline from one point: in each direction its place, its distance and its angle "
        f"above level.</p>{_UNITS}"
    ),
    "site": (
        "<p>Chooses a number of towers that together see the most, or as few as see a share of the "
        "terrain or of an area. Each gets its rank, the m² that it adds, and the share seen so "
        f"far.</p>{_FIELDS}{_UNITS}"
    ),
    "sky": (
        "<p>Finds the exact horizon of every cell, and from it the sky-view factor, diffuse light, "
        "openness, shadows at a time, or hours of sun on some dates.</p><p>For roofs, use a surface "
        "model as the terrain, or put the observer on top of the cover. A large terrain needs a "
        f"maximum distance.</p>{_UNITS}"
    ),
    "prepare": (
        "<p>Reads a large terrain once and stores a small index beside it. The other algorithms find "
        "that, and then read only the tiles that they need. It pays for a tiled GeoTIFF, a COG, or a "
        "mosaic of them.</p><p>Once the terrain changes, the index is left out with a warning until "
        "it is prepared again.</p>"
    ),
    "ztv": (
        "<p>Makes a whole zone of theoretical visibility (ZTV) for a wind farm, a mast or a building: "
        "maps of the tips and hubs that are seen, a table of receptors, a wireline from each viewpoint, "
        "and a report with the method. The maps load as one group, with a print layout.</p>"
        "<p>The structures may be a layer of points, or a workbook or CSV file with x/y or lon/lat "
        "columns. Columns headed with <i>tip</i> and <i>hub</i> are found by themselves.</p>"
        f"<p>Every structure counts everywhere within the radius of any of them.</p>{_UNITS}"
    ),
    "wireline": (
        "<p>Draws the bare land from one point, with turbines or masts at their true size. Printed at "
        "its own size and held at the viewing distance in its caption, it matches the real view.</p>"
        f"<p>Click the button beside <b>Observer</b>, then the map.</p>{_UNITS}"
    ),
    "tin": (
        "<p>Finds the exact polygons that can be seen from one point of a mesh layer, each with its "
        f"area in m². The heights are those of the vertices, and holes hide nothing.</p>{_UNITS}"
    ),
}
