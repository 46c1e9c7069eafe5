//! The units and the conventions in which a model measures heights, distances and azimuths.

use crate::geometry::Plane;

/// How a model measures a grid.
#[derive(Clone, Copy)]
pub(crate) struct Measure {
    /// The metres in its unit of height, if it rounds heights to `f32`.
    pub single_unit: Option<f64>,
    /// The metres in its unit of distance.
    pub map_unit: f64,
    /// The plane on which it takes azimuths, if not the map's.
    pub compass: Option<Plane>,
    /// The cells beyond the radius that bear on an answer.
    pub rim: i64,
    /// The most metres from a cell's centre to a part of its obstacle.
    pub overhang: f64,
}

impl Measure {
    #[inline(always)]
    pub fn height(&self, metres: f64) -> f64 {
        self.single_unit
            .map_or(metres, |unit| f64::from((metres / unit) as f32))
    }

    #[inline(always)]
    pub fn distance(&self, squared_metres: f64) -> f64 {
        squared_metres.sqrt() / self.map_unit
    }
}
