//! One line of sight, with all that a caller may want to know of it.

use super::standing::between_centres;
use super::{CellPoint, Method, Observer, Output, Position, SightLine, View, Viewpoint};
use crate::error::{Result, fail};
use crate::geometry::Grid;
use crate::terrain::Terrain;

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
    /// The least metres of the line above the terrain, which are negative if the line is blocked.
    /// It is `None` without a frequency, or if the line crosses nothing.
    pub clearance: Option<f64>,
    /// The least ratio of the clearance to the radius of the first Fresnel zone.
    pub fresnel: Option<f64>,
    /// The least height of the target above the ground at which enough of that zone is clear. It is
    /// `None` without a frequency.
    pub height_for_fresnel: Option<f64>,
}

impl Terrain<'_> {
    /// Looks from `observer` to one target on the terrain, at the observer's target height.
    ///
    /// ```
    /// use terrasight::{Grid, Method, Observer, Position, Run, Terrain};
    ///
    /// let run = Run::default();
    /// let heights = [0_i16, 0, 9, 0, 0];
    /// let terrain = Terrain::new(&Grid::new(1, 5, 10.0), &heights, &run)?;
    ///
    /// let walker = Observer::at(Position::Cell(0, 0));
    /// let sight = terrain.line_of_sight(&walker, Position::Cell(0, 4), &Method::default())?;
    /// assert!(!sight.visible);
    /// assert_eq!(sight.height_needed, 16.25);
    /// # Ok::<(), terrasight::Error>(())
    /// ```
    pub fn line_of_sight(
        &self,
        observer: &Observer,
        target: Position,
        method: &Method,
    ) -> Result<Sight> {
        let target_cell = self.target_cell(target)?;
        let viewpoint = Viewpoint::towards(&self.grid, observer, method, &[target_cell])?;
        let view = View::unbounded(self, &viewpoint)?;

        let mark = view.mark(target_cell, target.fraction(&self.grid));
        view.sight(self, mark, view.target_height)
    }

    /// The altitudes of the ground and of the top at a point, as the `geodesic` model has them.
    pub(crate) fn heights_at(&self, position: Position) -> Result<(f64, f64)> {
        let (row, col) = position.cell(&self.grid)?;
        if !self.grid.window().contains(row, col) {
            fail!(
                Observer,
                "{}",
                position.off_the_grid(&self.grid, String::new())
            );
        }

        let fraction = position.fraction(&self.grid);
        Ok((
            between_centres(fraction, |rows, cols| self.at(row + rows, col + cols))?,
            between_centres(fraction, |rows, cols| self.top_at(row + rows, col + cols))?,
        ))
    }

    /// The row and column of a target, which has to be on the terrain and no void.
    pub(crate) fn target_cell(&self, target: Position) -> Result<(i64, i64)> {
        let (row, col) = target.cell(&self.grid)?;
        if !self.grid.window().contains(row, col) {
            fail!(
                Observer,
                "{}",
                target.off_the_grid(&self.grid, "move the target".into())
            );
        }

        if self.at(row, col)?.is_nan() {
            fail!(
                Observer,
                "the target at {target} is on a void (nodata); move it"
            );
        }
        Ok((row, col))
    }
}

impl View {
    /// A view whose window is all of the terrain, so that it can look at targets beyond its radius.
    pub(crate) fn unbounded(terrain: &Terrain, viewpoint: &Viewpoint) -> Result<Self> {
        let mut free = viewpoint.clone();
        free.observer.limits = Default::default();
        let mut view = free.view_on(terrain, Output::HeightNeeded)?;
        view.bounds = super::limits::Bounds::new(&viewpoint.observer.limits);
        view.unlimited = view.bounds.are_none();
        Ok(view)
    }

    /// A point that is `fraction` from the centre of a cell of the grid, as its model has it.
    pub(crate) fn mark(&self, cell: (i64, i64), fraction: (f64, f64)) -> CellPoint {
        CellPoint {
            offset: self.local_grid.offset(cell),
            fraction: if self.space().is_some() {
                fraction
            } else {
                (0.0, 0.0)
            },
        }
    }

    /// The horizontal metres to a target.
    pub(crate) fn distance_to(&self, target: CellPoint) -> f64 {
        self.squared_to(target).sqrt()
    }

    fn squared_to(&self, target: CellPoint) -> f64 {
        match (self.space(), target.point()) {
            (Some(_), (rows, cols)) => self.distances.squared_to_point(rows, cols),
            (None, _) => self.distances.squared(target.offset.0, target.offset.1),
        }
    }

    /// Whether a target that is no void is within the limits, when it is `height` above what it
    /// stands on.
    pub(crate) fn has_within(
        &self,
        terrain: &Terrain,
        target: CellPoint,
        height: f64,
    ) -> Result<bool> {
        let base = self.stand(terrain, target, self.target_on)?.base;
        let squared = self.squared_to(target);
        let bounds = &self.bounds;

        let Some(space) = self.space() else {
            return Ok(self.is_within(
                target.offset,
                squared,
                base + (height - self.target_height),
            ));
        };

        let towards = || {
            (
                self.apparent_rise(space, space.vertical(target.point()), base + height),
                squared.sqrt(),
            )
        };

        Ok((bounds.ring.0..=bounds.ring.1).contains(&squared)
            && bounds
                .sector
                .as_ref()
                .is_none_or(|sector| sector.contains(space.direction(target.point())))
            && bounds
                .pitch
                .as_ref()
                .is_none_or(|pitch| pitch.contains(towards())))
    }

    /// The map coordinates of a point some rows and columns from the centre of the observer's cell.
    pub(crate) fn on_map(&self, grid: &Grid, (rows, cols): (f64, f64)) -> (f64, f64) {
        let col = self.home.1 as f64 + cols;
        grid.centre(
            self.home.0 as f64 + rows,
            self.local_grid
                .period
                .map_or(col, |period| (col + 0.5).rem_euclid(period as f64) - 0.5),
        )
    }

    /// Looks at a target that is no void.
    pub(crate) fn sight(&self, terrain: &Terrain, target: CellPoint, height: f64) -> Result<Sight> {
        let SightLine {
            found,
            blocked_at,
            obstruction,
            ..
        } = self.look(terrain, target, height, true)?;

        let point = |share: f64| {
            obstruction.unwrap_or((share * target.point().0, share * target.point().1))
        };
        let distance = self.distance_to(target);
        let zone = self.zone(terrain, target, height, distance)?;

        Ok(Sight {
            clearance: zone.and_then(|zone| zone.clearance),
            fresnel: zone.and_then(|zone| zone.fresnel),
            height_for_fresnel: zone.map(|zone| zone.height_for_fresnel),
            visible: found.visible,
            within_limits: self.has_within(terrain, target, height)?,
            distance,
            height_needed: found.height_needed(),
            obstruction: blocked_at.map(|share| self.on_map(&terrain.grid, point(share))),
        })
    }
}
