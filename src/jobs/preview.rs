//! The map on which a job draws its preview.

use super::reading::dem::Dem;
use super::writing::raster::Written;
use super::writing::staging::Staged;
use crate::error::Result;
use crate::geometry::Window;
use crate::pictures::{Hillshade, Legend, Map, Overlay};
use crate::sight::Look;
use crate::terrain::Terrain;

pub(super) fn hillshade(dem: &Dem, window: Window) -> Result<Map> {
    let heights = |size| dem.ground.resampled(window, size);
    Hillshade::new(&dem.grid, window, 1.0, heights).map(Map::new)
}

/// The ground, with the cover of the loaded terrain on it.
pub(super) fn base_map(dem: &Dem, terrain: &Terrain, window: Window) -> Result<Map> {
    let mut map = hillshade(dem, window)?;
    map.show_cover(terrain)?;
    Ok(map)
}

/// Draws a result that covers the map's window. `staged` is the preview.
pub(super) fn draw_result(
    map: &mut Map,
    result: &Written,
    look: Look,
    groups: Option<&Legend>,
    staged: &Staged,
) -> Result<()> {
    let values = result.resampled(map.size());
    let values = values.map_err(|cause| staged.failure(cause))?;

    map.overlay(&values, Overlay::of_result(look, &values, groups));
    Ok(())
}
