//! GDAL's coordinate reference systems, as the engine needs them.

use std::sync::{Arc, Mutex, PoisonError};

use gdal::spatial_ref::{AxisMappingStrategy, CoordTransform, SpatialRef};
use gdal::vector::Geometry;

use super::guard::attempted;
use crate::error::{Error, Result, fail};
use crate::terrain::{Crs, Ellipsoid, MapUnit, ToLonLat};

/// The same system with x first, whatever its authority says.
pub(crate) fn x_first(mut system: SpatialRef) -> SpatialRef {
    system.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);
    system
}

/// The system that a file states. A GeoPackage without one has a placeholder.
pub(crate) fn stated(system: Option<SpatialRef>) -> Option<SpatialRef> {
    let is_placeholder = |name: String| {
        ["undefined geographic srs", "undefined cartesian srs", "undefined srs"].contains(&name.to_lowercase().as_str())
    };
    system.filter(|system| !system.name().is_some_and(is_placeholder)).map(x_first)
}

pub(crate) fn parse(definition: &str) -> Result<SpatialRef> {
    let unknown = |_| Error::Argument(format!("the CRS {definition:?} is unknown; give one such as EPSG:4326"));
    attempted(|| SpatialRef::from_definition(definition)).map(x_first).map_err(unknown)
}

fn name(system: &SpatialRef) -> String {
    let name = system.name().unwrap_or_else(|| "an unnamed CRS".into());
    system.authority().map_or(name.clone(), |code| format!("{code} ({name})"))
}

pub(crate) fn describe(system: &SpatialRef) -> Crs {
    let ellipsoid = system.semi_major().ok().zip(system.semi_minor().ok()).filter(|_| !system.is_local());
    let vertical_unit = || {
        // SAFETY: the handle is alive, the key is terminated, and the name is not asked for.
        unsafe { gdal_sys::OSRGetTargetLinearUnits(system.to_c_hsrs(), c"VERT_CS".as_ptr(), std::ptr::null_mut()) }
    };
    Crs {
        unit: if system.is_geographic() {
            MapUnit::Degrees(system.angular_units().to_degrees())
        } else {
            MapUnit::Metres(system.linear_units())
        },
        ellipsoid: ellipsoid
            .map(|(semi_major, semi_minor)| Ellipsoid { semi_major, flattening: 1.0 - semi_minor / semi_major }),
        vertical_unit: system.is_compound().then(vertical_unit),
        to_lon_lat: system.is_projected().then(|| inverse(system)).flatten(),
        name: Some(name(system)),
    }
}

fn inverse(system: &SpatialRef) -> Option<ToLonLat> {
    struct Inverse(CoordTransform);
    // SAFETY: a transformation may move between threads, and the mutex lets one use it at a time.
    unsafe impl Send for Inverse {}

    let geographic = x_first(system.geog_cs().ok()?);
    let degrees = geographic.angular_units().to_degrees();
    let inverse = Mutex::new(Inverse(CoordTransform::new(system, &geographic).ok()?));
    Some(Arc::new(move |x, y| {
        let (lon, lat) = transform(&inverse.lock().unwrap_or_else(PoisonError::into_inner).0, (x, y))?;
        Some((lon * degrees, lat * degrees))
    }))
}

fn transform(transformation: &CoordTransform, (x, y): (f64, f64)) -> Option<(f64, f64)> {
    let (mut x, mut y) = ([x], [y]);
    attempted(|| transformation.transform_coords(&mut x, &mut y, &mut [])).ok()?;
    Some((x[0], y[0])).filter(|(x, y)| (x + y).is_finite())
}

/// Brings points into the terrain's CRS.
pub(crate) struct Reprojection(Option<CoordTransform>);

impl Reprojection {
    /// Points without a CRS of their own are in the terrain's.
    pub fn new(from: Option<&SpatialRef>, terrain: Option<&SpatialRef>) -> Result<Self> {
        let Some(from) = from else { return Ok(Self(None)) };
        let Some(to) = terrain else {
            fail!(Input, "the terrain has no CRS, so points in {} cannot be placed on it; assign it one", name(from));
        };
        if from == to {
            return Ok(Self(None));
        }
        match attempted(|| CoordTransform::new(from, to)) {
            Ok(transformation) => Ok(Self(Some(transformation))),
            Err(_) => fail!(
                Input,
                "there is no way from {} to the terrain's {}; give points in the terrain's CRS",
                name(from),
                name(to)
            ),
        }
    }

    pub fn apply_to(&self, shape: &Geometry) -> gdal::errors::Result<Geometry> {
        self.0.as_ref().map_or_else(|| Ok(shape.clone()), |transformation| shape.transform(transformation))
    }

    pub fn apply(&self, (x, y): (f64, f64)) -> Result<(f64, f64)> {
        let Some(transformation) = &self.0 else { return Ok((x, y)) };
        let no_place = || {
            Error::Observer(format!(
                "the point {x},{y} has no place in the terrain's CRS; give x, or the longitude, first"
            ))
        };
        transform(transformation, (x, y)).ok_or_else(no_place)
    }
}

/// The horizontal part of a system.
pub(crate) fn horizontal(system: &SpatialRef) -> SpatialRef {
    let system = system.clone();
    if system.is_compound() {
        // SAFETY: the handle is alive and ours. If the call fails, the system stays whole.
        unsafe { gdal_sys::OSRStripVertical(system.to_c_hsrs()) };
    }
    system
}
