//! The files of a job, as callers describe them.

use std::path::PathBuf;

use crate::geometry::CoverCells;
use crate::host::split_layer;
use crate::sight::{Observer, Position};

/// A terrain in any raster format that GDAL reads.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Input {
    /// A path, or any other name that GDAL opens.
    pub path: PathBuf,
    /// The band that holds the heights, from 1; by default the first.
    pub band: Option<usize>,
    /// The stored value that marks voids, in place of the file's.
    pub nodata: Option<f64>,
    /// The metres in one unit of height, in place of the file's.
    pub z_unit: Option<f64>,
    /// The CRS of the coordinates that the caller gives, such as `EPSG:4326`; by default the
    /// terrain's. They are always x, y: longitude first.
    pub at_crs: Option<String>,
    /// The height in metres of ground that takes the place of every void.
    pub void_height: Option<f64>,
    /// The height in metres to which all lower ground is raised, for a terrain that has the sea
    /// bed.
    pub sea_level: Option<f64>,
    /// The cells that a polygon of a cover covers.
    pub cover_cells: CoverCells,
    /// The least and the greatest metres above the ground at which a cover or a surface counts.
    pub cover_range: Option<(f64, f64)>,
    /// A raster with the absolute heights of what stands on the ground.
    pub surface: Option<PathBuf>,
    /// Heights above the ground: each a raster, or polygons or lines as `FILE:HEIGHT` or
    /// `FILE:FIELD`. A layer of a file that has several is `FILE|layername=NAME`.
    pub cover: Vec<PathBuf>,
    /// The terrain's index; by default the file of its name with `.tsi` added, if there is one.
    pub index: Option<PathBuf>,
    pub(crate) ignores_indexes: bool,
    /// More covers, whose parts a host has given one by one.
    pub(crate) cover_shapes: Vec<CoverShapes>,
    /// The CRS of a host's map. It stands in for `at_crs` if the terrain has a CRS.
    pub(crate) map_crs: Option<String>,
    /// The band's scale and offset, in place of the file's.
    pub(crate) scale: Option<f64>,
    pub(crate) offset: Option<f64>,
}

/// A cover of polygons or lines.
#[derive(Debug, Clone, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CoverShapes {
    pub file: String,
    /// The column of their heights, if the layer has it.
    pub field: Option<String>,
    /// The metres of the shapes that have no value in that column.
    pub height: Option<f64>,
    /// What the user wrote after a colon, which is a column or else a height.
    pub field_or_height: Option<String>,
}

impl CoverShapes {
    pub fn new(file: &str) -> Self {
        Self {
            file: file.into(),
            field: None,
            height: None,
            field_or_height: None,
        }
    }
}

impl Input {
    /// The first band of a file, as the file describes it.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            band: None,
            nodata: None,
            z_unit: None,
            at_crs: None,
            void_height: None,
            sea_level: None,
            cover_cells: CoverCells::default(),
            cover_range: None,
            surface: None,
            cover: Vec::new(),
            index: None,
            ignores_indexes: false,
            cover_shapes: Vec::new(),
            map_crs: None,
            scale: None,
            offset: None,
        }
    }

    pub(crate) fn has_cover(&self) -> bool {
        self.surface.is_some() || !self.cover.is_empty() || !self.cover_shapes.is_empty()
    }

    /// A copy that ignores any index, for a job that reads every height anyway.
    pub(crate) fn without_indexes(&self) -> Self {
        Self {
            ignores_indexes: true,
            ..self.clone()
        }
    }

    /// A raster that stands on it.
    pub(crate) fn layer(&self, path: &std::path::Path) -> Self {
        Self {
            ignores_indexes: self.ignores_indexes,
            ..Self::new(path)
        }
    }
}

/// Observers in any vector format that GDAL reads, or in a CSV file with x/y or lon/lat columns.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Points {
    /// The file that has the points.
    pub path: PathBuf,
    /// The layer, if the file has several.
    pub layer: Option<String>,
    /// The metres between observers along a line or in a polygon; by default one cell.
    pub spacing: Option<f64>,
    /// What each observer is like where its fields say nothing. Its position is not used.
    pub defaults: Observer,
    /// Whether the user asked for the height in `defaults`. If not, and it is the default, a
    /// message names any columns that may hold heights.
    pub height_is_given: bool,
    /// `SETTING=COLUMN` for each column to take a setting from, such as `observer_height=Tip`. The
    /// column `@z` is the z of a 3-D point, and the setting `group` puts observers in groups.
    pub fields: Vec<String>,
    /// The encoding of its text, such as `windows-1251`; by default it is detected.
    pub encoding: Option<String>,
    /// An attribute filter in OGR's SQL that picks its features, such as `status = 'built'`.
    pub filter: Option<String>,
    /// More choices of columns, which count only if the file has those columns.
    pub(crate) offered_fields: Vec<String>,
    /// For targets, whether `fields` are all their choices. If not, they also take those of the
    /// observers' choices that fit.
    pub(crate) has_own_fields: bool,
}

impl Points {
    /// The features of a file whose name may pick a layer, as in `FILE|layername=NAME`.
    pub(crate) fn of_layer(name: &std::path::Path, layer: Option<String>) -> Self {
        let split = name.to_str().map(split_layer);
        let (path, own_layer) = split.unwrap_or((name, None));

        Self {
            layer: own_layer.map(String::from).or(layer),
            ..Self::new(path)
        }
    }

    /// People standing at the features of a file.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            layer: None,
            spacing: None,
            defaults: Observer::at(Position::Cell(0, 0)),
            height_is_given: false,
            fields: Vec::new(),
            encoding: None,
            filter: None,
            offered_fields: Vec::new(),
            has_own_fields: false,
        }
    }
}

/// A file to write.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Destination {
    /// The path of the file.
    pub path: PathBuf,
    /// The name of a GDAL driver; by default that of the path's extension.
    pub format: Option<String>,
    /// The driver's creation options, each as `KEY=VALUE`.
    pub creation_options: Vec<String>,
    /// Whether existing files may be replaced.
    pub overwrite: bool,
    /// Where to draw the result as a PNG picture too.
    pub preview: Option<PathBuf>,
    /// Where to write the visible area, or each count or group, as polygons too.
    pub polygons: Option<PathBuf>,
}

impl Destination {
    /// A new file in the format of its extension.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self {
            path: path.into(),
            format: None,
            creation_options: Vec::new(),
            overwrite: false,
            preview: None,
            polygons: None,
        }
    }
}
