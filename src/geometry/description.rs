//! From what a raster file says of itself to a grid. The host only fetches the facts.

use super::crs::{Crs, Ellipsoid, MapUnit};
use super::encoding::SampleType;
use super::grid::{Grid, MAX_SIDE};
use super::projjson::System;
use crate::advice::{Setting, remedies};
use crate::error::{Error, Result, fail};
use crate::messages::{remark, warning};
use crate::text::metres_per_unit;

/// A raster in GDAL's terms, beyond what a [`Grid`] has.
#[derive(Default)]
pub(crate) struct Description {
    pub name: String,
    pub has_transform: bool,
    pub projjson: Option<String>,
    /// The type of the band, such as "Int16".
    pub data_type: String,
    /// The colour interpretation of each band, such as "Red". It is empty if that is not known.
    pub colours: Vec<String>,
    /// The band from 1, if the user chose it.
    pub band: Option<usize>,
    /// Voids are marked by more than the band's nodata value.
    pub masked: bool,
    /// `KEY=VALUE` items of the dataset, the band, and its image structure.
    pub metadata: Vec<String>,
    /// For a virtual raster: the unit of heights that each of its sources states, or "" for none.
    pub source_units: Vec<String>,
    /// Whether the raster is a surface or a cover, to which the terrain's settings do not apply.
    pub is_layer: bool,
}

impl Description {
    /// Completes a grid that has the raster's size, transform and band, and gives the type to read
    /// heights in.
    pub fn complete(&self, grid: &mut Grid) -> Result<SampleType> {
        let name = &self.name;
        let rows = grid.rows;
        let cols = grid.cols;
        if rows > MAX_SIDE || cols > MAX_SIDE {
            fail!(Input, {rows: rows, cols: cols, most: MAX_SIDE}, "{name} has {rows} rows and {cols} columns; the limit is {MAX_SIDE} of each");
        }

        self.check_band()?;
        let sample = self.sample_type()?;

        if !self.has_transform {
            warning!(
                "{name} has no position or cell size, so cells are 1 m wide, x counts columns and y rows"
            );
            grid.transform = [0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
        }

        let system = self.projjson.as_deref().map(System::parse).transpose()?;
        let depths = system.as_ref().is_some_and(|system| system.depths)
            || self.values("positive").any(|way| way == "down");

        if let Some(system) = system {
            grid.crs = Crs {
                to_lon_lat: grid.crs.to_lon_lat.take(),
                ..system.crs
            };
        } else if self.has_transform && self.has_axes_in_degrees() {
            remark!("{name} has latitude and longitude but no CRS, so it is taken as WGS 84");
            grid.crs = Crs {
                name: Some("degrees".into()),
                ..Crs::new(MapUnit::Degrees(1.0), Ellipsoid::WGS84)
            };
        }

        if depths {
            remark!("{name} holds depths, so they count as negative heights");
            grid.scale = -grid.scale;
            grid.offset = -grid.offset;
        }

        self.inherit_unit(grid)?;
        grid.check()
            .map_err(|cause| Error::Input(format!("{name}: {cause}")))?;
        Ok(sample)
    }

    fn advice(&self, setting: Setting, value: &str) -> String {
        if self.is_layer {
            String::new()
        } else {
            setting.set_to(value)
        }
    }

    /// The values of the metadata items with a key, in lower case.
    fn values(&self, key: &str) -> impl Iterator<Item = String> {
        let items = self.metadata.iter().filter_map(|item| item.split_once('='));
        items
            .filter(move |item| item.0.eq_ignore_ascii_case(key))
            .map(|item| item.1.to_lowercase())
    }

    /// Whether its coordinates have the units that the CF conventions give to longitude and
    /// latitude. Where those are auxiliary, beside projected axes, the axes have units of length.
    fn has_axes_in_degrees(&self) -> bool {
        let units = self
            .metadata
            .iter()
            .filter_map(|item| item.split_once("#units="));

        let has = |way: &str| {
            let towards = |unit: &str| {
                Some(
                    unit.strip_prefix("degree")?
                        .trim_start_matches(['s', '_'])
                        .to_lowercase(),
                )
            };

            units.clone().any(|(_, unit)| {
                towards(unit).is_some_and(|own| !own.is_empty() && way.starts_with(&own))
            })
        };

        has("east")
            && has("north")
            && !units
                .clone()
                .any(|(axis, unit)| axis.eq_ignore_ascii_case("x") && metres_per_unit(unit).is_ok())
    }

    fn check_band(&self) -> Result<()> {
        let name = &self.name;
        let count = self.colours.len();
        if count == 0 {
            return Ok(());
        }

        let number = self.band.unwrap_or(1);
        let Some(colour) = self.colours.get(number.wrapping_sub(1)) else {
            fail!(Input, {band: number, bands: count}, "{name} has no band {number}; choose one from 1 to {count}");
        };

        if self.band.is_none()
            && self.data_type == "Byte"
            && (colour == "Red" || colour == "Palette" || count == 3)
        {
            fail!(
                Input,
                "{name} is a colour picture (RGB or palette), not heights{}",
                remedies(
                    "",
                    [
                        "choose an elevation raster".into(),
                        self.advice(Setting::Band, "1 to use it anyway")
                    ]
                )
            );
        }

        if self.band.is_none() && self.colours.get(1).is_some_and(|second| second != "Alpha") {
            let advice = remedies("for the next, ", [self.advice(Setting::Band, "2")]);
            warning!("{name} has {count} bands and the first is taken as heights{advice}");
        }
        Ok(())
    }

    /// The narrowest of the engine's types that holds the band's values, and NaN if it is masked.
    fn sample_type(&self) -> Result<SampleType> {
        if self.data_type.starts_with('C')
            || self.values("PIXELTYPE").any(|kind| kind == "signedbyte")
        {
            fail!(
                Input,
                "{} holds complex numbers or signed bytes; convert its heights to Float32 or Int16",
                self.name
            );
        }

        Ok(match (self.data_type.as_str(), self.masked) {
            ("Byte" | "UInt8" | "Int8" | "Int16", false) => SampleType::I16,
            ("UInt16", false) => SampleType::U16,
            ("Int32", false) => SampleType::I32,
            ("Byte" | "UInt8" | "Int8" | "Int16" | "UInt16" | "Float16" | "Float32", _) => {
                SampleType::F32
            }
            _ => SampleType::F64,
        })
    }

    /// Gives a virtual raster the unit of heights of its sources, if it states none. Building a
    /// mosaic drops that unit.
    fn inherit_unit(&self, grid: &mut Grid) -> Result<()> {
        let metres = |unit: &String| metres_per_unit(unit).unwrap_or(1.0);
        let Some(unit) = self.source_units.iter().find(|unit| metres(unit) != 1.0) else {
            return Ok(());
        };
        if grid.stated_height_unit().is_some() {
            return Ok(());
        }

        // The two feet differ by 2 mm at 1,000 m.
        if let Some(other) = self
            .source_units
            .iter()
            .find(|other| !other.is_empty() && (metres(other) / metres(unit) - 1.0).abs() > 1e-5)
        {
            fail!(
                Input,
                "{} joins files with heights in {unit} and in {other}; convert them to one unit",
                self.name
            );
        }

        remark!(
            "{} states no unit of heights, so that of its sources is used: {unit}{}",
            self.name,
            remedies(
                "if it converts them to metres, ",
                [self.advice(Setting::ZUnit, "m")]
            )
        );

        grid.band_unit = Some(unit.clone());
        Ok(())
    }
}
