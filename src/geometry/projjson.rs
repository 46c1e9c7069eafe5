//! Reads a CRS from PROJJSON, which GDAL, QGIS and PROJ all write. Every host that has a CRS hands
//! it over in this form, so that one set of rules interprets it.

use serde_json::Value;

use super::crs::{Crs, Ellipsoid, MapUnit};
use crate::error::{Error, Result};

/// A CRS with what else its description says.
#[derive(Clone, Default)]
pub(crate) struct System {
    pub crs: Crs,
    /// Whether the vertical axis points down, so that values are depths.
    pub depths: bool,
    /// The names of its datum and its unit, which tell it from another of the same name.
    pub datum: String,
    pub unit: String,
}

/// The parts of a CRS, without any shift to WGS 84 that is bound to them. The horizontal one comes
/// first.
fn parts(system: &Value) -> Vec<&Value> {
    match (system.get("source_crs"), system["components"].as_array()) {
        (Some(source), _) => parts(source),
        (_, Some(components)) => components.iter().flat_map(parts).collect(),
        _ => vec![system],
    }
}

fn axes(system: &Value) -> &[Value] {
    system["coordinate_system"]["axis"]
        .as_array()
        .map_or(&[], Vec::as_slice)
}

/// The metres or radians in a unit.
fn factor(unit: &Value) -> f64 {
    unit["conversion_factor"]
        .as_f64()
        .unwrap_or(if unit == "degree" {
            1_f64.to_radians()
        } else {
            1.0
        })
}

fn metres(length: &Value) -> Option<f64> {
    length
        .as_f64()
        .or_else(|| Some(length["value"].as_f64()? * factor(&length["unit"])))
}

fn degrees(angle: &Value) -> Option<f64> {
    let with_unit = || Some((angle["value"].as_f64()? * factor(&angle["unit"])).to_degrees());
    angle.as_f64().or_else(with_unit)
}

fn datum(system: &Value) -> &Value {
    system
        .get("base_crs")
        .map(datum)
        .or(system.get("datum"))
        .unwrap_or(&system["datum_ensemble"])
}

fn ellipsoid(shape: &Value) -> Option<Ellipsoid> {
    let semi_major = metres(&shape["semi_major_axis"]).or(metres(&shape["radius"]))?;
    let by_inverse = shape["inverse_flattening"]
        .as_f64()
        .filter(|&inverse| inverse != 0.0)
        .map(f64::recip);

    let by_axis = metres(&shape["semi_minor_axis"]).map(|semi_minor| 1.0 - semi_minor / semi_major);
    Some(Ellipsoid {
        semi_major,
        flattening: by_inverse.or(by_axis).unwrap_or(0.0),
    })
}

impl System {
    pub fn parse(projjson: &str) -> Result<Self> {
        let whole: Value = serde_json::from_str(projjson)
            .map_err(|cause| Error::Argument(format!("the CRS is not PROJJSON: {cause}")))?;
        let parts = parts(&whole);
        let named = whole.get("source_crs").unwrap_or(&whole);

        let Some((horizontal, unit)) = parts
            .first()
            .and_then(|part| Some((*part, &axes(part).first()?["unit"])))
        else {
            return Err(Error::Argument(
                "the CRS has no axes; give PROJJSON of a projected or geographic one".into(),
            ));
        };

        let is_vertical = |axis: &&Value| axis["direction"] == "up" || axis["direction"] == "down";
        let vertical = parts.iter().flat_map(|part| axes(part)).find(is_vertical);

        let text = |value: &Value| {
            value
                .as_str()
                .map_or_else(|| value.to_string(), str::to_owned)
        };

        let name = named["name"].as_str().unwrap_or("an unnamed CRS");
        let crs = Crs {
            unit: match unit {
                _ if unit == "degree" => MapUnit::Degrees(1.0),
                _ if unit["type"] == "AngularUnit" => MapUnit::Degrees(factor(unit).to_degrees()),
                _ => MapUnit::Metres(factor(unit)),
            },
            ellipsoid: ellipsoid(&datum(horizontal)["ellipsoid"]),
            vertical_unit: vertical.map(|axis| factor(&axis["unit"])),
            to_lon_lat: None,
            prime_meridian: degrees(&datum(horizontal)["prime_meridian"]["longitude"])
                .unwrap_or(0.0),
            name: Some(named.get("id").map_or(name.into(), |id| {
                format!("{}:{} ({name})", text(&id["authority"]), text(&id["code"]))
            })),
        };

        Ok(Self {
            crs,
            depths: vertical.is_some_and(|axis| axis["direction"] == "down"),
            datum: datum(horizontal)["name"]
                .as_str()
                .unwrap_or_default()
                .into(),
            unit: text(unit.get("name").unwrap_or(unit)),
        })
    }
}
