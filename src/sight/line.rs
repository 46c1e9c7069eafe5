//! One line of sight, by brute force. This is each model's definition as code.

use std::ops::ControlFlow::{self, Break, Continue};

use super::{GRAZE, Method, Model, Observer, Offset, Output, Position, Sighting, Station, View, cells, grass};
use crate::error::{Result, fail};
use crate::terrain::{Span, Terrain};

/// What an observer sees of one target.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Sight {
    /// Whether the target is seen, the limits aside.
    pub visible: bool,
    /// Whether the target is within the observer's limits.
    pub within_limits: bool,
    /// The horizontal distance in metres.
    pub distance: f64,
    /// The least height above the ground at which the target is seen.
    pub height_needed: f64,
    /// The map coordinates at which the terrain first blocks the line.
    pub obstruction: Option<(f64, f64)>,
}

impl Terrain<'_> {
    /// Looks from `observer` to one target on the terrain, at the observer's target height.
    pub fn line_of_sight(&self, observer: &Observer, target: Position, method: &Method) -> Result<Sight> {
        let view = View::unbounded(self, &Station::new(&self.grid, observer, method)?)?;
        let (row, col) = self.target_cell(target)?;
        view.sight(self, (row - view.cell.0, col - view.cell.1), view.target_height)
    }

    /// The row and column of a target, which has to be on the terrain and no void.
    pub(crate) fn target_cell(&self, target: Position) -> Result<(i64, i64)> {
        let (row, col) = target.cell(&self.grid)?;
        if !self.grid.window().contains(row, col) {
            fail!(Observer, "{}", target.off_the_grid(&self.grid, "move the target".into()));
        }
        if self.at(row, col)?.is_nan() {
            fail!(Observer, "the target at {target} is on a void (nodata); move it");
        }
        Ok((row, col))
    }
}

impl View {
    /// A view whose window is all of the terrain, so that it can look at targets beyond its radius.
    pub(crate) fn unbounded(terrain: &Terrain, station: &Station) -> Result<Self> {
        let observer = Observer { limits: Default::default(), ..station.observer };
        let mut view = Station { observer, ..*station }.view_on(terrain, Output::HeightNeeded)?;
        view.bounds = super::limits::Bounds::new(&station.observer.limits);
        view.unlimited = view.bounds.are_none();
        Ok(view)
    }

    /// Looks at a target that is no void.
    pub(crate) fn sight(&self, terrain: &Terrain, target: Offset, height: f64) -> Result<Sight> {
        let (found, blocked_at) = sighting(terrain, self, target, height, true)?;
        let squared = self.distances.squared(target.0, target.1);
        let point =
            |share: f64| (self.cell.0 as f64 + share * target.0 as f64, self.cell.1 as f64 + share * target.1 as f64);
        Ok(Sight {
            visible: found.visible,
            within_limits: self.is_within(target, squared, found.ground + (height - self.target_height)),
            distance: squared.sqrt(),
            height_needed: if found.needed > GRAZE { found.needed } else { 0.0 },
            obstruction: blocked_at.map(point).map(|(row, col)| terrain.grid.centre(row, col)),
        })
    }
}

/// Looks at a target that is no void. Also gives the share of the way at which the line is first
/// blocked. Unless `thorough`, it stops at any obstacle, and only `visible` can be trusted.
pub(crate) fn sighting(
    terrain: &Terrain,
    view: &View,
    target: Offset,
    target_height: f64,
    thorough: bool,
) -> Result<(Sighting, Option<f64>)> {
    let ground = view.ground(terrain, target)?;
    let squared = view.distances.squared(target.0, target.1);
    let rise = if view.model == Model::Grass { view.grass_rise(ground, squared) } else { view.rise(ground, squared) };
    let (mut needed, mut blocked_at) = (f64::NEG_INFINITY, None::<f64>);
    // Takes an obstacle: how far along it is, how high its shadow is at the target, and whether it hides.
    let mut obstacle = |share: f64, shadow: f64, hides: bool| {
        needed = needed.max(shadow - rise);
        if hides {
            blocked_at = Some(blocked_at.map_or(share, |first| first.min(share)));
        }
        if hides && !thorough { Break(()) } else { Continue(()) }
    };
    let top = rise + target_height;
    match view.model {
        Model::Gridlines | Model::Layers => {
            walk_crossings(terrain, view, (target.0 as f64, target.1 as f64), |share, height| {
                obstacle(share, height / share, height / share - top > GRAZE)
            })?
        }
        Model::Cells => {
            for cell in cells_along(view, target) {
                let height = view.rise_at(terrain, cell)?;
                let near = view.distances.squared(cell.0, cell.1);
                let shadow = cells::shadow(cells::slope(height, near), squared);
                if obstacle((near / squared).sqrt(), shadow, cells::hides(shadow, rise, target_height)).is_break() {
                    break;
                }
            }
        }
        Model::Grass => {
            let distance = view.grass.map_distance(squared);
            for cell in cells_along(view, target) {
                let angle = grass::angle_towards(terrain, view, cell, target)?;
                let share = (view.distances.squared(cell.0, cell.1) / squared).sqrt();
                if obstacle(share, angle.tan() * distance, angle > (top / distance).atan() + grass::TIE).is_break() {
                    break;
                }
            }
        }
    }
    Ok((Sighting { ground, rise, needed, visible: blocked_at.is_none() && !rise.is_nan() }, blocked_at))
}

/// The steps `1..length` along one axis, in the direction of `sign`, that fall within `span`.
fn steps(length: i64, sign: i64, span: Span) -> std::ops::RangeInclusive<i64> {
    let (near, far) = if sign > 0 { span } else { (-span.1, -span.0) };
    near.max(1)..=far.min(length - 1)
}

/// Visits the crossings strictly between the observer and the point `end`: first those with row lines
/// and then those with column lines, each outward. `visit` gets the share of the way, and the height
/// there above the eye. Crossings that are no obstacle are left out.
pub(crate) fn walk_crossings(
    terrain: &Terrain,
    view: &View,
    end: (f64, f64),
    mut visit: impl FnMut(f64, f64) -> ControlFlow<()>,
) -> Result<()> {
    let (rows, cols) = view.window.offsets(view.cell);
    for (by_cols, along, across, span) in [(false, end.0, end.1, rows), (true, end.1, end.0, cols)] {
        if view.model == Model::Layers && (end.1.abs() >= end.0.abs()) != by_cols {
            continue;
        }
        let sign = along.signum() as i64;
        for step in steps(along.abs().ceil() as i64, sign, span) {
            let beside = step as f64 * across / along.abs();
            // Only rounding puts a crossing this near to a grid point and not on it.
            let beside = if (beside - beside.round()).abs() < 1e-9 { beside.round() } else { beside };
            let rise = |y: i64| view.rise_at(terrain, if by_cols { (y, sign * step) } else { (sign * step, y) });
            let (below, part) = (beside.floor(), beside - beside.floor());
            let mut height = rise(below as i64)?;
            if part > 0.0 {
                height += part * (rise(below as i64 + 1)? - height);
            }
            if !height.is_nan() && visit(step as f64 / along.abs(), height).is_break() {
                return Ok(());
            }
        }
    }
    Ok(())
}

/// The cells of the window whose interior the line to `target` crosses, outward, without its two ends.
pub(crate) fn cells_along(view: &View, target: Offset) -> impl Iterator<Item = Offset> {
    let by_cols = target.1.abs() >= target.0.abs();
    let (rows, cols) = view.window.offsets(view.cell);
    let (along, across, span) = if by_cols { (target.1, target.0, cols) } else { (target.0, target.1, rows) };
    let (length, breadth) = (along.abs(), across.abs());
    let cells = steps(length, along.signum(), span).flat_map(move |step| {
        // In this layer the line runs from (step - ½)·slope to (step + ½)·slope across.
        let first = ((2 * step - 1) * breadth + length) / (2 * length);
        let last = ((2 * step + 1) * breadth + length - 1) / (2 * length);
        (first..=last).map(move |y| (step * along.signum(), y * across.signum()))
    });
    cells
        .map(move |(l, y)| if by_cols { (y, l) } else { (l, y) })
        .filter(|cell| view.window.contains(view.cell.0 + cell.0, view.cell.1 + cell.1))
}
