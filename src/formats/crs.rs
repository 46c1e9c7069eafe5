//! GDAL's coordinate reference systems, as the engine needs them.

use std::sync::{Arc, Mutex, PoisonError};

use gdal::spatial_ref::{AxisMappingStrategy, CoordTransform, SpatialRef};

use super::guard::attempted;
use crate::error::{Error, Result};
use crate::terrain::{Grid, System, ToLonLat};

/// The same system with x first, whatever its authority says.
pub(crate) fn x_first(mut system: SpatialRef) -> SpatialRef {
    system.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);
    system
}

/// The system that a file states. A GeoPackage without one has a placeholder.
pub(crate) fn stated(system: Option<SpatialRef>) -> Option<SpatialRef> {
    let is_placeholder = |name: String| {
        [
            "undefined geographic srs",
            "undefined cartesian srs",
            "undefined srs",
        ]
        .contains(&name.to_lowercase().as_str())
    };
    system
        .filter(|system| !system.name().is_some_and(is_placeholder))
        .map(x_first)
}

pub(crate) fn parse(definition: &str) -> Result<SpatialRef> {
    let unknown = |_| {
        Error::Argument(format!(
            "the CRS {definition:?} is unknown; give one such as EPSG:4326"
        ))
    };
    attempted(|| SpatialRef::from_definition(definition))
        .map(x_first)
        .map_err(unknown)
}

/// A system that a file gives as an EPSG code or as WKT. Nothing else is tried, since GDAL would open a path or an address.
pub(crate) fn parse_stated(text: &str) -> Option<SpatialRef> {
    let code = text
        .strip_prefix("EPSG:")
        .and_then(|code| code.parse().ok());
    attempted(|| code.map_or_else(|| SpatialRef::from_wkt(text), SpatialRef::from_epsg))
        .ok()
        .map(x_first)
}

/// Where a terrain is, which is what an output needs to lie over it.
#[derive(Clone, Copy)]
pub(crate) struct Frame<'a> {
    pub grid: &'a Grid,
    pub system: Option<&'a SpatialRef>,
}

/// What the engine makes of a system.
pub(crate) fn interpret(system: &SpatialRef) -> System {
    projjson(system)
        .and_then(|text| System::parse(&text).ok())
        .unwrap_or_default()
}

pub(crate) fn projjson(system: &SpatialRef) -> Option<String> {
    attempted(|| system.to_projjson()).ok()
}

/// From a projected system's coordinates to degrees.
pub(crate) fn inverse(system: &SpatialRef) -> Option<ToLonLat> {
    struct Inverse(CoordTransform);
    // SAFETY: a transformation may move between threads, and the mutex lets one use it at a time.
    unsafe impl Send for Inverse {}

    let geographic = x_first(system.is_projected().then(|| system.geog_cs().ok())??);
    let degrees = geographic.angular_units().to_degrees();
    let inverse = Mutex::new(Inverse(CoordTransform::new(system, &geographic).ok()?));
    Some(Arc::new(move |x, y| {
        let (lon, lat) = transform(
            &inverse.lock().unwrap_or_else(PoisonError::into_inner).0,
            (x, y),
        )?;
        Some((lon * degrees, lat * degrees))
    }))
}

pub(crate) fn transform(transformation: &CoordTransform, (x, y): (f64, f64)) -> Option<(f64, f64)> {
    let (mut x, mut y) = ([x], [y]);
    attempted(|| transformation.transform_coords(&mut x, &mut y, &mut [])).ok()?;
    Some((x[0], y[0])).filter(|(x, y)| (x + y).is_finite())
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
