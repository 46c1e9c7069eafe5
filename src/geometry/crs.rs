//! What the engine needs to know of a coordinate reference system.

use std::sync::Arc;

use crate::error::{Result, check_range};

/// Turns map coordinates into longitude and latitude in degrees, or gives `None` where it cannot.
pub type ToLonLat = Arc<dyn Fn(f64, f64) -> Option<(f64, f64)> + Send + Sync>;

/// The unit of map coordinates.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum MapUnit {
    /// A length of this many metres: a projected or local grid.
    Metres(f64),
    /// An angle of this many degrees: a latitude/longitude grid.
    Degrees(f64),
}

/// The shape of the planet.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ellipsoid {
    /// The equatorial radius in metres.
    pub semi_major: f64,
    /// The flattening, 0 for a sphere.
    pub flattening: f64,
}

impl Ellipsoid {
    /// Earth, as GPS has it.
    pub const WGS84: Self = Self {
        semi_major: 6_378_137.0,
        flattening: 1.0 / 298.257_223_563,
    };

    /// Every ellipsoid and sphere in use for Earth lies in this range, and no other body does.
    pub(crate) fn is_earth(&self) -> bool {
        (6.3e6..6.45e6).contains(&self.semi_major)
    }

    /// The radii of curvature along the meridian and across it, at a latitude in radians.
    pub(crate) fn radii(&self, latitude: f64) -> (f64, f64) {
        let e2 = self.flattening * (2.0 - self.flattening);
        let w2 = 1.0 - e2 * latitude.sin().powi(2);
        let across = self.semi_major / w2.sqrt();
        (across * (1.0 - e2) / w2, across)
    }

    /// The distance from the axis and the height above the equator's plane, at a latitude in
    /// radians.
    pub(crate) fn meridian_point(&self, latitude: f64) -> (f64, f64) {
        let across = self.radii(latitude).1;
        (
            across * latitude.cos(),
            across * (1.0 - self.flattening).powi(2) * latitude.sin(),
        )
    }
}

/// A coordinate reference system. The default is none: map units are metres and the ground is flat.
#[derive(Clone)]
#[non_exhaustive]
pub struct Crs {
    /// The unit of map coordinates.
    pub unit: MapUnit,
    /// The ellipsoid, which turns curvature on. A latitude/longitude grid without one is on WGS 84.
    pub ellipsoid: Option<Ellipsoid>,
    /// The metres in one unit of the vertical CRS, if there is one.
    pub vertical_unit: Option<f64>,
    /// The inverse of a projection, with which the engine finds its scale. Without it the scale is
    /// 1. It is called on the calling thread only.
    pub to_lon_lat: Option<ToLonLat>,
    /// The name to use in messages.
    pub name: Option<String>,
    /// The degrees east of Greenwich from which its longitudes count, as those of Paris do.
    pub(crate) prime_meridian: f64,
}

impl Default for Crs {
    fn default() -> Self {
        Self {
            unit: MapUnit::Metres(1.0),
            ellipsoid: None,
            vertical_unit: None,
            to_lon_lat: None,
            name: None,
            prime_meridian: 0.0,
        }
    }
}

impl Crs {
    /// A system with the given unit on the given ellipsoid.
    pub fn new(unit: MapUnit, ellipsoid: Ellipsoid) -> Self {
        Self {
            unit,
            ellipsoid: Some(ellipsoid),
            ..Self::default()
        }
    }

    /// The ellipsoid if the CRS implies one.
    pub(crate) fn body(&self) -> Option<Ellipsoid> {
        self.ellipsoid
            .or(matches!(self.unit, MapUnit::Degrees(_)).then_some(Ellipsoid::WGS84))
    }

    /// Whether it is known where on the planet each point of the map is.
    pub(crate) fn is_placed(&self) -> bool {
        matches!(self.unit, MapUnit::Degrees(_)) || self.to_lon_lat.is_some()
    }

    pub(crate) fn check(&self) -> Result<()> {
        let (MapUnit::Metres(unit) | MapUnit::Degrees(unit)) = self.unit;
        check_range("size of the map unit", unit, 1e-9, 1e9)?;

        check_range(
            "size of the vertical unit",
            self.vertical_unit.unwrap_or(1.0),
            1e-9,
            1e9,
        )?;

        if let Some(ellipsoid) = self.ellipsoid {
            check_range("semi-major axis", ellipsoid.semi_major, 1.0, 1e10)?;
            check_range("flattening", ellipsoid.flattening, 0.0, 0.5)?;
        }
        Ok(())
    }
}
