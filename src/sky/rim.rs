//! Says where a map of the sky knows less than it may seem to.

use super::plan::SkyPlan;
use crate::advice::Setting;
use crate::error::Result;
use crate::geometry::Plane;
use crate::messages::{remark, warning};
use crate::sight::{Footing, GRAZE};
use crate::terrain::Terrain;

/// The cells from which the shares are estimated.
const SAMPLE: usize = 2500;

/// Tells of rays that leave the terrain and of cells under cover. It gives the share of rays that
/// leave before the radius, if there is one.
pub(super) fn review(plan: &SkyPlan, terrain: &Terrain) -> Result<Option<f64>> {
    let options = plan.options;
    let mut cells = Vec::new();
    let mut covered = 0;

    for (row, col) in plan.needed.sample(SAMPLE) {
        let cell = plan.needed.clip((row, row), (col, col)).unwrap_or_default();
        if options
            .area
            .as_ref()
            .is_some_and(|area| area.within(cell).next().is_none())
        {
            continue;
        }

        let cover = terrain.top_at(row, col)? - terrain.at(row, col)?;
        if !cover.is_nan() {
            covered += usize::from(cover - options.observer_height > GRAZE);
            cells.push((row, col));
        }
    }

    let percent = |share: f64| (100.0 * share).max(1.0);
    if covered > 0 && options.method.observer_on == Footing::Ground {
        remark!(
            "about {:.0}% of the cells are under cover, and are nodata; for roofs and treetops, {}",
            percent(covered as f64 / cells.len() as f64),
            Setting::ObserverOn.advice()
        );
    }

    let Some(radius) = options.max_distance else {
        remark!(
            "every ray ends at the edge of the terrain, so cells near that may see too much sky"
        );
        return Ok(None);
    };

    let azimuths = options.azimuths();
    let mut leaving = 0;
    for &(row, col) in &cells {
        let plane = Plane::local(&plan.grid, (row, col));

        for azimuth in &azimuths {
            let (rows, cols) = plane.towards(libm::sincos(azimuth.to_radians()));
            let scale = radius / plane.squared(rows, cols).sqrt();

            let end = plan
                .grid
                .centre(row as f64 + scale * rows, col as f64 + scale * cols);
            leaving += usize::from(!plan.grid.holds(end));
        }
    }

    let share = leaving as f64 / (cells.len() * azimuths.len()).max(1) as f64;
    if leaving > 0 {
        warning!(
            "about {:.0}% of the rays leave the terrain before the radius, so cells near its edge may see too much sky",
            percent(share)
        );
    }
    Ok(Some(share))
}
