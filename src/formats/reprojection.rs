//! Brings points into the terrain's CRS, and says so once.

use std::cell::Cell;

use gdal::spatial_ref::{CoordTransform, SpatialRef};
use gdal::vector::Geometry;

use super::guard::attempted;
use super::{crs, operation};
use crate::advice::{Setting, remedies};
use crate::error::{Error, Result, fail};
use crate::sight::swapped_is_on;
use crate::terrain::{Grid, Plane};

/// Where the CRS of some points is known from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    User,
    File,
    /// Longitudes and latitudes that state no datum.
    Guess,
}

pub(crate) struct Reprojection<'a> {
    grid: &'a Grid,
    /// What messages call the points.
    source: String,
    origin: Origin,
    change: Option<Change>,
    said: Cell<bool>,
    said_swapped: Cell<bool>,
}

struct Change {
    from: SpatialRef,
    to: SpatialRef,
    transformation: CoordTransform,
}

/// The names of two systems, with their datums and units where the names alone are the same.
fn names(systems: [&SpatialRef; 2]) -> [String; 2] {
    let systems = systems.map(crs::interpret);
    let names = systems
        .each_ref()
        .map(|system| system.crs.name.clone().unwrap_or("an unnamed CRS".into()));
    match names[0].contains(&names[1]) || names[1].contains(&names[0]) {
        true => [0, 1].map(|i| format!("{} [{}, {}]", names[i], systems[i].datum, systems[i].unit)),
        false => names,
    }
}

impl<'a> Reprojection<'a> {
    /// Points without a CRS of their own are in the terrain's.
    pub fn new(
        source: String,
        from: Option<(SpatialRef, Origin)>,
        grid: &'a Grid,
        terrain: Option<&SpatialRef>,
    ) -> Result<Self> {
        let origin = from.as_ref().map_or(Origin::File, |from| from.1);
        let same = Self {
            grid,
            source,
            origin,
            change: None,
            said: false.into(),
            said_swapped: false.into(),
        };
        let Some(from) = from.map(|from| crs::horizontal(&from.0)) else {
            return Ok(same);
        };
        let Some(to) = terrain.map(crs::horizontal) else {
            let (name, advice) = (
                crs::interpret(&from).crs.name.unwrap_or_default(),
                Setting::TerrainCrs.set_to("EPSG:…"),
            );
            fail!(
                Input,
                "the terrain has no CRS, so points in {name} cannot be placed on it{}",
                remedies("", [advice])
            );
        };
        if from == to {
            return Ok(same);
        }
        let Ok(transformation) = attempted(|| CoordTransform::new(&from, &to)) else {
            let [from, to] = names([&from, &to]);
            fail!(
                Input,
                "there is no way from {from} to the terrain's {to}; give points in the terrain's CRS"
            );
        };
        Ok(Self {
            change: Some(Change {
                from,
                to,
                transformation,
            }),
            ..same
        })
    }

    /// A point in the terrain's CRS. If it is only on the terrain when swapped, that is an error, or just a warning
    /// if it `may_be_off`.
    pub fn apply(&self, (x, y): (f64, f64), may_be_off: bool) -> Result<(f64, f64)> {
        let Some(change) = &self.change else {
            return Ok((x, y));
        };
        let moved = crs::transform(&change.transformation, (x, y));
        let is_on = |point: Option<(f64, f64)>| point.is_some_and(|point| self.grid.holds(point));
        if !is_on(moved) && is_on(crs::transform(&change.transformation, (y, x))) {
            let message = format!(
                "the point {x},{y} is off the terrain, but {}",
                swapped_is_on((x, y))
            );
            if !may_be_off || moved.is_none() {
                return Err(Error::Observer(message));
            }
            if !self.said_swapped.replace(true) {
                log::warn!("{message}");
            }
        }
        let Some(moved) = moved else {
            fail!(
                Observer,
                "the point {x},{y} has no place in the terrain's CRS; give x, or the longitude, first"
            );
        };
        if self.grid.holds(moved) || may_be_off {
            self.say(change, (x, y), moved);
        }
        Ok(moved)
    }

    pub fn apply_to(&self, shape: &Geometry) -> gdal::errors::Result<Geometry> {
        let Some(change) = &self.change else {
            return Ok(shape.clone());
        };
        let corner = Some(shape.envelope()).map(|bounds| (bounds.MinX, bounds.MinY));
        if let Some((corner, moved)) = corner
            .and_then(|corner| Some((corner, crs::transform(&change.transformation, corner)?)))
        {
            self.say(change, corner, moved);
        }
        shape.transform(&change.transformation)
    }

    /// Names both systems and any datum shift. It is a warning if the shift may be off by half a cell.
    fn say(&self, Change { from, to, .. }: &Change, point: (f64, f64), moved: (f64, f64)) {
        if self.said.replace(true) {
            return;
        }
        let datums = [from, to].map(|system| crs::interpret(system).datum.replace(" ensemble", ""));
        let texts = crs::projjson(from)
            .zip(crs::projjson(to))
            .filter(|_| datums[0] != datums[1] || self.origin != Origin::User);
        let shift = texts.and_then(|(from, to)| operation::shift(&from, &to, point));
        let (rows, cols) = self.grid.cells_in((moved.0 - point.0, moved.1 - point.1));
        let cell = Plane::local(self.grid, self.grid.cell_at(moved.0, moved.1))
            .cell_area()
            .sqrt();
        let is_rough = shift
            .as_ref()
            .is_some_and(|shift| shift.accuracy.is_none_or(|metres| metres > cell / 2.0));
        if !is_rough
            && (rows.hypot(cols) * cell < 1e-3
                || (self.origin == Origin::User && datums[0] == datums[1]))
        {
            return;
        }
        let how = match shift {
            Some(operation::Shift {
                name,
                accuracy: Some(metres),
            }) => {
                format!(" by the operation {name}, good to {metres} m")
            }
            Some(operation::Shift { name, .. }) => {
                format!(" by the operation {name}, of unknown accuracy")
            }
            None => String::new(),
        };
        let advice = match self.origin {
            Origin::Guess => remedies(
                "they state no datum, so if that is not theirs, ",
                [Setting::PointsCrs.advice()],
            ),
            _ if how.is_empty() => String::new(),
            _ => "; for another operation, reproject them first".into(),
        };
        let ([from, to], level) = (
            names([from, to]),
            if is_rough {
                log::Level::Warn
            } else {
                log::Level::Info
            },
        );
        log::log!(
            level,
            "{}: coordinates are reprojected from {from} to the terrain's {to}{how}{advice}",
            self.source
        );
    }
}
